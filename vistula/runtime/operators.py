"""How HTTP requests share the venue."""

import asyncio
from typing import Final

_MOST_FORKS: Final = 2


class Operators:
    def __init__(self) -> None:
        self.changing: Final = asyncio.Lock()  # held by the one request that may change the venue
        self.uploading: Final = asyncio.Lock()
        self.turn: Final = asyncio.Lock()  # passed round the requests that take many turns
        self.forks: Final = asyncio.Semaphore(_MOST_FORKS)
        self.waiting = 0  # for the exchange's unfinished work; meanwhile no new step is begun
