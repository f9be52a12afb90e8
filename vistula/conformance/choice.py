"""Which cases apply to a member, and which of them a run is to take."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from vistula.conformance.cases import Case, read_cases
from vistula.conformance.member import MARKETS, PROFILES, Market, Member
from vistula.conformance.reports.results import Result
from vistula.errors import ConfigError
from vistula.settings.models import suggestion


@dataclass(frozen=True)
class Choice:
    market: str | None = None
    profiles: Sequence[str] = ()
    patterns: Sequence[str] = ()
    paths: Sequence[Path] = ()
    # Without it, an extended case is taken only where a pattern names it.
    extended: bool = True


def choose_cases(choice: Choice, member: Member) -> list[Result]:
    """One for each case of the whole suite, chosen or not, and as yet with no attempt."""
    market = choose_market(choice.market, member)
    for profile in choice.profiles:
        if profile not in PROFILES:
            hint = suggestion(profile, PROFILES)
            raise ConfigError(f"--profile: {profile!r} is not known; {hint}")
    cases = read_cases(choice.paths)
    waivers = _waivers(cases, member)
    fitting = [
        case
        for case in cases
        if market in (None, *case.markets) and case.profile in (choice.profiles or PROFILES)
    ]
    chosen = matching(choice.patterns, [case.id for case in fitting], "case")
    named = [pattern for pattern in choice.patterns if not pattern.startswith("*")]
    results = []
    for case in cases:
        markets = [each for each in member.markets if each in case.markets]
        if not member.file.symbols:
            markets.sort(key=case.markets.index)
        is_named = any(fnmatchcase(case.id, pattern) for pattern in named)
        is_chosen = case.id in chosen and (choice.extended or is_named or not case.extended)
        version = member.file.sessions[case.profile].fix_version
        lack = None if version in case.fix_versions else f"FIX {version} cannot express it."
        results.append(
            Result(
                case,
                markets,
                market if market and is_chosen else (markets or case.markets)[0],
                version,
                lack or waivers.get(case.id),
                is_chosen,
            )
        )
    return results


def choose_market(given: str | None, member: Member) -> Market | None:
    market = next((each for each in MARKETS if each == given), None)
    if given is not None and market is None:
        raise ConfigError(f"--market: {given!r} is not known; {suggestion(given, MARKETS)}")
    if market in member.not_applicable:
        raise ConfigError(f"--market: {member.source.path} says that {market} is not applicable")
    return market


def matching(patterns: Sequence[str], ids: Sequence[str], kind: str) -> set[str]:
    """All of them, where there is no pattern."""
    for pattern in patterns:
        if not any(fnmatchcase(each, pattern) for each in ids):
            hint = suggestion(pattern, ids)
            raise ConfigError(f"--{kind}: {pattern!r} matches no {kind} of this choice; {hint}")
    return {each for each in ids if any(fnmatchcase(each, one) for one in patterns or ["*"])}


def _waivers(cases: list[Case], member: Member) -> dict[str, str]:
    """The member's reason for each case that it declares not applicable."""
    declared, waivers = member.not_applicable, dict[str, str]()
    for key, reason in declared.items():
        if key in MARKETS:
            traded = set(member.markets)
            waived = [
                case for case in cases if key in case.markets and not traded & {*case.markets}
            ]
        else:
            waived = [case for case in cases if key == case.profile or fnmatchcase(case.id, key)]
        place = member.source.locate(("member", "not_applicable", key))
        if not waived and key not in MARKETS:
            hint = suggestion(key, [*(case.id for case in cases), *PROFILES, *MARKETS])
            raise ConfigError(f"{place}: is no case, market or session; {hint}")
        for case in waived:
            lacks_session = case.profile != "order-entry" and case.profile in declared
            if not (case.may_be_waived or lacks_session):
                raise ConfigError(f"{place}: {_why_not(case)}")
            if key == case.id or case.id not in waivers:
                waivers[case.id] = reason
    return waivers


def _why_not(case: Case) -> str:
    text = f"{case.id} cannot be waived, as it is a session or recovery case"
    if case.profile == "order-entry":
        return text
    return f'{text}. If the system has no such session, write {case.profile} = "the reason"'
