"""Faults on demand, to test a client's recovery."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, Self

from fastapi import APIRouter
from pydantic import Field, model_validator

from gateway import message_types, tags
from gateway.session import Session
from gateway.values import field
from vistula import sequence_faults
from vistula.api.batches import Serving, batch
from vistula.api.sessions import SessionView, find_session, session_view
from vistula.api.shapes import Nothing
from vistula.inputs import RejectOrders
from vistula.peers import Faults
from vistula.settings.models import Model
from vistula.settings.values import Name
from vistula.station import Station

router = APIRouter(tags=["faults"])
FAULTS: dict[str, type[Model]] = {}  # each one's body
_Number = Annotated[int, Field(ge=1, lt=10**9)]


class Some(Model):
    count: Annotated[int, Field(ge=1, le=1_000_000)] = 1


class Repeats(Some):
    poss_resend: bool = False


class NewNumbers(Model):
    next_in: _Number | None = None
    next_out: _Number | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.model_fields_set and self.next_in is None and self.next_out is None:
            raise ValueError("give next_in, next_out or both")
        return self


class Lag(Model):
    milliseconds: Annotated[int, Field(ge=0, le=600_000)] = 1000


class Silence(Model):
    on: bool = True
    answer_test_requests: bool = False


class Probe(Model):
    id: Name = "TEST"


def _change(station: Station, session: Session, **changes: Any) -> None:
    before = station.port.faults.get(session.comp_id, Faults())
    station.port.set_faults(session.comp_id, replace(before, **changes))


def _drop(station: Station, session: Session, body: Nothing) -> None:
    """Break the connection, with no Logout"""
    station.port.drop(session.comp_id)


def _logout(station: Station, session: Session, body: Nothing) -> None:
    """Send a Logout"""
    station.port.log_out(session.comp_id)


def _skip(station: Station, session: Session, body: Some) -> None:
    """Skip outgoing sequence numbers"""
    sequence_faults.skip_numbers(station.sequencer, session, body.count)


def _sequence(station: Station, session: Session, body: NewNumbers) -> None:
    """Set either sequence number"""
    sequence_faults.set_numbers(station.sequencer, session, body.next_in, body.next_out)


def _sequence_reset(station: Station, session: Session, body: Some) -> None:
    """Skip outgoing sequence numbers with a SequenceReset"""
    sequence_faults.reset_sequence(station.sequencer, session, body.count)


def _test_request(station: Station, session: Session, body: Probe) -> None:
    """Send a TestRequest"""
    session.send(message_types.TEST_REQUEST, field(tags.TEST_REQ_ID, body.id))


def _duplicate(station: Station, session: Session, body: Repeats) -> None:
    """Send the last messages again"""
    if body.poss_resend:
        sequence_faults.repeat_reports(station.sequencer, session, body.count)
    else:
        station.port.send_duplicates(session.comp_id, body.count)


def _lose(station: Station, session: Session, body: Some) -> None:
    """Lose the next messages on their way, until they are asked for"""
    _change(station, session, lose=body.count)


def _garble(station: Station, session: Session, body: Some) -> None:
    """Give the next messages a wrong CheckSum"""
    _change(station, session, garble=body.count)


def _delay(station: Station, session: Session, body: Lag) -> None:
    """Hold back all that is sent"""
    _change(station, session, delay_milliseconds=body.milliseconds)


def _withhold_heartbeats(station: Station, session: Session, body: Silence) -> None:
    """Send no Heartbeat"""
    unanswered = body.on and not body.answer_test_requests
    _change(station, session, withhold_heartbeats=body.on, withhold_answers=unanswered)


def _reject(station: Station, session: Session, body: Some) -> None:
    """Refuse the next orders"""
    station.sequencer.take(RejectOrders(session.comp_id, body.count))


def _clear(station: Station, session: Session, body: Nothing) -> None:
    """End every standing fault"""
    station.port.set_faults(session.comp_id, Faults())
    station.sequencer.take(RejectOrders(session.comp_id, 0))


def _add_route(fault: Callable[[Station, Session, Any], None]) -> None:
    model = fault.__annotations__["body"]
    default = ... if model is NewNumbers else model()

    async def inject(comp_id: str, station: Serving, body: model = default) -> SessionView:  # type: ignore[valid-type]
        with batch(station.sequencer) as venue:
            session = find_session(venue, comp_id)
            fault(station, session, body)
        return session_view(station, session)

    name = fault.__name__.strip("_").replace("_", "-")
    FAULTS[name] = model
    router.post(f"/sessions/{{comp_id}}/faults/{name}", summary=fault.__doc__)(inject)


for _fault in (
    *(_drop, _logout, _skip, _sequence, _duplicate, _lose, _garble, _delay),
    *(_withhold_heartbeats, _reject, _clear, _sequence_reset, _test_request),
):
    _add_route(_fault)
