"""Finding what was sent to a session, without holding it in memory.

A session's index has one mark for each stretch of the journal in which it was sent anything:
the first number sent there, and where. So a mark is followed by at most `_STRETCH` bytes of
records that have to be read.
"""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterator
from typing import Final

from gateway.session.state import MissedReports
from vistula.storage.frames import HEADER_BYTES
from vistula.storage.journal import Journal
from vistula.storage.records import Marks, Sent, decode_output

_STRETCH = 256 * 1024
_RECORDS_PER_TURN: Final = 200
_LATEST: Final = 500


class SentIndex:
    def __init__(self, journal: Journal, marks: dict[str, Marks]) -> None:
        self._journal = journal
        self.marks = marks
        # Where each session's latest records lie, for the live log.
        self.latest: defaultdict[str, deque[int]] = defaultdict(lambda: deque(maxlen=_LATEST))

    def note(self, sent: Sent, position: int) -> None:
        self.latest[sent.session].append(position)
        marks = self.marks.get(sent.session)
        if marks is None or marks.resets != sent.numbers.resets:
            marks = self.marks[sent.session] = Marks(sent.numbers.resets)
        if sent.data and (not marks.positions or position - marks.positions[-1] >= _STRETCH):
            marks.numbers.append(sent.first)
            marks.positions.append(position)

    def forget_before(self, position: int) -> None:
        for marks in self.marks.values():
            gone = bisect_right(marks.positions, position - _STRETCH)
            del marks.numbers[:gone], marks.positions[:gone]
        for latest in self.latest.values():
            while latest and latest[0] < position:
                latest.popleft()

    def read(self, comp_id: str, first: int, last: int) -> Iterator[bytes]:
        """Runs of output that cover these numbers, as they stand now, with empty runs between."""
        marks = self.marks.get(comp_id, Marks(0))
        start = max(bisect_right(marks.numbers, first) - 1, 0)
        positions = marks.positions[start : bisect_right(marks.numbers, last)]
        return self._runs(comp_id, marks.resets, positions, first, last)

    def position_of(self, comp_id: str, number: int) -> int:
        """At or before the record in which that number was sent."""
        marks = self.marks.get(comp_id, Marks(0))
        place = max(bisect_right(marks.numbers, number) - 1, 0)
        return marks.positions[place] if marks.positions else self._journal.end

    def read_missed(self, comp_id: str, missed: MissedReports) -> Iterator[bytes]:
        """As `read`, for numbers whose marks a reset may have taken away."""
        position = missed.position
        while stretch := self._stretch(position := max(position, self._journal.starts[0])):
            for payload in stretch:
                position += HEADER_BYTES + len(payload)
                for sent in decode_output(payload).sent:
                    if sent.session != comp_id or sent.numbers.resets < missed.resets:
                        continue
                    if sent.numbers.resets > missed.resets:
                        return
                    if sent.numbers.next_out > missed.first:
                        yield sent.data
                    if sent.numbers.next_out > missed.last:
                        return
            yield b""

    def read_record(self, comp_id: str, position: int) -> Iterator[bytes]:
        """A session's output in one record, unless that has been deleted."""
        if position >= self._journal.starts[0]:
            record = decode_output(next(self._journal.read(position))[1])
            yield b"".join([sent.data for sent in record.sent if sent.session == comp_id])

    def _stretch(self, mark: int) -> list[bytes]:
        """Read at once, so that a slow client keeps no file open."""
        found = []
        for position, payload in self._journal.read(mark):
            if position - mark >= _STRETCH:
                break
            found.append(payload)
        return found

    def _runs(
        self, comp_id: str, resets: int, positions: list[int], first: int, last: int
    ) -> Iterator[bytes]:
        for mark in positions:
            for count, payload in enumerate(self._stretch(mark), 1):
                for sent in decode_output(payload).sent:
                    if sent.session == comp_id and sent.numbers.resets == resets:
                        if sent.numbers.next_out > first:
                            yield sent.data
                        if sent.numbers.next_out > last:
                            return
                if not count % _RECORDS_PER_TURN:
                    yield b""
