"""Members measured against their limits and terms. Each function gives a header, then rows."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from msgspec.structs import replace

from engine.day.market_making import add_time
from engine.exchange import Exchange
from engine.post_trade.todays_trades import parties
from engine.rulebook.prices import HUNDRED_PERCENT, divide_half_up, format_cash, format_price
from engine.rulebook.vocabulary import TradeKind
from vistula.records.sheets import Row, text
from vistula.records.trading import traded_today


def order_to_trade(exchange: Exchange, most_by_number: int, most_by_volume: int) -> Iterator[Row]:
    """GC §25; Regulation (EU) 2017/566, article 3. No trade counts as one, of one unit."""
    yield (
        *("member", "symbol", "orders", "order_volume", "trades", "trade_volume"),
        *("ratio_by_number", "ratio_by_volume", "breach"),
    )
    for instrument in traded_today(exchange):
        trades: Counter[str] = Counter()
        volumes: Counter[str] = Counter()
        for trade in instrument.trades:
            in_book = trade.kind is TradeKind.BOOK
            for order in parties(instrument, trade) if in_book and not trade.cancelled else ():
                trades[order.origin.member] += 1
                volumes[order.origin.member] += trade.quantity
        for member, tally in sorted(instrument.supervision.messages.items()):
            number, volume = tally.number, tally.volume
            by_number = Fraction(number, trades[member] or 1) - 1
            by_volume = Fraction(volume, volumes[member] or 1) - 1
            yield (
                *(text(member), text(instrument.symbol), number, volume),
                *(trades[member], volumes[member], _hundredths(by_number), _hundredths(by_volume)),
                _yes_or_no(by_number > most_by_number or by_volume > most_by_volume),
            )


def market_makers(exchange: Exchange) -> Iterator[Row]:
    """BS §39, TGE §21. Spread and size are means over the time for which both sides stood."""
    yield (
        *("member", "symbol", "obliged_seconds", "complying_seconds", "presence_percent"),
        *("required_percent", "mean_spread", "mean_size", "auctions_missed", "meets_terms"),
    )
    for instrument in traded_today(exchange):
        for terms in instrument.days_listing().makers:
            if (stored := instrument.supervision.makers.get(terms.member)) is None:
                continue
            record = replace(stored, checkpoints=list(stored.checkpoints))
            add_time(record, exchange.clock.now)
            obliged, quoting = record.obliged_time, record.quoting_time
            presence = Fraction(record.complying_time, obliged) if obliged else Fraction(1)
            present_enough = presence * HUNDRED_PERCENT >= terms.presence_percent
            yield (
                *(text(terms.member), text(instrument.symbol)),
                *(obliged // 1000, record.complying_time // 1000, _hundredths(100 * presence)),
                format_price(terms.presence_percent),
                format_price(divide_half_up(1000 * record.spread_sum, quoting)) if quoting else "",
                _hundredths(Fraction(1000 * record.size_sum, quoting)) if quoting else "",
                *(
                    record.auctions_missed,
                    _yes_or_no(present_enough and not record.auctions_missed),
                ),
            )


def _hundredths(value: Fraction) -> str:
    size = format_cash(divide_half_up(100 * abs(value.numerator), value.denominator))
    return "-" * (value < 0) + size


def _yes_or_no(fact: bool) -> str:
    return "yes" if fact else "no"
