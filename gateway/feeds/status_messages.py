"""What a SecurityStatus, a TradingSessionStatus and a News hold."""

from typing import Final

from engine.book.instrument import Instrument
from engine.model.events import Announced
from engine.rulebook.prices import format_price
from engine.rulebook.vocabulary import Phase
from gateway.codec import tags
from gateway.codec.securities import Securities
from gateway.codec.values import field, price_field, write_instant
from marketdata.status import MarketState, status_of

_TRADING_STATUS: Final = {  # SecurityTradingStatus(326)
    Phase.CLOSED: 18,
    Phase.OPENING_CALL: 21,
    Phase.CLOSING_CALL: 21,
    Phase.CONTINUOUS: 17,
    Phase.TRADE_AT_LAST: 17,
    Phase.HALTED: 2,
    Phase.SUSPENDED: 2,
}

_SESSION_STATUS: Final = {  # TradSesStatus(340)
    MarketState.OPEN: 2,
    MarketState.CLOSED: 3,
    MarketState.PRE_OPEN: 4,
    MarketState.PRE_CLOSE: 5,
}
_CORPORATE_ACTIONS: Final = {"bd": "A", "bzd": "A", "bs": "B", "bp": "C", "pw": "D"}
_HEADLINE_LENGTH: Final = 120


def write_status(instrument: Instrument, securities: Securities, *, unsolicited: bool) -> bytes:
    status = status_of(instrument)
    prices = {
        "reference_price": status.reference,
        "dynamic_lower_collar": status.dynamic_lower_collar,
        "dynamic_upper_collar": status.dynamic_upper_collar,
    }
    facts = {name: format_price(price) for name, price in prices.items() if price}
    facts |= {
        "marker": ",".join(status.markers),
        "designations": ",".join(map(str, status.designations)),
    }
    actions = sorted({_CORPORATE_ACTIONS[each] for each in status.markers})
    trading_status = _TRADING_STATUS[Phase.CLOSED if status.lacks_price else status.phase]
    return (
        securities.fields[instrument.symbol]
        + field(tags.TRADING_SESSION_ID, instrument.listing.market.id)
        + field(tags.TRADING_SESSION_SUB_ID, status.phase)
        + field(tags.UNSOLICITED_INDICATOR, "Y" if unsolicited else "N")
        + field(tags.SECURITY_TRADING_STATUS, trading_status)
        + price_field(tags.HIGH_PX, status.upper_collar)
        + price_field(tags.LOW_PX, status.lower_collar)
        + field(tags.TRANSACT_TIME, write_instant(instrument.clock.now))
        + field(tags.CORPORATE_ACTION, " ".join(actions))
        + field(tags.TEXT, " ".join(f"{name}={fact}" for name, fact in facts.items() if fact))
    )


def write_market_state(market: str, state: MarketState, *, unsolicited: bool) -> bytes:
    return (
        field(tags.TRADING_SESSION_ID, market)
        + field(tags.UNSOLICITED_INDICATOR, "Y" if unsolicited else "N")
        + field(tags.TRAD_SES_STATUS, _SESSION_STATUS[state])
    )


def write_news(news: Announced, securities: Securities, now: int) -> bytes:
    text = f"{news.symbol}: {news.text}"
    return (
        field(tags.ORIG_TIME, write_instant(now))
        + field(tags.HEADLINE, text[:_HEADLINE_LENGTH])
        + field(tags.NO_RELATED_SYM, 1)
        + securities.fields[news.symbol]
        + field(tags.NO_LINES_OF_TEXT, 1)
        + field(tags.TEXT, text)
    )
