"""An instrument's thresholds for block trades, and its market makers' terms."""

from engine.rulebook.prices import PRICE_SCALE
from engine.rulebook.rules import BlockRules, MakerTerms, SpreadBand
from vistula.settings.models import Invalid, suggestion
from vistula.settings.rulebook_file import Currency, InstrumentClass, RulebookFile
from vistula.settings.venue_file import InstrumentTable, MarketMakerTable

# Regulation (EU) 2017/587, Annex II, table 1, in euro: from this average daily turnover up, an
# order of this size is large in scale.
_LARGE_IN_SCALE = (
    (0, 15_000),
    (50_000, 30_000),
    (100_000, 60_000),
    (500_000, 100_000),
    (1_000_000, 200_000),
    (5_000_000, 300_000),
    (25_000_000, 400_000),
    (50_000_000, 500_000),
    (100_000_000, 650_000),
)


def build_blocks(
    table: InstrumentTable, rules: InstrumentClass, currency: str, money: Currency
) -> BlockRules | None:
    if rules.blocks is None or currency not in rules.blocks.minimum_value:
        return None
    terms = dict(rules.blocks)
    least, liquid_least = terms["minimum_value"][currency], terms.pop("liquid_minimum_value")
    by_type = terms.pop("liquid_minimum_value_by_type")
    if table.liquid:  # NC §129d
        least = by_type.get(table.bond_type, liquid_least).get(currency, least)
    if (turnover := table.average_daily_turnover_eur) is not None:  # GC §103.1
        if rules.priced_in_percent or money.per_euro is None:
            raise Invalid("is for shares only", "average_daily_turnover_eur")
        euros = max(size for start, size in _LARGE_IN_SCALE if start * PRICE_SCALE <= turnover)
        least = euros * money.per_euro
    return BlockRules(**{**terms, "minimum_value": table.min_block_value or least})


def build_maker(table: MarketMakerTable, rulebook: RulebookFile, currency: str) -> MakerTerms:
    """A programme of the rulebook gives whatever the table leaves out."""
    programme = rulebook.market_making.get(table.programme or "")
    if table.programme is not None and programme is None:
        known = rulebook.market_making
        hint = suggestion(table.programme, known) if known else "give the terms one by one"
        raise Invalid(f"{table.programme!r} is not one of {rulebook.name}'s; {hint}", "programme")
    presence = table.presence_percent or (programme and programme.presence_percent)
    spreads = tuple(SpreadBand(**dict(band)) for band in programme.spreads) if programme else ()
    if table.max_spread or table.max_spread_percent:
        spreads = (SpreadBand(points=table.max_spread or 0, percent=table.max_spread_percent or 0),)
    if not presence or not spreads:
        raise Invalid("needs a programme, or presence_percent and a maximum spread")
    value = table.min_value or (programme.minimum_value.get(currency, 0) if programme else 0)
    return MakerTerms(table.member, presence, value, table.min_volume or 0, spreads, table.until)
