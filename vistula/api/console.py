"""The console's files. Starlette's own way to serve files starts threads, which rule out a fork."""

from pathlib import Path

from fastapi import APIRouter, HTTPException, Response

router = APIRouter(include_in_schema=False)
_FILES = {path.name: path for path in (Path(__file__).parents[1] / "console").iterdir()}
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


@router.get("/")
async def read_page() -> Response:
    return await read_file("index.html")


@router.api_route("/console/{name}", methods=["GET", "HEAD"])
async def read_file(name: str) -> Response:
    path = _FILES.get(name)
    if path is None or path.suffix not in _TYPES:
        raise HTTPException(404)
    return Response(path.read_bytes(), media_type=_TYPES[path.suffix])
