"""Tender offers and buy-backs (NC §139-146j). The intermediary's list stands as its buy orders."""

from msgspec.structs import replace

from engine.book.instrument import Instrument
from engine.day.corporate_actions import last_day_listed
from engine.model import decisions
from engine.model.causes import Reason
from engine.model.commands import Leg, Propose
from engine.model.order_details import NO_DATA, Block
from engine.model.orders import Terms
from engine.model.procedures import Offer
from engine.rulebook.calendar import date_of, format_instant, instant_on
from engine.rulebook.prices import format_price
from engine.rulebook.timetable import times_of
from engine.rulebook.vocabulary import BUY, LIMIT, SELL
from engine.trading.checks import check_precision, check_quantity

_NOTICE_DAYS = 2  # NC §139.3, §146c.3
_OBJECTION_DAYS = 1  # NC §140, §146d


def open_offer(decision: decisions.OpenOffer, instrument: Instrument) -> str:
    listing, clock, offer = instrument.listing, instrument.clock, decision.offer
    day, calendar = date_of(offer.opens), clock.calendar
    if not listing.takes_offers:
        raise instrument.cannot("is not a share for which offers are made here")
    check_precision(instrument, offer.price)
    steps, changed = instrument.steps_on(day), instrument.schedule.changed_hours
    if not steps or changed.get(day) == () or day > last_day_listed(instrument):
        raise instrument.cannot(f"does not trade on {day}")
    first, *_, last = times_of(steps, changed, day)
    if not instant_on(day, first) <= offer.opens < offer.closes <= instant_on(day, last):
        raise instrument.cannot(f"takes an offer's orders only from {first} to {last}")
    for _, quantity in offer.listed:
        check_quantity(instrument, "quantity", quantity)
    if calendar.add_business_days(day, -_NOTICE_DAYS) < date_of(clock.now):
        raise instrument.cannot(f"needs the application {_NOTICE_DAYS} business days before {day}")
    if offer.settlement_date < day or not calendar.is_business_day(offer.settlement_date):
        raise instrument.cannot(f"cannot settle on {offer.settlement_date}")
    offer = replace(
        offer, id=instrument.ids.next_reference(), applied=clock.now, listed=list(offer.listed)
    )
    instrument.off_book.offers.append(offer)
    return (
        f"{offer.kind} {offer.id} at {format_price(offer.price)}, through "
        f"{offer.intermediary.member}, takes orders from {format_instant(offer.opens)} "
        f"to {format_instant(offer.closes)}"
    )


def object_to_offer(decision: decisions.ObjectToOffer, instrument: Instrument) -> str:
    offers, clock = instrument.off_book.offers, instrument.clock
    for offer in offers:
        if offer.id == decision.id:
            last_day = clock.calendar.add_business_days(date_of(offer.applied), _OBJECTION_DAYS)
            if date_of(clock.now) > last_day:
                raise instrument.cannot(f"could have its offer objected to only until {last_day}")
            offers.remove(offer)
            return f"the Board objects to the day of {offer.kind} {offer.id}, which is called off"
    raise instrument.cannot(f"has no offer {decision.id}")


def sell_into_offer(instrument: Instrument, offer: Offer, command: Propose) -> None:
    """NC §142-145"""
    member, leg = command.origin.member, command.legs[0]
    if not offer.opens <= instrument.clock.now < offer.closes:
        explanation = f"the offer takes orders from {format_instant(offer.opens)}"
        raise instrument.refusal(Reason.MARKET_CLOSED, explanation, "offer")
    if instrument.schedule.session_record.day != date_of(offer.opens):
        explanation = f"{instrument.symbol} has not begun trading today"
        raise instrument.refusal(Reason.MARKET_CLOSED, explanation, "offer")
    as_listed = (
        (len(command.legs), leg.side, command.price) == (1, SELL, offer.price)
        and command.settlement_date in (None, offer.settlement_date)
        and (member, command.quantity) in offer.listed
    )
    if not as_listed:
        volumes = [quantity for name, quantity in offer.listed if name == member]
        explanation = (
            f"the list has {member} to sell {volumes} at {format_price(offer.price)}, "
            f"settling on {offer.settlement_date}"
        )
        raise instrument.refusal(Reason.NOT_ON_THE_LIST, explanation, "offer")
    offer.listed.remove((member, command.quantity))
    offer.bought += command.quantity

    def terms(counterparty: str) -> Terms:
        block = Block(offer.kind, counterparty, offer.settlement_date, offer.id)
        return Terms(LIMIT, command.quantity, offer.price, block=block)

    sell = instrument.accept_leg(command.origin, leg, terms(offer.intermediary.member))
    name = b"OFFER-%d-%d" % (offer.id, sell.id)
    buy = instrument.accept_leg(offer.intermediary, Leg(BUY, name, NO_DATA), terms(member))
    instrument.trade_whole(buy, sell, offer.kind, offer.settlement_date)


def close_offers(instrument: Instrument) -> None:
    """NC §146, §146j"""
    for offer in list(instrument.off_book.offers):
        if offer.closes <= instrument.clock.now:
            instrument.off_book.offers.remove(offer)
            instrument.announce(f"{offer.kind} {offer.id} has bought {offer.bought} shares")
