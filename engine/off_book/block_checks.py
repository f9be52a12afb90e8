"""What a trade outside the book must meet (GC §99-106, NC §125-134, BS §90-91)."""

from datetime import date, timedelta

from engine.book.instrument import Instrument
from engine.day.corporate_actions import last_settlement_day
from engine.model.causes import Reason
from engine.pricing.money import order_value
from engine.rulebook.calendar import date_of, instant_on
from engine.rulebook.prices import HUNDRED_PERCENT, MINIMUM_PRICE, format_price
from engine.rulebook.rules import BlockRules
from engine.rulebook.settlement import bond_on, settlement_date
from engine.rulebook.vocabulary import Phase, TradeKind
from engine.trading.checks import no_waiver
from engine.trading.suspensions import is_suspended_today

_LONGEST_SETTLEMENT = timedelta(days=30)  # GC §101.1


def block_rules(instrument: Instrument, kind: TradeKind) -> BlockRules:
    """Refuses a kind of trade that cannot be made in this instrument now."""
    listing, now = instrument.days_listing(), instrument.clock.now
    rules = listing.blocks
    liquid_debt = listing.liquid and listing.nominal
    if rules is None or (
        kind is TradeKind.BISO and (liquid_debt or not listing.market.indications)
    ):
        explanation = f"{listing.symbol} has no {kind} trades"
        raise instrument.refusal(Reason.UNSUPPORTED, explanation, kind)
    if not listing.pre_trade_waiver:
        raise no_waiver(instrument)
    today = date_of(now)
    in_hours = instant_on(today, rules.opens) <= now < instant_on(today, rules.closes)
    if instrument.schedule.session_record.day != today or not in_hours:
        explanation = f"such trades are made on trading days from {rules.opens} to {rules.closes}"
        if in_hours and instrument.schedule.day == today:
            explanation = f"{listing.symbol} has not begun trading today"
        raise instrument.refusal(Reason.MARKET_CLOSED, explanation, "block_hours")
    if kind is TradeKind.BLOCK and is_suspended_today(instrument):  # GC §99.4, §105.2
        explanation = f"{listing.symbol} is suspended"
        raise instrument.refusal(Reason.INSTRUMENT_SUSPENDED, explanation, kind)
    if (
        kind is TradeKind.BLOCK
        and instrument.prices.debut
        and not instrument.prices.statistics.last
        and not listing.nominal
    ):
        explanation = f"{listing.symbol} has not had its first trade"  # GC §99.3, NC §125.2a
        raise instrument.refusal(Reason.NOT_ELIGIBLE, explanation, kind)
    return rules


def checked_settlement(instrument: Instrument, rules: BlockRules, day: date | None) -> date:
    listing = instrument.days_listing()
    calendar, now = instrument.clock.calendar, instrument.clock.now
    today = date_of(now)
    day = day or settlement_date(listing, calendar, today)
    latest = min(today + _LONGEST_SETTLEMENT, last_settlement_day(instrument))
    if not today <= day <= latest or not calendar.is_business_day(day):
        explanation = f"{day} is not a business day from {today} to {latest}"
    elif day == today and rules.same_day_until and now > instant_on(today, rules.same_day_until):
        explanation = f"a trade settles on its own day only until {rules.same_day_until}"
    elif listing.nominal and bond_on(listing, calendar, day).accrued_interest is None:  # NC §129.3
        explanation = f"the interest table does not cover {day}"
    else:
        return day
    raise instrument.refusal(Reason.INVALID_SETTLEMENT_DATE, explanation, "block_settlement")


def check_size_and_range(
    instrument: Instrument, rules: BlockRules, price: int, quantity: int
) -> None:
    """GC §102.1, NC §129.1, BS §91"""
    listing, prices, clock = instrument.days_listing(), instrument.prices, instrument.clock
    today, value = date_of(clock.now), order_value(instrument, price, quantity)
    if listing.nominal:  # BS §91.4: today's nominal; after hours the instrument has tomorrow's
        bond = bond_on(listing, clock.calendar, settlement_date(listing, clock.calendar, today))
        value = price * quantity * bond.nominal // HUNDRED_PERCENT
    if value < rules.minimum_value:
        least = format_price(rules.minimum_value)
        explanation = f"a block must be worth {least}, not {format_price(value)}"
        raise instrument.refusal(Reason.VALUE_BELOW_MINIMUM, explanation, "block_value")
    references = [prices.statistics.last or instrument.schedule.session_record.previous_price]
    after_hours = clock.now >= instant_on(today, listing.timetable.steps[-1].at)
    # BS §91.2
    if after_hours and instrument.trading.phase is Phase.CLOSED and prices.statistics.volume:
        turnover = sum(each.price * each.quantity for each in instrument.trades if each.sets_price)
        references.append(turnover // prices.statistics.volume // MINIMUM_PRICE * MINIMUM_PRICE)
    for reference in references:
        allowed = reference * rules.range_percent + rules.range_points * HUNDRED_PERCENT
        if abs(price - reference) * HUNDRED_PERCENT <= allowed:
            return
    width = (
        f"{format_price(rules.range_percent)}%"
        if rules.range_percent
        else f"{format_price(rules.range_points)} points"
    )
    explanation = f"{format_price(price)} is more than {width} from {format_price(references[0])}"
    raise instrument.refusal(Reason.PRICE_OUT_OF_RANGE, explanation, "block_value")
