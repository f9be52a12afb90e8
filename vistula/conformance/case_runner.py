"""Running one case, step by step, to its verdict."""

import re
import time
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Any, Final

from gateway.codec import tags
from vistula.conformance.capture import Capture, CapturedMessage, describe_pattern, read_pattern
from vistula.conformance.cases import SESSIONS, Step
from vistula.conformance.drivers import Driver, Unanswered
from vistula.conformance.instructions import QUESTIONS, VERBS, Pattern, in_words, on_the_wire
from vistula.conformance.results import Failed, Outcome, Progress, Result, Skipped
from vistula.conformance.session_monitor import SessionMonitor
from vistula.conformance.venue_steps import VenueSteps
from vistula.control.handle import Venue
from vistula.control.http import ApiError

_NAMES_INSTRUMENT: Final = ("order", "orders", "cross", "block", "watch-status")
_LATE_ANSWER_SHARE: Final = 0.2  # of the timeout
_ASK_AGAIN_SECONDS: Final = 0.05


@dataclass
class RunContext:
    """What the cases of a run share."""

    venue: Venue
    capture: Capture
    driver: Driver
    progress: Progress
    address: dict[str, Any]
    seconds: float  # for the member to follow an instruction
    connect_seconds: float
    deaf: set[str] = field(default_factory=set)
    absent: set[str] = field(default_factory=set)  # the sessions that did not log on when asked


class CaseRunner:
    def __init__(self, run: RunContext, result: Result) -> None:
        self._run, self._result = run, result
        self._session = SESSIONS[result.case.profile]
        self._venue_steps = VenueSteps(run.venue, self._session, result.market)
        self._monitor = SessionMonitor(run.venue, run.capture, run.driver, self._session, run.deaf)
        self._client_ids: dict[str, str] = {}  # each named order's latest
        self._is_disturbed = False
        self._notes: list[tuple[int, str]] = []  # with how many messages came before

    def run(self) -> None:
        result, began = self._result, time.monotonic()
        result.outcome = Outcome.RUNNING
        try:
            self._run_steps()
            result.outcome = Outcome.PASSED
        except Failed as failed:
            result.outcome, result.detail = Outcome.FAILED, str(failed)
            result.expected, result.came = failed.expected, failed.came
        except Skipped as skipped:
            result.outcome, result.detail = Outcome.NOT_ATTEMPTED, str(skipped)
        result.seconds, result.exchange = time.monotonic() - began, self._exchange()
        self._run.progress.instruction = ""
        self._venue_steps.clean_up()
        if result.outcome is Outcome.FAILED and self._monitor.online:
            self._run.venue.faults(self._session).drop_connection()  # the next case starts clean

    def _run_steps(self) -> None:
        case, monitor = self._result.case, self._monitor
        if self._session in self._run.absent:
            raise Skipped(f"{self._session} has not logged on")
        self._venue_steps.prepare(case.start)
        place = {"case": case.id, "market": self._result.market, "day": str(self._venue_steps.day)}
        self._run.driver.tell({"do": "begin", "text": case.title, **place, **self._context()})
        try:
            self._bring_online()
            for number, step in enumerate(case.steps, 1):
                try:
                    self._take(self._venue_steps.fill_in(step))
                except (ApiError, LookupError, ValueError) as error:
                    if not monitor.online:
                        raise Failed("the session to stay logged on", self._last_ending()) from None
                    raise Skipped(f"step {number} could not be staged: {error}") from None
            monitor.settle()
            monitor.check_nothing_unasked()
        except Unanswered as unanswered:
            raise Failed(
                f"this to be done: {self._run.progress.instruction}", str(unanswered)
            ) from None

    def _bring_online(self) -> None:
        run, monitor = self._run, self._monitor
        if monitor.online:
            monitor.settle()
            return
        is_first = self._session not in run.capture.taps
        self._instruct("logon", {"reset": not is_first})
        # Its engine may try more than once, and the member may mend its settings meanwhile.
        answer = read_pattern("35=A")
        if not monitor.wait(
            lambda: monitor.find(answer, inbound=False, since_mark=False), run.connect_seconds
        ):
            run.absent.add(self._session)
            refusals = run.venue.get("/api/refused-logons")
            cause = f"; the last Logon was refused: {refusals[-1]['cause']}" if refusals else ""
            raise Skipped(f"{self._session} did not log on within {run.connect_seconds:g} s{cause}")
        monitor.forget_logons()
        monitor.settle()

    def _take(self, step: Step) -> None:
        monitor, seconds = self._monitor, self._run.seconds
        if "do" in step:
            self._do(step.pop("do"), step)
        elif "ask" in step:
            self._ask(step)
        elif "stage" in step:
            if step["stage"] in ("fault", "hold", "lose") and not self._is_disturbed:
                monitor.settle()
                self._is_disturbed = True
            self._note(f"Stage: {', '.join(f'{key} {value}' for key, value in step.items())[6:]}")
            monitor.mark()
            self._venue_steps.take(step)
        elif "never" in step:
            monitor.settle()
            monitor.forbid(read_pattern(step["never"]))
        else:
            if "heartbeats" in step:
                interval = self._heartbeat_interval()
                if not interval:
                    raise Failed("a Logon with a HeartBtInt(108) above 0", "0")
                seconds = float(step["heartbeats"]) * interval + 2
                self._show(f"Stay logged on and idle, for up to {seconds:g} s.")
            pattern = read_pattern(step.get("expect") or step["venue"])
            monitor.expect(pattern, seconds, inbound="expect" in step)

    def _do(self, verb: str, terms: Step) -> None:
        monitor, run = self._monitor, self._run
        seconds = run.connect_seconds if verb == "logon" else run.seconds
        if verb == "order":
            terms = {"type": "limit", "validity": "Day", **terms}
        monitor.mark()
        self._instruct(verb, terms)
        wanted = [*on_the_wire(verb, terms), *self._naming(verb, terms)]
        kind = [(tags.MSG_TYPE, (VERBS[verb][0],)), (tags.POSS_DUP_FLAG, ("", "N"))]
        if verb == "logon":  # one that its engine made unasked is passed over, if it will not do
            kind = [kind[0], *wanted]
        for _ in range(terms.get("count", 1)):
            # A member's engine may log on again before it is asked to.
            seen = monitor.expect(kind, seconds, since_mark=verb != "logon")
            if missed := seen.lacks(wanted):
                raise Failed(f"{seen.name} with {describe_pattern(missed)}", str(seen))
        if verb == "logon":
            monitor.mark(seen)
            answer = monitor.expect(read_pattern("35=A,5"), seconds, inbound=False)
            if answer[tags.MSG_TYPE] != "A":
                raise Failed("a Logon that the venue can accept", f"the answer {answer}")
            monitor.settle()
        if verb in ("order", "replace"):
            self._client_ids[terms["name"]] = seen[tags.CL_ORD_ID]

    def _naming(self, verb: str, terms: Step) -> Pattern:
        if verb in ("replace", "cancel", "status"):
            tag = tags.CL_ORD_ID if verb == "status" else tags.ORIG_CL_ORD_ID
            return [(tag, (self._client_ids[terms["name"]],))]
        return [(tags.SYMBOL, (self._venue_steps.symbol,))] if verb in _NAMES_INSTRUMENT else []

    def _ask(self, step: Step) -> None:
        run, what = self._run, step.pop("ask")
        self._monitor.settle()
        if "answer" in step:
            right = step.pop("answer")
        else:
            right = len(run.venue.get("/api/orders", session=self._session, live=True))
        text = QUESTIONS[what].format(**step, symbol=self._venue_steps.symbol)
        question = {"do": "answer", "question": what, **step, **self._context(), "text": text}
        self._show(text)
        grace = run.seconds * _LATE_ANSWER_SHARE * run.driver.may_be_asked_again
        deadline = time.monotonic() + grace
        while _words(given := run.driver.ask(question, run.seconds)) != _words(right):
            if time.monotonic() >= deadline:
                raise Failed(
                    f"the answer {' '.join(_words(right))} to: {text}", " ".join(_words(given))
                )
            time.sleep(_ASK_AGAIN_SECONDS)
        self._note(f"Answer: {' '.join(_words(given))}")

    def _instruct(self, verb: str, terms: Step) -> None:
        terms = {**terms, **self._context(), **(self._run.address if verb == "logon" else {})}
        self._show(text := in_words(verb, terms))
        self._run.driver.tell({"do": verb, **terms, "text": text})

    def _context(self) -> Step:
        return {"session": self._session, "symbol": self._venue_steps.symbol}

    def _heartbeat_interval(self) -> int:
        logons = [
            each
            for each in self._run.capture.seen
            if each.session == self._session and each[tags.HEART_BT_INT] and not each.inbound
        ]
        return int(logons[-1][tags.HEART_BT_INT])

    def _last_ending(self) -> str:
        disconnection = self._run.venue.get(f"/api/sessions/{self._session}")["last_disconnection"]
        return f"a disconnection: {disconnection['cause']}"

    def _show(self, text: str) -> None:
        self._run.progress.instruction = text
        self._note(text)

    def _note(self, text: str) -> None:
        self._notes.append((len(self._monitor.messages()), text))

    def _exchange(self) -> list[CapturedMessage | str]:
        hidden, placed = self._monitor.hidden, enumerate(self._monitor.messages())
        messages = [(place, each) for place, each in placed if each[tags.TEST_REQ_ID] not in hidden]
        items: list[tuple[int, CapturedMessage | str]] = [*self._notes, *messages]
        return [item for _, item in sorted(items, key=lambda pair: pair[0])]


def _words(answer: object) -> list[str]:
    """An answer from a case, an adapter or a person, in one form."""
    if isinstance(answer, list):
        return [word for each in answer for word in _words(each)] or ["none"]
    words = re.split(r"\s*@\s*|(?<=\d)\s*x\s*|,?\s+|;\s*", str(answer).strip().lower())
    try:
        return [
            f"{Decimal(word.replace(',', '.')).normalize():f}"
            if len(word) < 20 and "e" not in word
            else word
            for word in words
        ]
    except InvalidOperation:
        return words
