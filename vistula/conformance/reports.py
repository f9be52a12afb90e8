"""A run's results as JSON, as JUnit XML and as one HTML page."""

import json
import re
from html import escape
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from vistula import __version__
from vistula.conformance.capture import CapturedMessage
from vistula.conformance.results import Outcome, Progress, Result
from vistula.storage.message_log import field_name

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ENVELOPE = (8, 9, 10, 35, 49, 52, 56)
_STYLE = """
body { font: 14px/1.5 system-ui, sans-serif; max-width: 1100px; margin: 2em auto; padding: 0 1em; }
details { border-top: 1px solid #d8dee6; padding: .35em 0; }
summary { cursor: pointer; }
summary b { display: inline-block; width: 8em; }
.passed { color: #14703f; } .failed { color: #b3202a; } .not-attempted { color: #8a6100; }
table { border-collapse: collapse; width: 100%; margin: .5em 0; font-size: 12.5px; }
td { padding: 2px 8px; vertical-align: top; }
td { border-top: 1px solid #eef1f5; overflow-wrap: anywhere; }
td:not(:last-child) { white-space: nowrap; }
tr.note td { background: #f2f6fb; font-style: italic; }
dt { font-weight: 600; float: left; width: 6em; } dd { margin-left: 6em; overflow-wrap: anywhere; }
small, code { color: #5b6878; }
"""


def write_reports(progress: Progress, directory: Path) -> None:
    document = {
        "version": __version__,
        "started": progress.started.isoformat(),
        "scope": progress.scope,
        "passed": progress.certified,
        "cases": [_as_data(each) for each in progress.results],
    }
    (directory / "results.json").write_text(json.dumps(document, indent=1) + "\n")
    for name, text in (("junit.xml", _as_junit(progress)), ("report.html", _as_page(progress))):
        (directory / name).write_text(_NOT_XML.sub("?", text), "utf-8")


def _as_data(result: Result) -> dict[str, Any]:
    return {
        **result.case.model_dump(include={"id", "title", "rule", "profile", "required"}),
        **{
            key: getattr(result, key) for key in ("market", "outcome", "detail", "expected", "came")
        },
        "seconds": round(result.seconds, 3),
        "exchange": [
            {"note": each}
            if isinstance(each, str)
            else {"from": "member" if each.inbound else "venue", "message": str(each)}
            for each in result.exchange
        ],
    }


def _as_junit(progress: Progress) -> str:
    """A required case that was not attempted is an error, so that no reader takes it for a pass."""
    suite = Element("testsuite", name="vistula conformance", tests=str(len(progress.results)))
    for result in progress.results:
        case = result.case
        kind = f"{case.profile}.{result.market}"
        test = SubElement(
            suite, "testcase", classname=kind, name=case.id, time=f"{result.seconds:.3f}"
        )
        if result.outcome is not Outcome.PASSED:
            unjudged = "error" if case.required else "skipped"
            tag = "failure" if result.outcome is Outcome.FAILED else unjudged
            text = f"{case.title}\nRule: {case.rule}\n" + "\n".join(map(str, result.exchange))
            SubElement(test, tag, message=result.detail or "not attempted").text = text
    for count, tag in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        suite.set(count, str(len(suite.findall(f"*/{tag}"))))
    root = Element("testsuites")
    root.append(suite)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n'


def _as_page(progress: Progress) -> str:
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>Conformance report</title>'
        f"<style>{_STYLE}</style><h1>Conformance report</h1>"
        f'<p class="{"passed" if progress.certified else "failed"}"><b>{progress.summary()}</b></p>'
        f"<p>Started {progress.started:%Y-%m-%d %H:%M} UTC. {escape(progress.scope)}</p>"
        f"<p><small>Vistula {__version__}, a simulator. "
        "This is no exchange's certificate.</small></p>"
        + "\n".join(map(_as_section, progress.results))
        + "</html>\n"
    )


def _as_section(result: Result) -> str:
    case, failed = result.case, result.outcome is Outcome.FAILED
    facts = {
        "Rule": case.rule,
        "Market": result.market,
        "Expected": result.expected,
        "Came": result.came,
        "Cause": None if failed else result.detail,
    }
    return (
        f'<details{" open" * failed}><summary><b class="{result.outcome}">{result.outcome}</b> '
        f"{escape(case.title)} <code>{case.id}{' (optional)' * (not case.required)}</code>"
        "</summary><dl>"
        + "".join(f"<dt>{name}</dt><dd>{escape(text)}</dd>" for name, text in facts.items() if text)
        + f"</dl><table>{''.join(map(_as_row, result.exchange))}</table></details>"
    )


def _as_row(item: CapturedMessage | str) -> str:
    if isinstance(item, str):
        return f'<tr class="note"><td colspan="3">{escape(item)}</td></tr>'
    fields = " ".join(
        f"<small>{field_name(tag)}({tag})=</small>{escape(value)}"
        for tag, value in item.fields
        if tag not in _ENVELOPE
    )
    who = "member →" if item.inbound else "← venue"
    return (
        f"<tr><td>{who}</td><td>{escape(item.name)}</td><td>{fields or escape(str(item))}</td></tr>"
    )
