"""What a version of FIX allows in a message, read from files such as `fix44.txt`."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.resources import files

from gateway.codec.fields import Field

_SIGNATURE, _SIGNATURE_LENGTH = 89, 93


@dataclass(slots=True)
class Block:
    """The members of a message, or of one entry of a repeating group."""

    positions: dict[int, int] = field(default_factory=dict)
    required: list[int] = field(default_factory=list)
    groups: dict[int, "Block"] = field(default_factory=dict)

    def holds(self, tag: int) -> bool:
        return tag in self.positions or any(group.holds(tag) for group in self.groups.values())


class Dictionary:
    def __init__(self, title: str, *file_names: str) -> None:
        self.title = title  # as errors name it
        self.fields: dict[int, Field] = {}
        self.message_names: dict[bytes, str] = {}
        self.unread: set[bytes] = set()  # the types of message whose bodies are not described
        self._members: dict[str, list[str]] = {}
        self._messages: dict[bytes, Block] = {}
        for name in file_names:
            for line in _lines(name):
                self._read(line)
        self.header = self._block(iter(["Header!"]))
        self.trailer = self._block(iter(["Trailer!"]))
        # The tag that gives each data field's length.
        self.lengths = {
            tag: _SIGNATURE_LENGTH if tag == _SIGNATURE else tag - 1
            for tag, definition in self.fields.items()
            if definition.type == "data"
        }

    def name(self, tag: int) -> str:
        """As errors name a field: `MsgSeqNum(34)`."""
        return str(self.fields[tag]) if tag in self.fields else f"tag {tag}"

    def section_of(self, tag: int) -> int:
        """0 for the header, 1 for the body and 2 for the trailer."""
        return 0 if self.header.holds(tag) else 2 if self.trailer.holds(tag) else 1

    def message(self, message_type: bytes) -> Block | None:
        """Header, body and trailer together."""
        if message_type not in self._messages:
            if message_type not in self.message_names:
                return None
            members = ["Header!", *self._members[message_type.decode()], "Trailer!"]
            self._messages[message_type] = self._block(iter(members))
        return self._messages[message_type]

    def _read(self, line: str) -> None:
        match line.split():
            case ["field", tag, name, kind, *values]:
                allowed = frozenset([value.encode() for value in values])
                self.fields[int(tag)] = Field(int(tag), name, kind, allowed)
            case ["fields", file_name, *ranges]:
                wanted = {str(tag) for each in ranges for tag in _tags_in(each)}
                for other in _lines(file_name):
                    if other.startswith("field ") and other.split(" ", 2)[1] in wanted:
                        self._read(other)
            case ["values", tag, *values]:
                known = self.fields[int(tag)]
                allowed = known.values | {value.encode() for value in values}
                self.fields[known.tag] = Field(known.tag, known.name, known.type, allowed)
            case ["block", name, *members]:
                self._members[name] = members
            case ["message", message_type, name, *members]:
                self._members[message_type] = members
                self.message_names[message_type.encode()] = name
            case ["unread", message_type, name]:
                self._read(f"message {message_type} {name}")
                self.unread.add(message_type.encode())
            case ["insert", name, after, *members]:
                position = self._members[name].index(after) + 1
                self._members[name][position:position] = members

    def _block(self, members: Iterator[str]) -> Block:
        block = Block()
        self._fill(block, members, required=True)
        return block

    def _fill(self, block: Block, members: Iterator[str], required: bool) -> None:
        tag = 0
        for member in members:
            name, needed = member.rstrip("!"), required and member.endswith("!")
            if member == ")":
                return
            if member == "(":
                block.groups[tag] = self._block(members)
            elif name.isdigit():
                tag = int(name)
                block.positions[tag] = len(block.positions)
                if needed:
                    block.required.append(tag)
            else:
                self._fill(block, iter(self._members[name]), needed)


def _lines(file_name: str) -> list[str]:
    return files("gateway.codec").joinpath(file_name).read_text("ascii").splitlines()


def _tags_in(span: str) -> range:
    """`7` or `7-9`"""
    first, _, last = span.partition("-")
    return range(int(first), int(last or first) + 1)
