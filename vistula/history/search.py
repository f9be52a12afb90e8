"""Finding histories in a data directory, by OrderID or by ClOrdID. It may take seconds."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from math import inf

from engine.serialization import encode
from gateway.codec import tags
from vistula.errors import StorageError
from vistula.history.following import OrderFollower, in_order
from vistula.history.outcome import History
from vistula.history.replaying import replayed_records
from vistula.history.scanning import Wanted, records_with, spans_between_resets
from vistula.history.steps import Step
from vistula.storage.directory import DataDirectory
from vistula.storage.journal import Journal
from vistula.storage.message_log import logged_messages

_REFERENCES = (tags.ORIG_CL_ORD_ID, tags.BUSINESS_REJECT_REF_ID)


class Histories:
    def __init__(
        self,
        directory: DataDirectory,
        journal: Journal,
        members: Mapping[str, str],
        most_replayed_bytes: float = inf,
    ) -> None:
        self._directory = directory
        self._journal = journal
        self._members = members  # by session
        self._most_replayed_bytes = most_replayed_bytes
        self.spans = spans_between_resets(journal)

    def of_order(self, order_id: int, span: range) -> History | None:
        follower = self._follow(order_id, span)
        if not follower.is_accepted and self._most_replayed_bytes:
            with suppress(StorageError):  # the history then says that it is incomplete
                replayed = self._follow_replay(order_id, span)
                follower = replayed if replayed.is_accepted else follower
        if not follower.steps:
            return None
        return History(order_id, follower.member, follower.steps, follower.is_accepted)

    def of_client_id(
        self, client_id: bytes, span: range, is_seen: Callable[[str], bool]
    ) -> Iterator[History]:
        """The orders that had it, then the requests with it that are no order's; newest first.

        Only the sessions that `is_seen` are searched.
        """
        groups = list(self._mentions(client_id, span, is_seen))
        order_ids = {step.order_id for group in groups for step in group if step.order_id}
        told: set[tuple[int, object]] = set()
        for order_id in sorted(order_ids, reverse=True):
            if (history := self.of_order(order_id, span)) is not None:
                told.update((each.position, each.message) for each in history.steps)
                yield history
        for group in reversed(groups):
            rest = [each for each in group if (each.position, each.message) not in told]
            if rest:
                yield History(None, self._members.get(rest[0].session), rest, True)

    def _follow(self, order_id: int, span: range) -> OrderFollower:
        follower = OrderFollower(order_id, self._members)
        for position, record in records_with(self._journal, span, follower.wanted):
            follower.take(position, record)
        return follower

    def _follow_replay(self, order_id: int, span: range) -> OrderFollower:
        follower = OrderFollower(order_id, self._members)
        for position, record in replayed_records(
            self._directory, self._journal, span, order_id, self._most_replayed_bytes
        ):
            if follower.wanted.may_be_in(encode(record)):
                follower.take(position, record)
        return follower

    def _mentions(
        self, client_id: bytes, span: range, is_seen: Callable[[str], bool]
    ) -> Iterator[list[Step]]:
        """For each record and session, the messages that hold the id, with their answers."""
        wanted = Wanted(b"\x01%d=%b\x01" % (tags.BUSINESS_REJECT_REF_ID, client_id))
        wanted.names.add(client_id)
        for position, record in records_with(self._journal, span, wanted):
            messages = [each for each in logged_messages(record) if is_seen(each.session)]
            for session in dict.fromkeys(each.session for each in messages):
                steps = [Step.of(position, each) for each in messages if each.session == session]
                named = [each for each in steps if _holds(each, client_id)]
                requests = [each for each in named if each.is_request]
                reports = [
                    each
                    for each in steps
                    if (each in named and not each.is_request)
                    or (each.order_id is None and any(map(each.answers, requests)))
                ]
                if named:
                    yield in_order(requests, reports)


def _holds(step: Step, client_id: bytes) -> bool:
    return client_id in step.names or any(step.fields.get(tag) == client_id for tag in _REFERENCES)
