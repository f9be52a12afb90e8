"""Text as people save it."""

import codecs
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

import structlog

from vistula.errors import ConfigError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_END_OF_FILE = "\x1a"  # written by old Windows tools
_LARGEST_FILE = 256 * 1024 * 1024
# The two code pages differ in six Polish letters. In the other's place each has a symbol, a
# control character or a foreign letter, which does not stand inside a Polish word.
_ONLY_WINDOWS = re.compile(rb"[\x80-\x9f\xa5\xb9]")
_ONLY_ISO = re.compile(
    rb"[A-Za-z\xa3\xb3\xc0-\xff][\xa1\xa6\xac\xb1\xb6]|[\xa1\xa6\xac\xb1\xb6][A-Za-z\xa3\xb3\xc0-\xff]"
    rb"|[a-z\xf3]\xbc|\xbcr"
)
_log = structlog.get_logger()


class Decoded(NamedTuple):
    text: str  # whose lines end in a newline
    guess: str | None = None  # the encoding, where nothing in the file confirms it

    def warning(self, source: str) -> str | None:
        if self.guess is None:
            return None
        word = re.search(r"[^\s,;|<>]{0,20}[^\x00-\x7f\xa0][^\s,;|<>]{0,20}", self.text)
        example = f", which gives {word[0]!r}" if word else ""
        return (
            f"{source}: is not UTF-8, so its encoding is a guess: {self.guess}{example}."
            " Save it as UTF-8 to be sure"
        )


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise ConfigError(f"{path}: cannot be read: {cause}") from None
    if len(data) > _LARGEST_FILE:
        raise ConfigError(f"{path}: is larger than {_LARGEST_FILE >> 20} MiB")
    return data


def read_text(path: Path) -> str:
    return decode(read_bytes(path), str(path))


def decode(data: bytes, source: str) -> str:
    """Logs a warning if the encoding is a guess."""
    decoded = recognise(data, source)
    if decoded.guess:
        _log.warning("encoding guessed", detail=decoded.warning(source))
    return decoded.text


def recognise(
    data: bytes, source: str, encoding: str | None = None, declared: str | None = None
) -> Decoded:
    """Unicode where the bytes are valid as such, else what the file `declared`, else a guess."""
    marked = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not marked and b"\0" in data[:2]:
        marked = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    sure = marked or ([encoding] if encoding else ["utf-8"])
    guesses = []
    if not marked and not encoding and not _is_mostly_utf8(data):
        sure += [declared] if declared and is_encoding(declared) else []
        is_iso = not _ONLY_WINDOWS.search(data) and _ONLY_ISO.search(data)
        guesses = ["ISO-8859-2" if is_iso else "Windows-1250"]
    for name in sure + guesses:
        try:
            text = data.decode(name)
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        else:
            if "\0" not in text:
                text = unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip(_END_OF_FILE))
                return Decoded(re.sub(r"\r+\n?", "\n", text), None if name in sure else name)
            line = text.count("\n", 0, text.index("\0")) + 1
    expected = encoding or "UTF-8, UTF-16, Windows-1250 or ISO-8859-2"
    raise ConfigError(f"{source}, line {line}: is not text in {expected}")


def is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


def _is_mostly_utf8(data: bytes) -> bool:
    """Such a file, with a stray byte in it, would be misread as a code page."""
    if data.isascii():
        return True
    text = data.decode("utf-8", "replace")
    return len(text) - len(text.encode("ascii", "ignore")) > 2 * text.count("\ufffd")
