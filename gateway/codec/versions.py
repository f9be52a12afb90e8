"""The versions of FIX that a session can speak, each with its dictionary and its parsers."""

from functools import cache
from typing import Final, final

from gateway.codec.dictionary import Dictionary
from gateway.codec.layouts import Member, writer_of
from gateway.codec.parser import Parser
from gateway.codec.wire import write_frames
from gateway.codec.wire.tables import Writer

DEFAULT_VERSION: Final = "4.4"
# Each one's BeginString(8), and the files of its dictionary.
_VERSIONS: Final = {
    "4.2": (b"FIX.4.2", ("fix42.txt", "fix42_additions.txt")),
    "4.4": (b"FIX.4.4", ("fix44.txt", "fix44_additions.txt")),
    "5.0SP2": (b"FIXT.1.1", ("fix50sp2.txt", "fix50sp2_additions.txt")),
}
VERSION_NAMES: Final = {begin_string: name for name, (begin_string, _) in _VERSIONS.items()}


@final
class Version:
    def __init__(self, begin_string: bytes, dictionary: Dictionary) -> None:
        self.begin_string: Final = begin_string
        self.dictionary: Final = dictionary
        self._parsers: Final = [Parser(dictionary, bool(n & 1), bool(n & 2)) for n in range(4)]

    def parser(self, tolerate_user_tags: bool, lenient: bool = False) -> Parser:
        return self._parsers[tolerate_user_tags + 2 * lenient]

    def write_message(
        self, message_type: bytes, comp_ids: bytes, number: int, sending_time: bytes, body: bytes
    ) -> bytes:
        parts = [message_type, b"", body]
        return write_frames(self.begin_string, comp_ids, number, sending_time, parts)


@cache
def fix_version(name: str) -> Version:
    begin_string, files = _VERSIONS[name]
    return Version(begin_string, Dictionary(f"FIX {name}", *files))


@cache
def stock_dictionary(name: str) -> Dictionary:
    """Without the venue's additions, which are inbound only."""
    return Dictionary(f"FIX {name}", _VERSIONS[name][1][0])


def default_version() -> Version:
    return fix_version(DEFAULT_VERSION)


def layout(message_type: bytes, *members: Member) -> Writer:
    """The writer of that message's body, or of a part of it."""
    return writer_of(members, default_version().dictionary.message(message_type))


def version_of(frame: bytes) -> Version:
    """The one that its BeginString(8) names, or else the default."""
    begin_string = frame[len(b"8=") : frame.find(b"\x01")]
    return fix_version(VERSION_NAMES.get(begin_string, DEFAULT_VERSION))
