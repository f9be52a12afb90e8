"""Checking a message's fields against the dictionary."""

from collections.abc import Sequence

from gateway.codec import tags
from gateway.codec.dictionary import Block, Dictionary
from gateway.codec.message import Fault, RejectReason
from gateway.codec.values import quoted
from gateway.codec.wire.plain import FieldMap
from gateway.codec.wire.tables import Fields

_SECURE_DATA = 91

_Pair = tuple[int, bytes]


def validate(
    dictionary: Dictionary,
    fields: Sequence[_Pair],
    tolerate_user_tags: bool,
    lenient: bool = False,
) -> dict[int, list[Fields]]:
    """Raises the first fault, or else gives the message's repeating groups."""
    known = [
        (tag, value)
        for tag, value in fields
        if not (
            tolerate_user_tags
            and value
            and tag >= tags.FIRST_USER_DEFINED
            and tag not in dictionary.fields
        )
    ]
    _check_sections(dictionary, known)
    message_type = fields[2][1]
    block = dictionary.message(message_type)
    if block is None:
        text = f"MsgType(35) {quoted(message_type)} is not in {dictionary.title}"
        raise Fault(RejectReason.INVALID_MSG_TYPE, None, text)
    if message_type in dictionary.unread:
        known = [pair for pair in known if block.holds(pair[0])]
    for tag, value in known:
        if not (lenient and tag == tags.MD_ENTRY_TYPE):  # those that are not served are left out
            _check_field(dictionary, tag, value)

    groups: dict[int, list[Fields]] = {}
    seen: set[int] = set()
    position = 0
    while position < len(known):
        tag = known[position][0]
        if tag in seen:
            raise Fault(RejectReason.TAG_REPEATED, tag, f"{dictionary.name(tag)} appears twice")
        if tag not in block.positions:
            if block.holds(tag):
                text = f"{dictionary.name(tag)} is outside its repeating group"
                raise Fault(RejectReason.GROUP_FIELDS_OUT_OF_ORDER, tag, text)
            name = dictionary.message_names[message_type]
            text = f"{dictionary.name(tag)} is not a field of {name}"
            raise Fault(RejectReason.TAG_NOT_DEFINED_FOR_MESSAGE, tag, text)
        seen.add(tag)
        if tag in block.groups:
            groups[tag], position = _read_group(
                dictionary, block.groups[tag], known, position, lenient
            )
        else:
            position += 1
    _check_required(dictionary, block, seen)
    return groups


def _check_sections(dictionary: Dictionary, fields: list[_Pair]) -> None:
    reached = 0
    for tag, _ in fields:
        if tag in dictionary.fields:
            section = dictionary.section_of(tag)
            if section < reached:
                text = f"{dictionary.name(tag)} breaks the order of header, body and trailer"
                raise Fault(RejectReason.TAG_OUT_OF_ORDER, tag, text)
            reached = section


def _check_field(dictionary: Dictionary, tag: int, value: bytes) -> None:
    field = dictionary.fields.get(tag)
    if field is None:
        text = f"tag {tag} is not in {dictionary.title}"
        raise Fault(RejectReason.INVALID_TAG_NUMBER, tag, text)
    if not value:
        raise Fault(RejectReason.TAG_WITHOUT_VALUE, tag, f"{field} has no value")
    if not field.fits_type(value):
        text = f"{field} {quoted(value)} is not a FIX {field.type}"
        raise Fault(RejectReason.INCORRECT_DATA_FORMAT, tag, text)
    if len(value) > field.longest:
        text = f"{field} is longer than the limit of {field.longest} characters"
        raise Fault(RejectReason.VALUE_INCORRECT, tag, text)
    if not field.allows(value):
        text = f"{field} {quoted(value)} is not one of the field's values"
        raise Fault(RejectReason.VALUE_INCORRECT, tag, text)
    if tag == _SECURE_DATA:
        text = f"{field} cannot be read: {dictionary.name(tags.ENCRYPT_METHOD)} is 0"
        raise Fault(RejectReason.DECRYPTION_PROBLEM, tag, text)


def _read_group(
    dictionary: Dictionary, block: Block, fields: list[_Pair], position: int, lenient: bool
) -> tuple[list[Fields], int]:
    """From the counting field on. Gives the entries, and the position after the group."""
    counting_tag, count = fields[position]
    position += 1
    entries: list[FieldMap] = []
    reached = 0
    while position < len(fields) and (tag := fields[position][0]) in block.positions:
        rank = block.positions[tag]
        if (not entries or tag in entries[-1]) if lenient else rank == 0:
            entries.append(FieldMap())
        elif not entries:
            first, group = (
                dictionary.name(next(iter(block.positions))),
                dictionary.name(counting_tag),
            )
            text = f"an entry of {group} begins with {dictionary.name(tag)}, not with {first}"
            raise Fault(RejectReason.GROUP_FIELDS_OUT_OF_ORDER, tag, text)
        elif rank <= reached and not lenient:
            text = f"{dictionary.name(tag)} is out of order in {dictionary.name(counting_tag)}"
            raise Fault(RejectReason.GROUP_FIELDS_OUT_OF_ORDER, tag, text)
        reached = rank
        entries[-1][tag] = fields[position][1]
        if tag in block.groups:
            nested, position = _read_group(dictionary, block.groups[tag], fields, position, lenient)
            entries[-1].add_group(tag, nested)
        else:
            position += 1
    if len(entries) != int(count):
        text = f"{dictionary.name(counting_tag)} is {int(count)}, but {len(entries)} entries follow"
        raise Fault(RejectReason.INCORRECT_GROUP_COUNT, counting_tag, text)
    for entry in entries:
        _check_required(dictionary, block, set(entry))
    return [*entries], position


def _check_required(dictionary: Dictionary, block: Block, present: set[int]) -> None:
    for tag in block.required:
        if tag not in present:
            text = f"{dictionary.name(tag)} is missing"
            raise Fault(RejectReason.REQUIRED_TAG_MISSING, tag, text)
