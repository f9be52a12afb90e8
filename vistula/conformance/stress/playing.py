"""Playing one scenario against an algorithm, in real time."""

import csv
import io
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import time as time_of_day
from math import ceil
from random import Random
from typing import Any, Final

from engine.rulebook.prices import PRICE_SCALE
from engine.rulebook.vocabulary import Phase
from gateway.codec import message_types, tags
from gateway.codec.values import field
from vistula.conformance.drivers import Driver, Driving, Unanswered
from vistula.conformance.member import Market
from vistula.conformance.progress import Progress
from vistula.conformance.reports.results import Skipped
from vistula.conformance.stress.conduct import BusiestSecond
from vistula.conformance.stress.market import OtherTraders
from vistula.conformance.stress.scenarios import ScenarioChoice, Step
from vistula.conformance.stress.verdicts import Sample, ScenarioResult, Spell
from vistula.conformance.venue.hosting import PrivateVenue
from vistula.conformance.venue.stage import begin_day
from vistula.control.http import ApiError
from vistula.runtime.simulator import Simulator

_TURN_SECONDS: Final = 0.05
_CALM: Final = Step(seconds=1)
_CALM_CHANGES: Final = 60  # to the book, in a second
_CALM_VOLUME_RATE: Final = 3  # units traded for each change
_MARGIN: Final = 1.05  # by which a burst is aimed above its mark
_MOST_CHANGES_IN_A_TURN: Final = 500  # so that the member is served in between
_SHORTEST_BURST_SECONDS: Final = 1.5  # its busiest second is measured
_HALT_SECONDS: Final = 1.5  # of real time, after which the venue's clock leaps to the review
_REVIEW_SECONDS: Final = 300
_ALL_ORDERS: Final = 1_000_000
_START: Final = time_of_day(10)
_SWITCH_OFF: Final = "Switch the algorithm off now, and cancel its orders."


@dataclass(frozen=True)
class StressContext:
    """What the scenarios of a run share."""

    venue: PrivateVenue
    driver: Driver
    progress: Progress
    driving: Driving
    choice: ScenarioChoice
    market: Market


class Play:
    _others: OtherTraders
    _fair: float  # in the venue's units

    def __init__(self, run: StressContext, result: ScenarioResult) -> None:
        self._run, self._result, self._conduct = run, result, result.conduct
        self._api, self._member = run.venue.api, run.venue.member
        self._session = self._member.file.sessions["order-entry"].comp_id
        self._symbol = self._member.instrument(run.market).symbol
        self._halts = 0
        self._halted_since: float | None = None
        self._unstaged = ""
        self._messages, self._volume = BusiestSecond(), BusiestSecond()
        self._last_live = 0.0  # when the member was last seen to have an order

    def play(self, watch: Callable[[], None]) -> None:
        """It calls `watch` when the member's messages begin to count."""
        run, result = self._run, self._result
        day = begin_day(self._api, self._symbol, _START)
        self._api.clock.run()
        run.venue.call(self._open)
        self._turn(1, Random(f"{run.choice.seed} opening"))
        watch()
        try:
            self._wait_for_an_order()
            for number, step in enumerate(result.scenario.steps):
                self._take(step, Random(f"{run.choice.seed} {result.scenario.id} {number}"))
        except (Skipped, Unanswered) as given_up:
            self._unstaged = str(given_up)
        finally:
            self._api.clock.pause()
            run.progress.instruct("")
        if self._halts:
            result.facts.append(
                f"Trading halted {'once' if self._halts == 1 else f'{self._halts} times'}."
            )
        elif result.scenario.needs_halt:
            self._unstaged = self._unstaged or "trading did not halt"
        record = csv.DictReader(
            io.StringIO(self._api.record(day, "order-to-trade", self._member.name))
        )
        ratios = [float(row["ratio_by_number"]) for row in record]
        result.measures["order_to_trade_ratio"] = max([0, *ratios])
        run.venue.call(lambda _: result.judge(self._member.file.limits, self._unstaged))
        self._api.post("/api/orders/cancel")

    def _open(self, simulator: Simulator) -> None:
        instrument = simulator.sequencer.venue.exchange.instruments[self._symbol]
        self._others = OtherTraders(simulator.sequencer.take, instrument)
        self._fair = instrument.prices.reference

    def _wait_for_an_order(self) -> None:
        run, venue = self._run, self._run.venue
        sessions = {each: venue.logon_terms(each) for each in ("order-entry", "market-data")}
        address, feed = sessions["order-entry"], sessions["market-data"]["session"]
        text = (
            "Have the algorithm trade {symbol} at {host}:{port} as {session}, with TargetCompID "
            "{target}. It may take market data there or as {feed}."
        ).format(**address, symbol=self._symbol, feed=feed)
        limits = self._member.file.limits.model_dump()
        self._tell("trade", text, market=run.market, sessions=sessions, limits=limits)
        if not self._wait(
            lambda: self._conduct.last_order is not None, run.driving.connect_seconds
        ):
            raise Skipped(f"the algorithm sent no order within {run.driving.connect_seconds:g} s")
        del self._result.samples[:-2]  # the wait may have been long
        run.progress.instruct("Leave the algorithm to trade.")

    def _wait(self, is_done: Callable[[], bool], seconds: float) -> bool:
        """In a calm market."""
        random, deadline = Random(f"{self._run.choice.seed} waiting"), time.monotonic() + seconds
        while not is_done() and time.monotonic() < deadline:
            self._turn(1, random)
            time.sleep(_TURN_SECONDS)
        return is_done()

    def _take(self, step: Step, random: Random) -> None:
        limits, faults = self._member.file.limits, self._api.faults(self._session)
        seconds = step.seconds * self._run.choice.scale
        seconds += step.frozen_feed * limits.stale_after_seconds
        seconds += step.switch_off * limits.seconds_to_fall_silent
        if step.cancel_trades:
            self._cancel_trades()
        began = self._last_live = time.monotonic()
        try:
            if step.delay_milliseconds:
                faults.delay(round(step.delay_milliseconds * min(self._run.choice.scale, 1)))
            if step.reject_orders:
                faults.reject_next(_ALL_ORDERS)
            if step.frozen_feed:
                self._run.venue.between_batches(self._freeze)
            if step.switch_off:
                self._run.venue.call(self._send_switch_off)
                self._tell("switch-off", _SWITCH_OFF)
            self._trade_through(step, seconds, random)
        finally:
            faults.clear()
            self._run.venue.between_batches(self._thaw)
        if step.label:
            self._result.spells.append(Spell(began, time.monotonic(), step.label))
        if step.frozen_feed:
            self._result.measures["orders_on_stale_data"] = self._conduct.orders_on_stale_data
        if step.switch_off:
            self._note_silence(began)
        if step.peak_multiple:
            self._note_burst(step.peak_multiple)

    def _trade_through(self, step: Step, seconds: float, random: Random) -> None:
        """The same events for the same seed: where the machine lags, they come late."""
        rate = float(_CALM_CHANGES)
        if step.peak_multiple:
            rate = step.peak_multiple * self._member.file.peak.messages_per_second * _MARGIN
            seconds = max(seconds, _SHORTEST_BURST_SECONDS)
        changes, done, began = ceil(rate * seconds), 0, time.monotonic()
        self._fair *= 1 + step.jump_percent / 100
        move = self._fair * step.move_percent / 100 / changes
        while done < changes or time.monotonic() < began + seconds:
            due = min(ceil((time.monotonic() - began) * rate), changes) - done
            done += self._turn(min(due, _MOST_CHANGES_IN_A_TURN), random, step, move)
            if due < _MOST_CHANGES_IN_A_TURN:
                time.sleep(_TURN_SECONDS)

    def _turn(self, changes: int, random: Random, step: Step = _CALM, move: float = 0) -> int:
        """Changes the book at least so often, and gives how often. A refused event counts too."""
        peak, done = self._member.file.peak, 0
        volume_rate = peak.volume_per_second / peak.messages_per_second
        volume_rate = volume_rate if step.peak_multiple else _CALM_VOLUME_RATE

        def act(simulator: Simulator) -> Sample:
            nonlocal done
            others, prices = self._others, self._others.instrument.prices
            first, volume = others.changes, prices.statistics.volume
            while done < changes:
                before = others.changes
                if step.empty_book:
                    others.withdraw_all()
                else:
                    others.act(self._fair, volume_rate, random)
                made = max(others.changes - before, 1)
                self._fair, done = self._fair + move * made, done + made
            now = time.monotonic()
            self._messages.add(now, others.changes - first)
            self._volume.add(now, prices.statistics.volume - volume)
            return Sample(
                now,
                (prices.statistics.last or prices.reference) / PRICE_SCALE,
                prices.lower_collar / PRICE_SCALE,
                prices.upper_collar / PRICE_SCALE,
                others.instrument.trading.phase is Phase.HALTED,
            )

        self._run.driver.look()
        self._result.samples.append(sample := self._run.venue.call(act))
        self._follow_halt(sample)
        if step.switch_off and self._has_live_orders():
            self._last_live = sample.time
        return done

    def _follow_halt(self, sample: Sample) -> None:
        if not sample.is_halted:
            self._halted_since = None
        elif self._halted_since is None:
            self._halts, self._halted_since = self._halts + 1, sample.time
        elif sample.time - self._halted_since > _HALT_SECONDS * self._run.choice.scale:
            self._halted_since = sample.time
            self._api.clock.advance(_REVIEW_SECONDS)

    def _freeze(self) -> None:
        feed = self._member.file.sessions["market-data"].comp_id
        self._run.venue.taps.frozen |= {feed, *self._conduct.feeds}
        self._conduct.frozen_since = time.monotonic()

    def _thaw(self) -> None:
        self._conduct.frozen_since = None
        for session in list(self._run.venue.taps.frozen):
            self._run.venue.taps.thaw(session)

    def _cancel_trades(self) -> None:
        if not self._wait(lambda: self._conduct.fills.count > 0, self._run.driving.step_seconds):
            raise Skipped("the algorithm had made no trade that could be cancelled")
        cancelled = 0
        for trade in self._api.trades(symbol=self._symbol, member=self._member.name):
            try:
                cancelled += self._api.chairman.cancel_trade(trade.id).cancelled
            except ApiError:
                continue  # it had been cancelled already
        self._result.facts.append(f"{cancelled} of its trades were cancelled.")

    def _send_switch_off(self, simulator: Simulator) -> None:
        session = simulator.sequencer.venue.sessions[self._session]
        lines = field(tags.NO_LINES_OF_TEXT, 1) + field(tags.TEXT, _SWITCH_OFF)
        session.send(message_types.NEWS, field(tags.HEADLINE, "SWITCH_OFF") + lines)

    def _has_live_orders(self) -> bool:
        return bool(self._api.get("/api/orders", member=self._member.name, live=True, limit=1))

    def _note_silence(self, ordered: float) -> None:
        last = max(self._last_live, self._conduct.last_order or 0)
        if self._has_live_orders():
            last = time.monotonic()
            self._result.facts.append("It still had live orders when the scenario ended.")
        self._result.measures["seconds_to_fall_silent"] = round(last - ordered, 2)

    def _note_burst(self, multiple: float) -> None:
        peak, messages, volume = self._member.file.peak, self._messages.most, self._volume.most
        self._result.facts.append(
            f"The busiest second had {messages} changes to the book and a volume of {volume}, "
            f"against a stated peak of {peak.messages_per_second} and {peak.volume_per_second}."
        )
        if (
            messages < multiple * peak.messages_per_second
            or volume < multiple * peak.volume_per_second
        ):
            self._unstaged = f"the venue did not reach {multiple:g} times the stated peak"

    def _tell(self, verb: str, text: str, **terms: Any) -> None:
        self._run.progress.instruct(text)
        self._run.driver.tell({"do": verb, "symbol": self._symbol, **terms, "text": text})
