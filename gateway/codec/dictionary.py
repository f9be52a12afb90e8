"""What FIX 4.4 allows in a message, read from `fix44.txt`, and the venue's additions to it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

from gateway.codec.fields import Field

# Inbound only: the MiFID II fields that clients send, and the venue's own tags.
_ADDED_FIELDS = """
field 1724 OrderOrigination int 1 2 3 4 5 6 7
field 2376 PartyRoleQualifier int
field 20001 Confirmed boolean
field 20002 MakeLocal boolean
field 20003 TriggerKind int 1 2 3 4
field 20004 TriggerSymbol string
field 20005 TriggerSide char 1 2
field 20006 IOIKind int 1 2
field 20007 IOIDisclosed boolean
"""
_ADDED_VALUES = {447: "P", 452: "122"}
_ADDED_MEMBERS = {
    "Parties": ("452", "2376"),
    "D": ("40!", "1724 20001 20003 20004 20005"),
    "6": ("27!", "64 20006 20007"),
    "SideCrossOrdModGrp": ("529", "1724"),
    "TrdCapRptSideGrp": ("529", "1724"),
    "q": ("530!", "20002"),
    "G": ("40!", "1724 20001 20003 20004 20005"),
}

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
    def __init__(self, *, with_additions: bool) -> None:
        self.fields: dict[int, Field] = {}
        self.message_names: dict[bytes, str] = {}
        self._members: dict[str, list[str]] = {}
        self._messages: dict[bytes, Block] = {}
        text = files("gateway.codec").joinpath("fix44.txt").read_text("ascii")
        for line in (text + _ADDED_FIELDS * with_additions).splitlines():
            match line.split():
                case ["field", tag, name, kind, *values]:
                    values += _ADDED_VALUES.get(int(tag), "").split() * with_additions
                    allowed = frozenset(value.encode() for value in values)
                    self.fields[int(tag)] = Field(int(tag), name, kind, allowed)
                case ["block", name, *members]:
                    self._members[name] = members
                case ["message", message_type, name, *members]:
                    self._members[message_type] = members
                    self.message_names[message_type.encode()] = name
        if with_additions:
            for name, (after, added) in _ADDED_MEMBERS.items():
                position = self._members[name].index(after) + 1
                self._members[name][position:position] = added.split()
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

    def message(self, message_type: bytes) -> Block | None:
        """Header, body and trailer together."""
        if message_type not in self._messages:
            if message_type not in self.message_names:
                return None
            members = ["Header!", *self._members[message_type.decode()], "Trailer!"]
            self._messages[message_type] = self._block(iter(members))
        return self._messages[message_type]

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


@cache
def inbound_dictionary() -> Dictionary:
    return Dictionary(with_additions=True)
