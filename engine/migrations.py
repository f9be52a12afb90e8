"""Reading the snapshots of release 0.1, which kept results where there are now their causes."""

from datetime import date
from typing import Any

from msgspec import Raw, Struct, msgpack
from msgspec.structs import replace

from engine.book.instrument import Instrument
from engine.day.corporate_actions import add_action
from engine.model.order_details import NO_DATA
from engine.model.orders import Order
from engine.model.procedures import CorporateAction
from engine.model.state import Collars, DayStart, Ground, GroundKind, PriceChange, PriceStep
from engine.pricing.collars import dynamic_reference
from engine.pricing.references import note_price_change, update_prices
from engine.rulebook.calendar import date_of
from engine.rulebook.settlement import settlement_date, settlement_terms
from engine.rulebook.vocabulary import RESTING, UNPRICED_SPLIT, Auction, Phase
from engine.serialization import Columns, decoder, encode, read_column, write_column


class _EarlierSuspension(Struct):
    order_entry: bool
    for_interest_table: bool
    until: int
    not_before: int


class EarlierState(Struct):
    """Those fields of an instrument's state that are now worked out, or kept in another form."""

    reference: int
    last_close: int
    debut: bool
    lower_collar: int
    upper_collar: int
    dynamic_lower: int
    dynamic_upper: int
    suspension: _EarlierSuspension | None
    adjustments: list[CorporateAction]
    marker: str
    marker_from: date
    unapplied_split: tuple[int, int]
    close_with_rights: int | None


class _Probe(Struct):
    day_start: Raw = Raw()


def earlier_state(stored: Raw) -> EarlierState | None:
    """None if this release or a later one stored it."""
    return (
        None if decoder(_Probe).decode(stored).day_start else decoder(EarlierState).decode(stored)
    )


def with_day_start(stored: Raw, earlier: EarlierState) -> Raw:
    fields: dict[str, Any] = msgpack.decode(stored)
    price = fields["session_record"]["previous_price"] or earlier.last_close
    start = DayStart(price, earlier.debut, None, earlier.unapplied_split, earlier.close_with_rights)
    return Raw(encode({**fields, "day_start": start}))


def add_note_columns(trades: Columns, instrument: Instrument) -> None:
    """A trade's notes were made from its orders and its listing, so it takes them as they stand."""
    if not trades:
        return
    listing, calendar = instrument.listing, instrument.clock.calendar
    times, auctions = (list(read_column(trades[name], Any)) for name in ("time", "auction"))
    matches: list[int] = []
    for place, trade_id in enumerate(read_column(trades["id"], int)):
        goes_on = (
            place
            and auctions[place]
            and (times[place], auctions[place]) == (times[place - 1], auctions[place - 1])
        )
        matches.append(matches[-1] if goes_on else trade_id)
    trades["match"] = write_column(matches)
    chosen = read_column(trades["settlement_date"], date | None)
    days = [
        day or settlement_date(listing, calendar, date_of(time))
        for day, time in zip(chosen, times, strict=True)
    ]
    terms = {day: settlement_terms(listing, calendar, day) for day in set(days)}
    trades["settlement"] = write_column([terms[day] for day in days])
    for side in ("buy", "sell"):  # the orders of an earlier day are gone, and its notes with them
        orders = list(map(instrument.orders.get, read_column(trades[f"{side}_id"], int)))
        trades[f"{side}_client_id"] = write_column(
            [each.client_id if each else b"" for each in orders]
        )
        trades[f"{side}_data"] = write_column([each.data if each else NO_DATA for each in orders])


def migrate_order(order: Order) -> None:
    if order.filled:
        order.first_trade = order.trades_before + 1
    if order.status is RESTING and order.terms.minimum is not None:  # GC §39.4
        order.terms = order.terms.but(minimum=None)


def migrate_instrument(instrument: Instrument, earlier: EarlierState) -> None:
    issuer = instrument.issuer
    scheduled, issuer.actions = issuer.actions, []
    for action in scheduled:
        add_action(instrument, action)
    if earlier.marker:
        issuer.markers = {earlier.marker: earlier.marker_from}
    if earlier.unapplied_split != (1, 1):
        issuer.designations = [each for each in issuer.designations if each != UNPRICED_SPLIT]
    if earlier.suspension is not None and instrument.trading.suspension is not None:
        instrument.trading.suspension.grounds = [_ground(instrument, earlier, earlier.suspension)]
    _rebuild_price_history(instrument, earlier)


def _ground(
    instrument: Instrument, earlier: EarlierState, suspension: _EarlierSuspension
) -> Ground:
    kind, ground_id = GroundKind.DECISION, 0
    if suspension.not_before:
        cases = [each.id for each in instrument.post_trade.cancellations if each.suspended]
        kind, ground_id = GroundKind.APPLICATION, cases[-1] if cases else 0
    elif suspension.for_interest_table:
        kind = GroundKind.INTEREST_TABLE
    elif earlier.unapplied_split != (1, 1):
        kind = GroundKind.UNPRICED_SPLIT
    return Ground(kind, suspension.order_entry, ground_id, suspension.until)


def _rebuild_price_history(instrument: Instrument, earlier: EarlierState) -> None:
    """What the trades and the actions explain follows from them. The rest was decided."""
    prices, halt = instrument.prices, instrument.trading.halt
    instrument.trading.halt = None
    closing = prices.statistics.closing
    for change in _explained(instrument, earlier):
        note_price_change(instrument, change)
    if closing is not None and prices.statistics.last is None:
        prices.price_history.insert(0, PriceChange(PriceStep.ANNOUNCED_CLOSE))
    update_prices(instrument)
    if prices.last_close != earlier.last_close:
        change = PriceChange(PriceStep.OPENING_REFERENCE, earlier.last_close)
        if closing is None and instrument.schedule.scheduled is not Phase.CLOSED:
            prices.price_history.insert(0, change)  # it came before the day's trades
            update_prices(instrument)
        else:
            note_price_change(instrument, change)
    reference = earlier.reference
    if halt is not None:
        halt.static = not halt.dynamic and bool(halt.shifted_from or halt.widenings)
        if halt.shifted_from is not None:
            halt.reference, reference = reference, halt.shifted_from.reference
    if prices.reference != reference:
        note_price_change(instrument, PriceChange(PriceStep.REFERENCE, reference))
    instrument.trading.halt = halt
    update_prices(instrument)
    _keep_decided_collars(instrument, earlier)


def _explained(instrument: Instrument, earlier: EarlierState) -> list[PriceChange]:
    prices, schedule = instrument.prices, instrument.schedule
    setting = (Auction.OPENING, Auction.SINGLE_PRICE)
    matches = dict.fromkeys(each.match for each in instrument.trades if each.auction in setting)
    changes = [PriceChange(PriceStep.AUCTION, match=match) for match in matches]
    is_closed = schedule.scheduled is Phase.CLOSED
    if is_closed or prices.statistics.closing is not None:
        changes.append(PriceChange(PriceStep.CLOSE))
        if is_closed or instrument.listing.nominal:
            changes.append(PriceChange(PriceStep.AFTER_CLOSE))
    if earlier.unapplied_split == (1, 1):
        changes += (
            PriceChange(
                PriceStep.CORPORATE_ACTION,
                action=replace(each, trading_system=instrument.listing.trading_system),
            )
            for each in earlier.adjustments
        )
    if prices.statistics.settlement is not None:
        changes.append(PriceChange(PriceStep.SETTLEMENT))
    return changes


def _keep_decided_collars(instrument: Instrument, earlier: EarlierState) -> None:
    prices, halt = instrument.prices, instrument.trading.halt
    static = earlier.lower_collar, earlier.upper_collar
    dynamic = earlier.dynamic_lower, earlier.dynamic_upper
    if (prices.lower_collar, prices.upper_collar) != static:
        if halt is None:
            prices.price_history.append(PriceChange(PriceStep.COLLARS, bounds=static))
        else:
            halt.bounds, halt.widenings = static, halt.widenings * halt.dynamic
    if (prices.dynamic_lower, prices.dynamic_upper) != dynamic:
        if halt is None:
            prices.dynamic_bounds = Collars(dynamic_reference(instrument), *dynamic)
        else:
            halt.dynamic_bounds, halt.widenings = dynamic, halt.widenings * (not halt.dynamic)
    update_prices(instrument)
