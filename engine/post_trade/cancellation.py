"""The procedure by which trades on an erroneous order are cancelled (GC §75-84, BS §102-108).

| Stage  | What happens                           | Next stage |
|--------|----------------------------------------|------------|
| open   | enough members consent                 | agreed     |
| open   | 30 minutes pass                        | lapsed     |
| agreed | the chairman decides, or 10 minutes on | done       |
| either | the chairman denies it                 | refused    |
| either | the applicant withdraws                | withdrawn  |
| any but done or withdrawn | the Board decides, within 60 minutes | done |
"""

from collections import Counter
from typing import Final

from engine.book.instrument import Instrument
from engine.model import decisions
from engine.model.causes import Reason, Refusal
from engine.model.orders import Order
from engine.model.procedures import Cancellation, Stage
from engine.model.state import Ground, GroundKind
from engine.model.trades import Trade
from engine.post_trade.amendments import cancel_trades
from engine.post_trade.todays_trades import parties, settles_same_day, standing_trades
from engine.rulebook.calendar import (
    MINUTE,
    NEVER,
    ONE_DAY,
    SECOND,
    date_of,
    format_instant,
    instant_on,
)
from engine.rulebook.prices import HUNDRED_PERCENT, format_price
from engine.rulebook.vocabulary import TradeKind
from engine.trading.suspensions import find_ground, suspend

_APPLY_MINUTES: Final = 15  # GC §78.1
_CONSENT_MINUTES: Final = 30  # GC §80.1
_DECIDE_MINUTES: Final = 10  # GC §81.1
_BOARD_MINUTES: Final = 60  # GC §81.1
_RESUME_MINUTES: Final = 30  # GC §84.3
_CONSENTING_PERCENT: Final = 90  # GC §77.1(3)
_PENDING: Final = (Stage.OPEN, Stage.AGREED)


def apply(decision: decisions.ApplyToCancel, instrument: Instrument) -> str:
    """The application is announced at once, so it sweeps in the trades made so far."""
    clock = instrument.clock
    order = instrument.orders.get(decision.order_id)
    if instrument.listing.market.no_cancellation is None:
        raise instrument.cannot("is on a market whose rulebook has no such procedure")
    if order is None or (order.origin.member, order.symbol) != (decision.member, instrument.symbol):
        # GC §78.4
        raise instrument.cannot(f"has no order {decision.order_id} of {decision.member}")
    trades, price_range = _swept_in(instrument, order)
    pending = {
        each
        for case in instrument.post_trade.cancellations
        if case.stage in _PENDING
        for each in case.trade_ids
    }
    if not pending.isdisjoint(trade.id for trade in trades):
        raise instrument.cannot("has an application pending for these trades")
    case = Cancellation(
        instrument.ids.next_reference(),
        decision.member,
        order.id,
        [trade.id for trade in trades],
        clock.now,
        _within_the_day(clock.now, clock.now + _CONSENT_MINUTES * MINUTE),
        {decision.member: True},  # GC §80.2
        suspended=decision.suspend,
    )
    instrument.post_trade.cancellations.append(case)
    instrument.announce(  # GC §79.2-3: the applicant is not named
        f"application {case.id} is to cancel trades {trades[0].id} to {trades[-1].id}, made from "
        f"{format_instant(trades[0].time)} to {format_instant(trades[-1].time)}{price_range}; "
        f"their parties may consent until {format_instant(case.due)}"
    )
    if case.suspended:  # GC §84
        suspend(instrument, Ground(GroundKind.APPLICATION, order_entry=True, id=case.id))
    _count_consents(instrument, case)
    return ""


def answer(decision: decisions.AnswerCancellation, instrument: Instrument) -> str:
    case = _case(instrument, decision.id, (Stage.OPEN,))
    if decision.member not in _volumes(instrument, _trades_of(instrument, case)):
        raise instrument.cannot(f"has no trade of {decision.member} in application {case.id}")
    if decision.member in case.answers:
        raise instrument.cannot(f"has {decision.member}'s answer already")
    case.answers[decision.member] = decision.consent
    _count_consents(instrument, case)
    return ""


def extend(decision: decisions.ExtendCancellation, instrument: Instrument) -> str:
    """GC §80.4"""
    case = _case(instrument, decision.id, (Stage.OPEN,))
    case.due = _within_the_day(case.filed, case.due + decision.seconds * SECOND)
    return f"consent to application {case.id} may be given until {format_instant(case.due)}"


def withdraw(decision: decisions.WithdrawCancellation, instrument: Instrument) -> str:
    """GC §78.4"""
    _close(instrument, _case(instrument, decision.id, _PENDING), Stage.WITHDRAWN)
    return ""


def rule_on(decision: decisions.RuleOnCancellation, instrument: Instrument) -> str:
    if decision.by_board:  # GC §77.5
        case = _case(instrument, decision.id, (*_PENDING, Stage.LAPSED, Stage.REFUSED))
        if instrument.clock.now > _within_the_day(case.filed, case.filed + _BOARD_MINUTES * MINUTE):
            raise instrument.cannot(f"is past the {_BOARD_MINUTES} minutes that the Board has")
        if case.ruled_by_board:
            raise instrument.cannot(f"has the Board's decision on application {case.id} already")
        case.ruled_by_board = True
    else:  # GC §77.1, §77.4
        case = _case(instrument, decision.id, (Stage.AGREED,) if decision.cancel else _PENDING)
    _close(instrument, case, Stage.DONE if decision.cancel else Stage.REFUSED)
    return ""


def count_consents_again(instrument: Instrument) -> None:
    """After trades have been undone in some other way."""
    for case in instrument.post_trade.cancellations:
        if case.stage is Stage.OPEN:
            _count_consents(instrument, case)


def run_cancellation_deadlines(instrument: Instrument) -> None:
    for case in instrument.post_trade.cancellations:
        if case.due <= instrument.clock.now:  # GC §81
            _close(instrument, case, Stage.DONE if case.stage is Stage.AGREED else Stage.LAPSED)


def _swept_in(instrument: Instrument, order: Order) -> tuple[list[Trade], str]:
    """The error lies in the order's present terms, or failing that, in its earlier ones."""
    standing = standing_trades(instrument)
    own = [each.id for each in standing if order.id in (each.buy_id, each.sell_id)]
    if not own:
        raise instrument.cannot(f"has no trade on order {order.id} today")
    if own[-1] > order.trades_before:
        try:
            return _swept_in_after(instrument, order, order.trades_before)
        except Refusal:
            if own[0] > order.trades_before:
                raise
    return _swept_in_after(instrument, order, own[0] - 1)


def _swept_in_after(instrument: Instrument, order: Order, after: int) -> tuple[list[Trade], str]:
    """GC §75.3, §76, §77.1(2), §78.1. Also the no-cancellation range, in words."""
    standing = standing_trades(instrument)
    since = [each for each in standing if each.id > after]
    own = [each for each in since if order.id in (each.buy_id, each.sell_id)]
    is_late = instrument.clock.now > own[0].time + _APPLY_MINUTES * MINUTE
    if is_late or _first_traded_earlier(instrument, order, standing):
        raise instrument.cannot(f"takes an application only within {_APPLY_MINUTES} minutes")
    if not own[0].sets_price:
        if own[0].kind is not TradeKind.BLOCK or settles_same_day(own[0]):
            raise instrument.cannot(f"cannot have a {own[0].kind} trade of this kind cancelled")
        return own, ""
    earlier = [each.price for each in standing if each.sets_price and each.id < own[0].match]
    lower, upper = _range_around(
        instrument, earlier[-1] if earlier else instrument.schedule.session_record.previous_price
    )
    bounds = f"{format_price(lower)} to {format_price(upper)}"
    if all(lower <= each.price <= upper for each in _caused_by(instrument, order, since)):
        raise instrument.cannot(f"has these trades inside the no-cancellation range {bounds}")
    return [each for each in since if each.sets_price], f"; the no-cancellation range is {bounds}"


def _first_traded_earlier(instrument: Instrument, order: Order, standing: list[Trade]) -> bool:
    """On an earlier day, and on the terms in which the error lies."""
    today = sum(each.quantity for each in standing if order.id in (each.buy_id, each.sell_id))
    return order.filled > today and order.first_trade < instrument.trades[0].id


def _caused_by(instrument: Instrument, order: Order, trades: list[Trade]) -> list[Trade]:
    """GC §77.1(2): its own, and those of the stop orders that any of these triggered."""
    triggers, caused = instrument.post_trade.triggers, []
    setting_off: set[int | None] = set()  # an auction is one price, tested by its first trade
    for trade in trades:
        ids = (trade.buy_id, trade.sell_id)
        if order.id in ids or any(triggers.get(each) in setting_off for each in ids):
            caused.append(trade)
            setting_off.add(trade.id if trade.auction is None else trade.match)
    return caused


def _range_around(instrument: Instrument, price: int) -> tuple[int, int]:
    """GC §83, BS §103"""
    listing = instrument.listing
    rule = listing.market.no_cancellation
    assert rule is not None
    distance = price * rule.percent
    if rule.percent_of_dynamic_collars and listing.dynamic_collars:
        band = next(each for each in reversed(listing.dynamic_collars) if each.start <= price)
        width = price * band.percent + band.points * HUNDRED_PERCENT
        if (decided := instrument.prices.dynamic_decision) is not None and decided.percent:
            width = price * decided.percent
        distance = width * rule.percent_of_dynamic_collars // HUNDRED_PERCENT
    return price - distance // HUNDRED_PERCENT, price + distance // HUNDRED_PERCENT


def _case(instrument: Instrument, case_id: int, stages: tuple[Stage, ...]) -> Cancellation:
    for case in instrument.post_trade.cancellations:
        if case.id == case_id:
            if case.stage not in stages:
                raise instrument.cannot(f"has application {case_id} at the stage '{case.stage}'")
            return case
    raise instrument.cannot(f"has no application {case_id}")


def _trades_of(instrument: Instrument, case: Cancellation) -> list[Trade]:
    ids = set(case.trade_ids)
    return [trade for trade in standing_trades(instrument) if trade.id in ids]


def _volumes(instrument: Instrument, trades: list[Trade]) -> Counter[str]:
    volumes: Counter[str] = Counter()
    for trade in trades:
        for order in parties(instrument, trade):
            volumes[order.origin.member] += trade.quantity
    return volumes


def _count_consents(instrument: Instrument, case: Cancellation) -> None:
    """GC §77.1(3), §77.2-3"""
    trades = _trades_of(instrument, case)
    volumes = _volumes(instrument, trades)
    consenting = {member for member in volumes if case.answers.get(member)}
    in_auctions = _volumes(instrument, [trade for trade in trades if trade.auction is not None])
    if (
        2 * len(consenting) > len(volumes)
        and 100 * sum(volumes[each] for each in consenting) >= _CONSENTING_PERCENT * volumes.total()
        and consenting >= in_auctions.keys()
    ):
        case.stage = Stage.AGREED
        case.due = _within_the_day(case.filed, instrument.clock.now + _DECIDE_MINUTES * MINUTE)
        if instrument.settings.auto_chairman:
            _close(instrument, case, Stage.DONE)


def _close(instrument: Instrument, case: Cancellation, stage: Stage) -> None:
    """GC §82"""
    listing, suspension = instrument.listing, instrument.trading.suspension
    case.stage, case.due = stage, NEVER
    outcome = {
        Stage.DONE: f"trades {case.trade_ids[0]} to {case.trade_ids[-1]} are cancelled",
        Stage.WITHDRAWN: "it is withdrawn",
    }.get(stage, "consent is not given, and the trades stand")
    if stage is not Stage.DONE and not _trades_of(instrument, case):
        outcome = "it is closed, as its trades have been undone already"
    if stage is Stage.DONE:
        cause = instrument.cause(
            Reason.TRADE_CANCELLED, f"on application {case.id}", "cancellation"
        )
        cancel_trades(instrument, _trades_of(instrument, case), cause)
    if suspension and (ground := find_ground(instrument, GroundKind.APPLICATION, case.id)):
        ground.until = instrument.clock.now + _RESUME_MINUTES * MINUTE
        when = "at" if suspension.grounds == [ground] else "no earlier than"
        outcome += f"; trading resumes {when} {format_instant(ground.until)}"
    instrument.announce(
        f"application {case.id}{f' (ISIN {listing.isin})' * bool(listing.isin)}: {outcome}"
    )


def _within_the_day(filed: int, deadline: int) -> int:
    return min(deadline, instant_on(date_of(filed) + ONE_DAY) - SECOND)
