"""Listing an instrument while the venue runs, and supplying a bond's interest table."""

from datetime import date

from fastapi import APIRouter, Response
from msgspec.structs import replace
from pydantic import Field

from engine.day.listings import with_terms_of_share
from engine.exchange import Exchange
from engine.model import decisions
from engine.pricing.adjustments import HIGHEST_REFERENCE, on_tick, subscription_right_price
from engine.rulebook.calendar import date_of
from engine.rulebook.prices import HUNDRED_PERCENT, MINIMUM_PRICE, format_price
from engine.rulebook.rules import Listing, RightsIssue
from engine.rulebook.timetable import last_trading_day
from vistula.api.batches import SequencerDep, batch
from vistula.api.instruments.views import InstrumentView, view_of
from vistula.api.turns import respond
from vistula.api.uploads import CSV_BODY, SOURCE, Upload, read_upload
from vistula.settings.debt import read_interest_table
from vistula.settings.listings import Rulebooks, build_listing, ticks_of
from vistula.settings.models import Invalid, Model
from vistula.settings.values import Amount, Count, Price, Symbol
from vistula.settings.venue_file import InstrumentTable
from vistula.venue.inputs import AddInstrument

router = APIRouter(tags=["instruments"])
# The terms that a right takes from its share, and the keys that give it its own.
_OWN_TERMS = {
    "ticks": {"tick", "liquidity_band"},
    "trading_system": {"trading_system"},
    "liquid": {"liquid"},
    "blocks": {"min_block_value", "average_daily_turnover_eur"},
}
_WIDEST_COLLARS = 10 * HUNDRED_PERCENT


class RightsOf(Model):
    symbol: Symbol
    issue_price: Amount | None = None
    old_shares: Count | None = None
    new_shares: Count | None = None

    def issue(self) -> RightsIssue:
        if self.issue_price is None or self.old_shares is None or self.new_shares is None:
            raise Invalid("needs issue_price, old_shares and new_shares", "rights_of")
        return RightsIssue(self.issue_price, self.old_shares, self.new_shares)


class NewInstrument(InstrumentTable):
    reference_price: Price = MINIMUM_PRICE
    rights_of: RightsOf | None = Field(None, description="The share that a right follows")


@router.post("/instruments", response_model=InstrumentView)
async def add_instrument(body: NewInstrument, sequencer: SequencerDep) -> Response:
    """Takes the keys of a venue file's [[instrument]], but none that names a file."""
    async with batch(sequencer) as venue:
        listing = _build(body, venue.exchange, sequencer.config.rulebooks)
        sequencer.take(AddInstrument(listing))
    return await respond(sequencer, view_of(venue.exchange.instrument(listing.symbol)))


@router.post(
    "/instruments/{symbol}/interest-table", response_model=InstrumentView, openapi_extra=CSV_BODY
)
async def supply_interest_table(symbol: str, content: Upload, sequencer: SequencerDep) -> Response:
    """A CSV file, whose rows join those already known."""
    pieces = await read_upload(sequencer, content, lambda text: read_interest_table(text, SOURCE))
    table = decisions.SupplyInterestTable(tuple(row for rows in pieces for row in rows))
    async with batch(sequencer) as venue:
        sequencer.take(decisions.Decide((symbol,), table))
    return await respond(sequencer, view_of(venue.exchange.instrument(symbol)))


def _build(body: NewInstrument, exchange: Exchange, rulebooks: Rulebooks) -> Listing:
    rulebooks.check_known(body.market)
    if body.interest_table is not None:
        raise Invalid("names a file; upload the table once the bond is listed", "interest_table")
    if "reference_price" not in body.model_fields_set and body.rights_of is None:
        raise Invalid("give either this or rights_of", "reference_price")
    for key in ("static_collar_percent", "dynamic_collar_percent"):
        if (getattr(body, key) or 0) > _WIDEST_COLLARS:
            raise Invalid(f"must be at most {format_price(_WIDEST_COLLARS)}", key)
    if body.rights_of is not None:
        listing = _build_right(body, body.rights_of, exchange, rulebooks)
    else:
        listing = build_listing(body, rulebooks)
    rules = rulebooks.get(body.market)[0].classes[listing.instrument_class]
    if listing.debut is None and (listing.rights_of or rules.subscription_right):
        listing = replace(listing, debut=date_of(exchange.clock.now))  # NC §125.2a
    last_day = last_trading_day(listing, exchange.clock.calendar)
    if last_day < max(date_of(exchange.clock.now), listing.debut or date.min):
        raise Invalid(f"would never trade, as its last trading day is {last_day}", "symbol")
    return listing


def _build_right(
    body: NewInstrument, rights_of: RightsOf, exchange: Exchange, rulebooks: Rulebooks
) -> Listing:
    share = exchange.instrument(rights_of.symbol)
    if share.listing.nominal or share.listing.series is not None or share.listing.rights_of:
        raise Invalid(f"{share.symbol} is not a share", "rights_of")
    classes = rulebooks.get(body.market)[0].classes
    usual = next((name for name, each in classes.items() if each.subscription_right), None)
    body = body.model_copy(update={"instrument_class": body.instrument_class or usual})
    if "currency" not in body.model_fields_set:
        body = body.model_copy(update={"currency": share.listing.currency})
    own = tuple(name for name, keys in _OWN_TERMS.items() if keys & body.model_fields_set)
    any_price = ticks_of(body, rulebooks).lowest()
    right = build_listing(body.model_copy(update={"reference_price": any_price}), rulebooks)
    right = with_terms_of_share(
        replace(right, rights_of=share.symbol, own_terms=own), share.listing
    )
    if "reference_price" not in body.model_fields_set:  # NC §73.3
        issue = rights_of.issue()
        if (price := subscription_right_price(share, issue)) > HIGHEST_REFERENCE:
            raise Invalid(f"gives a price above {format_price(HIGHEST_REFERENCE)}", "rights_of")
        right = replace(right, reference_price=on_tick(right.ticks, price), rights_issue=issue)
    elif classes[right.instrument_class].subscription_right:
        raise Invalid("give either this or rights_of", "reference_price")
    elif body.reference_price % (tick := right.ticks.tick_at(body.reference_price)):
        raise Invalid(f"is not a multiple of the tick {format_price(tick)}", "reference_price")
    else:  # NC §54.1: a right to shares
        right = replace(right, reference_price=body.reference_price)
    return replace(
        right,
        # NC §3.2, §71.2: its issuer has had its debut.
        timetables={name: replace(each, debut_steps=()) for name, each in right.timetables.items()},
        debut_collars=(),
    )
