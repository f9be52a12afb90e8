"""The rulebooks' tables of which type, validity and condition go together in each phase."""

from functools import lru_cache

from engine.rulebook.rules import Combination
from engine.rulebook.vocabulary import CALLS, Condition, OrderType, Phase, Validity

Table = frozenset[tuple[Phase, OrderType, Validity, Condition]]


@lru_cache(maxsize=64)
def permitted(rows: tuple[Combination, ...]) -> Table:
    cells = set()
    for row in rows:
        columns = dict.fromkeys((*CALLS, Phase.SUSPENDED), row.call)
        columns[Phase.CONTINUOUS] = row.continuous
        columns[Phase.TRADE_AT_LAST] = row.trade_at_last
        for phase, types in columns.items():
            for validity in row.validities:
                cells |= {(phase, order_type, validity, row.condition) for order_type in types}
    return frozenset(cells)
