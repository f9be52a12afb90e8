"""What the loops are given and what they give. The C reads the tuples by position."""

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple, Protocol, overload

# A scanner leaves a larger or more deeply nested message to the full check.
MOST_BYTES = 8192
MOST_FIELDS = 255
MOST_DEPTH = 8
LARGEST = 10**18  # `scaled` gives nothing further from zero


class Grammar(IntEnum):
    NEVER = 0  # a scanner passes no message that has this field
    TEXT = 1
    WORDS = 2  # each is one of the field's values
    COUNTER = 3
    INTEGER = 4
    DECIMAL = 5
    CHARACTER = 6
    BOOLEAN = 7
    TIMESTAMP = 8
    TIME = 9
    DATE = 10
    MONTH = 11


_DATE = (
    rb"(?!0000)(?:\d{4}(?:(?:0[1-9]|1[0-2])(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])(?:29|30)"
    rb"|(?:0[13578]|1[02])31)"
    rb"|(?:\d\d(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00)0229)"
)
_TIME = rb"(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)(?:\.\d{1,9})?"
PATTERNS = {
    Grammar.COUNTER: rb"\d+",
    Grammar.INTEGER: rb"-?\d+",
    Grammar.DECIMAL: rb"-?(?:\d+(?:\.\d*)?|\.\d+)",
    Grammar.CHARACTER: rb"[^\x01]",
    Grammar.BOOLEAN: rb"[YN]",
    Grammar.TIMESTAMP: _DATE + b"-" + _TIME,
    Grammar.TIME: _TIME,
    Grammar.DATE: _DATE,
    Grammar.MONTH: rb"\d{4}(?:0[1-9]|1[0-2])(?:[0-2]\d|3[01]|w[1-5])?",
}


class Rule(NamedTuple):
    """One tag in one type of message."""

    tag: int
    grammar: Grammar
    longest: int = 0
    values: frozenset[bytes] = frozenset()  # none where it may have any
    section: int = 0  # header, body or trailer
    group: int = 0  # the tag that counts the group of which it is a member
    rank: int = 0  # its place in an entry of that group
    is_required: bool = False
    entry_needs: int = -1  # if it counts a group, the number of required fields in each entry


RulesFor = Callable[[bytes], Sequence[Rule] | None]  # by MsgType(35)

# Declare a constant as this, or mypyc builds the tuple anew for each call.
Tags = tuple[int, ...]
Values = tuple[bytes | None, ...]  # with none for a field that is absent


class Fields(Protocol):
    """Each tag's first value in a message, or in one entry of a repeating group."""

    def __getitem__(self, tag: int, /) -> bytes: ...
    def __contains__(self, tag: int, /) -> bool: ...
    @overload
    def get(self, tag: int, /) -> bytes | None: ...
    @overload
    def get(self, tag: int, default: bytes, /) -> bytes: ...
    def pick(self, tags: Tags, /) -> Values: ...
    def has_values(self, tags: Tags, values: Values, /) -> bool: ...
    def has_any(self, tags: Tags, /) -> bool: ...
    def items(self) -> Iterable[tuple[int, bytes]]: ...
    def entries(self, counting_tag: int, /) -> list["Fields"]: ...
    def pick_entries(self, counting_tag: int, tags: Tags, /) -> list[Values]: ...


class Kind(IntEnum):
    CONSTANT = 0  # it takes no value
    SKIPPED = 1  # it takes a value, and writes nothing
    BYTES = 2
    NUMBER = 3
    PRICE = 4


class Slot(NamedTuple):
    """One step of a writer."""

    kind: Kind
    before: bytes = b""
    after: bytes = b""
    is_optional: bool = False  # it writes nothing for None, nor for empty bytes


Writer = Callable[..., bytes]  # it takes one value for each slot
