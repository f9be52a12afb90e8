"""Each decision in each phase and halt: whether it is taken, and the phase that follows."""

from datetime import date

import pytest

from engine.model import decisions
from engine.model.procedures import MarketConditions
from engine.rulebook.vocabulary import OrderType
from tests.engine.market import Book, buy, scaled, sell

MARKETS = {
    "GC": {"market": "globalconnect"},
    "NC": {"market": "newconnect"},
    "twice": {"market": "newconnect", "trading_system": "single-price-twice"},
    "BS": {"market": "bondspot", "nominal": "100", "tick": None},
    "TGE": {"market": "tge-rtpm", "symbol": "F-OZE_05-27", "tick": None},
}
# How each state is reached, under a manual chairman: a time, a trade at a price, or a decision.
STATES = {
    "closed": ("GC", "07:00"),
    "opening call": ("GC", "08:40"),
    "opening halt": ("GC", "08:40", 130, "09:05"),
    "continuous": ("GC", "10:00"),
    "intraday halt": ("GC", "10:00", decisions.BeginHalt()),
    "closing call": ("NC", "16:55"),
    "closing halt": ("NC", "16:55", 130, "17:01"),
    "trade at last": ("NC", "16:55", 100, "17:01"),
    "single-price halt": ("twice", "10:00", 130, "11:01"),
    "basic static halt": ("BS", "10:00", 106),
    "basic dynamic halt": ("BS", "10:00", 103),
    "additional halt": ("BS", "10:00", 112, "10:06"),
    "forward halt": ("TGE", "10:00", 108),
    "suspended call": ("GC", "08:40", decisions.Suspend()),
    "suspended": ("GC", "10:00", decisions.Suspend()),
    "suspended opening halt": ("GC", "08:40", 130, "09:05", decisions.Suspend()),
    "suspended trade at last": ("NC", "16:55", 100, "17:01", decisions.Suspend()),
}
DECISIONS = {
    "halt": decisions.BeginHalt(),
    "end": decisions.EndHalt(),
    "extend": decisions.ExtendHalt(60),
    "close": decisions.CloseTrading(),
    "suspend": decisions.Suspend(),
    "resume": decisions.Resume(),
    "dynamic": decisions.SetCollarWidth(scaled("9"), dynamic=True),
    "limits": decisions.WidenPriceLimits(2),
    "void": decisions.Invalidate(),
    "settle": decisions.SetSettlementPrice(scaled("100")),
}
# A dash is a refusal, and an equals sign leaves the phase as it is. A halt whose price is outside
# its collars cannot end (GC §62.3), and a basic halt's take these prices in (BS §86.7, §88.6).
TABLE = """
state                   | halt   end        extend close  suspend   resume        dynamic limits void settle
closed                  | -      -          -      -      =         -             -       -      -    -
opening call            | -      -          -      closed suspended -             -       -      -    -
opening halt            | -      -          =      closed suspended -             -       -      -    -
continuous              | halted -          -      closed suspended -             -       -      -    -
intraday halt           | -      continuous =      closed suspended -             -       -      -    -
closing call            | -      -          -      closed suspended -             -       -      -    -
closing halt            | -      -          =      closed suspended -             -       -      -    -
trade at last           | -      -          -      closed suspended -             -       -      =    -
single-price halt       | -      -          =      closed suspended -             -       -      -    -
basic static halt       | -      continuous =      closed suspended -             =       =      -    -
basic dynamic halt      | -      continuous =      closed suspended -             =       =      -    -
additional halt         | -      -          =      closed suspended -             =       =      -    -
forward halt            | -      -          =      closed suspended -             =       -      -    -
suspended call          | -      -          -      closed =         opening-call  -       -      -    -
suspended               | -      -          -      closed =         continuous    -       -      -    -
suspended opening halt  | -      -          -      closed =         halted        -       -      -    -
suspended trade at last | -      -          -      closed =         trade-at-last -       -      =    -
"""  # noqa: E501
HEADER, *ROWS = (line.split("|") for line in TABLE.strip().splitlines())


def reach(state):
    market, start, *steps = STATES[state]
    book = Book(start, chairman="manual", reference="100", **MARKETS[market])
    for step in steps:
        if isinstance(step, str):
            book.at(step)
        elif isinstance(step, int):
            book.enter(sell(1, at=str(step), confirmed=True, by="B"))
            book.enter(buy(1, at=str(step), confirmed=True))
        else:
            book.decide(step)
    return book


def phase_of(book):
    return str(book.instrument.trading.phase)


@pytest.mark.parametrize(("state", "cells"), [(state.strip(), cells) for state, cells in ROWS])
def test_decision_is_taken_or_refused_as_the_table_says(state, cells):
    """GC §6.2, §62, §64.4"""
    results = []
    for name in HEADER[1].split():
        book = reach(state)
        before, answer = phase_of(book), book.decide(DECISIONS[name])
        is_refused = bool(answer) and answer[0][0] == "refused"
        results.append("-" if is_refused else "=" if phase_of(book) == before else phase_of(book))
    assert results == cells.split()


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize(
    ("decision", "reference", "collars"),
    [
        (decisions.MoveReference(scaled("101")), "101.00", None),
        (decisions.SetCollars(scaled("60"), scaled("140")), None, ("60.00", "140.00")),
        (decisions.SetCollarWidth(), None, ("0.00", "100000000000000.00")),
    ],
)
def test_decision_on_prices_is_taken_in_every_phase_and_outlasts_a_suspension(
    state, decision, reference, collars
):
    """GC §52.4, §54.2. Collars set around a shifted reference go when the shift does (BS §86.9)."""
    book = reach(state)
    before = phase_of(book)
    assert (book.decide(decision), phase_of(book)) == ([], before)
    for _ in range(1 if state in ("basic static halt", "additional halt") and collars else 2):
        assert book.reference == (reference or book.reference)
        assert book.collars == (collars or book.collars)
        book.decide(decisions.Suspend())


@pytest.mark.parametrize("state", STATES)
def test_decisions_on_orders_hours_and_status_leave_the_phase_alone(state):
    """GC §3.4, §4, §6.2, §21.10"""
    book = reach(state)
    before, later = phase_of(book), date(2027, 1, 12)
    for decision in (
        decisions.DelayPhase(30),
        decisions.ChangeHours(later),
        decisions.RestrictOrders(types=(OrderType.MO,)),
        decisions.RestoreCollars(),
        decisions.Designate((1,)),
        decisions.DeclareConditions(MarketConditions.EXTREME),
    ):
        assert (book.decide(decision), phase_of(book)) == ([], before)
