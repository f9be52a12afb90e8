"""How a run stands, and how each case has ended."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import StrEnum
from queue import SimpleQueue

from vistula.conformance.capture import CapturedMessage
from vistula.conformance.cases import Case


class Outcome(StrEnum):
    NOT_ATTEMPTED = "not-attempted"
    RUNNING = "running"
    PASSED = "passed"
    FAILED = "failed"


class Failed(Exception):
    def __init__(self, expected: str, came: str) -> None:
        super().__init__(f"expected {expected}; got {came}")
        self.expected = expected
        self.came = came


class Skipped(Exception):
    """The case cannot be judged."""


@dataclass
class Result:
    case: Case
    market: str
    outcome: Outcome = Outcome.NOT_ATTEMPTED
    detail: str = ""
    expected: str | None = None
    came: str | None = None
    seconds: float = 0
    exchange: list[CapturedMessage | str] = field(
        default_factory=list
    )  # messages, and what the suite did


@dataclass
class Progress:
    results: list[Result]
    scope: str  # what was chosen, and who drove the member
    started: datetime = field(default_factory=lambda: datetime.now(UTC).replace(microsecond=0))
    instruction: str = ""
    typed: SimpleQueue[str] = field(default_factory=SimpleQueue)  # by a person

    @property
    def certified(self) -> bool:
        """Where only optional cases were chosen, they count as required."""
        judged = [each for each in self.results if each.case.required] or self.results
        return bool(judged) and all(each.outcome is Outcome.PASSED for each in judged)

    def count(self, outcome: Outcome) -> int:
        return sum(each.outcome is outcome for each in self.results)

    def summary(self) -> str:
        counts = ", ".join(
            f"{self.count(each)} {each.replace('-', ' ')}"
            for each in (Outcome.PASSED, Outcome.FAILED, Outcome.NOT_ATTEMPTED)
        )
        verdict = (
            f"{'Every' if self.certified else 'NOT every'} required case of those chosen passed"
        )
        return f"{verdict}: {counts}."
