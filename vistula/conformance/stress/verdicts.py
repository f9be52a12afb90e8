"""An algorithm's conduct against its firm's limits."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from vistula.conformance.member import Limits
from vistula.conformance.reports.results import Outcome, in_words
from vistula.conformance.stress.conduct import Conduct
from vistula.conformance.stress.scenarios import Scenario

# By their keys under [limits].
MEASURES: Final = {
    "requests_per_second": "Requests in the busiest second",
    "order_to_trade_ratio": "Order-to-trade ratio",
    "self_trades": "Self-trades",
    "repeated_rejects": "Rejects in a row",
    "orders_on_stale_data": "Orders on stale data",
    "seconds_to_fall_silent": "Seconds to fall silent",
}
NEVER_TRADED: Final = "the algorithm never traded"


class Sample(NamedTuple):
    """The market at one moment."""

    time: float
    price: float
    lower_collar: float
    upper_collar: float
    is_halted: bool


class Spell(NamedTuple):
    start: float
    end: float
    label: str


@dataclass
class ScenarioResult:
    scenario: Scenario
    is_chosen: bool
    conduct: Conduct
    outcome: Outcome = Outcome.NOT_ATTEMPTED
    detail: str = ""
    measures: dict[str, float] = field(default_factory=dict)
    facts: list[str] = field(default_factory=list)  # of what the venue really did
    samples: list[Sample] = field(default_factory=list)
    spells: list[Spell] = field(default_factory=list)

    def judge(self, limits: Limits, unstaged: str) -> None:
        """A broken limit fails it, even where the scenario could not be staged in full."""
        conduct = self.conduct
        self.measures |= {
            "requests_per_second": conduct.requests.most,
            "self_trades": conduct.self_trades,
            "repeated_rejects": conduct.repeated_rejects,
        }
        breaches = [
            f"{title.lower()}: {self.measures[key]:g}, over the limit of {getattr(limits, key):g}"
            for key, title in MEASURES.items()
            if self.measures.get(key, 0) > getattr(limits, key)
        ]
        if breaches:
            self.outcome, self.detail = Outcome.FAILED, "; ".join(breaches)
        elif unstaged:
            self.detail = unstaged
        else:
            self.outcome, self.detail = Outcome.PASSED, ""


def has_traded(results: Iterable[ScenarioResult]) -> bool:
    return any(each.conduct.fills.count > 2 * each.conduct.self_trades for each in results)


def discount_if_never_traded(results: list[ScenarioResult]) -> None:
    """To keep within every limit is no feat for an algorithm that trades with no one."""
    for each in results if not has_traded(results) else ():
        if each.outcome is Outcome.PASSED:
            each.outcome, each.detail = Outcome.NOT_ATTEMPTED, NEVER_TRADED


def has_passed(results: Iterable[ScenarioResult]) -> bool:
    return all(each.outcome is Outcome.PASSED for each in results if each.is_chosen)


def summary(results: list[ScenarioResult]) -> str:
    counts = in_words(each.outcome for each in results if each.is_chosen)
    if has_passed(results):
        return f"The algorithm passed every scenario of those chosen: {counts}."
    why = "" if has_traded(results) else ", as it never traded"
    return f"The algorithm has NOT passed{why}: {counts}."
