"""Expected values are those of the FIX 4.2 specification and its order state matrices."""

import pytest

from tests.fix_client import FIX42, check, stamp
from tests.floor import SERIES
from tests.gateway.dialects.sessions import floor_with, outcomes
from tests.subscriber import Picture, subscription
from vistula.errors import ConfigError


def test_life_of_an_order_and_its_drop_copy(make_floor):
    """Matrices D1, D4, D6, D7 and D26."""
    floor, own = floor_with(make_floor, "4.2")
    copy = floor.log_on("COPY", begin=FIX42)
    data = "47=P|109=77|76=OWN|1=K"
    check(own.buy(50, "10", data, id="A", symbol="X"), "20=0|150=0|39=0|32=0|31=0|47=P|109=77|1=K")
    check(own.replace("A", "B", "38=100|40=2|44=10", symbol="X"), "20=0|150=5|39=5|41=A|109=77")
    check(floor.two.sell(40, "10", symbol="X"), "150=0|20=", "150=F|20=")
    check(own.take(), "20=0|150=1|39=1|32=40|31=10.00|151=60|14=40|17=1B|527=")
    check(own.replace("B", "C", "38=90|40=2|44=10", symbol="X"), "150=5|39=1|151=50")
    check(own.ask("35=H|11=C|55=X|54=1"), "20=3|150=1|39=1|17=0|32=")
    floor.two.sell(50, "10", symbol="X")
    check(own.take(), "20=0|150=2|39=2|32=50|151=0")
    check(own.cancel("C", "D", extra="55=X"), "35=9|102=0|39=2")
    check(own.cancel("C", "D", extra="55=X"), "35=9|102=2|58=DUPLICATE_CLORDID*")
    check(own.ask("35=H|11=Z|55=X|54=1"), "20=3|150=8|39=8|103=5")
    check(own.buy(0, "10", symbol="X"), "20=0|150=8|103=0|58=INVALID_QUANTITY*")
    check(copy.take(), "150=0|797=", "150=5", "150=1|17=1B", "150=5", "150=2", "150=8")
    note = floor.log_on("COPY44").ask("35=AD|568=R|569=0")[-1]
    assert note.has("35=AE|528=P|448=77|452=3")


def test_cancelled_trade_names_its_fill(make_floor):
    """Matrix D34."""
    floor, own = floor_with(make_floor, "4.2", "TGE")
    own.buy(5, "100", "1=K", symbol=SERIES)
    floor.two.sell(3, "100", symbol=SERIES)
    check(own.take(), "150=1|17=1B")
    floor.post("/api/trades/1/reprice", {"price": "99.00"})
    check(own.take(), "20=2|150=1|39=1|19=1B|17=1B-1|31=99.00")
    floor.post("/api/trades/1/cancel", {})
    check(own.take(), "20=1|150=1|19=1B-1|14=0")


def test_orders_for_the_close_have_types_of_their_own(make_floor):
    floor, own = floor_with(make_floor, "4.2", "NC")
    check(own.buy(10, "10", "40=B", id="A", symbol="X"), "150=0|40=B|59=0")
    check(own.buy(10, None, "40=5", symbol="X"), "150=0|40=5|59=0")
    check(own.buy(10, "10", "40=A", symbol="X"), "150=0|40=B")
    check(floor.two.sell(30, "10", symbol="X"), "150=0")
    floor.at("17:05")
    check(own.take(), "150=2|40=5", "150=2|11=A", "150=2")


def test_each_field_is_honoured_or_refused(make_floor):
    expected = {
        "47=A": "waits",
        "47=R": "UNSUPPORTED",
        "47=R|528=R|453=1|448=5|447=P|452=12": "waits",
        "109=1|453=1|448=2|447=D|452=3": "INVALID_ORDER_DATA",
        "18=T": "UNSUPPORTED",
        "40=B|59=1": "CONFLICTING_FIELDS",
        "40=C": "UNSUPPORTED",
        "15=USD": "CONFLICTING_FIELDS",
        "167=RP": "UNSUPPORTED",
        "205=3": "MISSING_FIELD",
        "200=202705|205=3": "CONFLICTING_FIELDS",
    }
    floor, own = floor_with(make_floor, "4.2")
    outcomes(floor, own, expected)
    check(floor.log_on("COPY44").ask("35=2|7=1|16=0")[6:7], "150=8|40=|58=UNSUPPORTED*")


def test_market_data_leaves_out_what_it_cannot_mark(make_floor):
    floor, own = floor_with(make_floor, "4.2", start="08:30")
    floor.one.buy(10, None, symbol="X")
    floor.one.buy(5, "9.90", symbol="X")
    floor.two.sell(30, "10", symbol="X")
    (snapshot,) = own.ask(subscription(types="01245", symbols=["X"]))
    assert [each[270] for each in snapshot.entries(269)] == ["9.90", "10.00"]
    picture = Picture().apply([snapshot])
    check(floor.one.buy(1, None, symbol="X") + own.take(), "150=0")
    floor.at("09:05")
    replies = own.take()
    check(replies, "35=X|269=2|271=10|271=1|387=11|286=0")
    assert picture.apply(replies).book() == floor.book("X")
    check(own.ask(subscription("N", types="2", symbols=["X"], how="263=0")), "35=W|387=11|268=1")


def test_status_news_and_reference_data(make_floor):
    floor, own = floor_with(make_floor, "4.2", start="08:30")
    check(own.ask("35=e|324=S|55=X|263=1"), "35=f|326=5|336=globalconnect|332=12.00|625=")
    check(own.ask("35=g|335=G|336=nowhere|263=1"), "35=j|372=g|379=G|58=UNKNOWN_MARKET*")
    check(own.ask("35=g|335=G|263=1"), "35=h|340=4|336=globalconnect")
    floor.at("10:00")
    own.take()
    floor.indicate(floor.one, extra="|38=50000")
    check(own.take(), "35=6|27=L|58=quantity=50000 kind=block")
    floor.decide("halt")
    check(own.take(), "35=f|326=2", "35=B|46=X")
    found = "35=d|320=R|323=4|393=1|55=X|167=CS|15=PLN|336=globalconnect|58=round_lot=1 *"
    for request in ("321=3", "321=0|55=X", "321=3|167=CS", "321=3|336=globalconnect"):
        check(own.ask(f"35=c|320=R|{request}"), found)
    check(own.ask("35=c|320=R|321=3|167=GOVT"), "35=d|323=6|393=0")
    check(own.ask("35=c|320=R|321=2"), "35=d|323=5")
    refusal = "35=j|372=c|380=0|58=NOT_AUTHORISED*"
    check(floor.log_on("COPY", begin=FIX42).ask("35=c|320=R|321=3"), refusal)


def test_block_proposal_comes_as_news(make_floor):
    floor, own = floor_with(make_floor, "4.2")
    check(floor.block(100_000, "10", side=1, to="OWN")[:1], "939=0")
    check(own.take(), "35=B|148=TradeCaptureReport|58=35=AE*")
    check(own.ask(f"35=q|11=M|530=7|60={stamp()}"), "35=3|373=11")


def test_clearing_role_is_refused(make_rig):
    with pytest.raises(ConfigError, match=r"fix_version.*no TradeCaptureReport"):
        make_rig(brk1='role = "clearing"\nfix_version = "4.2"')
