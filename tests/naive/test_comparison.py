"""The engine against the naive model. `python -m tests.naive` runs the same for longer."""

import ast
from pathlib import Path

import pytest

from .episodes import Failure, run_episode, run_episodes

MODEL = (
    *("rules", "timetables", "orders", "book", "admission", "trading", "days"),
    *(f"bondspot/{name}" for name in ("rules", "admission", "trading", "days")),
    *(f"tge/{name}" for name in ("rules", "series", "prices", "admission", "trading", "days")),
)
ON_GPW = (
    "accepted",
    "auctions with trades",
    "cancelled ASKED",
    "cancelled COLLAR_REACHED",
    "cancelled FAK_REMAINDER",
    "cancelled NOT_ENOUGH_TO_FILL",
    "cancelled PEG_VOID",
    "cancelled SELF_TRADE_PREVENTED",
    "confirmed remainders",
    "expired Day",
    "expired GTC",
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
    "expired GTC",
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


def test_engine_agrees_with_the_model_on_every_kind_of_event():
    counts = run_episodes(48_000, seed=1)
    names = [f"{market} {name}" for market, names in EXERCISED.items() for name in names]
    assert [name for name in names if not counts[name]] == []


@pytest.mark.parametrize("seed", [5, 6, 7])
def test_a_seed_repeats_its_episode(seed):
    assert run_episode(seed) == run_episode(seed)


def test_a_fault_in_the_engine_is_reported_with_its_seed_and_commands(monkeypatch):
    monkeypatch.setattr("engine.trading.halts.schedule_review", lambda *arguments: None)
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
