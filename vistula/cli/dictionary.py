"""The venue's dictionary of a FIX version, in QuickFIX's XML."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from gateway.codec.dictionary import Block, Dictionary
from gateway.codec.message_types import SESSION_LEVEL
from gateway.codec.versions import fix_version

_TYPES_IN_FIX_42 = {"seqnum": "int", "numingroup": "int", "utcdateonly": "utcdate"}


def quickfix_dictionary(name: str) -> str:
    """Over FIXT it is the application's, and goes with the stock transport dictionary."""
    version = fix_version(name)
    dictionary, has_transport = version.dictionary, not version.begin_string.startswith(b"FIXT")
    number, _, service_pack = name.partition("SP")
    major, minor = number.split(".")
    root = Element("fix", type="FIX", major=major, minor=minor, servicepack=service_pack or "0")
    header, messages, trailer, _, fields = (
        SubElement(root, each) for each in ("header", "messages", "trailer", "components", "fields")
    )
    if has_transport:
        _add_members(header, dictionary, dictionary.header, section=0)
        _add_members(trailer, dictionary, dictionary.trailer, section=2)
    for kind, title in dictionary.message_names.items():
        block, is_admin = dictionary.message(kind), kind in SESSION_LEVEL
        if block is not None and kind not in dictionary.unread and (has_transport or not is_admin):
            category = "admin" if is_admin else "app"
            node = SubElement(
                messages, "message", name=title, msgtype=kind.decode(), msgcat=category
            )
            _add_members(node, dictionary, block, section=1)
    for tag, field in sorted(dictionary.fields.items()):
        kind_of_value = (
            _TYPES_IN_FIX_42.get(field.type, field.type) if name == "4.2" else field.type
        )
        node = SubElement(
            fields, "field", number=str(tag), name=field.name, type=kind_of_value.upper()
        )
        for value in sorted(field.values):  # some engines insist on a description
            SubElement(node, "value", enum=value.decode(), description=value.decode())
    indent(root, " ")
    return tostring(root, "unicode")


def _add_members(node: Element, dictionary: Dictionary, block: Block, section: int) -> None:
    for tag in block.positions:
        if dictionary.section_of(tag) == section:
            member = SubElement(
                node,
                "group" if tag in block.groups else "field",
                name=dictionary.fields[tag].name,
                required="Y" if tag in block.required else "N",
            )
            if tag in block.groups:
                _add_members(member, dictionary, block.groups[tag], section)
