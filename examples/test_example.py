"""A test against a private venue. Run it with `pytest test_example.py`.

Your FIX client would connect to `vistula_venue.host` and `vistula_venue.fix_port` as BRK1.
Here, BRK1's order is placed over HTTP in its stead.
"""

from decimal import Decimal


def test_an_order_entered_in_a_halt_fills_in_its_auction(vistula_venue):
    venue = vistula_venue
    venue.chairman.halt("ACME")
    order = venue.buy("ACME", 100, "101.00", member="BRK1")
    venue.sell("ACME", 60, "99.00")
    assert venue.instrument("ACME").tov == 60

    venue.clock.next_phase("ACME")
    assert venue.order(order.id).filled == 60
    assert venue.trades()[0].price == Decimal("101.00")
