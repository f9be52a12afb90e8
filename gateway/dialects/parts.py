"""A message as a tree of fields that can be changed, and written in any version's order."""

from collections.abc import Mapping

from gateway.codec.dictionary import Block, Dictionary
from gateway.codec.framing import SOH
from gateway.codec.wire.plain import FieldMap
from gateway.codec.wire.tables import Fields


class Part(FieldMap):
    """A message, or one entry of a repeating group."""

    def parts(self, counting_tag: int) -> list["Part"]:
        return [each for each in self.entries(counting_tag) if isinstance(each, Part)]

    def set_group(self, counting_tag: int, entries: list["Part"]) -> None:
        self[counting_tag] = b"%d" % len(entries)
        self.add_group(counting_tag, [*entries])

    def take(self, tag: int, source: Fields, source_tag: int) -> None:
        """Copies a value, if there is one."""
        if (value := source.get(source_tag)) is not None:
            self[tag] = value


def copy_of(fields: Fields, block: Block) -> Part:
    """Of what the venue has received."""
    part = Part(fields.items())
    for tag in block.groups.keys() & part.keys():
        part.add_group(tag, [copy_of(each, block.groups[tag]) for each in fields.entries(tag)])
    return part


def read_body(body: bytes, block: Block) -> Part:
    """Of what the venue itself wrote, which has no data field and needs no checks."""
    pairs = [each.partition(b"=") for each in body.split(SOH)[-2::-1]]
    rest = [(int(tag), value) for tag, _, value in pairs]
    part = Part()
    while rest:
        _read_field(rest, block, part)
    return part


def _read_field(rest: list[tuple[int, bytes]], block: Block, part: Part) -> None:
    """The next field is the last of `rest`."""
    tag, value = rest.pop()
    part[tag] = value
    if (group := block.groups.get(tag)) is not None:
        entries: list[Part] = []
        while rest and (rank := group.positions.get(rest[-1][0])) is not None:
            if rank == 0:
                entries.append(Part())
            elif not entries:
                break
            _read_field(rest, group, entries[-1])
        part.set_group(tag, entries)


def write_body(
    part: Part, block: Block, dictionary: Dictionary, stand_ins: Mapping[int, bytes]
) -> bytes:
    """Leaves out what the dictionary does not allow, unless the value has a stand-in."""
    written = []
    for tag in sorted(part.keys() & block.positions.keys(), key=block.positions.__getitem__):
        value, definition = part[tag], dictionary.fields[tag]
        is_usual = not definition.values or value in definition.values
        if not (is_usual or (definition.fits_type(value) and definition.allows(value))):
            if tag not in stand_ins:
                continue
            value = stand_ins[tag]
        written.append(b"%d=%b\x01" % (tag, value))
        if tag in block.groups:
            group = block.groups[tag]
            written += [write_body(each, group, dictionary, stand_ins) for each in part.parts(tag)]
    return b"".join(written)
