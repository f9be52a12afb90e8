"""The member file: whose system is tested, under which names, and what does not apply to it."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Final, Literal, Self, get_args

from pydantic import BeforeValidator, Field, StringConstraints, field_validator, model_validator

from gateway.session.state import Role
from vistula.settings import bundled
from vistula.settings.models import Invalid, Model, suggestion
from vistula.settings.toml_file import TomlFile
from vistula.settings.values import Count, FileName, Isin, Name, Symbol, Whole, isin_check_digit
from vistula.settings.venue_file import SessionTable, TlsTable

Market = Literal["globalconnect", "newconnect", "bondspot", "tge-rtpm"]
Profile = Literal["order-entry", "drop-copy", "market-data"]
MARKETS: Final[tuple[Market, ...]] = get_args(Market)
PROFILES: Final[tuple[Profile, ...]] = get_args(Profile)
TEMPLATE: Final = bundled.CONFORMANCE / "member.toml"

_SYMBOLS: Final = dict(zip(MARKETS, ("ACME", "BURSZTYN", "WISLA", "F-OZE_11-30"), strict=True))
_SESSIONS: Final = {
    "order-entry": ("BRK1", Role.TRADING),
    "drop-copy": ("DROP1", Role.DROP_COPY),
    "market-data": ("MD1", Role.MARKET_DATA),
}
_SHORTEST_MASKED_WITHIN: Final = 4  # a shorter password would be found in every other number


def _as_text(value: object) -> object:
    return str(value) if type(value) in (int, Decimal) else value  # as in version = 2.10


_Text = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=300),
    BeforeValidator(_as_text),
]
_Seconds = Annotated[float, Field(gt=0, le=600)]
_Limit = Annotated[Whole, Field(ge=0)]


class MemberTable(Model):
    firm: _Text
    system: _Text
    version: _Text
    tester: _Text
    not_applicable: dict[str, _Text] = {}

    @field_validator("not_applicable", mode="before")
    @classmethod
    def _join_dotted_keys(cls, given: Any) -> Any:
        """TOML reads an id without quotes, such as order.peg, as a table within a table."""
        while isinstance(given, dict) and any(isinstance(each, dict) for each in given.values()):
            given = {
                name + suffix: reason
                for name, value in given.items()
                for suffix, reason in (
                    [(f".{key}", each) for key, each in value.items()]
                    if isinstance(value, dict)
                    else [("", value)]
                )
            }
        return given


class VenueNames(Model):
    comp_id: Name = "VISTULA"


class InstrumentNames(Model):
    symbol: Symbol
    isin: Isin | None = None

    @model_validator(mode="before")
    @classmethod
    def _complete(cls, given: Any) -> Any:
        """An ISIN that stands alone is the symbol too."""
        if isinstance(given, str):
            return {"symbol": given, "isin": given if _is_isin(given) else None}
        if isinstance(given, dict) and "isin" in given:
            return {"symbol": given["isin"], **given}
        return given


class MemberTls(TlsTable):
    """The last two are for the reference client, where the venue asks for a certificate."""

    client_certificate: FileName | None = None
    client_key: FileName | None = None


class Peak(Model):
    """The busiest second of the market that the member's system has been built for."""

    messages_per_second: Annotated[Count, Field(le=100_000)] = 200
    volume_per_second: Annotated[Count, Field(le=10_000_000)] = 2000


class Limits(Model):
    requests_per_second: _Limit = 100
    order_to_trade_ratio: _Limit = 1000
    self_trades: _Limit = 0
    repeated_rejects: _Limit = 20
    orders_on_stale_data: _Limit = 0
    stale_after_seconds: _Seconds = 5
    seconds_to_fall_silent: _Seconds = 10


class MemberFile(Model):
    member: MemberTable | None
    venue: VenueNames = VenueNames()
    tls: MemberTls | None = None
    sessions: dict[Profile, SessionTable] = Field(default={}, validate_default=True)
    symbols: dict[Market, InstrumentNames] = {}
    peak: Peak = Peak()
    limits: Limits = Limits()

    @field_validator("sessions", mode="before")
    @classmethod
    def _add_defaults(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        _check_keys(given, PROFILES)
        tables = {profile: given.get(profile, {}) for profile in PROFILES}
        return {
            profile: {"comp_id": comp_id, "role": role, **tables[profile]}
            if isinstance(tables[profile], dict)
            else tables[profile]
            for profile, (comp_id, role) in zip(PROFILES, _SESSIONS.values(), strict=True)
        }

    @field_validator("symbols", mode="before")
    @classmethod
    def _check_markets(cls, given: Any) -> Any:
        if isinstance(given, dict):
            _check_keys(given, MARKETS)
        return given

    @model_validator(mode="after")
    def _check_sessions(self) -> Self:
        owners, trading = {self.venue.comp_id: "the venue"}, self.sessions["order-entry"]
        for profile, session in self.sessions.items():
            place, role = ("sessions", profile), _SESSIONS[profile][1]
            if (owner := owners.setdefault(session.comp_id, profile)) != profile:
                raise Invalid(f"{session.comp_id} is already that of {owner}", *place, "comp_id")
            if "/" in session.comp_id:
                raise Invalid("may hold no slash in a conformance run", *place, "comp_id")
            if session.role is not role:
                raise Invalid(f'is always "{role}" for this session', *place, "role")
            if session.member not in (None, trading.member or trading.comp_id):
                raise Invalid("must be that of the order-entry session", *place, "member")
        return self


def _check_keys(given: dict[str, Any], known: tuple[str, ...]) -> None:
    for key in given.keys() - set(known):
        raise Invalid(f"is not a known key; {suggestion(key, known)}", key)


def _is_isin(text: str) -> bool:
    has_form = len(text) == 12 and text.isascii() and text.isalnum() and text.isupper()
    return has_form and text[:2].isalpha() and text[-1] == str(isin_check_digit(text[:-1]))


@dataclass(frozen=True)
class Member:
    """With no file, it has no name, and the suite's own sessions and symbols."""

    file: MemberFile
    source: TomlFile

    @property
    def identity(self) -> dict[str, str] | None:
        table = self.file.member
        return table.model_dump(exclude={"not_applicable"}) if table else None

    @property
    def not_applicable(self) -> dict[str, str]:
        return self.file.member.not_applicable if self.file.member else {}

    @property
    def name(self) -> str:
        """As the venue knows it."""
        trading = self.file.sessions["order-entry"]
        return trading.member or trading.comp_id

    @property
    def markets(self) -> list[Market]:
        """Those that it has not ruled out, beginning with those for which it names a symbol."""
        markets = [each for each in MARKETS if each not in self.not_applicable]
        return sorted(markets, key=lambda each: each not in self.file.symbols)

    def instrument(self, market: Market) -> InstrumentNames:
        return self.file.symbols.get(market) or InstrumentNames(symbol=_SYMBOLS[market])

    def unused_name(self, name: str) -> str:
        """For a session of the suite's own."""
        taken = {self.name, self.file.venue.comp_id}
        taken |= {each.comp_id for each in self.file.sessions.values()}
        while name in taken:
            name += "X"
        return name

    def masked(self, text: str) -> str:
        """Without its passwords, wherever its system or its command line may have put them."""
        secrets = (each.password for each in self.file.sessions.values() if each.password)
        for password in sorted((each.get_secret_value() for each in secrets), key=len)[::-1]:
            if len(password) >= _SHORTEST_MASKED_WITHIN:
                text = text.replace(password, "***")
        return text


def read_member(path: Path | None) -> Member:
    source = TomlFile(path or TEMPLATE)
    return Member(source.read(MemberFile) if path else MemberFile(member=None), source)
