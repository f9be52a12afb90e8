"""Keeping the garbage collector's full passes out of trading.

Orders form no cycles, so a full pass finds little, yet in the Python form it walks every order: a
second for a million. So what is new is searched once, between turns, and then frozen. It is
searched again only once the day's orders have been forgotten, and members are quiet. On a large
venue that would keep them waiting, so there they must all have logged out.
"""

import gc
import time

_QUIET_SECONDS = 10
_NEW_OBJECTS = 5000
_MANY_ORDERS = 50_000


class Collector:
    def __init__(self) -> None:
        gc.set_threshold(0)  # no pass starts of its own accord
        gc.freeze()
        self._traffic, self._since = 0, time.monotonic()
        self._orders, self._has_forgotten = 0, False

    def tick(
        self, traffic: int, orders: int, *, may_pause: bool = True, is_busy: bool = False
    ) -> None:
        """With a count that moves whenever a member trades, and the number of orders held."""
        now = time.monotonic()
        if traffic != self._traffic:
            self._traffic, self._since = traffic, now
        self._has_forgotten |= orders < self._orders
        self._orders = orders
        if may_pause and self._has_forgotten and now - self._since > _QUIET_SECONDS:
            self._has_forgotten = False
            gc.unfreeze()
        elif is_busy and orders > _MANY_ORDERS:  # unfinished work may have a new list of them all
            gc.freeze()
            return
        elif gc.get_count()[0] < _NEW_OBJECTS:
            return
        gc.collect()
        gc.freeze()
