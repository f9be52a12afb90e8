"""Work that needs the whole venue as it stands at one moment, or that cannot be cut into turns."""

import asyncio
import pickle
import socket
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from vistula.api.batches import settled, until
from vistula.errors import VenueError
from vistula.runtime.sequencer import Sequencer
from vistula.storage.forking import describe_failure, fork

_Piece = TypeVar("_Piece")
_LENGTH_BYTES = 4


async def aside(sequencer: Sequencer, work: Callable[[], Iterable[_Piece]]) -> list[_Piece]:
    """Has a forked process do it, and send back its pieces, each of which must be small."""
    async with sequencer.operators.forks:
        await settled(sequencer)
        ours, theirs = socket.socketpair()
        with theirs:
            process = fork(lambda: _send(work, theirs), keep=theirs.fileno())
        if process is None:
            ours.close()
            return list(work())
        receiving = asyncio.create_task(_receive(ours))
        try:
            await until(sequencer, lambda: receiving.done() and process.status() is not None)
        finally:
            receiving.cancel()
            process.kill()
            status = process.status(wait=True)
    if status:
        raise VenueError(
            f"the process that worked on this request failed: {describe_failure(status)}"
        )
    pieces = receiving.result()
    if pieces and isinstance(pieces[-1], VenueError):
        raise pieces[-1]
    return pieces


def _send(work: Callable[[], Iterable[object]], connection: socket.socket) -> None:
    def send(piece: object) -> None:
        data = pickle.dumps(piece)
        connection.sendall(len(data).to_bytes(_LENGTH_BYTES) + data)

    try:
        for piece in work():
            send(piece)
    except VenueError as error:
        send(error)


async def _receive(connection: socket.socket) -> list[Any]:
    reader, writer = await asyncio.open_connection(sock=connection)
    pieces = []
    try:
        while True:
            length = int.from_bytes(await reader.readexactly(_LENGTH_BYTES))
            pieces.append(pickle.loads(await reader.readexactly(length)))
            await asyncio.sleep(0)
    except asyncio.IncompleteReadError:
        return pieces
    finally:
        writer.close()
