"""The lines of `vistula log`."""

from collections.abc import Iterator
from pathlib import Path

from engine.rulebook.calendar import format_instant
from vistula.history.outcome import History
from vistula.history.outlines import stored_members
from vistula.history.search import Histories
from vistula.history.steps import NO_SESSION, Step
from vistula.storage.directory import DataDirectory
from vistula.storage.inspection import stored_records
from vistula.storage.journal import Journal
from vistula.storage.message_log import describe, logged_messages


def all_lines(data: Path, session: str | None, *, raw: bool) -> Iterator[str]:
    for _, record in stored_records(data):
        for message in logged_messages(record):
            if session in (None, message.session):
                yield describe(message, raw=raw)


def client_id_lines(
    data: Path, client_id: bytes, session: str | None, *, raw: bool
) -> Iterator[str]:
    """The FIX messages of every history that has this ClOrdID, each once."""
    histories = _open(data, most_replayed_bytes=0)
    found = dict.fromkeys(
        (step.position, step.message)
        for span in histories.spans
        for history in histories.of_client_id(client_id, span, lambda name: session in (None, name))
        for step in history.steps
        if session in (None, step.session)
    )
    for _, message in sorted(found, key=lambda each: each[0]):
        if message is not None:
            yield describe(message, raw=raw)


def order_lines(data: Path, order_id: int, session: str | None, *, raw: bool) -> Iterator[str]:
    """Of the order that has had this OrderID since the last reset."""
    histories = _open(data, most_replayed_bytes=float("inf"))
    if (history := histories.of_order(order_id, histories.spans[-1])) is None:
        return
    if steps := [each for each in history.steps if session in (None, each.session)]:
        yield from (_step_line(each, raw=raw) for each in steps)
        if not raw:
            yield from _outcome_lines(history)


def _open(data: Path, most_replayed_bytes: float) -> Histories:
    directory = DataDirectory(data)
    directory.check_format()
    journal = Journal(directory.journal)
    return Histories(directory, journal, stored_members(directory, journal), most_replayed_bytes)


def _step_line(step: Step, *, raw: bool) -> str:
    if step.message is not None and step.session != NO_SESSION:
        return describe(step.message, raw=raw)
    direction = "in " if step.is_request else "out"
    return f"{format_instant(step.time)} - {direction} outside FIX: {step.summary()}"


def _outcome_lines(history: History) -> Iterator[str]:
    yield ""
    if not history.is_complete:
        yield "The journal no longer gives the whole of this order's history."
    if history.status == "unknown":
        return
    yield (
        f"Order {history.order_id} of {history.member}, to {history.side} {history.quantity} "
        f"{history.symbol}, is {history.status}: {history.filled} filled, {history.remaining} left."
    )
    for fill in history.fills:
        line = f"Fill {fill.exec_id}: {fill.quantity} at {fill.price}, {format_instant(fill.time)}"
        yield line + ", cancelled" * fill.cancelled
    if history.ended is not None:
        yield f"Ended {format_instant(history.ended)}: {history.reason}"
