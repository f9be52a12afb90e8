"""A CSV file sent as a request's body."""

from typing import Annotated, Any

from fastapi import Depends, Request

from vistula.settings.text import decode

SOURCE = "the uploaded file"
CSV_BODY: dict[str, Any] = {
    "requestBody": {"required": True, "content": {"text/csv": {"schema": {"type": "string"}}}}
}


async def _content(request: Request) -> str:
    return decode(await request.body(), SOURCE)


Upload = Annotated[str, Depends(_content)]
