"""The HTTP application: its routes, its token, and how it reports errors."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from engine.refusals import Reason, Refusal
from vistula import __version__
from vistula.api import (
    cancellations,
    clock,
    corporate_actions,
    decisions,
    instruments,
    listings,
    members,
    offers,
    positions,
    records,
    trades,
)
from vistula.api.guard import Guard
from vistula.errors import ConfigError, VenueError
from vistula.sequencer import Sequencer
from vistula.settings.models import Invalid, describe_problems

_ROUTES = (
    clock,
    instruments,
    listings,
    decisions,
    members,
    trades,
    cancellations,
    offers,
    corporate_actions,
    positions,
    records,
)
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
    for routes in _ROUTES:
        app.include_router(routes.router, prefix="/api")

    @app.get("/api/health")
    async def health() -> dict[str, str]:
        return {"status": "ok"}

    @app.exception_handler(Refusal)
    async def refused(request: Request, refusal: Refusal) -> JSONResponse:
        return JSONResponse({"detail": str(refusal)}, _STATUS.get(refusal.reason, _CONFLICT))

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> JSONResponse:
        return JSONResponse({"detail": describe_problems(error.errors())}, 422)

    @app.exception_handler(Invalid)
    async def unfit(request: Request, error: Invalid) -> JSONResponse:
        return JSONResponse({"detail": f"{'.'.join(map(str, error.place))}: {error}"}, 422)

    @app.exception_handler(VenueError)
    async def failed(request: Request, error: VenueError) -> JSONResponse:
        return JSONResponse({"detail": str(error)}, 422 if isinstance(error, ConfigError) else 503)

    return Guard(app, token)
