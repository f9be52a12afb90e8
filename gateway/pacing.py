"""Long answers, sent in slices so that other members are served in between.

A request's handler is a generator. It yields the cost of each step that it has taken, where one
message costs 1. The first slice is sent with the request, and each further one by an input of its
own. Slices are counted and never timed, so a replay cuts them at the same places. An unfinished
answer is in no snapshot: after a crash, the replay of its request brings it back.
"""

from collections.abc import Iterator
from itertools import chain
from typing import Final, final


@final
class Pacing:
    def __init__(self) -> None:
        self.slice_size = 0  # 0 sends each answer whole, as in a journal that has no slices
        self.unfinished: Final[dict[str, Iterator[int]]] = {}  # by session, the next one first
        self.in_use = False  # the present batch may send far more than it was sent

    def answer(self, comp_id: str, steps: Iterator[int]) -> None:
        """After the session's unfinished answer, if it has one."""
        self.in_use, spent = True, 0
        if comp_id in self.unfinished:
            self.unfinished[comp_id] = chain(self.unfinished[comp_id], steps)
            return
        for cost in steps:
            spent += cost
            if 0 < self.slice_size <= spent:
                self.unfinished[comp_id] = steps
                return

    def continue_answer(self, comp_id: str) -> None:
        self.answer(comp_id, self.unfinished.pop(comp_id))
