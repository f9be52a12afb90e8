"""Instruments to compare on, each described twice: as venue-file keys and as the model's rules."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time
from decimal import Decimal

from . import rules
from .rules import ONE, Rules
from .schedule import business_day
from .supervision.commands import SYSTEMS

FIRST_DAYS = tuple(date(2027, 1, day) for day in (4, 5, 7, 8, 12, 19, 20, 20, 21))
INSTALMENT_DAYS = tuple(date(2027, 1, day) for day in (12, 19, 26, 28))
FIRST_TIMES = (time(8), time(8, 30), time(8, 45), time(10), time(10), time(10), time(16, 55))

# As (reference price, liquidity band or None for a tick of 0.01). Most lie near the edge of a
# tick range or of a collar range.
SHARE_PRICES = (
    ("10.00", None),
    ("0.50", None),
    ("0.10", None),
    ("0.02", None),
    ("33.33", None),
    ("10.00", 1),
    ("9.98", 2),
    ("20.05", 3),
    ("49.98", 4),
    ("1.001", 5),
    ("100.00", 6),
    ("0.0995", 1),
    ("0.2", 1),
    ("0.3", 1),
    ("0.0102", 6),
)
BOND_PRICES = ("100.00", "90.00", "89.98", "75.01", "74.99")
NOMINALS = (50, 100, 1_000, 10_000, 100_000)
ISSUED = (10**6, 10**8)


@dataclass(frozen=True)
class Setup:
    keys: dict
    rules: Rules
    start: datetime
    automatic_chairman: bool
    venue_seed: int = 0

    @property
    def description(self):
        return f"{self.keys}, from {self.start}, automatic chairman: {self.automatic_chairman}"

    @property
    def reference(self):
        return int(Decimal(self.keys["reference"]) * ONE)


def random_setup(random):
    system = random.choices(SYSTEMS, (7, 2, 1))[0]
    keys, model = random.choices((globalconnect, newconnect, catalyst), (3, 5, 2))[0](
        random, system
    )
    start = datetime.combine(random.choice(FIRST_DAYS), random.choice(FIRST_TIMES))
    if random.random() < 0.2:
        keys["trading_unit"] = random.choice((5, 10))
        model = replace(model, trading_unit=keys["trading_unit"])
    if random.random() < 0.3:
        keys["halting_method"] = "accept-remainder"
        model = replace(model, keeps_remainder_at_collar=True)
    if keys["market"] == "newconnect" and random.random() < 0.2:
        keys["debut"] = start.date()
        model = replace(model, debut=start.date())
    setup = Setup(keys, model, start, automatic_chairman=random.random() < 0.8)
    return with_narrow_collars(setup, random) if random.random() < 0.65 else setup


def with_narrow_collars(setup, random):
    """A few ticks wide, so that halts are common."""
    distance = random.randint(2, 7) * setup.rules.tick(setup.reference)
    percent = Decimal(min(6_000, 10_000 * distance // setup.reference + 1)) / 100
    model = replace(
        setup.rules,
        collar_widths=((0, percent),),
        collars_in_points=False,
        debut_collar_widths=None,
    )
    return replace(setup, keys={**setup.keys, "static_collar_percent": str(percent)}, rules=model)


def priced(random, keys, model):
    reference, band = random.choice(SHARE_PRICES)
    ticks = {"tick": "0.01"} if band is None else {"liquidity_band": band}
    return {**keys, "reference": reference, **ticks}, replace(model, liquidity_band=band)


def globalconnect(random, system):
    return priced(random, {"market": "globalconnect"}, rules.globalconnect())


def newconnect(random, system):
    issued, rights = random.choice(ISSUED), random.random() < 0.15
    keys = {"market": "newconnect", "trading_system": system, "issued": issued}
    keys["class"] = "subscription-right" if rights else "share"
    return priced(random, keys, rules.newconnect(system, issued, rights))


def catalyst(random, system):
    nominal, issued = random.choice(NOMINALS), random.choice(ISSUED)
    keys = {"market": "newconnect", "class": "bond", "trading_system": system, "issued": issued}
    keys |= {"reference": random.choice(BOND_PRICES), "nominal": str(nominal)}
    return with_instalment(random, keys, rules.catalyst(system, issued, nominal))


def with_instalment(random, keys, model):
    if random.random() < 0.6:
        return keys, model
    paid, amount = random.choice(INSTALMENT_DAYS), model.nominal // 2
    keys = keys | {"instalments": {paid: str(amount)}, "maturity": date(2032, 1, 5)}
    keys["record_days"] = random.choice((0, 0, 2))
    record_date = business_day(paid, -keys["record_days"])
    return keys, replace(model, instalments=((record_date, amount),))
