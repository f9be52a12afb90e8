"""Which rows of a list are its header, and which column gives each key."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from itertools import zip_longest

from vistula.errors import ConfigError
from vistula.settings.lists.vocabulary import (
    CURRENCIES,
    HEADINGS,
    UNRELATED,
    VAGUE,
    by_word,
    fold,
)
from vistula.settings.tables.headings import key_of, misspelt
from vistula.settings.tables.sheet import ROWS_BEFORE_HEADER, Row
from vistula.settings.venue_file import InstrumentListTable, InstrumentTable

_UNIT = re.compile(
    r"(?:^|[\s(\[,]+)(?:w |in )?(zł|zl|pln|eur|€|usd|%|szt\.?|% nominału|% of nominal)[)\]\s*]*$",
    re.I,
)
_NUMBER = re.compile(r"[-+]?\d[\d\s.,]*")
_CURRENCIES = by_word(CURRENCIES)
_CHOSEN, _OWN = -2, -1  # ranks: named in `columns`, and spelt as the key


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    rank: int

    @property
    def is_own(self) -> bool:
        """Its heading is the key itself, so it was written for this venue."""
        return self.rank == _OWN

    @property
    def currency(self) -> str | None:
        unit = _UNIT.search(self.heading)
        return _CURRENCIES.get(fold(unit[1])) if unit else None


@dataclass(frozen=True)
class Header:
    rows: list[Row]
    headings: list[str]
    columns: dict[str, list[Column]]  # by key, the most trusted first

    @cached_property
    def is_own(self) -> bool:
        own = [columns for columns in self.columns.values() if columns[0].is_own]
        return len(own) == sum(map(bool, self.headings))

    def comes_again(self, row: Row) -> bool:
        """As it does where two exports were joined."""
        return any(
            all(key_of(a) == key_of(b) for a, b in zip_longest(row.cells, own.cells, fillvalue=""))
            for own in self.rows
        )


class HeaderReader:
    def __init__(self, entry: InstrumentListTable) -> None:
        self._chosen = entry.columns
        self._ignored = set(map(fold, entry.ignore_columns))
        self._meanings = {
            fold(heading): (key, rank)
            for key, headings in HEADINGS.items()
            for rank, heading in enumerate(headings)
        } | {fold(key): (key, _OWN) for key in InstrumentTable.known_keys()}

    def count_known(self, cells: list[str]) -> int:
        return len(self._columns(cells))

    def find(self, rows: list[Row]) -> Header | None:
        """The row with the most known headings, joined to a neighbour that completes it."""
        first = rows[:ROWS_BEFORE_HEADER]
        at = max(range(len(first)), key=lambda n: self.count_known(first[n].cells), default=None)
        if at is None or not self.count_known(rows[at].cells):
            return None
        own, headings = [rows[at]], rows[at].cells
        if at + 1 < len(rows) and (joined := self._join(rows[at], rows[at + 1])):
            own, headings = rows[at : at + 2], joined
        elif (
            at
            and (joined := self._join(rows[at - 1], rows[at]))
            and self.count_known(joined) > self.count_known(headings)
        ):
            own, headings = rows[at - 1 : at + 1], joined
        return Header(own, headings, self._columns(headings))

    def check(self, header: Header, place: str) -> None:
        errors = [
            f"{place}: has no column {heading!r}, which `columns` names for {key}; its columns"
            f" are: {', '.join(filter(None, header.headings))}"
            for key, heading in self._chosen.items()
            if key not in header.columns
        ]
        for key, (best, *others) in header.columns.items():
            if others and others[0].rank == best.rank:
                errors.append(f"{place}: the column {key!r} appears twice")
        for heading in header.headings:
            if meant := self._meant(heading, header):
                errors.append(
                    f"{place}: {heading!r} is not a known column; did you mean {meant!r}? If it is"
                    " of no use, name it in the ignore_columns of an [[instrument_list]]"
                )
        if errors:
            raise ConfigError("\n".join(errors))

    def _keys(self, heading: str) -> list[tuple[str, int]]:
        if not (word := fold(heading[:200])) or word in self._ignored:
            return []
        if chosen := [key for key, name in self._chosen.items() if fold(name) == word]:
            is_name_too = self._meanings.get(word, ("",))[0] == "name" and chosen == ["symbol"]
            return [(key, _CHOSEN) for key in (["name"] if is_name_too else []) + chosen]
        bare = fold(_UNIT.sub("", heading[:200]))
        for each in (f"{word}percent" if "%" in heading else word, word, bare):
            if meaning := self._meanings.get(each):
                return [] if meaning[0] in self._chosen else [meaning]
        return []

    def _columns(self, headings: list[str]) -> dict[str, list[Column]]:
        columns: dict[str, list[Column]] = {}
        for index, heading in enumerate(headings):
            for key, rank in self._keys(heading):
                columns.setdefault(key, []).append(Column(index, heading, rank))
        return {key: sorted(each, key=lambda column: column.rank) for key, each in columns.items()}

    def _join(self, upper: Row, lower: Row) -> list[str] | None:
        """None if the lower row is an instrument. An upper heading reaches over empty cells."""
        headings, group = [], ""
        for above, below in zip_longest(upper.cells, lower.cells, fillvalue=""):
            group = above or (group if below else "")
            both = f"{group} {below}".strip()
            if _NUMBER.fullmatch(below) or lower.is_comment:
                return None
            if not below or below == above:
                headings.append(above)
            elif self._keys(both):
                headings.append(both)
            elif self._keys(below) and (self._keys(group) or fold(below) not in VAGUE):
                headings.append(below)
            elif self._keys(above) and fold(above) not in VAGUE:
                return None
            else:
                headings.append(both)
        is_kept = self._columns(upper.cells).keys() <= self._columns(headings).keys()
        return headings if is_kept else None

    def _meant(self, heading: str, header: Header) -> str | None:
        word = fold(heading)
        if not word or self._keys(heading) or word in (*self._ignored, *self._meanings, *UNRELATED):
            return None
        settled = {key for key, columns in header.columns.items() if columns[0].rank < 0}
        if key := misspelt(heading, set(InstrumentTable.known_keys()) - settled):
            return key
        known = {fold(each): each for key in HEADINGS.keys() - settled for each in HEADINGS[key]}
        close = get_close_matches(word[:100], known, n=1, cutoff=0.92)
        return known[close[0]] if close else None
