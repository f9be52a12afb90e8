"""The HTTP application: its routes, its token, and how it reports errors."""

from fastapi import APIRouter, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from engine.refusals import Reason, Refusal
from vistula import __version__
from vistula.api import clock, decisions, instruments, positions
from vistula.api.guard import Guard
from vistula.errors import VenueError
from vistula.sequencer import Sequencer
from vistula.settings.models import describe_problems

_STATUS = {
    Reason.UNKNOWN_INSTRUMENT: 404,
    Reason.UNKNOWN_ORDER: 404,
    Reason.INVALID_PRICE: 422,
    Reason.PRICE_OFF_TICK: 422,
}
_CONFLICT = 409


def create_app(sequencer: Sequencer, token: str | None) -> Guard:
    # The interactive pages would load their scripts from the internet.
    app = FastAPI(title="Vistula", version=__version__, docs_url=None, redoc_url=None)
    app.state.sequencer = sequencer
    routers: list[APIRouter] = [
        clock.router,
        instruments.router,
        decisions.router,
        positions.router,
    ]
    for router in routers:
        app.include_router(router, prefix="/api")

    @app.get("/api/health")
    async def health() -> dict[str, str]:
        return {"status": "ok"}

    @app.exception_handler(Refusal)
    async def refused(request: Request, refusal: Refusal) -> JSONResponse:
        return JSONResponse({"detail": str(refusal)}, _STATUS.get(refusal.reason, _CONFLICT))

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> JSONResponse:
        return JSONResponse({"detail": describe_problems(error.errors())}, 422)

    @app.exception_handler(VenueError)
    async def failed(request: Request, error: VenueError) -> JSONResponse:
        return JSONResponse({"detail": str(error)}, 503)

    return Guard(app, token)
