"""An instrument as the venue last showed it, and the prices and quantities that suit it."""

from decimal import Decimal

_NOMINALS = {"GRAIN": 100, "SHORT": 100, "BANK-K": 1000, "WISLA": 1000, "PORT": 1000}
CENT = Decimal("0.01")


class Instrument:
    def __init__(self, view, random):
        self.view = view
        self.symbol, self.market, self.phase = view["symbol"], view["market"], view["phase"]
        self.is_forward = self.market == "tge-rtpm"
        self.last = Decimal(view["last_price"] or view["reference_price"])
        self._random = random

    def price(self, percent=0):
        """So far from the last price, which is first drawn back towards the reference."""
        middle = (3 * self.last + Decimal(self.view["reference_price"])) / 4
        return self.on_tick(middle * (1 + Decimal(f"{percent:.2f}") / 100))

    def on_tick(self, price):
        step = Decimal(self.view["tick"])
        if price > self.last * Decimal("1.05"):  # where the tick may be larger
            step *= 10
        return max(round(price / step) * step, step, CENT)

    def limit(self, side):
        """Mostly close to the market, and now and then through a collar."""
        random = self._random
        if self.phase == "trade-at-last" and random.random() < 0.85:
            return self.last
        reach = random.choice((6, 12, 25)) if random.random() < 0.04 else 1
        percent = round(random.uniform(-1, 0.8) * reach * 4) / 4
        return self.price(percent if side == "1" else -percent)

    def worth(self, value):
        """A quantity of about that value."""
        unit = self.view["trading_unit"]
        each = self.last * _NOMINALS.get(self.symbol, 100) / 100
        return (int(value / each / unit) + 1) * unit

    def quantity(self):
        if self.is_forward:
            return self._random.randint(1, 30)
        return self.worth(self._random.choice((300, 1000, 2500, 7000, 15000, 30000)))
