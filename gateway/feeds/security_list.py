"""Reference data: the answer to a SecurityListRequest."""

from collections.abc import Iterator
from typing import Final

from engine.book.instrument import Instrument
from engine.exchange import Exchange
from engine.model.causes import Refusal
from engine.rulebook.prices import format_price
from gateway.codec import message_types, tags
from gateway.codec.message import Message
from gateway.codec.securities import Securities, names_instrument
from gateway.codec.values import field, to_text, write_date
from gateway.codec.wire.tables import Fields
from gateway.session.session import Session

_BY_SYMBOL, _BY_TYPE, _BY_MARKET, _ALL = 0, 1, 3, 4  # SecurityListRequestType(559)
_VALID, _UNSUPPORTED, _NONE_FOUND = 0, 1, 2  # SecurityRequestResult(560)
_PER_MESSAGE: Final = 100


class SecurityList:
    def __init__(self, exchange: Exchange, securities: Securities) -> None:
        self._exchange = exchange
        self._securities = securities

    def request(self, session: Session, message: Message) -> Iterator[int]:
        selected = self._select(message.fields)
        found = selected or []
        result = _VALID if found else _UNSUPPORTED if selected is None else _NONE_FOUND
        for start in range(0, len(found) or 1, _PER_MESSAGE):
            part = found[start : start + _PER_MESSAGE]
            session.send(
                message_types.SECURITY_LIST,
                message.reply_route()
                + field(tags.SECURITY_REQ_ID, message.fields[tags.SECURITY_REQ_ID])
                + field(tags.SECURITY_RESPONSE_ID, int(message.fields[tags.MSG_SEQ_NUM]))
                + field(tags.SECURITY_REQUEST_RESULT, result)
                + field(tags.TOT_NO_RELATED_SYM, len(found))
                + field(tags.LAST_FRAGMENT, "N" if start + _PER_MESSAGE < len(found) else "Y")
                + field(tags.NO_RELATED_SYM, len(part) or None)
                + b"".join(map(self._write, part)),
            )
            yield len(part)

    def _select(self, fields: Fields) -> list[Instrument] | None:
        instruments = self._exchange.listed()
        scope = int(fields[tags.SECURITY_LIST_REQUEST_TYPE])
        if scope == _ALL or (scope == _BY_SYMBOL and not names_instrument(fields)):
            return instruments
        if scope == _BY_SYMBOL:
            try:
                return [self._exchange.instruments[self._securities.find(fields)]]
            except Refusal:
                return []
        if scope == _BY_TYPE:
            types = to_text(fields.get(tags.SECURITY_TYPE, b"")).split(" ")
            return [each for each in instruments if each.listing.security_type in types]
        if scope == _BY_MARKET:
            wanted = to_text(fields.get(tags.TRADING_SESSION_ID, b""))
            return [each for each in instruments if each.listing.market.id == wanted]
        return None

    def _write(self, instrument: Instrument) -> bytes:
        listing, prices = instrument.listing, instrument.prices
        facts = {
            "class": listing.instrument_class,
            "trading_system": listing.trading_system,
            "reference_price": format_price(prices.reference),
            "tick": format_price(listing.ticks.tick_at(prices.reference)),
        }
        if instrument.nominal:
            facts["nominal"] = format_price(instrument.nominal)
        ends = listing.series.expiry if listing.series else listing.debt.maturity
        return (
            self._securities.fields[listing.symbol]
            + field(tags.SECURITY_TYPE, listing.security_type)
            + field(tags.MATURITY_DATE, write_date(ends) if ends else None)
            + field(tags.CONTRACT_MULTIPLIER, listing.contract_size if listing.series else None)
            + field(tags.SECURITY_EXCHANGE, listing.mic)
            + field(tags.SECURITY_DESC, listing.name)
            + field(tags.CURRENCY, listing.currency)
            + field(tags.ROUND_LOT, listing.trading_unit)
            + field(tags.TRADING_SESSION_ID, listing.market.id)
            + field(tags.TRADING_SESSION_SUB_ID, instrument.trading.phase)
            + field(tags.TEXT, " ".join(f"{name}={value}" for name, value in facts.items()))
        )
