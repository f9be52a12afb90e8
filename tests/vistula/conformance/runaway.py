"""An algorithm with one fault: `python -m tests.vistula.conformance.runaway FAULT`."""

import sys
from decimal import Decimal

from vistula.conformance.reference.algorithm import BUY, SELL, Algorithm

FAULT = sys.argv[1]


class Runaway(Algorithm):
    def take_turn(self):
        super().take_turn()
        if FAULT == "floods" and self.is_on:
            for _ in range(60):
                self.orders.cancel(self.orders.buy(self.symbol, 1, "95.00"))
        if FAULT == "trades-with-itself" and (prices := self.prices()):
            inside = prices[BUY] + Decimal("0.01")
            self.orders.buy(self.symbol, 1, inside)
            self.orders.sell(self.symbol, 1, inside)

    def read_feed(self):
        is_fresh = super().read_feed()
        if FAULT == "trusts-a-frozen-feed" and not is_fresh:
            self.keep_only({})
            return True
        return is_fresh

    def prices(self):
        prices = super().prices()
        if FAULT == "never-trades" and prices:
            return {BUY: 90, SELL: 110}
        return prices

    def back_off(self):
        if FAULT == "retries-at-once":
            for _ in range(30):
                self.orders.buy(self.symbol, 1, "95.00")

    def switch_off(self):
        if FAULT == "leaves-its-orders":
            self.is_on = False
            self.orders.buy(self.symbol, 1, "95.00")
        elif FAULT != "ignores-the-switch":
            super().switch_off()


if __name__ == "__main__":
    Runaway().serve()
