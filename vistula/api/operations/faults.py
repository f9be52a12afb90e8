"""Faults on demand, to test a client's recovery."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, Self

from fastapi import APIRouter
from pydantic import Field, model_validator

from gateway.codec import message_types, tags
from gateway.codec.values import field
from gateway.session.session import Session
from vistula.api.batches import SimulatorDep, batch
from vistula.api.operations.sessions import SessionView, find_session, session_view
from vistula.api.permissions import CallerDep
from vistula.api.shapes import Nothing
from vistula.faults import sequence_numbers
from vistula.faults.transmission import Faults
from vistula.runtime.simulator import Simulator
from vistula.settings.models import Model
from vistula.settings.values import Name
from vistula.venue.inputs import RejectOrders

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


def _change(simulator: Simulator, session: Session, **changes: Any) -> None:
    before = simulator.port.peers.faults.get(session.comp_id, Faults())
    simulator.port.set_faults(session.comp_id, replace(before, **changes))


def _drop(simulator: Simulator, session: Session, body: Nothing) -> None:
    """Break the connection, with no Logout"""
    simulator.port.drop(session.comp_id)


def _logout(simulator: Simulator, session: Session, body: Nothing) -> None:
    """Send a Logout"""
    simulator.port.log_out(session.comp_id)


def _skip(simulator: Simulator, session: Session, body: Some) -> None:
    """Skip outgoing sequence numbers"""
    simulator.sequencer.commit()
    sequence_numbers.skip_numbers(session, body.count)


def _sequence(simulator: Simulator, session: Session, body: NewNumbers) -> None:
    """Set either sequence number"""
    simulator.sequencer.commit()
    sequence_numbers.set_numbers(session, body.next_in, body.next_out)


def _sequence_reset(simulator: Simulator, session: Session, body: Some) -> None:
    """Skip outgoing sequence numbers with a SequenceReset"""
    resume = sequence_numbers.send_sequence_reset(session, body.count)
    simulator.sequencer.commit()
    sequence_numbers.set_numbers(session, None, resume)


def _test_request(simulator: Simulator, session: Session, body: Probe) -> None:
    """Send a TestRequest"""
    session.send(message_types.TEST_REQUEST, field(tags.TEST_REQ_ID, body.id))


def _duplicate(simulator: Simulator, session: Session, body: Repeats) -> None:
    """Send the last messages again"""
    if body.poss_resend:
        simulator.sequencer.commit()
        sequence_numbers.repeat_reports(simulator.sequencer.store.sent, session, body.count)
    else:
        simulator.port.send_duplicates(session.comp_id, body.count)


def _lose(simulator: Simulator, session: Session, body: Some) -> None:
    """Lose the next messages on their way, until they are asked for"""
    _change(simulator, session, lose=body.count)


def _garble(simulator: Simulator, session: Session, body: Some) -> None:
    """Give the next messages a wrong CheckSum"""
    _change(simulator, session, garble=body.count)


def _delay(simulator: Simulator, session: Session, body: Lag) -> None:
    """Hold back all that is sent"""
    _change(simulator, session, delay_milliseconds=body.milliseconds)


def _withhold_heartbeats(simulator: Simulator, session: Session, body: Silence) -> None:
    """Send no Heartbeat"""
    unanswered = body.on and not body.answer_test_requests
    _change(simulator, session, withhold_heartbeats=body.on, withhold_answers=unanswered)


def _reject(simulator: Simulator, session: Session, body: Some) -> None:
    """Refuse the next orders"""
    simulator.sequencer.take(RejectOrders(session.comp_id, body.count))


def _clear(simulator: Simulator, session: Session, body: Nothing) -> None:
    """End every standing fault"""
    simulator.port.set_faults(session.comp_id, Faults())
    simulator.sequencer.take(RejectOrders(session.comp_id, 0))


def _add_route(fault: Callable[[Simulator, Session, Any], None]) -> None:
    model = fault.__annotations__["body"]
    default = ... if model is NewNumbers else model()

    async def inject(
        comp_id: str,
        simulator: SimulatorDep,
        caller: CallerDep,
        body: model = default,  # type: ignore[valid-type]
    ) -> SessionView:
        async with batch(simulator.sequencer) as venue:
            session = find_session(venue, comp_id, caller)
            fault(simulator, session, body)
        return session_view(simulator, session)

    name = fault.__name__.strip("_").replace("_", "-")
    FAULTS[name] = model
    router.post(f"/sessions/{{comp_id}}/faults/{name}", summary=fault.__doc__)(inject)


for _fault in (
    *(_drop, _logout, _skip, _sequence, _duplicate, _lose, _garble, _delay),
    *(_withhold_heartbeats, _reject, _clear, _sequence_reset, _test_request),
):
    _add_route(_fault)
