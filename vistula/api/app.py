"""The HTTP application: its routes, its token, and how it reports errors."""

from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches

from fastapi import APIRouter, Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException

from engine.model.causes import Reason, Refusal
from vistula import __version__
from vistula.api import console
from vistula.api.access import Access
from vistula.api.aside import aside
from vistula.api.guard import Guard, error_response
from vistula.api.instruments import (
    corporate_actions,
    history,
    listings,
    offers,
    positions,
    stream,
    views,
)
from vistula.api.operations import (
    bots,
    clock,
    faults,
    messages,
    metrics,
    ports,
    session_changes,
    sessions,
    users,
    venue,
)
from vistula.api.trading import (
    cancellations,
    decisions,
    members,
    order_histories,
    orders,
    records,
    trades,
)
from vistula.errors import ConfigError, VenueError
from vistula.faults.ports import SwitchablePort
from vistula.runtime.simulator import Simulator
from vistula.settings.models import Invalid, describe_problems, suggestion

_ROUTES = (
    *(clock, views, history, stream, listings, decisions, members),
    *(order_histories, orders, trades),  # /orders/search goes before /orders/{id}
    *(cancellations, offers, corporate_actions, positions, records, sessions, messages),
    *(session_changes, users, faults, ports, bots, venue),
)
_STATUS = {
    Reason.UNKNOWN_INSTRUMENT: 404,
    Reason.UNKNOWN_ORDER: 404,
    Reason.INVALID_PRICE: 422,
    Reason.PRICE_OFF_TICK: 422,
}
_CONFLICT = 409
_LONGEST_MISSPELT = 100  # the search for a like route takes quadratic time
_MOST_PROBLEMS = 50


def create_app(
    simulator: Simulator,
    access: Access,
    fix_port: int,
    is_stopping: Callable[[], bool],
    conformance: APIRouter | None = None,
    root_path: str = "",
    fix_ports: Mapping[str, SwitchablePort] | None = None,
) -> Guard:
    # With no URL for the schema there are no interactive pages, which would load outside scripts.
    app = FastAPI(title="Vistula", version=__version__, openapi_url=None)
    app.servers = [{"url": root_path}] if root_path else []
    app.state.simulator, app.state.access, app.state.fix_port = simulator, access, fix_port
    app.state.fix_ports = {} if fix_ports is None else fix_ports
    app.state.is_stopping, app.state.streams = is_stopping, 0
    for routes in _ROUTES:
        app.include_router(
            routes.router, prefix="/api", dependencies=[Depends(_refuse_unknown_query)]
        )

    app.include_router(metrics.router)
    app.state.in_conformance_run = conformance is not None
    if conformance is not None:
        app.include_router(conformance)
    app.include_router(console.router)
    schema: list[bytes] = []
    paths = [f"/api{path}" for routes in _ROUTES for path in _paths(routes.router)]
    paths += ["/api/health", *_paths(metrics.router), *_paths(conformance or APIRouter())]

    async def read_schema(request: Request) -> bytes:
        """It takes half a second to work out."""
        if not schema:
            sequencer = request.app.state.simulator.sequencer
            schema[:] = await aside(sequencer, lambda: [_write_schema(app)])
        return schema[0]

    @app.api_route("/openapi.json", methods=["GET", "HEAD"], include_in_schema=False)
    async def openapi(request: Request) -> Response:
        return Response(await read_schema(request), media_type="application/json")

    @app.get("/api/health")
    async def health() -> dict[str, str]:
        return {"status": "ok"}

    @app.exception_handler(HTTPException)
    async def not_served(request: Request, error: HTTPException) -> JSONResponse:
        is_unknown = error.status_code == 404 and error.detail == "Not Found"
        detail = _no_such_route(request.url.path, paths) if is_unknown else None
        return error_response(error.status_code, detail or error.detail)

    @app.exception_handler(Refusal)
    async def refused(request: Request, refusal: Refusal) -> JSONResponse:
        return error_response(_STATUS.get(refusal.reason, _CONFLICT), str(refusal))

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> JSONResponse:
        return error_response(422, describe_problems(error.errors()[:_MOST_PROBLEMS]))

    @app.exception_handler(Invalid)
    async def unfit(request: Request, error: Invalid) -> JSONResponse:
        return error_response(422, f"{'.'.join(map(str, error.place))}: {error}")

    @app.exception_handler(VenueError)
    async def failed(request: Request, error: VenueError) -> JSONResponse:
        return error_response(422 if isinstance(error, ConfigError) else 503, str(error))

    return Guard(app, access, lambda: app.state.simulator.users)


async def _refuse_unknown_query(request: Request) -> None:
    known = [each.alias for each in request.scope["route"].dependant.query_params]
    for key in request.query_params.keys() - set(known):
        hint = suggestion(key, known) if known else "this route takes none"
        raise Invalid(f"is not a known parameter; {hint}", key)


def _write_schema(app: FastAPI) -> bytes:
    document = app.openapi()
    for each in document["components"]["schemas"].values():
        if each.get("description") == "mypyc filler docstring":  # a compiled enum that has none
            del each["description"]
    return bytes(JSONResponse(document).body)


def _paths(router: APIRouter) -> list[str]:
    return [route.path for route in router.routes if isinstance(route, APIRoute)]


def _no_such_route(path: str, routes: Iterable[str]) -> str:
    given = path.split("/")
    filled_in = [
        "/".join(word if "{" in part else part for part, word in zip(parts, given, strict=True))
        for route in routes
        if len(parts := route.split("/")) == len(given)
    ]
    candidates = set(filled_in) if len(path) <= _LONGEST_MISSPELT else ()
    close = get_close_matches(path, candidates, n=1, cutoff=0.8)
    return f"there is no route {path}; " + (
        f"did you mean {close[0]}?" if close else "see /openapi.json"
    )
