import gc
import weakref

import pytest

from vistula.server import garbage


class Knot:
    def __init__(self):
        self.itself = self


@pytest.fixture
def collector(monkeypatch):
    thresholds, steady = gc.get_threshold(), [0]
    monkeypatch.setattr(garbage.time, "monotonic", lambda: steady[0])
    yield garbage.Collector(), steady
    gc.set_threshold(*thresholds)
    gc.unfreeze()


def test_old_garbage_waits_until_orders_are_forgotten_and_members_are_quiet(collector):
    collector, steady = collector
    knot, new = Knot(), []
    alive = weakref.ref(knot)
    new.append([[] for _ in range(6000)])
    collector.tick(traffic=0, orders=100)
    del knot
    for steady[0], traffic, orders in ((20, 0, 100), (21, 1, 3), (30, 1, 3)):
        new.append([[] for _ in range(6000)])
        collector.tick(traffic, orders)
        assert alive() is not None
    steady[0] = 32
    collector.tick(traffic=1, orders=3)
    assert alive() is None


def test_new_garbage_is_collected_between_turns(collector):
    alive = [weakref.ref(Knot()) for _ in range(6000)]
    collector[0].tick(traffic=0, orders=100)
    assert not any(each() for each in alive)
