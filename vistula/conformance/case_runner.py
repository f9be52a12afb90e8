"""Running one case, step by step, to its verdict."""

import time
from dataclasses import dataclass, field
from typing import Final

from msgspec.structs import replace

from gateway.codec import tags
from vistula.conformance.capture import Capture, CapturedMessage, describe_pattern, read_pattern
from vistula.conformance.cases import Case, Step
from vistula.conformance.drivers import Driver, Driving, Unanswered
from vistula.conformance.instructions import VERBS, Pattern, in_words, on_the_wire
from vistula.conformance.member import Market
from vistula.conformance.progress import Progress
from vistula.conformance.questions import QUESTIONS, answer_words
from vistula.conformance.reports.results import Attempt, Failed, Outcome, Skipped
from vistula.conformance.session_monitor import SessionMonitor
from vistula.conformance.venue.hosting import PrivateVenue
from vistula.conformance.venue.stage import Stage
from vistula.control.http import ApiError, path_of

_NAMES_INSTRUMENT: Final = ("order", "orders", "cross", "block", "ioi", "watch-status")
_NAMES_ORDER: Final = {
    "replace": tags.ORIG_CL_ORD_ID,
    "cancel": tags.ORIG_CL_ORD_ID,
    "status": tags.CL_ORD_ID,
}
_DISTURBING: Final = ("fault", "hold", "lose", "freeze", "port-down", "restart")
_LATE_ANSWER_SHARE: Final = 0.2  # of the timeout
_ASK_AGAIN_SECONDS: Final = 0.05


@dataclass
class RunContext:
    """What the cases of a run share."""

    venue: PrivateVenue
    capture: Capture
    driver: Driver
    progress: Progress
    driving: Driving
    deaf: set[str] = field(default_factory=set)
    absent: set[str] = field(default_factory=set)  # the sessions that did not log on when asked


class CaseRunner:
    def __init__(self, run: RunContext, case: Case, market: Market) -> None:
        self._run, self._case, self._market = run, case, market
        self._member = run.venue.member
        table = self._member.file.sessions[case.profile]
        self._session, self._fix_version = table.comp_id, table.fix_version
        self._instrument = self._member.instrument(market)
        self._stage = Stage(run.venue, self._session, self._instrument.symbol)
        self._monitor = SessionMonitor(run.venue, run.capture, run.driver, self._session, run.deaf)
        self._client_ids: dict[str, str] = {}  # each named order's latest
        self._is_disturbed = False
        self._notes: list[tuple[int, str]] = []  # with how many messages came before

    def run(self, begun: Attempt) -> Attempt:
        attempt, began, masked = replace(begun), time.monotonic(), self._member.masked
        try:
            self._run_steps()
            attempt.outcome = Outcome.PASSED
        except Failed as failed:
            attempt.outcome, attempt.detail = Outcome.FAILED, masked(str(failed))
            attempt.expected, attempt.came = masked(failed.expected), masked(failed.came)
        except Skipped as skipped:
            attempt.detail = masked(str(skipped))
        attempt.seconds, attempt.exchange = round(time.monotonic() - began, 3), self._exchange()
        self._run.progress.instruct("")
        self._stage.clean_up()
        if attempt.outcome is Outcome.FAILED and self._monitor.online:
            self._run.venue.api.faults(self._session).drop_connection()  # the next starts clean
        return attempt

    def _run_steps(self) -> None:
        case, monitor = self._case, self._monitor
        if self._session in self._run.absent:
            raise Skipped(f"{self._session} has not logged on")
        self._stage.prepare(case.start)
        place = {"case": case.id, "market": self._market, "day": str(self._stage.day)}
        self._run.driver.tell({"do": "begin", "text": case.title, **place, **self._context()})
        try:
            self._bring_online()
            for number, step in enumerate(case.steps, 1):
                try:
                    self._take(self._stage.fill_in(step))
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
        is_first = self._session not in run.venue.taps.latest
        self._instruct("logon", {"reset": not is_first})
        # Its engine may try more than once, and the member may mend its settings meanwhile.
        answer = read_pattern("35=A")
        seconds = run.driving.connect_seconds
        if not monitor.wait(lambda: monitor.find(answer, inbound=False, since_mark=False), seconds):
            run.absent.add(self._session)
            refusals = run.venue.api.get("/api/refused-logons")
            cause = f"; the last Logon was refused: {refusals[-1]['cause']}" if refusals else ""
            raise Skipped(f"{self._session} did not log on within {seconds:g} s{cause}")
        monitor.forget_logons()
        monitor.settle()

    def _take(self, step: Step) -> None:
        monitor, seconds = self._monitor, self._run.driving.step_seconds
        if self._fix_version not in step.pop("fix_versions", [self._fix_version]):
            return
        if "do" in step:
            self._do(step.pop("do"), step)
        elif "ask" in step:
            self._ask(step)
        elif "stage" in step:
            if step["stage"] in _DISTURBING and not self._is_disturbed:
                monitor.settle()
                self._is_disturbed = True
            self._note(f"Stage: {', '.join(f'{key} {value}' for key, value in step.items())[6:]}")
            monitor.mark()
            self._stage.take(step)
            if step["stage"] == "freeze":
                self._wait_out_freeze(float(step["heartbeats"]))
        elif "never" in step:
            monitor.settle()
            monitor.forbid(read_pattern(step["never"]))
        else:
            if "heartbeats" in step:
                seconds = float(step["heartbeats"]) * self._heartbeat_interval() + 2
                self._show(f"Stay logged on and idle, for up to {seconds:g} s.")
            pattern = read_pattern(step.get("expect") or step["venue"])
            monitor.expect(pattern, seconds, inbound="expect" in step)

    def _wait_out_freeze(self, heartbeats: float) -> None:
        """Or until the member has given the connection up."""
        seconds = heartbeats * self._heartbeat_interval() + 1
        self._show(f"The line is frozen. Leave your system alone, for up to {seconds:g} s.")
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and self._monitor.online:
            self._run.driver.look()
            time.sleep(_ASK_AGAIN_SECONDS)

    def _do(self, verb: str, terms: Step) -> None:
        monitor, run = self._monitor, self._run
        seconds = run.driving.connect_seconds if verb == "logon" else run.driving.step_seconds
        if verb == "order":
            terms = {"type": "limit", "validity": "Day", **terms}
        self._stage.end_freeze()
        monitor.mark()
        self._instruct(verb, terms)
        wanted = on_the_wire(verb, {**terms, **self._context()})
        kind = [(tags.MSG_TYPE, (VERBS[verb][0],)), (tags.POSS_DUP_FLAG, ("", "N"))]
        if verb == "logon":  # one that its engine made unasked is passed over, if it will not do
            kind = [kind[0], *wanted]
        for _ in range(terms.get("count", 1)):
            # A member's engine may log on again before it is asked to.
            seen = monitor.expect(kind, seconds, since_mark=verb != "logon")
            if missed := seen.lacks([*wanted, *self._naming(verb, terms, seen)]):
                raise Failed(f"{seen.name} with {describe_pattern(missed)}", str(seen))
        if verb == "logon":
            monitor.mark(seen)
            answer = monitor.expect(read_pattern("35=A,5"), seconds, inbound=False)
            if answer[tags.MSG_TYPE] != "A":
                raise Failed("a Logon that the venue can accept", f"the answer {answer}")
            monitor.settle()
        if verb in ("order", "replace"):
            self._client_ids[terms["name"]] = seen[tags.CL_ORD_ID]

    def _naming(self, verb: str, terms: Step, seen: CapturedMessage) -> Pattern:
        """The order or the instrument that the instruction is about."""
        if verb in _NAMES_ORDER:
            return [(_NAMES_ORDER[verb], (self._client_ids[terms["name"]],))]
        if verb not in _NAMES_INSTRUMENT:
            return []
        if self._instrument.isin and seen[tags.SECURITY_ID]:
            return [(tags.SECURITY_ID, (self._instrument.isin,))]
        return [(tags.SYMBOL, (self._instrument.symbol,))]

    def _ask(self, step: Step) -> None:
        run, what = self._run, step.pop("ask")
        self._monitor.settle()
        if "answer" in step:
            right = step.pop("answer")
        else:
            right = len(run.venue.api.get("/api/orders", session=self._session, live=True))
        text = QUESTIONS[what].text.format(**step, symbol=self._stage.symbol)
        question = {"do": "answer", "question": what, **step, **self._context(), "text": text}
        self._show(text)
        grace = run.driving.step_seconds * _LATE_ANSWER_SHARE * run.driver.may_be_asked_again
        deadline = time.monotonic() + grace
        while answer_words(
            given := run.driver.ask(question, run.driving.step_seconds)
        ) != answer_words(right):
            if time.monotonic() >= deadline:
                raise Failed(
                    f"the answer {' '.join(answer_words(right))} to: {text}",
                    " ".join(answer_words(given)),
                )
            time.sleep(_ASK_AGAIN_SECONDS)
        self._note(f"Answer: {' '.join(answer_words(given))}")

    def _instruct(self, verb: str, terms: Step) -> None:
        terms = {**terms, **self._context()}
        if verb == "logon":
            terms |= self._run.venue.logon_terms(self._case.profile) | self._stage.ports()
        self._show(text := in_words(verb, terms))
        self._run.driver.tell({"do": verb, **terms, "text": text})

    def _context(self) -> Step:
        names = self._instrument.model_dump(exclude_none=True)
        return {"session": self._session, "fix_version": self._fix_version, **names}

    def _heartbeat_interval(self) -> int:
        logons = [
            each
            for each in self._run.capture.seen
            if each.session == self._session and each[tags.HEART_BT_INT] and not each.inbound
        ]
        if not (interval := int(logons[-1][tags.HEART_BT_INT])):
            raise Failed("a Logon with a HeartBtInt(108) above 0", "0")
        return interval

    def _last_ending(self) -> str:
        ending = self._run.venue.api.get(path_of("sessions", self._session))["last_disconnection"]
        return f"a disconnection: {ending['cause']}" if ending else "no Logon since the restart"

    def _show(self, text: str) -> None:
        self._run.progress.instruct(text)
        self._note(text)

    def _note(self, text: str) -> None:
        self._notes.append((len(self._monitor.messages()), text))

    def _exchange(self) -> list[dict[str, str]]:
        masked = self._member.masked
        items = [(place, {"note": masked(text)}) for place, text in self._notes]
        items += (
            (place, {"from": "member" if each.inbound else "venue", "message": masked(str(each))})
            for place, each in enumerate(self._monitor.messages())
            if each[tags.TEST_REQ_ID] not in self._monitor.hidden
        )
        return [item for _, item in sorted(items, key=lambda pair: pair[0])]
