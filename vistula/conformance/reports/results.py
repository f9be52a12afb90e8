"""Each attempt at a case, and what the attempts come to."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import StrEnum
from typing import Final

from msgspec import Struct

from vistula.conformance.cases import Case
from vistula.conformance.member import Market, Member

REFERENCE_CLIENT: Final = "the reference client"


class Outcome(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    NOT_APPLICABLE = "not-applicable"
    NOT_ATTEMPTED = "not-attempted"


class Failed(Exception):
    def __init__(self, expected: str, came: str) -> None:
        super().__init__(f"expected {expected}; got {came}")
        self.expected = expected
        self.came = came


class Skipped(Exception):
    """The case cannot be judged."""


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


class Attempt(Struct, kw_only=True):
    """As results.json holds it. The defaults are for the results of release 0.1.1."""

    started: str = ""
    release: str = ""
    driver: str = ""
    tester: str = ""
    fix_version: str = "4.4"
    market: str
    outcome: Outcome = Outcome.NOT_ATTEMPTED
    detail: str = ""
    expected: str | None = None
    came: str | None = None
    seconds: float = 0
    exchange: list[dict[str, str]] = []  # each a `note`, or a `message` and whom it is `from`


@dataclass
class Result:
    case: Case
    markets: list[Market]  # those of the case's on which the member trades
    market: Market  # on which this run takes it
    fix_version: str
    waiver: str | None  # why it is not applicable
    is_chosen: bool
    attempts: list[Attempt] = field(default_factory=list)  # oldest first

    def standing(self, market: str) -> Attempt | None:
        """The last attempt there that was judged, or else the last one."""
        attempts = [
            each
            for each in self.attempts
            if (each.market, each.fix_version) == (market, self.fix_version)
        ]
        judged = [each for each in attempts if each.outcome is not Outcome.NOT_ATTEMPTED]
        return next(reversed(judged or attempts), None)

    def outcome_on(self, market: str) -> Outcome:
        if self.waiver:
            return Outcome.NOT_APPLICABLE
        return attempt.outcome if (attempt := self.standing(market)) else Outcome.NOT_ATTEMPTED

    @property
    def deciding_market(self) -> Market:
        """A failure on one market outweighs a pass on another."""
        ranks = {Outcome.FAILED: 0, Outcome.PASSED: 1}
        markets = (self.market, *self.markets)
        return min(markets, key=lambda each: ranks.get(self.outcome_on(each), len(ranks)))

    @property
    def outcome(self) -> Outcome:
        return self.outcome_on(self.deciding_market)

    @property
    def detail(self) -> str:
        attempt = self.standing(self.deciding_market)
        return self.waiver or (attempt.detail if attempt else "")

    @property
    def is_settled(self) -> bool:
        return self.outcome in (Outcome.PASSED, Outcome.NOT_APPLICABLE)


@dataclass
class Results:
    """Of the whole suite."""

    member: Member
    cases: list[Result]
    scope: str  # what was chosen, and who drove the member
    started: str = field(default_factory=now)

    @property
    def chosen(self) -> list[Result]:
        return [each for each in self.cases if each.is_chosen]

    @property
    def passed(self) -> bool:
        """Of those chosen. Where they are all optional, they count as required."""
        applicable = [each for each in self.chosen if not each.waiver]
        judged = [each for each in applicable if each.case.required] or applicable
        return bool(judged) and all(
            each.outcome_on(each.market) is Outcome.PASSED for each in judged
        )

    @property
    def complete(self) -> bool:
        return all(each.is_settled for each in self.cases if each.case.required)

    @property
    def coverage(self) -> dict[str, int]:
        counts = Counter(each.outcome for each in self.cases)
        return {"total": len(self.cases), **{each.name.lower(): counts[each] for each in Outcome}}

    def summary(self) -> str:
        chosen = in_words(each.outcome_on(each.market) for each in self.chosen)
        return (
            f"{'Every' if self.passed else 'NOT every'} required case of those chosen passed: "
            f"{chosen}.\nThe whole suite of {len(self.cases)} cases is "
            f"{'complete' if self.complete else 'NOT complete'}: "
            f"{in_words(each.outcome for each in self.cases)}."
        )


def in_words(outcomes: Iterable[Outcome]) -> str:
    counts = Counter(outcomes)
    order = (Outcome.PASSED, Outcome.FAILED, Outcome.NOT_ATTEMPTED, Outcome.NOT_APPLICABLE)
    named = (each for each in order if counts[each] or each is not Outcome.NOT_APPLICABLE)
    return ", ".join(f"{counts[each]} {each.replace('-', ' ')}" for each in named)
