"""report.html: a first page to sign, the cases against the regulation, and each case's messages."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Final, NamedTuple

from gateway.codec.versions import fix_version
from vistula.conformance.regulation import TOPICS, Topic
from vistula.conformance.reports.pages import Headline, render
from vistula.conformance.reports.results import REFERENCE_CLIENT, Attempt, Outcome, Result, Results

_ENVELOPE: Final = ("8", "9", "10", "35", "49", "52", "56")
_NEXT_FIELD: Final = re.compile(r"\|(?=\d{1,9}=)")


class Line(NamedTuple):
    """One message, with each field's name, tag and value."""

    name: str
    fields: list[tuple[str, str, str]]


def as_page(results: Results) -> str:
    cases = results.cases
    attempts = sorted(
        (one for each in cases for one in each.attempts), key=lambda each: each.started
    )
    passes = [
        attempt
        for each in cases
        if each.outcome is Outcome.PASSED and (attempt := each.standing(each.deciding_market))
    ]
    borrowed = sum(each.driver == REFERENCE_CLIENT for each in passes)
    waived = defaultdict(list)
    for each in cases:
        if each.waiver:
            waived[each.waiver].append(each)
    return render(
        "report.html",
        results.member,
        results=results,
        headline=_headline(results, borrowed),
        borrowed=borrowed,
        attempts=attempts,
        retried=[each for each in cases if each.is_settled and _has_failed(each)],
        markets=_passes_by_market(results),
        failed=[each for each in cases if each.outcome is Outcome.FAILED],
        waived=waived,
        topics=[_of_topic(name, topic, cases) for name, topic in TOPICS.items()],
        read_line=_read_line,
    )


def _headline(results: Results, borrowed: int) -> Headline:
    """It is green only for the whole suite, passed by a named member's own system."""
    required = [each for each in results.cases if each.case.required]
    failed = sum(each.outcome is Outcome.FAILED for each in required)
    left = sum(each.outcome is Outcome.NOT_ATTEMPTED for each in required)
    untried = f"{left} of the {len(required)} required cases {_have(left)} not been attempted"
    if failed:
        text = f"Not passed: {failed} of the {len(required)} required cases {_have(failed)} failed"
        return Headline("failed", text + f", and {untried}." * bool(left) + "." * (not left))
    if left:
        return Headline("not-attempted", f"Incomplete: {untried}.")
    text = "every required case has passed or is not applicable"
    if borrowed or results.member.identity is None:
        return Headline("not-attempted", f"A trial run only, in which {text}.")
    optional = results.coverage["failed"]
    also = f" Of the optional cases, {optional} {_have(optional)} failed." * bool(optional)
    return Headline("passed", f"Complete: {text}.{also}")


def _have(count: int) -> str:
    return "has" if count == 1 else "have"


def _has_failed(result: Result) -> bool:
    return any(each.outcome is Outcome.FAILED for each in result.attempts)


def _passes_by_market(results: Results) -> dict[str, int]:
    return {
        market: sum(each.outcome_on(market) is Outcome.PASSED for each in results.cases)
        for market in results.member.markets
    }


def _of_topic(
    name: str, topic: Topic, cases: Iterable[Result]
) -> tuple[Topic, Outcome, list[Result]]:
    covering = [each for each in cases if name in each.case.covers]
    # An optional case that was left out does not hold a topic back.
    outcomes = {
        each.outcome
        for each in covering
        if each.case.required or each.outcome is not Outcome.NOT_ATTEMPTED
    }
    worst_first = (Outcome.FAILED, Outcome.NOT_ATTEMPTED, Outcome.PASSED, Outcome.NOT_APPLICABLE)
    return topic, min(outcomes or {Outcome.NOT_ATTEMPTED}, key=worst_first.index), covering


def _read_line(attempt: Attempt, message: str) -> Line:
    if not message.startswith("35="):
        return Line("garbled", [])
    dictionary = fix_version(attempt.fix_version).dictionary
    pairs = [each.partition("=")[::2] for each in _NEXT_FIELD.split(message)]
    names = {tag: each.name for tag, _ in pairs if (each := dictionary.fields.get(int(tag)))}
    return Line(
        dictionary.message_names.get(pairs[0][1].encode(), pairs[0][1]),
        [(names.get(tag, ""), tag, value) for tag, value in pairs if tag not in _ENVELOPE],
    )
