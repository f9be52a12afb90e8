"""Two sides in lock-step."""

import shutil
import time
from http.client import HTTPException

from tests.compare.differences import differences
from tests.compare.process import Stuck


class Comparison:
    def __init__(self, base, tree, tally, on_difference):
        self.steps = 0
        self._base, self._tree = base, tree
        self._tally, self._on_difference = tally, on_difference

    def perform(self, step):
        """Gives the base's answers."""
        self.steps += 1
        now = int(time.time())
        busy = {side: side.perform(step, now) for side in (self._base, self._tree)}
        while busy:
            for side, work in list(busy.items()):
                try:
                    next(work)
                except StopIteration:
                    del busy[side]
                except (Stuck, OSError, HTTPException) as error:
                    raise Stuck(
                        f"step {self.steps}: {step}\nThe {side.name} failed: {error}\n"
                        f"Its log ends:\n{side.process.end_of_log()}"
                    ) from error
        self._tally.note(step, self._base.answers)
        if found := list(differences(step, self._base.answers, self._tree.answers)):
            self._on_difference(self.steps, step, found)
        return self._base.answers

    def hand_over(self):
        """While both are stopped: the tree gets a copy of the base's data directory."""
        shutil.rmtree(self._tree.process.data)
        shutil.copytree(self._base.process.data, self._tree.process.data)
