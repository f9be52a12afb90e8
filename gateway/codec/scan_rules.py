"""A dictionary's account of one message, as the table by which a scanner checks it."""

from typing import Final

from gateway import limits
from gateway.codec import tags
from gateway.codec.dictionary import Block, Dictionary
from gateway.codec.wire.tables import Grammar, Rule

SECRET_DATA: Final = (tags.RAW_DATA, tags.ENCRYPTED_PASSWORD, tags.ENCRYPTED_NEW_PASSWORD)
SECRETS: Final = frozenset({tags.PASSWORD, tags.NEW_PASSWORD, *SECRET_DATA})


def scan_rules(dictionary: Dictionary, message_type: bytes) -> list[Rule] | None:
    """They pass no data field, secret or long text, nor a tag that has two places in the message.
    Only the full check knows what to do with those."""
    block = dictionary.message(message_type)
    if block is None:
        return None
    rules: dict[int, Rule] = {}
    _add(rules, dictionary, block, 0)
    known = [tag for tag in dictionary.fields if tag >= tags.FIRST_USER_DEFINED]  # never tolerated
    return [*rules.values(), *[Rule(tag, Grammar.NEVER) for tag in known if tag not in rules]]


def _add(rules: dict[int, Rule], dictionary: Dictionary, block: Block, group: int) -> None:
    for tag, rank in block.positions.items():
        field = dictionary.fields[tag]
        if tag in rules:
            rules[tag] = rules[tag]._replace(grammar=Grammar.NEVER)
            continue
        rules[tag] = Rule(
            tag,
            Grammar.NEVER if tag in SECRETS else field.grammar,
            min(field.longest, limits.TEXT_BYTES),
            field.values,
            dictionary.section_of(tag),
            group,
            rank,
            tag in block.required,
            len(set(block.groups[tag].required)) if tag in block.groups else -1,
        )
    for tag, members in block.groups.items():
        _add(rules, dictionary, members, tag)
