"""A CSV file sent as a request's body."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Annotated, Any, TypeVar

import structlog
from fastapi import Depends, Request

from vistula.api.aside import aside
from vistula.runtime.sequencer import Sequencer
from vistula.settings.text import recognise

_Row = TypeVar("_Row")
_SMALL_BYTES = 4096
_ROWS_IN_A_PIECE = 2000
_log = structlog.get_logger()

SOURCE = "the uploaded file"
CSV_BODY: dict[str, Any] = {
    "requestBody": {"required": True, "content": {"text/csv": {"schema": {"type": "string"}}}}
}


async def _content(request: Request) -> bytes:
    return await request.body()


Upload = Annotated[bytes, Depends(_content)]


async def read_upload(
    sequencer: Sequencer, content: bytes, read: Callable[[str], Iterable[_Row]]
) -> list[list[_Row]]:
    """Its rows, some thousands to a list. A large file is read aside."""

    def work() -> Iterator[Any]:
        decoded = recognise(content, SOURCE)
        yield decoded.warning(SOURCE)
        rows = iter(read(decoded.text))
        while some := list(islice(rows, _ROWS_IN_A_PIECE)):
            yield some

    warning, *pieces = await aside(sequencer, work) if len(content) > _SMALL_BYTES else work()
    if warning is not None:
        _log.warning("encoding guessed", detail=warning)
    return pieces
