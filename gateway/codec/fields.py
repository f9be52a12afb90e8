"""A field of the dictionary, and the values that FIX allows in it."""

import re
from typing import Final, final

from gateway import limits

_DATE = (
    rb"(?!0000)(?:\d{4}(?:(?:0[1-9]|1[0-2])(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])(?:29|30)"
    rb"|(?:0[13578]|1[02])31)"
    rb"|(?:\d\d(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00)0229)"
)
_TIME = rb"(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)(?:\.\d{1,9})?"
_DECIMAL = rb"-?(?:\d+(?:\.\d*)?|\.\d+)"
_DECIMALS = ("float", "price", "qty", "amt", "percentage", "priceoffset")
_COUNTERS = ("seqnum", "length", "numingroup")
_GRAMMAR = {
    **dict.fromkeys(_DECIMALS, _DECIMAL),
    "int": rb"-?\d+",
    "char": rb"[^\x01]",
    "boolean": rb"[YN]",
    "utctimestamp": _DATE + b"-" + _TIME,
    "utctimeonly": _TIME,
    "utcdateonly": _DATE,
    "localmktdate": _DATE,
    "monthyear": rb"\d{4}(?:0[1-9]|1[0-2])(?:[0-2]\d|3[01]|w[1-5])?",
    "data": rb"(?s:.+)",
}

_LONGEST = {
    **dict.fromkeys(_DECIMALS, limits.NUMBER_CHARACTERS),
    **dict.fromkeys((*_COUNTERS, "int"), limits.COUNTER_DIGITS),
}


@final
class Field:
    def __init__(self, tag: int, name: str, type: str, values: frozenset[bytes]) -> None:
        self.tag: Final = tag
        self.name: Final = name
        self.type: Final = type
        self.values: Final = values  # none where it may have any
        self.longest: Final = _LONGEST.get(type, limits.MESSAGE_BYTES)
        self.is_counter: Final = type in _COUNTERS
        self.is_any_text: Final = not (type in _GRAMMAR or self.is_counter or values)
        self._grammar: Final = re.compile(_GRAMMAR[type]) if type in _GRAMMAR else None

    def __str__(self) -> str:
        return f"{self.name}({self.tag})"

    def accepts(self, value: bytes) -> bool:
        return 0 < len(value) <= self.longest and self.fits_type(value) and self.allows(value)

    def fits_type(self, value: bytes) -> bool:
        if self.is_counter:
            return value.isdigit()
        return self._grammar is None or self._grammar.fullmatch(value) is not None

    def allows(self, value: bytes) -> bool:
        """The value must fit the type."""
        if not len(self.values) or value in self.values:
            return True
        if self.type == "multiplevaluestring":
            return self.values.issuperset(value.split(b" "))
        return self.type in ("int", "numingroup") and b"%d" % int(value) in self.values
