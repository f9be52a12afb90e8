"""Text as people save it."""

import codecs
import re
import unicodedata
from pathlib import Path

from vistula.errors import ConfigError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_END_OF_FILE = "\x1a"  # written by old Windows tools


def read_text(path: Path) -> str:
    try:
        return decode(path.read_bytes(), str(path))
    except OSError as error:
        raise ConfigError(f"{path}: cannot be read: {error.strerror}") from None


def decode(data: bytes, source: str) -> str:
    """Unicode where the bytes are valid as such, else Windows-1250. Lines end in a newline."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    if not encodings and _is_mostly_utf8(data):
        encodings = ["utf-8"]
    for encoding in encodings or ["utf-8", "cp1250"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
        else:
            if "\0" not in text:
                text = unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip(_END_OF_FILE))
                return re.sub(r"\r+\n?", "\n", text)
            line = text.count("\n", 0, text.index("\0")) + 1
    raise ConfigError(f"{source}, line {line}: is not text in UTF-8, UTF-16 or Windows-1250")


def _is_mostly_utf8(data: bytes) -> bool:
    """Such a file, with a stray byte in it, would be misread as Windows-1250."""
    text = data.decode("utf-8", "replace")
    return len(text) - len(text.encode("ascii", "ignore")) > 2 * text.count("\ufffd")
