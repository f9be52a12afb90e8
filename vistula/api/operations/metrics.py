"""Prometheus metrics, read from the venue's state when they are asked for."""

from collections.abc import Iterator, Mapping
from typing import Any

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
from vistula.runtime.sequencer import Sequencer

router = APIRouter(tags=["operations"])


@router.get("/metrics", response_class=Response)
async def read_metrics(sequencer: SequencerDep) -> Response:
    current(sequencer)
    registry = CollectorRegistry(auto_describe=False)
    ProcessCollector(registry=registry)
    registry.register(_VenueCollector(sequencer))
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)


class _VenueCollector(Collector):
    def __init__(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer

    def collect(self) -> Iterator[Metric]:
        venue = self._sequencer.venue
        ids, listed, sessions = venue.exchange.ids, venue.exchange.listed(), venue.sessions.items()
        for name, meaning, value in (
            ("orders", "Orders accepted", ids.last_order_id),
            ("trades", "Trades made", ids.last_trade_id),
            ("journal_bytes", "Bytes written to the journal", self._sequencer.store.journal.end),
        ):
            yield CounterMetricFamily(f"vistula_{name}", meaning, value)
        yield GaugeMetricFamily(
            "vistula_venue_time_seconds", "The venue's clock", venue.exchange.clock.now / 1000
        )
        refusals = CounterMetricFamily(
            "vistula_refusals", "Orders, cancels and replaces refused over FIX", labels=["reason"]
        )
        for reason, count in venue.application.refusals.items():
            refusals.add_metric([reason], count)
        yield refusals
        yield _gauge(
            "resting_orders",
            "Orders in the book",
            {
                (each.symbol,): sum(level.count for level in (*each.bids, *each.asks))
                for each in listed
            },
            "symbol",
        )
        phases = {(each.symbol, str(each.trading.phase)): 1 for each in listed}
        yield _gauge("phase", "1 for an instrument's present phase", phases, "symbol", "phase")
        for name, meaning, values in (
            ("online", "1 while logged on", {(key,): int(each.online) for key, each in sessions}),
            (
                "next_in",
                "The next inbound MsgSeqNum",
                {(k,): s.numbers.next_in for k, s in sessions},
            ),
            (
                "next_out",
                "The next outbound MsgSeqNum",
                {(k,): s.numbers.next_out for k, s in sessions},
            ),
        ):
            yield _gauge(f"session_{name}", meaning, values, "session")


def _gauge(name: str, meaning: str, values: Mapping[Any, int], *labels: str) -> Metric:
    gauge = GaugeMetricFamily(f"vistula_{name}", meaning, labels=labels)
    for key, value in values.items():
        gauge.add_metric(key, value)
    return gauge
