"""The venue file that a member's run would have, made from its member file."""

import secrets
from collections.abc import Collection
from datetime import datetime, time
from typing import Any, Final

from pydantic import SecretStr

from engine.rulebook.calendar import ONE_DAY
from vistula.conformance.member import MARKETS, Market, Member
from vistula.errors import ConfigError
from vistula.settings.listings import Rulebooks, build_listing
from vistula.settings.loading import Config, build_config
from vistula.settings.models import Invalid
from vistula.settings.venue_file import (
    ClockTable,
    InstrumentTable,
    SessionTable,
    VenueFile,
    VenueTable,
)
from vistula.venue.clock import ClockMode

REFERENCE_PRICE: Final = "100.00"
# Each case and scenario has a day of its own, and the member's numbers must carry on through them.
RESET_KEYS: Final = ("reset_on_logon", "reset_daily", "reset_at")

_TERMS: Final[dict[Market, dict[str, Any]]] = {
    "globalconnect": {"tick": "0.01"},
    "newconnect": {"tick": "0.01", "issued": 10_000_000},
    "bondspot": {"nominal": "1000"},
    "tge-rtpm": {},
}
_USUAL_START: Final = datetime(2027, 1, 4, 18)
_LONGEST_RUN: Final = 2 * 365 * ONE_DAY  # of venue time, at two cases a week


def desk_session(member: Member) -> str:
    """Another of the member's sessions, through which the suite trades for it."""
    return member.unused_name(f"{member.name[:50].replace('/', '-')}-DESK")


def counterparty(member: Member) -> str:
    return member.unused_name("BRK2")


def keys_set_aside(member: Member, keys: Collection[str]) -> list[str]:
    """Those of them that the member file sets."""
    sessions = member.file.sessions.values()
    return [key for key in keys if any(getattr(each, key) for each in sessions)]


def venue_config(member: Member, set_aside: Collection[str]) -> Config:
    """The member's sessions get the defaults for the keys that are set aside."""
    defaults = {key: SessionTable.model_fields[key].default for key in set_aside}
    sessions = []
    for profile, table in member.file.sessions.items():
        changes = defaults | ({"member": member.name} if profile == "drop-copy" else {})
        if profile in member.not_applicable and table.password is None:
            changes["password"] = _unknown_password()
        sessions.append(table.model_copy(update=changes))
    for comp_id, whose in ((desk_session(member), member.name), (counterparty(member), None)):
        sessions.append(SessionTable(comp_id=comp_id, member=whose, password=_unknown_password()))
    instruments, start = _instruments(member)
    file = VenueFile(
        venue=VenueTable(comp_id=member.file.venue.comp_id, explain_refused_logons=True),
        clock=ClockTable(mode=ClockMode.MANUAL, start=start),
        tls=member.file.tls,
        session=sessions,
        instrument=instruments,
    )
    return build_config(member.source, file)


def _unknown_password() -> SecretStr:
    return SecretStr(secrets.token_urlsafe())


def _instruments(member: Member) -> tuple[list[InstrumentTable], datetime]:
    """And the time at which to start, so that the member's series does not expire in the run."""
    rulebooks, start, tables = Rulebooks(member.source.path.parent), _USUAL_START, []
    owners: dict[str, Market] = {}
    for market in sorted(MARKETS, key=lambda each: each in member.file.symbols):
        names = member.instrument(market).model_dump()
        keys = {"market": market, "reference_price": REFERENCE_PRICE, **names, **_TERMS[market]}
        tables.append(table := InstrumentTable.model_validate(keys))
        try:
            for name in filter(None, names.values()):
                if (owner := owners.setdefault(name, market)) != market:
                    raise Invalid(f"{name} is already that of {owner}")
            series = build_listing(table, rulebooks).series
        except Invalid as invalid:
            raise ConfigError(f"{member.source.locate(('symbols', market))}: {invalid}") from None
        if series is not None:
            start = min(start, datetime.combine(series.expiry - _LONGEST_RUN, time(18)))
    return sorted(tables, key=lambda each: MARKETS.index(each.market)), start
