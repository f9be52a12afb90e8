"""Which of a member's requests must wait while the exchange has unfinished work.

An order that is yet to be cancelled or to expire must not trade, and an instrument that is yet to
take its step must not trade in the phase that is over. So on such an instrument only what cannot
trade is let through.
"""

from engine.book.instrument import Instrument
from engine.exchange import Exchange
from engine.model.causes import Refusal
from engine.rulebook.vocabulary import LIMIT, Phase
from gateway.codec import message_types
from gateway.codec.message import Message
from gateway.codec.securities import Securities
from gateway.orders.client_orders import ClientOrders
from gateway.orders.order_fields import read_side, read_terms
from gateway.session.session import Session


class Waiting:
    def __init__(
        self, exchange: Exchange, securities: Securities, client_orders: ClientOrders
    ) -> None:
        self._exchange = exchange
        self._securities = securities
        self._client_orders = client_orders

    def instrument_of(self, session: Session, request: Message) -> Instrument | None:
        try:
            if request.type in (message_types.CANCEL, message_types.REPLACE):
                symbol = self._client_orders.find_original(session, request.fields).symbol
            else:
                symbol = self._securities.find(request.fields)
        except Refusal:
            return None
        return self._exchange.instruments.get(symbol)

    def must_wait(self, session: Session, request: Message) -> bool:
        counting_for = self._exchange.counting_for
        if request.type == message_types.MASS_CANCEL or counting_for == session.settings.member:
            return True  # or the count in a mass cancel's report could be wrong
        instrument = self.instrument_of(session, request)
        if instrument is None:
            return False
        is_affected = counting_for is not None or instrument.symbol in self._exchange.work.waiting
        return is_affected and _could_trade(instrument, request)


def _could_trade(instrument: Instrument, request: Message) -> bool:
    if instrument.listing.is_linked:  # whatever changes its book may set off a conditional order
        return True
    if request.type == message_types.CANCEL:
        return False
    if request.type not in (message_types.NEW_ORDER, message_types.REPLACE):
        return True
    if instrument.trading.phase is Phase.CLOSED:  # it is refused, unless the opening is under way
        steps = instrument.schedule.steps
        return bool(steps) and steps[0].time <= instrument.clock.now
    try:
        terms = read_terms(request.fields)
        opposite = instrument.opposite(read_side(request.fields))
    except Refusal:
        return False
    if terms.type is not LIMIT or terms.limit is None:
        return True
    return opposite.best is not None and opposite.best.key <= opposite.sign * terms.limit
