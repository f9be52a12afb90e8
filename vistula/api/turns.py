"""Long answers, made in short turns so that members are served in between.

An answer is a generator of texts, each a small amount of work. An empty one offers to give way.
"""

import asyncio
from collections.abc import AsyncIterator, Iterable, Iterator, Mapping
from time import monotonic

from fastapi import Response
from pydantic import BaseModel
from starlette.types import Receive, Scope, Send

from vistula.api.batches import check_not_stopping, current
from vistula.runtime.sequencer import Sequencer
from vistula.venue.batch import TURN_SECONDS

# Many requests may come at once, and a first turn is taken without queueing.
_FIRST_TURN_SECONDS = 0.0005


class PiecesResponse(Response):
    """Its body is never joined, and is written a piece at a time."""

    def __init__(
        self, pieces: list[bytes], media_type: str, headers: Mapping[str, str] | None = None
    ) -> None:
        length = {"content-length": str(sum(map(len, pieces)))}
        super().__init__(None, headers={**(headers or {}), **length}, media_type=media_type)
        self._pieces = pieces[::-1]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        while len(self._pieces) > 1:
            await send(
                {"type": "http.response.body", "body": self._pieces.pop(), "more_body": True}
            )
            await asyncio.sleep(0)
        await send({"type": "http.response.body", "body": b"".join(self._pieces)})


async def give_way(sequencer: Sequencer) -> None:
    """However many requests call this, one goes on for each time that the sockets are read."""
    async with sequencer.operators.turn:
        await asyncio.sleep(0)
    check_not_stopping(sequencer)
    current(sequencer)  # nothing is shown that is not in the journal


async def in_turns(sequencer: Sequencer, texts: Iterable[str]) -> AsyncIterator[bytes]:
    """What each turn gave, if anything."""
    made, turn_ends = [], monotonic() + _FIRST_TURN_SECONDS
    for text in texts:
        made.append(text)
        if monotonic() > turn_ends:
            if piece := "".join(made).encode():
                yield piece
            await give_way(sequencer)
            made, turn_ends = [], monotonic() + TURN_SECONDS
    if piece := "".join(made).encode():
        yield piece


async def respond(
    sequencer: Sequencer, texts: Iterable[str], media_type: str = "application/json"
) -> Response:
    return PiecesResponse([piece async for piece in in_turns(sequencer, texts)], media_type)


def json_array(items: Iterable[BaseModel | Iterable[str]]) -> Iterator[str]:
    """Of models, or of items that are texts in their turn."""
    yield "["
    for place, item in enumerate(items):
        if isinstance(item, BaseModel):
            yield "," * bool(place) + item.model_dump_json()
        else:
            yield "," * bool(place)
            yield from item
    yield "]"
