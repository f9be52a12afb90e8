"""The versions of FIX that a session can speak, each with its parsers and writers."""

from functools import cache
from typing import Final, final

from gateway.codec import tags
from gateway.codec.dictionary import Dictionary
from gateway.codec.layouts import WRITTEN, Layout, number, text, writer_of
from gateway.codec.parser import Parser
from gateway.codec.wire.tables import Writer

DEFAULT_VERSION: Final = "4.4"
# Each one's BeginString(8), and the files of its dictionary.
_VERSIONS: Final = {
    "4.2": (b"FIX.4.2", ("fix42.txt", "fix42_additions.txt")),
    "4.4": (b"FIX.4.4", ("fix44.txt", "fix44_additions.txt")),
    "5.0SP2": (b"FIXT.1.1", ("fix50sp2.txt", "fix50sp2_additions.txt")),
}
VERSION_NAMES: Final = {begin_string: name for name, (begin_string, _) in _VERSIONS.items()}
_ENVELOPE: Final = (
    text(tags.MSG_TYPE),
    WRITTEN,  # SenderCompID(49) and TargetCompID(56)
    number(tags.MSG_SEQ_NUM),
    text(tags.SENDING_TIME),
    WRITTEN,  # further header fields, and the body
)


@final
class Version:
    def __init__(self, begin_string: bytes, dictionary: Dictionary) -> None:
        self.begin_string: Final = begin_string
        self.dictionary: Final = dictionary
        self.write_message: Final = writer_of(_ENVELOPE, None, begin_string)
        self._parsers: Final = [Parser(dictionary, bool(n & 1), bool(n & 2)) for n in range(4)]
        self._writers: Final[dict[Layout, Writer]] = {}

    def parser(self, tolerate_user_tags: bool, lenient: bool = False) -> Parser:
        return self._parsers[tolerate_user_tags + 2 * lenient]

    def writer(self, layout: Layout) -> Writer:
        writer = self._writers.get(layout)
        if writer is None:
            allowed = default_version().dictionary.message(layout.message_type)
            writer = self._writers[layout] = writer_of(layout.members, allowed)
        return writer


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


def version_of(frame: bytes) -> Version:
    """The one that its BeginString(8) names, or else the default."""
    begin_string = frame[len(b"8=") : frame.find(b"\x01")]
    return fix_version(VERSION_NAMES.get(begin_string, DEFAULT_VERSION))
