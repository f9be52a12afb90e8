import random

import pytest

from gateway import limits
from tests.fix_client import check
from tests.subscriber import Picture, subscription
from tests.venues import ACME


def test_snapshot_then_one_increment_for_each_input_that_changes_the_view(rig):
    """GC §112; NC §147"""
    broker, watcher = rig.log_on("BRK1"), rig.log_on("MD")
    broker.sell(5, "10.10")
    broker.sell(7, "10.10")
    broker.sell(9, "10.20")
    named = "55=ACME|48=US0378331005|22=4"
    assert [each.body for each in watcher.ask(subscription(depth=1, types="012"))] == [
        f"35=W|34=2|262=M|{named}|268=1|269=1|270=10.10|271=12|346=2"
    ]
    broker.sell(1, "10.30")
    assert watcher.take() == []
    broker.buy(13, "10.20")
    trade = "279=0|269=2|278={}|" + named + "|270={}|271={}|272=20270105|273=09:00:00.000"
    assert [each.body for each in watcher.take()] == [
        "35=X|34=3|262=M|268=5|"
        + "|".join(
            trade.format(*each) for each in ((1, "10.10", 5), (2, "10.10", 7), (3, "10.20", 1))
        )
        + f"|279=2|269=1|{named}|270=10.10|279=0|269=1|{named}|270=10.20|271=8|346=1"
    ]


def test_increments_and_reports_of_one_read_share_the_sessions_numbers(rig):
    broker = rig.log_on("BRK1")
    check(broker.ask(subscription(types="01")), "35=W|34=2")
    requests = [broker.order_text(1, 5, "9.90"), broker.order_text(1, 5, "9.80"), "35=2|7=3|16=0"]
    broker.wire.write(b"".join(map(broker.frame, requests)))
    sent = ["35=8|34=3", "35=X|34=4", "35=8|34=5", "35=X|34=6"]
    check(broker.take(), *sent, "34=3|43=Y", "34=4|43=Y", "34=5|43=Y", "34=6|43=Y")
    check(broker.buy(5, "9.70"), "35=8|34=7", "35=X|34=8")
    assert rig.get("/api/sessions/BRK1")["next_out"] == 9


def test_many_subscribers_each_get_every_increment_of_a_long_read(make_rig):
    names = [f"MD{n}" for n in range(10)]
    sessions = "".join(f'[[session]]\ncomp_id = "{name}"\nrole = "market-data"\n' for name in names)
    rig = make_rig(instruments=ACME + sessions)
    broker, watchers = rig.log_on("BRK1"), [rig.log_on(name) for name in names]
    for watcher in watchers:
        check(watcher.ask(subscription(types="0")), "35=W|34=2")
    broker.wire.write(b"".join(broker.frame(broker.order_text(1, 1, "9.90")) for _ in range(600)))
    check(broker.take(), *["35=8|150=0"] * 600)
    for watcher in watchers:
        check(watcher.take(), *[f"35=X|34={n + 2}|271={n}|346={n}" for n in range(1, 601)])


def test_top_and_the_days_figures(make_rig):
    """GC §11.3"""
    rig = make_rig(start="08:30")
    broker, watcher, picture = rig.log_on("BRK1"), rig.log_on("MD"), Picture()
    picture.apply(watcher.ask(subscription()))
    broker.buy(8, id="A")
    broker.sell(5, "10.20", id="B")
    assert picture.apply(watcher.take()).figure("4", "5") == ("10.20", "5")
    assert picture.book() == [[(None, 8)], [("10.20", 5)]]
    broker.cancel("B", "C", side=2)
    assert picture.apply(watcher.take()).figure("4", "5") is None
    broker.sell(5, "10.30")
    rig.at("09:05")
    broker.sell(3, "10.50")
    rig.at("17:05")
    picture.apply(watcher.take())
    assert picture.trades == [("10.30", 5), ("10.50", 3)]
    figures = [picture.figure(*key) for key in (("4", "5"), ("4", "0"), "7", "8", "B", ("5", "0"))]
    assert figures == [None, ("10.30",), ("10.50",), ("10.30",), ("8",), ("10.50",)]
    rig.at("2027-01-07T08:30")
    assert picture.apply(watcher.take()).entries == {}


def test_top_in_the_closing_call_is_a_closing_price(make_rig):
    rig = make_rig(start="16:55", instruments=ACME.replace("globalconnect", "newconnect"))
    broker = rig.log_on("BRK1")
    broker.buy(5, "10")
    broker.sell(5, "10")
    assert Picture().apply(broker.ask(subscription())).figure("5", "5") == ("10.00", "5")


@pytest.mark.parametrize("depth", [0, 1, 3])
def test_subscriber_who_applies_the_increments_has_the_book(make_rig, depth):
    rig, chance = make_rig(start="09:00"), random.Random(depth)
    broker, watcher, picture = rig.log_on("BRK1"), rig.log_on("MD"), Picture()
    picture.apply(watcher.ask(subscription(depth=depth)))
    for step in range(200):
        price = f"{10 + chance.randint(-6, 6) / 100:.2f}" if chance.random() < 0.95 else None
        if step == 60:
            rig.at("09:05")
        elif chance.random() < 0.25:
            broker.cancel(f"O{chance.randrange(step + 1)}", f"C{step}", side=chance.randint(1, 2))
        else:
            quantity, extra = (
                (6000, "111=50") if chance.random() < 0.05 else (chance.randint(1, 900), "")
            )
            broker.ask(
                broker.order_text(chance.randint(1, 2), quantity, price, extra, id=f"O{step}")
            )
        replies = watcher.take()
        assert len(replies) <= 1
        assert picture.apply(replies).book() == [side[: depth or None] for side in rig.book()]
    assert len(picture.trades) > 30


def test_snapshot_only_full_refresh_and_unsubscribing(rig):
    broker, watcher = rig.log_on("BRK1"), rig.log_on("MD")
    check(watcher.ask(subscription("ONCE", how="263=0")), "35=W|268=0")
    check(watcher.ask(subscription("FULL", how="263=1|265=0")), "35=W")
    broker.buy(5, "10")
    check(watcher.take(), "35=W|262=FULL|268=1|271=5")
    assert watcher.ask(subscription("FULL", how="263=2")) == []
    broker.buy(5, "10")
    assert watcher.take() == []


def test_subscription_ends_with_its_connection(rig):
    watcher = rig.log_on("MD")
    watcher.ask(subscription())
    watcher.wire.hang_up()
    rig.log_on("BRK1").buy(5, "10")
    check(rig.connect("MD", number=3).ask("35=A|98=0|108=30"), "35=A|34=3")


@pytest.mark.parametrize(
    ("request_text", "answer"),
    [
        (subscription("N", symbols=("ACME", "NOPE")), "281=0"),
        (subscription("M"), "281=1"),
        (subscription("N", depth=-1), "281=5"),
        (subscription("N", types="3"), "281=8"),
        (subscription("N", how="263=2"), "58=UNKNOWN_ID*"),
    ],
)
def test_request_that_cannot_be_served_is_refused(rig, request_text, answer):
    watcher = rig.log_on("MD")
    watcher.ask(subscription("M"))
    check(watcher.ask(request_text), f"35=Y|{answer}")


def test_subscriptions_are_limited(rig):
    watcher = rig.log_on("MD")
    for number in range(limits.SUBSCRIPTIONS - 1):
        watcher.ask(subscription(str(number)))
        watcher.ask(f"35=e|324={number}|55=ACME|263=1")
    check(watcher.ask(subscription("A")) + watcher.ask(subscription("B")), "35=W", "35=Y|281=2")
    check(watcher.ask("35=e|324=A|55=ACME|263=1") + watcher.ask("35=g|335=B|263=1"), "35=f", "35=j")


def test_phase_halting_and_collars(make_rig):
    rig = make_rig(start="08:00")
    broker, watcher = rig.log_on("BRK1"), rig.log_on("MD")
    check(
        watcher.ask("35=e|324=S|55=ACME|263=1"), "35=f|324=S|625=closed|326=18|333=8.00|332=12.00"
    )
    rig.at("09:05")
    broker.sell(5, "13", "20001=Y")
    broker.buy(5)
    broker.buy(5)
    rig.at("09:10")
    check(
        watcher.take(),
        "625=opening-call|326=21|60=20270105-07:30:00.000",
        "625=continuous|326=17",
        "625=halted|326=2",
        "625=continuous|333=9.60|332=14.40",
    )
    check(watcher.ask("35=e|324=T|55=NOPE|263=0"), "35=f|326=20|58=UNKNOWN_INSTRUMENT*")
    assert watcher.ask("35=e|324=S|55=ACME|263=2") == []
    rig.at("18:00")
    assert watcher.take() == []


def test_market_state_and_news(make_rig):
    rig = make_rig(start="08:30")
    watcher = rig.log_on("MD")
    check(watcher.ask("35=g|335=G|263=1"), "35=h|335=G|336=globalconnect|340=4")
    check(watcher.ask("35=g|335=H|336=nope|263=0"), "35=h|340=6|567=1")
    rig.at("09:05")
    rig.post("/api/instruments/ACME/suspend")
    rig.at("17:05")
    check(watcher.take(), "340=2", "35=B|55=ACME|148=ACME: trading is suspended*", "340=3")


def test_security_list(make_rig):
    many = "".join(ACME.replace("ACME", f"S{n}").replace("isin", "#") for n in range(100))
    watcher = make_rig(instruments=ACME + many).log_on("MD")
    first, _ = check(watcher.ask("35=x|320=L|559=4"), "560=0|393=101|893=N|146=100", "893=Y|146=1")
    assert first.entries(55)[0] == {
        55: "ACME",
        48: "US0378331005",
        22: "4",
        167: "CS",
        15: "PLN",
        561: "1",
        336: "globalconnect",
        625: "continuous",
        58: "class=share trading_system=continuous reference_price=10.00 tick=0.01",
    }
    check(watcher.ask("35=x|320=L|559=0|55=S7"), "393=1|55=S7")
    check(watcher.ask("35=x|320=L|559=0|55=NOPE"), "560=2")
