"""The loops in Python. The docstrings here are the contract of the C as well."""

import re
from collections.abc import Callable, Sequence
from typing import Any
from zlib import adler32

from gateway.codec.wire.tables import (
    LARGEST,
    MOST_BYTES,
    MOST_DEPTH,
    MOST_FIELDS,
    PATTERNS,
    Fields,
    Grammar,
    Kind,
    Rule,
    RulesFor,
    Slot,
    Tags,
    Values,
    Writer,
)

HEAD = re.compile(rb"8=FIX[^\x01]{0,8}\x019=(\d{1,20})\x01")
_TRAILERS = [b"10=%03d\x01" % checksum for checksum in range(256)]
_POWERS: list[int] = [10**exponent for exponent in range(19)]
_TAG = re.compile(rb"[1-9]\d{0,8}")
_Check = Callable[[bytes], object]
# A rule's tag, longest value, check and section; and its place, unless that is simply the message.
_Step = tuple[int, int, _Check | None, int, tuple[int, int, bool, int] | None]


def checksum(data: bytes) -> int:
    # Adler-32's low half is one more than the sum of the bytes, while that stays below 65521.
    if len(data) <= 256 or (len(data) <= 515 and data.isascii()):
        return (adler32(data) - 1) & 255
    return sum(data) & 255


def take_frames(data: bytes, start: int, longest_body: int, frames: list[Any], /) -> int:
    """Appends the whole, undamaged frames that lie in a row from `start`. Gives their end."""
    while (head := HEAD.match(data, start)) and (length := int(head[1])) <= longest_body:
        body_end = head.end() + length
        trailer = _TRAILERS[checksum(data[start:body_end])]
        if not data.startswith(trailer, body_end) or data[body_end - 1] != 1:
            break
        frames.append(data[start : body_end + 7])
        start = body_end + 7
    return start


class FieldMap(dict[int, bytes]):
    """`Fields` as a dictionary."""

    groups: dict[int, list[Fields]] = {}  # replaced, and never changed

    def pick(self, tags: Tags, /) -> Values:
        return tuple(map(self.get, tags))

    def has_values(self, tags: Tags, values: Values, /) -> bool:
        return tuple(map(self.get, tags)) == values

    def has_any(self, tags: Tags, /) -> bool:
        return not self.keys().isdisjoint(tags)

    def entries(self, counting_tag: int, /) -> list[Fields]:
        return self.groups.get(counting_tag, [])

    def pick_entries(self, counting_tag: int, tags: Tags, /) -> list[Values]:
        return [each.pick(tags) for each in self.groups.get(counting_tag, ())]

    def add_group(self, counting_tag: int, entries: list[Fields]) -> None:
        self.groups = {**self.groups, counting_tag: entries}


class _Group:
    """One that is being read."""

    __slots__ = ("count", "entries", "entry", "lacking", "needs", "reached", "tag")

    def __init__(self, tag: int, count: int, needs: int) -> None:
        self.tag, self.count, self.needs = tag, count, needs
        self.entries: list[Fields] = []
        self.entry: FieldMap
        self.lacking = 0  # required fields of the entry
        self.reached = MOST_BYTES  # the last member's rank

    def is_whole(self) -> bool:
        return not self.lacking and len(self.entries) == self.count


class Scanner:
    """Splits and checks a frame in one pass. It passes only a message that has no fault."""

    def __init__(self, rules_for: RulesFor, first_tolerated: int, longest_tolerated: int) -> None:
        """Tags from `first_tolerated` up need no rule, unless that is 0."""
        self._rules_for = rules_for
        self._tolerated = range(first_tolerated, 10**9 if first_tolerated else 0)
        self._longest_tolerated = longest_tolerated
        self._tables: dict[bytes, tuple[dict[bytes, _Step], set[int]]] = {}

    def scan(self, raw: bytes, /) -> Fields | None:
        parts = raw.split(b"\x01")
        if parts.pop() or len(raw) > MOST_BYTES or not 3 < len(parts) <= MOST_FIELDS:
            return None
        if (table := self._tables.get(parts[2]) or self._make_table(parts[2])) is None:
            return None
        steps, required = table
        fields, reached_section = FieldMap(), 0
        values: dict[int, bytes] = {}  # quicker to fill than its subclass
        open_groups: list[_Group] = []
        for part in parts:
            digits, _, value = part.partition(b"=")
            try:
                tag, longest, check, section, place = steps[digits]
            except KeyError:
                if not self._tolerates(digits, value):
                    return None
                values.setdefault(int(digits), value)
                continue
            if not value or len(value) > longest or (check is not None and not check(value)):
                return None
            if section != reached_section:
                if section < reached_section:
                    return None
                reached_section = section
            if place is None and not open_groups:
                if tag in values:
                    return None
                values[tag] = value
                continue
            counting_tag, rank, is_required, needs = place or (0, 0, False, -1)
            while open_groups and open_groups[-1].tag != counting_tag:
                if not open_groups.pop().is_whole():
                    return None
            if open_groups:
                group = open_groups[-1]
                if not rank and not group.lacking:
                    group.entry, group.lacking = FieldMap(), group.needs
                    group.entries.append(group.entry)
                elif rank <= group.reached:
                    return None
                group.entry[tag], group.reached = value, rank
                if is_required:
                    group.lacking -= 1
            elif counting_tag or tag in values:
                return None
            if tag not in values:
                values[tag] = value
            if needs >= 0:
                if len(open_groups) == MOST_DEPTH or not value.isdigit():
                    return None
                holder = open_groups[-1].entry if open_groups else fields
                open_groups.append(_Group(tag, int(value), needs))
                holder.add_group(tag, open_groups[-1].entries)
        fields.update(values)
        return None if open_groups or not values.keys() >= required else fields

    def _tolerates(self, digits: bytes, value: bytes) -> bool:
        is_tag = _TAG.fullmatch(digits) is not None and int(digits) in self._tolerated
        return is_tag and 0 < len(value) <= self._longest_tolerated

    def _make_table(self, third: bytes) -> tuple[dict[bytes, _Step], set[int]] | None:
        if not third.startswith(b"35=") or (rules := self._rules_for(third[3:])) is None:
            return None
        required = {rule.tag for rule in rules if rule.is_required and not rule.group}
        self._tables[third] = {b"%d" % rule.tag: _step_for(rule) for rule in rules}, required
        return self._tables[third]


def _step_for(rule: Rule) -> _Step:
    is_simple = not rule.group and rule.entry_needs < 0
    place = None if is_simple else (rule.group, rule.rank, rule.is_required, rule.entry_needs)
    return rule.tag, rule.longest, _check_for(rule), rule.section, place


def _check_for(rule: Rule) -> _Check | None:
    grammar, values = rule.grammar, rule.values
    if grammar is Grammar.NEVER:
        return lambda value: False
    if grammar is Grammar.WORDS and values:
        return lambda value: values.issuperset(value.split(b" "))
    fits = re.compile(PATTERNS[grammar]).fullmatch if grammar in PATTERNS else None
    if values:
        return frozenset(filter(fits, values)).__contains__
    return bytes.isdigit if grammar is Grammar.COUNTER else fits


def scaled(value: bytes, decimals: int, /) -> int | None:
    """A FIX decimal times a power of ten, or none where that is not whole."""
    if value.isdigit() and len(value) + decimals < 19:
        return int(value) * _POWERS[decimals]
    whole, _, fraction = value.partition(b".")
    if len(fraction) > decimals and fraction[decimals:].strip(b"0"):
        return None
    digits = whole + fraction[:decimals].ljust(decimals, b"0") if decimals else whole
    number = 0 if digits in (b"", b"-") else int(digits)
    return number if len(digits) < 19 else max(-LARGEST, min(number, LARGEST))


def write_price(price: int, /) -> bytes:
    """From units of 0.0001, with two decimals or as many more as it has."""
    if price < 0:
        return b"-" + write_price(-price)
    if price % 100:
        return (b"%d.%04d" % divmod(price, 10_000)).rstrip(b"0")
    return b"%d.%02d" % divmod(price // 100, 100)


def write_frames(
    begin_string: bytes, comp_ids: bytes, first: int, sending_time: bytes, parts: list[bytes], /
) -> bytes:
    """Numbered from `first`. Each takes three parts: its MsgType(35), and its body in two."""
    frames, remaining = [], iter(parts)
    start, time = b"8=%b\x019=" % begin_string, b"\x0152=%b\x01" % sending_time
    for kind, head, rest in zip(remaining, remaining, remaining, strict=True):
        content = b"35=%b\x01%b34=%d%b%b%b" % (kind, comp_ids, first, time, head, rest)
        frame = b"%b%d\x01%b" % (start, len(content), content)
        frames.append(frame + _TRAILERS[checksum(frame)])
        first += 1
    return b"".join(frames)


def make_writer(slots: Sequence[Slot], begin_string: bytes | None, /) -> Writer:
    """With a BeginString(8), what it writes is a whole frame.

    The writer is built from source text, as a dataclass's `__init__` is, since a loop over the
    slots would take twice as long.
    """
    template, arguments = b"", ""
    names: list[str] = []
    for kind, before, after, is_optional in slots:
        form = _FORMS[kind].join(each.replace(b"%", b"%%") for each in (before, after))
        template += b"%b" if is_optional else form
        if kind is not Kind.CONSTANT:
            names.append(name := f"value_{len(names)}")
            value = f"write_price({name})" if kind is Kind.PRICE else name
            is_given = name if kind is Kind.BYTES else f"{name} is not None"
            arguments += (
                f"{form!r} % {value} if {is_given} else b'', " if is_optional else f"{value}, "
            )
    lines = [f"def write({', '.join(names)}):", f"content = {template!r} % ({arguments})"]
    if begin_string is not None:
        envelope = b"8=%b\x019=%%d\x01%%b" % begin_string.replace(b"%", b"%%")
        lines.append(f"content = {envelope!r} % (len(content), content)")
        lines.append("content += _TRAILERS[checksum(content)]")
    made: dict[str, Writer] = {}
    exec("\n    ".join([*lines, "return content"]), globals(), made)
    return made["write"]


_FORMS = {
    Kind.CONSTANT: b"",
    Kind.SKIPPED: b"%.0a",
    Kind.BYTES: b"%b",
    Kind.NUMBER: b"%d",
    Kind.PRICE: b"%b",
}
