"""stress.json and stress.html."""

from dataclasses import dataclass
from typing import Any

from vistula import __version__
from vistula.conformance.member import Market, Member
from vistula.conformance.reports.pages import Headline, render
from vistula.conformance.reports.results import REFERENCE_CLIENT, Outcome, now
from vistula.conformance.reports.results_file import to_seconds
from vistula.conformance.stress.chart import Chart
from vistula.conformance.stress.scenarios import ScenarioChoice
from vistula.conformance.stress.verdicts import (
    MEASURES,
    NEVER_TRADED,
    ScenarioResult,
    has_passed,
    has_traded,
)


@dataclass(frozen=True)
class RunFacts:
    member: Member
    market: Market
    choice: ScenarioChoice
    driver: str
    started: str


def stress_document(facts: RunFacts, results: list[ScenarioResult]) -> dict[str, Any]:
    return {
        "version": __version__,
        "started": to_seconds(facts.started),
        "member": facts.member.identity,
        "driver": facts.driver,
        "market": facts.market,
        "seed": facts.choice.seed,
        "scale": facts.choice.scale,
        "peak": facts.member.file.peak.model_dump(),
        "limits": facts.member.file.limits.model_dump(),
        "traded": has_traded(results),
        "passed": has_passed(results),
        "complete": all(each.outcome is Outcome.PASSED for each in results),
        "scenarios": [_of_scenario(each) for each in results if each.is_chosen],
    }


def _of_scenario(result: ScenarioResult) -> dict[str, Any]:
    conduct = result.conduct
    return {
        **result.scenario.model_dump(include={"id", "title"}),
        **{key: getattr(result, key) for key in ("outcome", "detail", "measures", "facts")},
        "requests": conduct.request_count,
        "fills": conduct.fills.count,
        "rejects": conduct.rejects,
    }


def stress_page(facts: RunFacts, results: list[ScenarioResult]) -> str:
    measures = [
        (key, title, max(measured, key=lambda each: each.measures[key], default=None))
        for key, title in MEASURES.items()
        for measured in [[each for each in results if key in each.measures]]
    ]
    return render(
        "stress.html",
        facts.member,
        facts=facts,
        ended=now(),
        headline=_headline(facts, results),
        results=results,
        measures=measures,
        limits=facts.member.file.limits.model_dump(),
        is_reference=facts.driver == REFERENCE_CLIENT,
        chart_of=Chart,
    )


def _headline(facts: RunFacts, results: list[ScenarioResult]) -> Headline:
    passed, failed = (
        sum(each.outcome is outcome for each in results)
        for outcome in (Outcome.PASSED, Outcome.FAILED)
    )
    if failed:
        text = f"Not passed: the algorithm broke a limit in {failed} of {len(results)} scenarios."
        return Headline("failed", text)
    if not has_traded(results):
        return Headline("failed", f"Not passed: {NEVER_TRADED}.")
    if passed < len(results):
        text = f"Incomplete: the algorithm has passed {passed} of {len(results)} scenarios."
        return Headline("not-attempted", text)
    text = f"the algorithm traded, and kept within the limits in all {passed} scenarios."
    if facts.driver == REFERENCE_CLIENT or facts.member.identity is None or facts.choice.scale < 1:
        return Headline("not-attempted", f"A trial run only, in which {text}")
    return Headline("passed", f"Passed: {text}")
