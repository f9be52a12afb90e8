"""Playing one case, step by step, to its verdict."""

import re
import time
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Any, Final

from gateway import tags
from vistula.conformance.cases import SESSIONS, Step
from vistula.conformance.drivers import Driver, Unanswered
from vistula.conformance.instructions import QUESTIONS, VERBS, Pattern, in_words, on_the_wire
from vistula.conformance.results import Failed, Outcome, Progress, Result, Skipped
from vistula.conformance.stage import Stage
from vistula.conformance.watch import Watch
from vistula.conformance.wire import Seen, Wire, describe_pattern, read_pattern
from vistula.control.handle import Venue
from vistula.control.http import ApiError

_NAMES_INSTRUMENT: Final = ("order", "orders", "cross", "block", "watch-status")
_LATE_ANSWER_SHARE: Final = 0.2  # of the timeout
_ASK_AGAIN_SECONDS: Final = 0.05


@dataclass
class Hall:
    """What the cases of a run share."""

    venue: Venue
    wire: Wire
    driver: Driver
    progress: Progress
    address: dict[str, Any]
    seconds: float  # for the member to follow an instruction
    connect_seconds: float
    deaf: set[str] = field(default_factory=set)
    absent: set[str] = field(default_factory=set)  # the sessions that did not log on when asked


class Play:
    def __init__(self, hall: Hall, result: Result) -> None:
        self._hall, self._result = hall, result
        self._session = SESSIONS[result.case.profile]
        self._stage = Stage(hall.venue, self._session, result.market)
        self._watch = Watch(hall.venue, hall.wire, hall.driver, self._session, hall.deaf)
        self._client_ids: dict[str, str] = {}  # each named order's latest
        self._is_disturbed = False
        self._notes: list[tuple[int, str]] = []  # with how many messages came before

    def run(self) -> None:
        result, began = self._result, time.monotonic()
        result.outcome = Outcome.RUNNING
        try:
            self._play()
            result.outcome = Outcome.PASSED
        except Failed as failed:
            result.outcome, result.detail = Outcome.FAILED, str(failed)
            result.expected, result.came = failed.expected, failed.came
        except Skipped as skipped:
            result.outcome, result.detail = Outcome.NOT_ATTEMPTED, str(skipped)
        result.seconds, result.exchange = time.monotonic() - began, self._exchange()
        self._hall.progress.instruction = ""
        self._stage.strike()
        if result.outcome is Outcome.FAILED and self._watch.online:
            self._hall.venue.faults(self._session).drop_connection()  # the next case starts clean

    def _play(self) -> None:
        case, watch = self._result.case, self._watch
        if self._session in self._hall.absent:
            raise Skipped(f"{self._session} has not logged on")
        self._stage.prepare(case.start)
        place = {"case": case.id, "market": self._result.market, "day": str(self._stage.day)}
        self._hall.driver.tell({"do": "begin", "text": case.title, **place, **self._context()})
        try:
            self._bring_online()
            for number, step in enumerate(case.steps, 1):
                try:
                    self._take(self._stage.fill_in(step))
                except (ApiError, LookupError, ValueError) as error:
                    if not watch.online:
                        raise Failed("the session to stay logged on", self._last_ending()) from None
                    raise Skipped(f"step {number} could not be staged: {error}") from None
            watch.settle()
            watch.check_nothing_unasked()
        except Unanswered as unanswered:
            raise Failed(
                f"this to be done: {self._hall.progress.instruction}", str(unanswered)
            ) from None

    def _bring_online(self) -> None:
        hall, watch = self._hall, self._watch
        if watch.online:
            watch.settle()
            return
        is_first = self._session not in hall.wire.taps
        self._instruct("logon", {"reset": not is_first})
        # Its engine may try more than once, and the member may mend its settings meanwhile.
        answer = read_pattern("35=A")
        if not watch.wait(
            lambda: watch.find(answer, inbound=False, since_mark=False), hall.connect_seconds
        ):
            hall.absent.add(self._session)
            refusals = hall.venue.get("/api/refused-logons")
            cause = f"; the last Logon was refused: {refusals[-1]['cause']}" if refusals else ""
            raise Skipped(
                f"{self._session} did not log on within {hall.connect_seconds:g} s{cause}"
            )
        watch.forget_logons()
        watch.settle()

    def _take(self, step: Step) -> None:
        watch, seconds = self._watch, self._hall.seconds
        if "do" in step:
            self._do(step.pop("do"), step)
        elif "ask" in step:
            self._ask(step)
        elif "stage" in step:
            if step["stage"] in ("fault", "hold", "lose") and not self._is_disturbed:
                watch.settle()
                self._is_disturbed = True
            self._note(f"Stage: {', '.join(f'{key} {value}' for key, value in step.items())[6:]}")
            watch.mark()
            self._stage.take(step)
        elif "never" in step:
            watch.settle()
            watch.forbid(read_pattern(step["never"]))
        else:
            if "heartbeats" in step:
                interval = self._heartbeat_interval()
                if not interval:
                    raise Failed("a Logon with a HeartBtInt(108) above 0", "0")
                seconds = float(step["heartbeats"]) * interval + 2
                self._show(f"Stay logged on and idle, for up to {seconds:g} s.")
            pattern = read_pattern(step.get("expect") or step["venue"])
            watch.expect(pattern, seconds, inbound="expect" in step)

    def _do(self, verb: str, terms: Step) -> None:
        watch, hall = self._watch, self._hall
        seconds = hall.connect_seconds if verb == "logon" else hall.seconds
        if verb == "order":
            terms = {"type": "limit", "validity": "Day", **terms}
        watch.mark()
        self._instruct(verb, terms)
        wanted = [*on_the_wire(verb, terms), *self._naming(verb, terms)]
        kind = [(tags.MSG_TYPE, (VERBS[verb][0],)), (tags.POSS_DUP_FLAG, ("", "N"))]
        if verb == "logon":  # one that its engine made unasked is passed over, if it will not do
            kind = [kind[0], *wanted]
        for _ in range(terms.get("count", 1)):
            # A member's engine may log on again before it is asked to.
            seen = watch.expect(kind, seconds, since_mark=verb != "logon")
            if missed := seen.lacks(wanted):
                raise Failed(f"{seen.name} with {describe_pattern(missed)}", str(seen))
        if verb == "logon":
            watch.mark(seen)
            answer = watch.expect(read_pattern("35=A,5"), seconds, inbound=False)
            if answer[tags.MSG_TYPE] != "A":
                raise Failed("a Logon that the venue can accept", f"the answer {answer}")
            watch.settle()
        if verb in ("order", "replace"):
            self._client_ids[terms["name"]] = seen[tags.CL_ORD_ID]

    def _naming(self, verb: str, terms: Step) -> Pattern:
        if verb in ("replace", "cancel", "status"):
            tag = tags.CL_ORD_ID if verb == "status" else tags.ORIG_CL_ORD_ID
            return [(tag, (self._client_ids[terms["name"]],))]
        return [(tags.SYMBOL, (self._stage.symbol,))] if verb in _NAMES_INSTRUMENT else []

    def _ask(self, step: Step) -> None:
        hall, what = self._hall, step.pop("ask")
        self._watch.settle()
        if "answer" in step:
            right = step.pop("answer")
        else:
            right = len(hall.venue.get("/api/orders", session=self._session, live=True))
        text = QUESTIONS[what].format(**step, symbol=self._stage.symbol)
        question = {"do": "answer", "question": what, **step, **self._context(), "text": text}
        self._show(text)
        grace = hall.seconds * _LATE_ANSWER_SHARE * hall.driver.may_be_asked_again
        deadline = time.monotonic() + grace
        while _words(given := hall.driver.ask(question, hall.seconds)) != _words(right):
            if time.monotonic() >= deadline:
                raise Failed(
                    f"the answer {' '.join(_words(right))} to: {text}", " ".join(_words(given))
                )
            time.sleep(_ASK_AGAIN_SECONDS)
        self._note(f"Answer: {' '.join(_words(given))}")

    def _instruct(self, verb: str, terms: Step) -> None:
        terms = {**terms, **self._context(), **(self._hall.address if verb == "logon" else {})}
        self._show(text := in_words(verb, terms))
        self._hall.driver.tell({"do": verb, **terms, "text": text})

    def _context(self) -> Step:
        return {"session": self._session, "symbol": self._stage.symbol}

    def _heartbeat_interval(self) -> int:
        logons = [
            each
            for each in self._hall.wire.seen
            if each.session == self._session and each[tags.HEART_BT_INT] and not each.inbound
        ]
        return int(logons[-1][tags.HEART_BT_INT])

    def _last_ending(self) -> str:
        ending = self._hall.venue.get(f"/api/sessions/{self._session}")["last_disconnection"]
        return f"a disconnection: {ending['cause']}"

    def _show(self, text: str) -> None:
        self._hall.progress.instruction = text
        self._note(text)

    def _note(self, text: str) -> None:
        self._notes.append((len(self._watch.messages()), text))

    def _exchange(self) -> list[Seen | str]:
        hidden, placed = self._watch.hidden, enumerate(self._watch.messages())
        messages = [(place, each) for place, each in placed if each[tags.TEST_REQ_ID] not in hidden]
        items: list[tuple[int, Seen | str]] = [*self._notes, *messages]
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
