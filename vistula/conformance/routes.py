"""The routes that only a conformance run's venue has. They are for the suite and its console."""

from typing import Any

from fastapi import APIRouter
from msgspec.structs import replace

from vistula.api.batches import SimulatorDep, batch
from vistula.conformance.capture import Capture, read_pattern
from vistula.conformance.results import Progress
from vistula.settings.models import Model
from vistula.settings.values import Count
from vistula.venue.inputs import AddSession


class Typed(Model):
    text: str


class Settings(Model):
    cancel_on_disconnect: bool = False
    throttle: Count | None = None
    require_short_codes: bool = False


class Interference(Model):
    hold: bool = False
    lose: str | None = None


def suite_routes(progress: Progress, capture: Capture) -> APIRouter:
    router = APIRouter(prefix="/api/conformance", include_in_schema=False)

    @router.get("")
    async def read_progress() -> dict[str, Any]:
        return {
            "instruction": progress.instruction,
            "cases": [
                {
                    "id": each.case.id,
                    "title": each.case.title,
                    "outcome": each.outcome,
                    "detail": each.detail,
                }
                for each in progress.results
            ],
        }

    @router.post("/answer")
    async def answer(body: Typed) -> None:
        progress.typed.put(body.text.strip())

    @router.post("/{comp_id}/settings")
    async def configure(comp_id: str, body: Settings, simulator: SimulatorDep) -> None:
        """Also ends the session's subscriptions, so that no case inherits another's."""
        async with batch(simulator.sequencer) as venue:
            session = venue.sessions[comp_id]
            simulator.sequencer.take(AddSession(replace(session.settings, **dict(body)), None))
            simulator.port.take_settings(comp_id)
            venue.application.end_subscriptions(session)

    @router.post("/{comp_id}/inbound")
    async def interfere(comp_id: str, body: Interference) -> None:
        if (tap := capture.taps.get(comp_id)) is not None:
            tap.loses = read_pattern(body.lose) if body.lose else None
            if body.hold:
                tap.held = tap.held or []
            elif tap.held is not None:
                tap.release()

    return router
