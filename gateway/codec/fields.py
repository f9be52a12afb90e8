"""A field of the dictionary, and the values that FIX allows in it."""

import re
from typing import Final, final

from gateway import limits
from gateway.codec.wire.tables import PATTERNS, Grammar

_DECIMALS = ("float", "price", "qty", "amt", "percentage", "priceoffset")
_COUNTERS = ("seqnum", "length", "numingroup")
_GRAMMARS = {
    **dict.fromkeys(_DECIMALS, Grammar.DECIMAL),
    **dict.fromkeys(_COUNTERS, Grammar.COUNTER),
    "int": Grammar.INTEGER,
    "dayofmonth": Grammar.INTEGER,
    "char": Grammar.CHARACTER,
    "boolean": Grammar.BOOLEAN,
    "multiplevaluestring": Grammar.WORDS,
    "utctimestamp": Grammar.TIMESTAMP,
    "utctimeonly": Grammar.TIME,
    "utcdateonly": Grammar.DATE,
    "localmktdate": Grammar.DATE,
    "monthyear": Grammar.MONTH,
    "data": Grammar.NEVER,  # it may hold any byte, and so cannot be scanned
}
_PATTERNS = {grammar: re.compile(pattern) for grammar, pattern in PATTERNS.items()}

_LONGEST = {
    **dict.fromkeys(_DECIMALS, limits.NUMBER_CHARACTERS),
    **dict.fromkeys((*_COUNTERS, "int", "dayofmonth"), limits.COUNTER_DIGITS),
}


@final
class Field:
    def __init__(self, tag: int, name: str, type: str, values: frozenset[bytes]) -> None:
        self.tag: Final = tag
        self.name: Final = name
        self.type: Final = type
        self.values: Final = values  # none where it may have any
        self.longest: Final = _LONGEST.get(type, limits.MESSAGE_BYTES)
        self.grammar: Final = _GRAMMARS.get(type, Grammar.TEXT)
        self._pattern: Final = _PATTERNS.get(self.grammar)

    def __str__(self) -> str:
        return f"{self.name}({self.tag})"

    def fits_type(self, value: bytes) -> bool:
        return self._pattern is None or self._pattern.fullmatch(value) is not None

    def allows(self, value: bytes) -> bool:
        """The value must fit the type."""
        if not len(self.values) or value in self.values:
            return True
        if self.grammar is Grammar.WORDS:
            return self.values.issuperset(value.split(b" "))
        return self.type in ("int", "numingroup") and b"%d" % int(value) in self.values
