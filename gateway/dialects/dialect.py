"""One version's translator.

The application reads and writes FIX 4.4. A request in another version is changed into those terms
before it is handled, and each answer out of them before it is numbered and stored. The version's
mapping moves what has another place or value, and its dictionary then drops what it does not have.
"""

from functools import cache
from typing import NamedTuple

from engine.model.causes import Refusal
from gateway.codec import message_types, tags
from gateway.codec.dictionary import Block, Dictionary
from gateway.codec.framing import SOH
from gateway.codec.message import Message
from gateway.codec.versions import DEFAULT_VERSION, fix_version, stock_dictionary
from gateway.dialects import fix42, fix50sp2
from gateway.dialects.mapping import VersionMapping
from gateway.dialects.parts import Part, copy_of, read_body, write_body

_UNDISCLOSED = b"7"  # Side(54)
_MAPPINGS = {
    "4.2": fix42.MAPPING,
    DEFAULT_VERSION: VersionMapping(stand_ins={tags.SIDE: _UNDISCLOSED}),
    "5.0SP2": fix50sp2.MAPPING,
}


class Request(NamedTuple):
    message: Message
    refusal: Refusal | None = None  # where it asks for what FIX 4.4 could not even say
    lacking: str = ""  # the name of a field without which it cannot be answered


class Dialect:
    def __init__(self, name: str) -> None:
        self._mapping = _MAPPINGS[name]
        self._received = fix_version(name).dictionary
        self._sent = stock_dictionary(name)
        self._working = fix_version(DEFAULT_VERSION).dictionary

    def read(self, message: Message) -> Request:
        mapping = self._mapping
        for tag in mapping.needed.get(message.type, ()):
            if tag not in message.fields:
                return Request(message, lacking=self._received.name(tag))
        change = mapping.requests.get(message.type)
        if change is None:
            return Request(message)
        part = copy_of(message.fields, _block(self._received, message.type))
        changed = Message(mapping.request_types.get(message.type, message.type), part, message.raw)
        try:
            change(part)
        except Refusal as refusal:
            return Request(changed, refusal.with_traceback(None))
        return Request(changed)

    def write(self, message_type: bytes, body: bytes) -> list[tuple[bytes, bytes]]:
        """The type and body of each message that says it in this version. There may be none."""
        mapping = self._mapping
        part = read_body(body, _block(self._working, message_type))
        if message_type in mapping.answers:
            mapping.answers[message_type](part)
        if message_type in mapping.replacements:
            messages = mapping.replacements[message_type](part)
        elif message_type in self._sent.message_names:
            messages = [(message_type, part)]
        else:
            messages = [(message_types.NEWS, self._as_news(message_type, part, body))]
        if message_type not in message_types.SESSION_LEVEL:
            for _, each in messages:
                each.update(mapping.header)
        return [
            (kind, write_body(each, _block(self._sent, kind), self._sent, mapping.stand_ins))
            for kind, each in messages
        ]

    def convert(self, message_type: bytes, body: bytes, source: "Dialect") -> tuple[bytes, bytes]:
        """A report that was stored in another version."""
        part = source.restored(message_type, body)
        working = write_body(part, _block(self._working, message_type), self._working, {})
        return self.write(message_type, working)[0]

    def restored(self, message_type: bytes, body: bytes) -> Part:
        """A report that was sent in this version, in the terms of FIX 4.4."""
        part = read_body(body, _block(self._sent, message_type))
        if message_type in self._mapping.stored:
            self._mapping.stored[message_type](part)
        return part

    def _as_news(self, message_type: bytes, part: Part, body: bytes) -> Part:
        """So that nothing is lost of a message that the version does not have."""
        news = Part(each for each in part.items() if self._sent.header.holds(each[0]))
        news[tags.HEADLINE] = self._working.message_names[message_type].encode()
        text = b"35=%b|%b" % (message_type, body.rstrip(SOH).replace(SOH, b"|"))
        news.set_group(tags.NO_LINES_OF_TEXT, [Part({tags.TEXT: text})])
        return news


@cache
def dialect(name: str) -> Dialect:
    return Dialect(name)


def _block(dictionary: Dictionary, message_type: bytes) -> Block:
    block = dictionary.message(message_type)
    assert block is not None, f"{dictionary.title} has no {message_type!r}"
    return block
