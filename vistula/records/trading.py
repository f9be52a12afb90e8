"""The records of a day's orders and trades. Each function gives a header and then the rows."""

from collections.abc import Iterator
from functools import lru_cache

from engine.book.instrument import Instrument
from engine.exchange import Exchange
from engine.post_trade.contract_notes import ContractNote
from engine.post_trade.todays_trades import parties
from engine.rulebook.calendar import date_of, format_instant
from engine.rulebook.prices import format_cash, format_price
from engine.rulebook.vocabulary import BUY
from vistula.records.sheets import Row, text

SHORT_CODES = ("client", "execution_decision", "investment_decision", "non_executing_member")


def traded_today(exchange: Exchange) -> list[Instrument]:
    instruments = (each for _, each in sorted(exchange.instruments.items()))
    return [each for each in instruments if each.schedule.session_record.day == exchange.day]


@lru_cache(maxsize=4096)
def price_cell(price: int | None) -> str:
    return "" if price is None else format_price(price)


@lru_cache(maxsize=16)
def time_cell(instant: int) -> str:
    return format_instant(instant).replace("T", " ")


def contract_notes(exchange: Exchange) -> Iterator[Row]:
    """GC §71.2, §71.8"""
    yield (
        *("member", "note", "trade", "status", "kind", "trade_date", "time", "symbol", "isin"),
        *("side", "quantity", "price", "currency", "amount", "accrued_interest"),
        *("settlement_date", "order", "client_order_id", "order_date", "activity_type", "account"),
    )
    trades = [(each, trade) for each in traded_today(exchange) for trade in each.trades]
    for instrument, trade in sorted(trades, key=lambda pair: pair[1].id):
        corrected = trade.revision or trade.replaces
        status = "cancelled" if trade.cancelled else "corrected" if corrected else "made"
        for order in parties(instrument, trade):
            note, terms = ContractNote(trade, order.side), trade.settlement
            interest = note.cash.accrued_interest
            yield (
                *(text(order.origin.member), note.number.decode(), trade.id, status, trade.kind),
                *(note.trade_date, time_cell(trade.time), text(trade.symbol), terms.isin),
                *(order.side, trade.quantity, format_price(trade.price), terms.currency),
                *(format_cash(note.cash.amount), "" if interest is None else format_cash(interest)),
                *(terms.day, order.id, text(note.client_id), date_of(order.submitted)),
                *(note.activity_type, text(note.data.account)),
            )


def orders(exchange: Exchange) -> Iterator[Row]:
    """GC §22.1: each order that was live at some time in the day, as it last stood."""
    yield (
        *("member", "session", "order", "client_order_id", "submitted", "symbol", "side", "type"),
        *("validity", "quantity", "limit", "stop", "filled", "status", "activity_type", "account"),
        *("direct_access", *SHORT_CODES),
    )
    for order in exchange.orders:
        terms, data, origin = order.terms, order.data, order.origin
        yield (
            *(text(origin.member), text(origin.session), order.id, text(order.client_id)),
            *(time_cell(order.submitted), text(order.symbol), order.side, terms.type),
            *(terms.validity, terms.quantity, price_cell(terms.limit), price_cell(terms.stop)),
            *(order.filled, order.status, data.activity_type or 1, text(data.account)),
            "yes" if data.direct_access else "no",
            *(text(getattr(data, name)) for name in SHORT_CODES),
        )


def official_prices(exchange: Exchange) -> Iterator[Row]:
    yield (
        *("symbol", "isin", "market", "previous_price", "opening_price", "high_price", "low_price"),
        *("closing_price", "settlement_price", "volume", "trades", "turnover", "off_book_volume"),
    )
    for instrument in traded_today(exchange):
        listing = instrument.days_listing()
        day = instrument.prices.statistics
        prices = (day.opening, day.high, day.low, day.closing, day.settlement)
        standing = [trade for trade in instrument.trades if not trade.cancelled]
        counted = [trade for trade in standing if trade.sets_price]
        notes = (ContractNote(each, BUY) for each in counted)
        yield (
            *(text(listing.symbol), listing.isin, listing.market.id),
            *map(price_cell, (instrument.schedule.session_record.previous_price, *prices)),
            *(day.volume, len(counted), format_cash(sum(note.cash.amount for note in notes))),
            sum(trade.quantity for trade in standing if not trade.sets_price),
        )


def objections(exchange: Exchange) -> Iterator[Row]:
    """GC §71.4"""
    yield "member", "symbol", "trade", "time", "text"
    for instrument in traded_today(exchange):
        for each in instrument.post_trade.objections:
            symbol, time = text(instrument.symbol), time_cell(each.time)
            yield text(each.member), symbol, each.trade_id, time, text(each.text)
