"""Which requests and reports of a journal record are one order's.

The venue's reports name the order by its OrderID, and a request belongs with the report that
answers it. A request that was refused before the venue found its order belongs to the order whose
ClOrdID or OrderID it gives. Only the sessions of the order's own member are ever looked at.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from heapq import merge
from math import inf

from msgspec import msgpack

from engine.rulebook.calendar import date_of
from gateway.codec import message_types, tags
from vistula.history.scanning import Wanted
from vistula.history.steps import NO_SESSION, Step
from vistula.storage.message_log import logged_messages
from vistula.storage.records import Record
from vistula.venue.inputs import Amend, Place, Withdraw

_REPORTS = (
    message_types.EXECUTION_REPORT,
    message_types.ORDER_CANCEL_REJECT,
    message_types.TRADE_REPORT,
)


class OrderFollower:
    def __init__(self, order_id: int, members: Mapping[str, str]) -> None:
        self.steps: list[Step] = []
        self.member: str | None = None
        self.is_accepted = False  # its history has been seen from the start
        self.wanted = Wanted(
            b"\x01%d=%d\x01" % (tags.ORDER_ID, order_id), b"order_id" + msgpack.encode(order_id)
        )
        self._order_id = order_id
        self._members = members  # by session
        self._reused: set[tuple[str, bytes]] = set()  # where a session means another order
        self._ended: int | None = None

    def take(self, position: int, record: Record) -> None:
        if self._ended is not None and date_of(record.time) > date_of(self._ended):
            self.wanted.names.clear()  # they are free to be used again
        messages = [
            Step.of(position, each)
            for each in logged_messages(record)
            if self.member is None or self._is_members(each.session)
        ]
        reports = [each for each in messages if self._is_report(each)]
        entries = list(self._entries(position, record, reports))
        self._note_member(reports, entries)
        own = [each for each in messages if self._is_members(each.session)]
        reports = [each for each in reports if self._is_members(each.session)]
        self._note_names(own)
        sent, chosen = [each for each in own if not each.is_request], set(reports)
        requests = []
        for request in (each for each in own if each.is_request):
            answers = [each for each in sent if each.answers(request)]
            order_ids = {each.order_id for each in answers} - {None}
            if self._order_id in order_ids or (not order_ids and self._is_named_by(request)):
                requests.append(request)
                chosen.update(each for each in answers if each.order_id is None)
                self.wanted.names.update(request.names)
        self.steps += in_order(entries + requests, [each for each in sent if each in chosen])
        for report in reports:
            self.is_accepted |= report.execution == b"0"
            if self._ended is None and report.fields.get(tags.LEAVES_QTY) == b"0":
                self._ended = report.time

    def _is_report(self, step: Step) -> bool:
        return step.order_id == self._order_id and step.type in _REPORTS

    def _is_members(self, session: str) -> bool:
        is_known = self.member is not None
        return session == NO_SESSION or (is_known and self._members.get(session) == self.member)

    def _entries(self, position: int, record: Record, reports: list[Step]) -> Iterator[Step]:
        for entry in record.inputs:
            if not isinstance(entry, Place | Amend | Withdraw):
                continue
            step = Step(position, record.time, NO_SESSION, True, entry=entry)
            if isinstance(entry, Place):
                origin = entry.command.origin
                is_own = any(
                    each.answers(step)
                    and (
                        each.session == origin.session
                        or self._members.get(each.session) == origin.member
                    )
                    for each in reports
                )
            else:
                change = entry.command if isinstance(entry, Amend) else entry
                is_own = change.order_id == self._order_id
            if is_own:
                yield step

    def _note_member(self, reports: list[Step], entries: list[Step]) -> None:
        for step in entries:
            if isinstance(step.entry, Place | Amend):
                self.member = self.member or step.entry.command.origin.member
        for step in reports:
            if step.execution is not None:  # a contract note also goes to the clearing house
                self.member = self.member or self._members.get(step.session)

    def _note_names(self, steps: list[Step]) -> None:
        for step in steps:
            if step.execution in (None, b"8") or step.order_id is None:
                continue
            uses = {(step.session, name) for name in step.names}
            if step.order_id == self._order_id:
                self.wanted.names.update(step.names)
                self._reused -= uses
            else:
                self._reused |= uses

    def _is_named_by(self, request: Step) -> bool:
        fields = request.fields
        if fields.get(tags.ORDER_ID) == b"%d" % self._order_id:
            return True
        original = fields.get(tags.ORIG_CL_ORD_ID) or fields.get(tags.TRADE_REPORT_REF_ID)
        return any(
            name in self.wanted.names and (request.session, name) not in self._reused
            for name in ([original] if original else request.names)
        )


def in_order(requests: list[Step], reports: list[Step]) -> list[Step]:
    """A record keeps them apart, and each session's reports too. Here each request comes before
    its answer, and the sessions' reports go by how far the order had got."""
    by_session = defaultdict(list)
    for report in reports:
        by_session[report.session].append(report)
    merged = list(merge(*by_session.values(), key=_progress))
    places = {report: float(place) for place, report in enumerate(merged)}
    answered: set[Step] = set()
    place = -1.0
    for request in requests:
        answer = next((e for e in merged if e not in answered and e.answers(request)), None)
        if answer is not None:
            answered.add(answer)
            place = places[answer] - 0.5
        places[request] = place
    return sorted(places, key=places.__getitem__)


def _progress(report: Step) -> tuple[float, bool, bool]:
    """Where that is the same, the answer to a request goes before what others are told of it."""
    fields = report.fields
    if report.type == message_types.TRADE_REPORT:
        return inf, True, True
    is_answer = tags.ORIG_CL_ORD_ID in fields or report.execution in (b"0", b"A")
    is_told = not is_answer or tags.COPY_MSG_INDICATOR in fields
    return float(fields.get(tags.CUM_QTY, 0)), fields.get(tags.LEAVES_QTY) == b"0", is_told
