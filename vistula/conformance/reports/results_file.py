"""results.json: writing it, and taking up the attempts of earlier runs from it."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, Final

import msgspec
from msgspec.structs import replace

from vistula import __version__
from vistula.conformance.reports.results import Attempt, Result, Results
from vistula.errors import ConfigError

_SYSTEM_KEYS: Final = ("firm", "system", "version")
_OF_ATTEMPT: Final = ("market", "expected", "came", "seconds", "exchange")


class _StoredCase(Attempt, kw_only=True):
    """Release 0.1.1 kept one attempt at a case, in the case's own keys."""

    id: str
    attempts: list[Attempt] | None = None


class _StoredRun(msgspec.Struct):
    version: str
    started: datetime
    cases: list[_StoredCase]
    scope: str = ""
    member: dict[str, str] | None = None


def as_json(document: dict[str, Any]) -> str:
    return msgspec.json.format(msgspec.json.encode(document), indent=1).decode() + "\n"


def to_seconds(instant: str) -> str:
    return datetime.fromisoformat(instant).isoformat(timespec="seconds")


def results_document(results: Results) -> dict[str, Any]:
    return {
        "version": __version__,
        "started": to_seconds(results.started),
        "scope": results.scope,
        "passed": results.passed,
        "complete": results.complete,
        "coverage": results.coverage,
        "member": results.member.identity,
        "not_applicable": {each.case.id: each.waiver for each in results.cases if each.waiver},
        "cases": [_of_case(each) for each in results.cases if each.is_chosen or each.attempts],
    }


def _of_case(result: Result) -> dict[str, Any]:
    market = result.market if result.is_chosen else result.deciding_market
    attempt = (None if result.waiver else result.standing(market)) or Attempt(market=market)
    keys = {"id", "title", "rule", "profile", "required", "covers"}
    return {
        **result.case.model_dump(include=keys),
        "fix_version": result.fix_version,
        "outcome": result.outcome_on(market),
        "detail": result.waiver or attempt.detail,
        **{key: getattr(attempt, key) for key in _OF_ATTEMPT},
        "attempts": result.attempts,
    }


def take_up(results: Results, paths: Sequence[Path]) -> None:
    """Gives each case its attempts from those of these runs that tested the same system.

    The last run must be one of them.
    """
    runs, system = [_read(path) for path in paths], _system(results.member.identity)
    if runs and (last := _system(runs[-1].member)) != system:
        raise ConfigError(
            f"cannot resume: {paths[-1]} is of {_named(last)}, and this run is of "
            f"{_named(system)}. Results of different systems or versions are never mixed. Leave "
            "out --resume to start afresh, which keeps the earlier results, or give another --out."
        )
    attempts: dict[str, dict[str, Attempt]] = {}
    for run in runs:
        for case in run.cases if _system(run.member) == system else ():
            kept = attempts.setdefault(case.id, {})
            kept.update((each.started, each) for each in _attempts(run, case))
    for result in results.cases:
        result.attempts = list(attempts.get(result.case.id, {}).values())


def _read(path: Path) -> _StoredRun:
    try:
        return msgspec.json.decode(path.read_bytes(), type=_StoredRun)
    except (OSError, ValueError) as error:
        raise ConfigError(f"cannot resume: {path} cannot be read: {error}") from None


def _attempts(run: _StoredRun, case: _StoredCase) -> list[Attempt]:
    if case.attempts is not None:
        return case.attempts
    only = Attempt(**{key: getattr(case, key) for key in Attempt.__struct_fields__})
    driver = run.scope.partition("Driven by: ")[2].removesuffix(".")
    return [replace(only, started=run.started.isoformat(), release=run.version, driver=driver)]


def _system(identity: dict[str, str] | None) -> tuple[str, ...] | None:
    return tuple(identity.get(key, "") for key in _SYSTEM_KEYS) if identity else None


def _named(system: tuple[str, ...] | None) -> str:
    return "{1!r}, version {2!r}, of {0!r}".format(*system) if system else "an unnamed system"
