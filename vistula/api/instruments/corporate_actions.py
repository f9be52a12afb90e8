"""Corporate actions, and other changes that wait for the end of a trading day."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Self

from fastapi import APIRouter
from pydantic import BaseModel, BeforeValidator, Field, model_validator

from engine.book.instrument import Instrument
from engine.day.corporate_actions import DAYS_BEFORE_REDEMPTION
from engine.model import decisions
from engine.model.procedures import RATE_SCALE, ActionKind, CorporateAction
from engine.rulebook.ticks import TickTable
from engine.rulebook.timetable import last_day_settling_by
from vistula.api.batches import SequencerDep, batch, current
from vistula.settings.listings import band_ticks
from vistula.settings.models import Invalid, Model
from vistula.settings.values import Amount, Count, Day, LiquidityBand, read_decimal

router = APIRouter(tags=["corporate actions"], prefix="/instruments/{symbol}/corporate-actions")

_RATIO = {"old_shares", "new_shares"}
_FOREIGN = {"currency", "exchange_rate"}
# The keys that each kind needs, and those that it may have. One of two dates is always needed.
_KEYS: dict[ActionKind, tuple[set[str], set[str]]] = {
    ActionKind.RIGHTS: (_RATIO, {"record_date", "issue_price"}),
    ActionKind.SPLIT: (_RATIO, {"effective_date"}),
    ActionKind.REVERSE_SPLIT: (_RATIO, {"record_date", "resumes"}),
    ActionKind.CASH_DIVIDEND: (set(), {"record_date", "dividend", "interim", *_FOREIGN}),
    ActionKind.STOCK_DIVIDEND: (_RATIO, {"record_date", "interim"}),
    ActionKind.SPIN_OFF: ({"factor"}, {"record_date"}),
    ActionKind.BONUS_SHARES: (_RATIO, {"record_date", "resumes"}),
    ActionKind.TICK_CHANGE: (set(), {"effective_date", "tick", "liquidity_band"}),
    ActionKind.TRADING_SYSTEM: ({"trading_system"}, {"effective_date"}),
    ActionKind.EARLY_REDEMPTION: (set(), {"record_date", "redeemed", "resumes"}),
    ActionKind.DELISTING: (set(), {"effective_date"}),
}


class NewAction(Model):
    kind: ActionKind
    record_date: Day | None = None
    effective_date: Day | None = None
    last_day: Day | None = None
    old_shares: Count | None = None
    new_shares: Count | None = None
    issue_price: Amount | None = None
    dividend: Amount | None = None
    currency: Annotated[str, Field(pattern="^[A-Z]{3}$")] | None = None
    exchange_rate: (
        Annotated[Decimal, BeforeValidator(read_decimal), Field(gt=0, le=10_000, decimal_places=8)]
        | None
    ) = None
    interim: bool | None = None
    factor: (
        Annotated[Decimal, BeforeValidator(read_decimal), Field(gt=0, le=1, decimal_places=12)]
        | None
    ) = None
    resumes: Day | None = None
    tick: Amount | None = None
    liquidity_band: LiquidityBand | None = None
    trading_system: str | None = None
    redeemed: Count | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed, allowed = _KEYS[self.kind]
        given = {key for key, value in self if value is not None} - {"kind"}
        for key in sorted(needed - given):
            raise Invalid(f"is missing: a {self.kind} needs it", key)
        for key in sorted(given - needed - allowed - {"last_day"}):
            raise Invalid(f"has no meaning for a {self.kind}", key)
        usual = "record_date" if "record_date" in allowed else "effective_date"
        if len(given & {usual, "last_day"}) != 1:
            raise ValueError(f"give either {usual} or last_day")
        if self.kind is ActionKind.TICK_CHANGE and len(given & {"tick", "liquidity_band"}) != 1:
            raise ValueError("give either tick or liquidity_band")
        more = (self.new_shares or 0) > (self.old_shares or 0)
        if self.kind is (ActionKind.REVERSE_SPLIT if more else ActionKind.SPLIT):
            raise Invalid(f"must be {'below' if more else 'above'} old_shares", "new_shares")
        is_early = self.record_date and self.resumes and self.resumes <= self.record_date
        if self.kind is ActionKind.EARLY_REDEMPTION and is_early:  # NC §76.2
            raise Invalid("must be after the record date", "resumes")
        return self

    def build(self, instrument: Instrument) -> CorporateAction:
        quoted_in = instrument.listing.currency
        if self.exchange_rate is None and self.currency not in (None, quoted_in):  # NC §110.3
            raise Invalid(
                f"is missing: give the {quoted_in} to one {self.currency}", "exchange_rate"
            )
        if self.exchange_rate is not None and self.currency in (None, quoted_in):
            raise Invalid(f"needs a currency other than {quoted_in}", "exchange_rate")
        ratio = Fraction(self.factor or Fraction(self.new_shares or 1, self.old_shares or 1))
        ticks = TickTable((0,), (self.tick,)) if self.tick else None
        return CorporateAction(
            self.kind,
            self.last_day or self._last_day(instrument),
            self.issue_price or self.dividend,
            ratio.denominator,
            ratio.numerator,
            bool(self.interim),
            self.resumes,
            band_ticks(self.liquidity_band) if self.liquidity_band else ticks,
            self.trading_system,
            self.redeemed,
            int((self.exchange_rate or 1) * RATE_SCALE),
        )

    def _last_day(self, instrument: Instrument) -> date:
        calendar = instrument.clock.calendar
        if self.record_date is None:
            return calendar.add_business_days(self.effective_date or date.min, -1)
        if self.kind is ActionKind.EARLY_REDEMPTION:
            return calendar.add_business_days(self.record_date, -DAYS_BEFORE_REDEMPTION)
        return last_day_settling_by(instrument.listing, calendar, self.record_date)


class ActionView(BaseModel):
    id: int
    kind: ActionKind
    last_day: date


@router.get("")
async def list_actions(symbol: str, sequencer: SequencerDep) -> list[ActionView]:
    """Those that have yet to take effect."""
    actions = current(sequencer).exchange.instrument(symbol).issuer.actions
    return [ActionView(id=each.id, kind=each.kind, last_day=each.last_day) for each in actions]


@router.post("")
async def schedule_action(symbol: str, body: NewAction, sequencer: SequencerDep) -> ActionView:
    """It takes effect at the close of its last day."""
    async with batch(sequencer) as venue:
        instrument = venue.exchange.instrument(symbol)
        if body.liquidity_band and sequencer.config.rulebooks.fixes_tick(instrument.listing):
            raise instrument.cannot("is of a class whose rulebook fixes the tick, and has no band")
        action, action_id = body.build(instrument), instrument.issuer.last_action_id + 1
        sequencer.take(decisions.Decide((symbol,), decisions.ScheduleAction(action)))
    return ActionView(id=action_id, kind=action.kind, last_day=action.last_day)


@router.post("/{id}/withdraw")
async def withdraw_action(symbol: str, id: int, sequencer: SequencerDep) -> list[ActionView]:
    """Calls off one that has yet to take effect. Gives those that are left."""
    async with batch(sequencer):
        sequencer.take(decisions.Decide((symbol,), decisions.WithdrawAction(id)))
    return await list_actions(symbol, sequencer)
