"""Long commands, carried out in slices so that other commands can come in between.

Work is a generator that yields the cost of each step, where removing one order costs 1. It runs at
once while the present slice has room, and what is left waits for `resume`. So a small command is
whole, and a large one is cut at places that follow from the commands alone. Time stands still
while any work waits, and no snapshot holds any. A cost may depend only on what a snapshot stores.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final, final

Steps = Iterator[int]
WHOLE_EXCHANGE: Final = ""  # in place of a symbol
INSTRUMENT_COST: Final = 10  # of one instrument's step or decision, apart from its orders


@final
class Work:
    def __init__(self) -> None:
        self.slice_size = 0  # 0 for no slices
        self.waiting: Final[dict[str, list[Steps]]] = {}  # by symbol, the next one first
        self.reached: Final[dict[str, None]] = {}  # the symbols worked on in this slice, in order
        self._spent = 0

    def begin_slice(self) -> None:
        self._spent = 0
        self.reached.clear()

    def do(self, symbol: str, steps: Steps) -> None:
        """After all that waits under this symbol."""
        if symbol in self.waiting or self._is_full() or not self._run(symbol, steps):
            self.waiting.setdefault(symbol, []).append(steps)

    def do_whole(self, symbol: str, steps: Steps) -> None:
        self.reached[symbol] = None
        self._spent += sum(steps)

    @contextmanager
    def uncut(self) -> Iterator[None]:
        size, self.slice_size = self.slice_size, 0
        try:
            yield
        finally:
            self.slice_size = size

    def resume(self, only: str | None) -> None:
        """For the rest of the slice. What is still not done goes to the back."""
        while self.waiting and not self._is_full() and (only is None or only in self.waiting):
            symbol = next(iter(self.waiting)) if only is None else only
            for steps in self.waiting.pop(symbol):
                self.do(symbol, steps)

    def _run(self, symbol: str, steps: Steps) -> bool:
        """Whether they came to their end."""
        self.reached[symbol] = None
        for cost in steps:
            self._spent += cost
            if self._is_full():
                return False
        return True

    def _is_full(self) -> bool:
        return 0 < self.slice_size <= self._spent
