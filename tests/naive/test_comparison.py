"""The engine against the naive model. `python -m tests.naive` runs the same for longer."""

import ast
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest

from .bondspot.comparison import BondComparison
from .bondspot.rules import bondspot
from .commands import Enter, Wait
from .comparison import Comparison
from .episodes import Episode, Failure, run_episodes
from .orders import BUY, LIMIT, SELL, Terms
from .rules import ONE, globalconnect
from .setups import Setup
from .supervision.actions import Action
from .supervision.commands import WEIGHTS, Decide

MODEL = (
    *(
        "rules",
        "timetables",
        "schedule",
        "orders",
        "book",
        "prices",
        "admission",
        "trading",
        "days",
    ),
    *(f"supervision/{name}" for name in ("actions", "amendments", "applications", "bars")),
    *(f"supervision/{name}" for name in ("chairman", "issuer", "suspensions")),
    *(f"bondspot/{name}" for name in ("rules", "admission", "trading", "days")),
    *(f"tge/{name}" for name in ("rules", "series", "prices", "admission", "trading", "days")),
    "tge/chairman",
)
ON_GPW = (
    *(f"applications {stage}" for stage in ("done", "lapsed", "refused", "withdrawn")),
    *(f"resumptions with the {name} auction" for name in ("opening", "intraday", "at_last")),
    *("crosses", "trades cancelled", "trades repriced", "phase suspended"),
    *("cancelled CORPORATE_ACTION", "cancelled INVALIDATED", "cancelled TERMS_CHANGED"),
    "accepted",
    "auctions with trades",
    "cancelled CANCELLED",
    "cancelled COLLAR_REACHED",
    "cancelled FAK_REMAINDER",
    "cancelled NOT_ENOUGH_TO_FILL",
    "cancelled PEG_VOID",
    "cancelled SELF_TRADE_PREVENTED",
    "confirmed remainders",
    "expired Day",
    "expired GTD",
    "expired GTT",
    "expired VFA",
    "expired VFC",
    "phase closed",
    "phase closing-call",
    "phase continuous",
    "phase halted",
    "phase opening-call",
    "phase trade-at-last",
    "refused",
    "replaced",
    "restated MTL_CONVERTED",
    "restated PEG_REPRICED",
    "restated STOP_TRIGGERED",
    "restores",
    "trades",
    "trades with an iceberg",
)
ON_BONDSPOT = (
    *("applications done", "crosses", "trades cancelled", "phase suspended"),
    "accepted",
    "additional dynamic halts",
    "additional static halts",
    "auctions with trades",
    "basic dynamic halts",
    "basic static halts",
    "best limits shown whole",
    "cancelled FAK_REMAINDER",
    "cancelled NOT_ENOUGH_TO_FILL",
    "cancelled SELF_TRADE_PREVENTED",
    "closing halts",
    "dynamic halts turned static",
    "dynamic net changes used up",
    "dynamic widenings",
    "expired Day",
    "expired GTD",
    "expired GTT",
    "expired VFA",
    "expired VFC",
    "failed basic dynamic halts",
    "failed basic static halts",
    "intraday halts",
    "limits at the closing price",
    "opening halts",
    "phase trade-at-last",
    "refused",
    "replaced",
    "restated STOP_TRIGGERED",
    "restores",
    "shifted references kept",
    "static net changes used up",
    "static widenings",
    "trades with an iceberg",
)
ON_TGE = (
    *("trades cancelled", "trades repriced", "phase suspended"),
    "activated",
    "auctions with trades",
    "cancelled COLLAR_REACHED",
    "cancelled FAK_REMAINDER",
    "cancelled NOT_ENOUGH_TO_FILL",
    "cancelled PRICE_OUTSIDE_COLLARS",
    "cancelled SELF_TRADE",
    "drawn halting prices",
    "dynamic widenings",
    "expired Day",
    "expired GTC",
    "expired GTD",
    "expired GTT",
    "expired Phase",
    "made local KILLED",
    "made local LOCAL_ORDER",
    "made local TIMED_ORDER_SUSPENDED",
    "met by a trade at or higher",
    "met by a trade at or lower",
    "met by an order at or higher",
    "met by an order at or lower",
    "met on the other series",
    "phase halted",
    "refused",
    "removed outside the limits",
    "replaced",
    "restated STOP_TRIGGERED",
    "restores",
    "self-trades refused",
    "series expired",
    "settled by method 1",
    "settled by method 2a",
    "settled by method 2b",
    "settled by method 2c",
    "settled by method 3",
    "settlement prices corrected",
    "suspended",
    "trades",
)
EXERCISED = {"GPW": ON_GPW, "BS": ON_BONDSPOT, "TGE": ON_TGE}


def test_engine_agrees_with_the_model_on_every_kind_of_event_and_decision():
    counts = run_episodes(19_400, seed=1)
    taken = {key[1] for key in counts if type(key) is tuple and key[-1] == "taken"}
    assert taken == WEIGHTS.keys()
    names = [f"{market} {name}" for market, names in EXERCISED.items() for name in names]
    assert [name for name in names if not counts[name]] == []


@pytest.mark.parametrize("seed", [1, 2], ids=["GPW", "BS"])
def test_they_agree_on_the_day_that_a_gtc_order_expires(seed):
    episode = Episode(seed)
    comparison, start = episode.comparison, episode.setup.start
    comparison.run(Wait(start.replace(day=29, hour=10, minute=0)))
    terms = Terms(LIMIT, comparison.model.rules.trading_unit, comparison.model.reference, "GTC")
    comparison.run(Enter("A", BUY, terms))
    for days in (363, 1, 1):
        comparison.run(Wait(comparison.model.now + timedelta(days, hours=3)))
    assert comparison.counts["expired GTC"] == 1


def test_kept_shift_that_moves_nothing_is_no_net_change():
    # With the upper collar at the reference, a breach of it shifts the reference by nothing.
    keys = {"market": "bondspot", "reference": "100", "nominal": "100", "issued": 10**6}
    setup = Setup(keys, bondspot(100, 10**6), datetime(2027, 1, 5, 10), automatic_chairman=True)
    comparison = BondComparison(setup)
    for _ in range(3):
        comparison.run(Decide("collars", {"lower": None, "upper": 100 * ONE, "dynamic": False}))
        for side in (BUY, SELL):
            comparison.run(Enter("A", side, Terms(LIMIT, 1, 101 * ONE)))
        comparison.run(Wait(comparison.model.now + timedelta(minutes=5)))
    assert comparison.counts["basic static halts"] == comparison.counts["trades"] == 3


def test_action_entered_on_the_morning_that_it_resumes_suspends_nothing():
    keys = {"market": "globalconnect", "reference": "10"}
    comparison = Comparison(Setup(keys, globalconnect(), datetime(2027, 1, 5, 10), True))
    comparison.run(Wait(datetime(2027, 1, 7, 8)))
    action = Action("reverse-split", date(2027, 1, 5), old_shares=2, resumes=date(2027, 1, 7))
    comparison.run(Decide("action", {"action": action}))
    assert comparison.instrument.trading.suspension is None


@pytest.mark.parametrize("seed", [6, 7])
def test_a_seed_repeats_its_episode(seed):
    first, second = Episode(seed), Episode(seed)
    assert (first.run(), second.run()) == (None, None)
    assert (first.commands, first.counts()) == (second.commands, second.counts())


def test_a_fault_in_the_engine_is_reported_with_its_seed_and_commands(monkeypatch):
    """The fault is planted in a module that stays Python in the compiled form too."""
    monkeypatch.setattr("engine.day.schedule.last_valid_day", lambda *arguments: date.max)
    with pytest.raises(Failure, match=r"(?s)--seed \d+.*Enter\(.*expected.*got"):
        run_episodes(5_000, seed=1)


@pytest.mark.parametrize("module", MODEL)
def test_model_imports_nothing_of_the_venue(module):
    source = (Path(__file__).parent / f"{module}.py").read_text("utf-8")
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            named = getattr(node, "module", None)
            for name in [named] if named else [alias.name for alias in node.names]:
                assert name.split(".")[0] not in ("engine", "marketdata", "vistula", "tests")
