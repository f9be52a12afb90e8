"""Finding the few journal records that matter, without decoding the rest."""

import mmap
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from gateway.codec import tags
from vistula.storage.journal import Journal
from vistula.storage.records import Record, decode_record
from vistula.venue.inputs import Reset

_NAMING_TAGS = (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID, tags.TRADE_REPORT_REF_ID)
_NAME = re.compile(rb"\x01(?:%d|%d|%d)=([^\x01]*)" % _NAMING_TAGS)
_FEW_NAMES = 4  # beyond them, one pass for all names is quicker than a search for each


class Wanted:
    """Runs of bytes, and ClOrdIDs. What holds none of them need not be read."""

    def __init__(self, *texts: bytes) -> None:
        self.names: set[bytes] = set()
        self._texts = texts

    def may_be_in(self, data: bytes | mmap.mmap) -> bool:
        if any(data.find(text) >= 0 for text in self._texts):
            return True
        if len(self.names) > _FEW_NAMES:
            return any(found[1] in self.names for found in _NAME.finditer(data))
        fields = (b"\x01%d=%b\x01" % (tag, name) for name in self.names for tag in _NAMING_TAGS)
        return any(data.find(field) >= 0 for field in fields)


def records_with(journal: Journal, span: range, wanted: Wanted) -> Iterator[tuple[int, Record]]:
    """With their positions. What is wanted may change on the way."""
    for start, end in pairwise([*journal.starts, journal.end]):
        if max(start, span.start) < min(end, span.stop) and _may_hold(journal, start, wanted):
            for position, payload in journal.read(max(start, span.start)):
                if position >= min(end, span.stop):
                    break
                if wanted.may_be_in(payload):
                    yield position, decode_record(payload, position)


def spans_between_resets(journal: Journal) -> list[range]:
    """Of positions, oldest first. OrderIDs count from 1 in each."""
    records = records_with(journal, range(journal.end), Wanted(b"\xa5Reset"))
    resets = [at for at, record in records if any(type(each) is Reset for each in record.inputs)]
    return [range(start, end) for start, end in pairwise([0, *resets, journal.end])]


def _may_hold(journal: Journal, start: int, wanted: Wanted) -> bool:
    with (
        suppress(OSError, ValueError),  # reading the segment will say what is wrong with it
        journal.path(start).open("rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data,
    ):
        return wanted.may_be_in(data)
    return True
