"""From an instrument's keys and its rulebook to the terms on which it is listed."""

import tomllib
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import TypeVar

import structlog
from msgspec.structs import replace

from engine.forwards.series import series_named
from engine.rulebook.prices import PRICE_SCALE, format_price
from engine.rulebook.rules import CollarBand, Listing, Market, MaximumBand, Timetable
from engine.rulebook.ticks import TickTable
from vistula.settings import bundled
from vistula.settings.debt import debt_terms
from vistula.settings.models import Invalid, suggestion
from vistula.settings.off_book import build_blocks
from vistula.settings.rulebook_file import InstrumentClass, RulebookFile, build_bands
from vistula.settings.toml_file import TomlFile
from vistula.settings.venue_file import InstrumentTable

_HIGHEST_BAND = 6
_Value = TypeVar("_Value")
_log = structlog.get_logger()


class Rulebooks:
    """The bundled rulebooks by name, and users' own by their path from the venue file."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self._paths: dict[str, Path] = {}  # by market id
        self._read: dict[str, tuple[RulebookFile, Market]] = {}
        self._timetables: dict[tuple[str, str, bool], Timetable] = {}

    def get(self, market: str) -> tuple[RulebookFile, Market]:
        if market not in self._read:
            known = bundled.markets()
            path = known.get(market.lower()) or self.directory / market
            if not path.is_file():
                cause = f"{market!r} is neither a market nor a file; {suggestion(market, known)}"
                raise Invalid(cause, "market")
            if path.stem in known and path != known[path.stem]:
                raise Invalid(f"{market!r} has a bundled market's name; rename the file", "market")
            if self._paths.setdefault(path.stem, path.resolve()) != path.resolve():
                raise Invalid(f"another rulebook file is named {path.stem} too", "market")
            rulebook = TomlFile(path).read(RulebookFile)
            self._read[market] = rulebook, rulebook.build(path.stem)
        return self._read[market]

    def timetable(self, market: str, name: str, *, with_debut: bool) -> Timetable:
        """Built once, for the thousands of instruments that may share it."""
        if (key := (market, name, with_debut)) not in self._timetables:
            timetable = self.get(market)[0].timetables[name]
            self._timetables[key] = timetable.build(with_debut=with_debut)
        return self._timetables[key]

    def fixes_tick(self, listing: Listing) -> bool:
        """NC §70c, GC §65a, BS §83, TGE §54"""
        names = {market.id: name for name, (_, market) in self._read.items()}
        name = names.get(listing.market.id, listing.market.id)
        if name not in self._read and name not in bundled.markets():
            return False
        rules = self.get(name)[0].classes.get(listing.instrument_class)
        return rules is not None and bool(rules.tick or rules.liquidity_band)

    def check_known(self, market: str) -> None:
        """For a name that must not lead to a new file."""
        known = dict.fromkeys((*bundled.markets(), *self._read))
        if market not in known:
            raise Invalid(f"{market!r} is not a market; {suggestion(market, known)}", "market")


def build_listing(table: InstrumentTable, rulebooks: Rulebooks) -> Listing:
    """Raises `Invalid`, placed at the instrument's key."""
    listing = _build_terms(table, rulebooks)
    rules = rulebooks.get(table.market)[0].classes[listing.instrument_class]
    if rules.series_prefix is None:
        return listing
    series = series_named(table.symbol, rules.series_prefix, rules.expiry_months)
    if series is None:
        months = " or ".join(f"{month:02}" for month in rules.expiry_months)
        raise Invalid(f"must be {rules.series_prefix}mm-yy, where mm is {months}", "symbol")
    standard = _standard_of(table, rules, rulebooks)
    volume = standard.maximums_for(0)[1]
    if volume and (table.max_order_volume or 0) > volume:  # TGE §35.2, §41
        raise Invalid(f"a series' cap cannot be above {volume}", "max_order_volume")
    return replace(listing, series=replace(series, standard=standard))


def _standard_of(table: InstrumentTable, rules: InstrumentClass, rulebooks: Rulebooks) -> Listing:
    """A series with nothing of its own, but for what its class leaves open."""
    kept = {"symbol", "market", "instrument_class", "currency", "trading_system", "nominal"}
    kept |= set() if rules.tick else {"tick", "liquidity_band"}
    keys = {key: getattr(table, key) for key in kept}
    price = rules.tick or table.reference_price
    return _build_terms(InstrumentTable.model_construct(reference_price=price, **keys), rulebooks)


def _build_terms(table: InstrumentTable, rulebooks: Rulebooks) -> Listing:
    rulebook, market = rulebooks.get(table.market)
    class_name, rules = _choose(rulebook.classes, table.instrument_class, "class", market)
    system, _ = _choose(rules.timetables, table.trading_system, "trading_system", market)
    currency, money = _choose(rulebook.currencies, table.currency, "currency", market)
    if rules.priced_in_percent and table.nominal is None:
        raise Invalid(f"is missing: a {class_name} is priced in percent of it", "nominal")
    if rules.capital_bond and not table.symbol.endswith("-K"):
        raise Invalid(
            f"a capital bond's must end in -K {market.cite('capital_bond_name')}", "symbol"
        )
    ticks = _ticks(table, rules)
    if table.reference_price % (tick := ticks.tick_at(table.reference_price)):
        cause = f"{format_price(table.reference_price)} is not a multiple of the tick "
        raise Invalid(cause + format_price(tick), "reference_price")

    nominal = table.nominal or 0 if rules.priced_in_percent else 0
    own_collars, own_dynamic = table.static_collar_percent, table.dynamic_collar_percent
    if own_dynamic and not rules.dynamic_collars:
        raise Invalid(f"{market.name} has no dynamic collars", "dynamic_collar_percent")
    blocks = build_blocks(table, rules, currency, money)
    least_cross = blocks.minimum_value if blocks and table.liquid else money.minimum_cross_value
    # NC §3.2: a debut is an issuer's, and debt has no special first day.
    has_debut_day = not (rules.priced_in_percent or rules.subscription_right)
    return Listing(
        symbol=table.symbol,
        market=market,
        instrument_class=class_name,
        trading_system=system,
        timetables={
            name: rulebooks.timetable(table.market, timetable, with_debut=has_debut_day)
            for name, timetable in rules.timetables.items()
        },
        ticks=ticks,
        reference_price=table.reference_price,
        static_collars=(
            (CollarBand(0, own_collars),) if own_collars else build_bands(rules.static_collars)
        ),
        halting_method=table.halting_method or rules.halting_method,
        isin=table.isin or "",
        name=table.name,
        security_type=rules.security_type,
        currency=currency,
        trading_unit=table.trading_unit,
        nominal=nominal,
        issued=table.issued,
        liquid=table.liquid,
        max_order_value=table.max_order_value,
        max_order_volume=table.max_order_volume,
        maximums=tuple(MaximumBand(**dict(band)) for band in rules.maximums),
        minimum_iceberg_value=money.minimum_iceberg_value,
        debut=table.debut,
        debut_collars=() if own_collars else build_bands(rules.debut_collars),
        capital_bond=rules.capital_bond,
        mic=rules.mic or rulebook.mic,
        dynamic_collars=(
            (CollarBand(0, own_dynamic),) if own_dynamic else build_bands(rules.dynamic_collars)
        ),
        price_limits=build_bands(rules.price_limits),
        pre_trade_waiver=table.pre_trade_waiver,
        debt=debt_terms(table, rulebooks.directory, is_debt=rules.priced_in_percent),
        contract_size=rules.contract_size,
        minimum_cross_value=least_cross,  # GC §47
        blocks=blocks,
        takes_offers=rules.takes_offers,
    )


def ticks_of(table: InstrumentTable, rulebooks: Rulebooks) -> TickTable:
    rulebook, market = rulebooks.get(table.market)
    return _ticks(table, _choose(rulebook.classes, table.instrument_class, "class", market)[1])


@cache
def band_ticks(band: int) -> TickTable:
    rows = tomllib.loads((bundled.DIRECTORY / "tick-sizes.toml").read_text("utf-8"))["rows"]
    starts, ticks = ([int(Decimal(row[n]) * PRICE_SCALE) for row in rows] for n in (0, band))
    return TickTable(tuple(starts), tuple(ticks))


def _choose(
    choices: Mapping[str, _Value], given: str | None, key: str, market: Market
) -> tuple[str, _Value]:
    """The rulebook's first choice is the default."""
    for name, choice in choices.items():
        if given is None or given.lower() == name.lower():
            return name, choice
    raise Invalid(
        f"{given!r} does not exist here on {market.name}; {suggestion(given or '', choices)}", key
    )


def _ticks(table: InstrumentTable, rules: InstrumentClass) -> TickTable:
    if table.tick is not None and table.liquidity_band is not None:
        _log.warning("tick overrides liquidity_band", symbol=table.symbol)
    if tick := table.tick or rules.tick:
        return TickTable((0,), (tick,))
    if rules.liquidity_band and table.liquidity_band not in (None, rules.liquidity_band):
        band = rules.liquidity_band  # GC §65a
        _log.warning(
            "the rulebook fixes this class's liquidity_band", symbol=table.symbol, band=band
        )
    return band_ticks(rules.liquidity_band or table.liquidity_band or _HIGHEST_BAND)
