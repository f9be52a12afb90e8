"""Prometheus metrics, read from the venue's state when they are asked for."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from operator import attrgetter

from fastapi import APIRouter, Response
from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from vistula.api.batches import SequencerDep, current
from vistula.api.operations.sessions import sessions_of
from vistula.api.permissions import Caller, CallerDep
from vistula.api.turns import respond
from vistula.runtime.sequencer import Sequencer

router = APIRouter(tags=["operations"])
_SAMPLES_IN_A_STEP = 50


@router.get("/metrics", response_class=Response)
async def read_metrics(sequencer: SequencerDep, caller: CallerDep) -> Response:
    current(sequencer)
    return await respond(sequencer, _exposition(sequencer, caller), CONTENT_TYPE_LATEST)


class _Families(Collector):
    def __init__(self, families: Iterable[Metric]) -> None:
        self._families = families

    def collect(self) -> Iterable[Metric]:
        return self._families


def _exposition(sequencer: Sequencer, caller: Caller) -> Iterator[str]:
    yield _text(ProcessCollector(registry=None).collect())
    yield _text(_totals(sequencer))
    listed, sessions = sequencer.venue.exchange.listed(), sessions_of(sequencer.venue, caller)
    resting = (
        ((each.symbol,), sum(level.count for level in (*each.bids, *each.asks))) for each in listed
    )
    yield from _gauge("resting_orders", "Orders in the book", resting, "symbol")
    phases = (((each.symbol, str(each.trading.phase)), 1) for each in listed)
    yield from _gauge("phase", "1 for an instrument's present phase", phases, "symbol", "phase")
    for name, meaning, attribute in (
        ("online", "1 while logged on", "online"),
        ("next_in", "The next inbound MsgSeqNum", "numbers.next_in"),
        ("next_out", "The next outbound MsgSeqNum", "numbers.next_out"),
    ):
        values = (((each.comp_id,), int(attrgetter(attribute)(each))) for each in sessions)
        yield from _gauge(f"session_{name}", meaning, values, "session")


def _totals(sequencer: Sequencer) -> Iterator[Metric]:
    exchange = sequencer.venue.exchange
    for name, meaning, value in (
        ("orders", "Orders accepted", exchange.ids.last_order_id),
        ("trades", "Trades made", exchange.ids.last_trade_id),
        ("journal_bytes", "Bytes written to the journal", sequencer.store.journal.end),
    ):
        yield CounterMetricFamily(f"vistula_{name}", meaning, value)
    for name, meaning, seconds in (
        ("venue_time", "The venue's clock", exchange.clock.now / 1000),
        ("clock_lag", "Venue time by which the venue is behind its clock", sequencer.lag_seconds),
    ):
        yield GaugeMetricFamily(f"vistula_{name}_seconds", meaning, seconds)
    refusals = CounterMetricFamily(
        "vistula_refusals", "Orders, cancels and replaces refused over FIX", labels=["reason"]
    )
    for reason, count in sequencer.venue.application.refusals.items():
        refusals.add_metric([reason], count)
    yield refusals


def _gauge(
    name: str, meaning: str, samples: Iterator[tuple[Sequence[str], int]], *labels: str
) -> Iterator[str]:
    """Its heading, and then a few samples at a time."""
    heading = _text([GaugeMetricFamily(f"vistula_{name}", meaning, labels=labels)])
    yield heading
    while some := list(islice(samples, _SAMPLES_IN_A_STEP)):
        gauge = GaugeMetricFamily(f"vistula_{name}", meaning, labels=labels)
        for key, value in some:
            gauge.add_metric(key, value)
        yield _text([gauge]).removeprefix(heading)


def _text(families: Iterable[Metric]) -> str:
    registry = CollectorRegistry(auto_describe=False)
    registry.register(_Families(families))
    return generate_latest(registry).decode()
