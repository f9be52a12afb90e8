"""The chosen cases as JUnit XML."""

from xml.etree.ElementTree import Element, SubElement, tostring

from vistula.conformance.reports.results import Attempt, Outcome, Results


def as_junit(results: Results) -> str:
    """A required case that was not attempted is an error, so that no reader takes it for a pass."""
    suite = Element("testsuite", name="vistula conformance", tests=str(len(results.chosen)))
    for result in results.chosen:
        case, outcome = result.case, result.outcome_on(result.market)
        attempt = result.standing(result.market) or Attempt(market=result.market)
        kind, seconds = f"{case.profile}.{result.market}", f"{attempt.seconds:.3f}"
        test = SubElement(suite, "testcase", classname=kind, name=case.id, time=seconds)
        if outcome is not Outcome.PASSED:
            unjudged = "error" if case.required and not result.waiver else "skipped"
            tag = "failure" if outcome is Outcome.FAILED else unjudged
            lines = (each.get("note") or each["message"] for each in attempt.exchange)
            message = result.waiver or attempt.detail or "not attempted"
            SubElement(test, tag, message=message).text = "\n".join(
                (case.title, f"Rule: {case.rule}", *lines)
            )
    for count, tag in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        suite.set(count, str(len(suite.findall(f"*/{tag}"))))
    root = Element("testsuites")
    root.append(suite)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n'
