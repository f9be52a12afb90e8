"""The venue file's keys. docs/configuration.md describes each."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from engine.rulebook.debt import BondType
from engine.rulebook.vocabulary import HaltingMethod, SelfTradePrevention
from gateway.session.state import Role, SessionSettings
from vistula.settings.models import Invalid, Model, problems, suggestion
from vistula.settings.root_path import read_root_path
from vistula.settings.secrets import PasswordKeys, Secret, TokenKeys, from_environment
from vistula.settings.text import is_encoding
from vistula.settings.values import (
    Amount,
    Count,
    Coupon,
    Day,
    FileName,
    Flag,
    Isin,
    LiquidityBand,
    Moment,
    Name,
    Nominal,
    NumberCell,
    Percent,
    Price,
    Quantity,
    Symbol,
    Threshold,
    TimeOfDay,
    Whole,
    read_decimal,
    read_whole,
)
from vistula.venue.clock import ClockMode
from vistula.venue.inputs import BotKind, User, UserRole

_BOT_KEYS = {
    BotKind.MARKET_MAKER: ("interval_seconds", "size", "levels"),
    BotKind.FLOW: ("interval_seconds", "size"),
    BotKind.COUNTERPARTY: ("delay_seconds",),
    BotKind.REPLAY: ("file",),
}


class VenueTable(Model):
    comp_id: Name = "VISTULA"
    seed: Annotated[int, Field(ge=-(2**63), lt=2**63)] = 1
    chairman: Literal["auto", "manual"] = "auto"
    instruments_file: FileName | None = None
    fsync: Flag = False
    keep_days: Annotated[Whole, Field(ge=0, le=36_500)] | None = None
    allow_open_sessions: Flag = False
    explain_refused_logons: Flag = False
    backup_fix_port: Annotated[Whole, Field(ge=0, le=65_535)] | None = None
    max_order_to_trade_by_number: Count = 1000
    max_order_to_trade_by_volume: Count = 100_000


class ClockTable(Model):
    mode: ClockMode = ClockMode.SCALED
    start: Moment | None = None
    speed: Annotated[float, Field(gt=0, le=100_000)] = 1
    skip_closed: Flag = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.mode is ClockMode.REAL and self.speed != 1:
            raise Invalid("the real clock has no speed; use mode = 'scaled'", "speed")
        if self.mode is ClockMode.REAL and self.skip_closed:
            raise Invalid("the real clock cannot skip; use mode = 'scaled'", "skip_closed")
        return self


class HttpTable(Model):
    token: Secret | None = None
    token_env: str | None = None
    allowed_hosts: tuple[str, ...] = ()
    root_path: Annotated[str, AfterValidator(read_root_path)] = ""
    https: Flag = False

    @model_validator(mode="before")
    @classmethod
    def _read_token(cls, data: Any) -> Any:
        return from_environment(data, "token")


def _user_name(name: str) -> str:
    if not 0 < len(name.strip(" .")) <= 100 or re.search(r"[/\x00-\x1f\x7f]", name):
        raise ValueError("must have 1 to 100 characters, and no slash or control character")
    return name.strip()


class UserTable(TokenKeys):
    name: Annotated[str, AfterValidator(_user_name)]
    role: UserRole = UserRole.MEMBER
    member: Name | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.role is UserRole.MEMBER and self.member is None:
            raise Invalid('is missing: role = "member" needs it', "member")
        if self.role is not UserRole.MEMBER and self.member is not None:
            raise Invalid(f'has no meaning with role = "{self.role}"', "member")
        return self

    def build(self) -> User:
        return User(self.name, self.role, self.member)


class TlsTable(Model):
    certificate: FileName
    key: FileName | None = None
    client_ca: FileName | None = None


class SessionTable(PasswordKeys):
    comp_id: Name
    member: Name | None = None
    role: Role = Role.TRADING
    reset_on_logon: Flag = False
    reset_daily: Flag = False
    reset_at: TimeOfDay | None = None
    cancel_on_disconnect: Flag = False
    throttle: Count | None = None
    tolerate_user_tags: Flag = False
    require_short_codes: Flag = False
    self_trade_prevention: SelfTradePrevention | None = None
    capital_bonds: Flag = False
    fix_version: Annotated[Literal["4.2", "4.4", "5.0SP2"], BeforeValidator(str)] = "4.4"
    lenient: Flag = False
    pending_states: Flag = False
    execution_reports: Flag = False

    @model_validator(mode="after")
    def _check_copies(self) -> Self:
        if self.execution_reports and self.role is not Role.DROP_COPY:
            raise Invalid('is for a session with role = "drop-copy"', "execution_reports")
        if self.fix_version == "4.2" and self.role is Role.CLEARING:
            raise Invalid("4.2 has no TradeCaptureReport for the clearing role", "fix_version")
        return self

    def build(self) -> SessionSettings:
        settings = {**dict(self), "member": self.member or self.comp_id}
        del settings["password"], settings["password_env"]
        return SessionSettings(**settings)


class InstrumentTable(Model):
    symbol: Symbol
    market: FileName
    instrument_class: str | None = Field(None, alias="class")
    reference_price: Price
    isin: Isin | None = None
    name: Annotated[str, Field(pattern=r"^[^\x00-\x1f]*$", max_length=200)] = ""
    liquidity_band: LiquidityBand | None = None
    tick: Amount | None = None
    liquid: Flag = False
    trading_system: str = "continuous"
    currency: str | None = None
    trading_unit: Quantity = 1
    issued: Count | None = None
    nominal: Nominal | None = None
    debut: Day | None = None
    halting_method: HaltingMethod | None = None
    max_order_value: Amount | None = None
    max_order_volume: Count | None = None
    static_collar_percent: Percent | None = None
    dynamic_collar_percent: Percent | None = None
    pre_trade_waiver: Flag = True
    maturity: Day | None = None
    coupon_percent: Coupon | None = None
    coupons_per_year: Annotated[Literal[1, 2, 4, 12], BeforeValidator(read_whole)] = 1
    interest_from: Day | None = None
    record_days: Annotated[Whole, Field(ge=0, le=30)] = 0
    instalments: dict[Day, Amount] = {}
    bond_type: BondType | None = None
    interest_table: FileName | None = None
    min_block_value: Amount | None = None
    average_daily_turnover_eur: Threshold | None = None


class InstrumentListTable(Model):
    """Also takes any key of [[instrument]], as the value for rows that give none."""

    model_config = ConfigDict(extra="allow")

    file: FileName
    sheet: str | int | None = None
    encoding: str | None = None
    columns: dict[str, Annotated[str, Field(min_length=1)]] = {}
    ignore_columns: tuple[str, ...] = ()

    @classmethod
    def known_keys(cls) -> list[str]:
        return super().known_keys() + InstrumentTable.known_keys()

    @property
    def given(self) -> dict[str, Any]:
        return self.model_extra or {}

    def defaults(self) -> dict[str, Any]:
        """Their numbers are settled here, so that a list's decimal commas do not bear on them."""
        table = self._as_instrument()
        return {
            key: NumberCell(read_decimal(value.strip().removesuffix("%")))
            if isinstance(value, str) and type(getattr(table, key, None)) is int
            else value
            for key, value in self.given.items()
        }

    def _as_instrument(self) -> InstrumentTable:
        required = {"symbol": "ANY", "market": "any", "reference_price": 1}
        return InstrumentTable.model_validate(required | self.given)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in self.columns:
            if key not in (known := InstrumentTable.known_keys()):
                raise Invalid(f"is not a known key; {suggestion(key, known)}", "columns", key)
        if self.encoding is not None and not is_encoding(self.encoding):
            raise Invalid(f"{self.encoding!r} is not an encoding like 'iso-8859-2'", "encoding")
        try:
            self._as_instrument()
        except ValidationError as error:
            place, cause = problems(error.errors())[0]
            raise Invalid(cause, *place) from None
        return self


class MarketMakerTable(Model):
    member: Name
    symbol: Symbol
    programme: str | None = None
    presence_percent: Annotated[Percent, Field(le=1_000_000)] | None = None
    min_value: Amount | None = None
    min_volume: Count | None = None
    max_spread: Amount | None = None
    max_spread_percent: Percent | None = None
    until: Day | None = None


class BotTable(Model):
    kind: BotKind
    symbols: tuple[Symbol, ...] | None = None
    interval_seconds: Annotated[float, Field(ge=0.01, le=86_400)] | None = None
    size: Quantity | None = None
    levels: Annotated[Count, Field(le=100)] = 8
    delay_seconds: Annotated[float, Field(ge=0, le=86_400)] = 0
    file: FileName | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in sorted(self.model_fields_set - {"kind", "symbols", *_BOT_KEYS[self.kind]}):
            raise Invalid(f"has no meaning for a {self.kind} bot", key)
        if self.kind is BotKind.REPLAY and self.file is None:
            raise Invalid("is missing", "file")
        return self


class VenueFile(Model):
    venue: VenueTable = VenueTable()
    clock: ClockTable = ClockTable()
    http: HttpTable = HttpTable()
    tls: TlsTable | None = None
    session: Annotated[list[SessionTable], Field(min_length=1)]
    user: list[UserTable] = []
    instrument: list[InstrumentTable] = []
    instrument_list: list[InstrumentListTable] = []
    market_maker: list[MarketMakerTable] = []
    bot: list[BotTable] = []
