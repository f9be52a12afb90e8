"""Unmodified QuickFIX initiators, validating with the stock dictionary, against a served venue."""

from tests.fix_client import FIX42, FIXT, check, stamp
from tests.quickfix_clients import QuickFix
from tests.subscriber import Picture, subscription
from tests.venues import venue_file, vistula
from vistula.storage.inspection import replay_directory


def test_whole_globalconnect_day(serve, tmp_path):
    venue = serve(venue_file(start="08:00"))
    with QuickFix(tmp_path, venue.fix_port, "BRK1", "BRK2", "DROP1", "MD") as quickfix:
        one, two, drop, watcher = quickfix.await_logons()
        picture, phases = Picture(), []

        def watch(replies=()):
            replies = [*replies, *watcher.take()]
            phases.extend(each[625] for each in replies if each[35] == "f")
            assert picture.apply(replies).book() == venue.book()
            return picture

        def subscribe():
            watch(watcher.ask(subscription()) + watcher.ask("35=e|324=S|55=ACME|263=1"))

        check(watcher.ask("35=x|320=L|559=4"), "35=y|55=ACME")
        subscribe()
        check(one.buy(10, "10"), "150=8|103=2")

        venue.at("08:30")
        check(one.buy(100, "10.60", id="B1"), "150=0")
        check(two.sell(60, "10.40", id="S1"), "150=0")
        assert watch().figure("4", "5") == ("10.60", "60")
        check(one.replace("B1", "B2", "38=100|40=2|44=10.50"), "150=5")
        assert watch().figure("4", "5") == ("10.50", "60")

        venue.at("09:05")
        check(one.take(), "150=F|11=B2|32=60|31=10.50|151=40")
        check(two.take(), "150=F|11=S1|39=2")
        check(drop.take(), "35=AE|54=1|32=60|31=10.50|381=630.00|75=20270105|64=20270108")
        check(two.sell(50, None, "40=K", id="S2"), "150=0", "150=F|32=40", "150=D|44=10.50|151=10")
        check(two.cancel("S2", "S3", side=2), "150=4|14=40")
        check(one.ask("35=H|11=B2|55=ACME|54=1"), "150=F|39=2", "150=I|14=100")

        # The collars are now 8.40 and 12.60.
        check(two.sell(20, "13"), "150=8|58=PRICE_OUTSIDE_COLLARS*")
        check(two.sell(20, "13", "20001=Y") + two.sell(5, "12.60"), "150=0", "150=0")
        check(one.buy(15), "150=0", "150=F|32=5|31=12.60", "150=4|58=COLLAR_REACHED*")
        check(one.buy(10), "150=0")
        assert watch().figure("4", "5") == ("13.00", "10")
        venue.at("09:10")
        check(one.take(), "150=F|32=10|31=13.00")
        check(two.take(), "32=5", "32=10|151=10")
        check(drop.take(), "381=420.00", "381=63.00", "381=130.00")
        watch()

        assert venue.stop() == 0
        venue.start()
        quickfix.await_logons()
        subscribe()
        assert venue.book() == [[], [("13.00", 10)]]
        check(one.buy(4, "13"), "150=0", "150=F|32=4")

        venue.at("17:05")
        check(two.take(), "150=F|14=14", "150=C|14=14|151=0")
        assert watch().figure("5", "0") == ("13.00",)
        assert picture.figure("B") == ("119",)
        venue.at("2027-01-07T08:30")
        check(one.buy(1, "15.60", id="B1"), "150=0")
        check(drop.take(), "381=52.00")
        watch()
        assert venue.get("/api/instruments/ACME")["reference_price"] == "13.00"
        assert ", ".join(phases) == (
            "closed, opening-call, continuous, halted, continuous, continuous, closed, opening-call"
        )
    assert quickfix.rejects == []
    assert "the same output" in vistula("replay", venue.data).stdout


BOND = """
[[instrument]]
symbol = "ACME"
market = "bondspot"
class = "bond"
reference_price = "100.00"
nominal = "1000"
coupon_percent = "1.75"
interest_from = 2023-04-25
"""


def test_bondspot_day_through_a_halt(serve, tmp_path):
    """BS §98.1, §101. The accrued interest is the published 8.18 a bond."""
    venue = serve(venue_file(start="2023-10-11T08:30", instruments=BOND))
    with QuickFix(tmp_path, venue.fix_port, "BRK1", "BRK2", "DROP1") as quickfix:
        one, two, drop = quickfix.await_logons()
        check(one.buy(10, "100.50") + two.sell(10, "100.50"), "150=0", "150=0")
        venue.at("09:01")
        check(one.take(), "150=F|31=100.50")
        check(drop.take(), "30=RPWC|423=1|64=20231013|381=10050.00|159=81.80|118=10131.80")
        two.sell(5, "103")
        check(one.buy(5, "103"), "150=0")
        view = venue.get("/api/instruments/ACME")
        assert (view["phase"], view["dynamic_upper_collar"]) == ("halted", "104.50")
        venue.at("17:01")
        check(one.buy(2, "104"), "150=F|31=103.00", "150=0")
        check(two.sell(2, None, "59=3"), "150=F", "150=0", "150=F|31=103.00")
        check(drop.take(), "381=5150.00|159=40.90|118=5190.90", "381=2060.00|159=16.36")
    assert quickfix.rejects == []


SERIES = "".join(
    f'[[instrument]]\nsymbol = "F-OZE_{name}"\nmarket = "tge-rtpm"\nreference_price = "60"\n'
    for name in ("05-27", "11-27", "05-28", "11-28")
)


def test_tge_expiry_day_through_a_halt(serve, tmp_path):
    """TGE §45, §55"""
    venue, may = serve(venue_file(start="2027-05-20T13:30", instruments=SERIES)), "F-OZE_05-27"
    with QuickFix(tmp_path, venue.fix_port, "BRK1", "BRK2", "DROP1", "MD") as quickfix:
        one, two, drop, watcher = quickfix.await_logons()
        picture = Picture().apply(watcher.ask(subscription(types="0126", symbols=(may,))))
        check(one.buy(3, "61", "18=S|1=K1", id="A", symbol=may), "150=0|39=9", "150=9|18=S")
        check(one.replace("A", "B", "38=3|40=2|44=61", symbol=may), "150=5|39=0|18=")
        check(one.replace("B", "C", "38=3|40=2|44=61|18=S", symbol=may), "150=9|11=C|41=B")
        one.replace("C", "D", "38=3|40=2|44=61", symbol=may)
        watching = f"40=4|99=61|20003=2|20004={may}|59=5"
        check(two.buy(1, "59", watching, symbol="F-OZE_11-27"), "150=0|59=5|1=BRK2")
        check(two.sell(3, "61", symbol=may), "150=0", "150=F", "150=D|55=F-OZE_11-27|40=2")
        check(two.ask(f"35=q|11=K|530=7|20002=Y|60={stamp()}"), "35=r|533=1", "150=9|58=KILLED*")

        two.sell(2, "65", symbol=may)
        one.buy(2, "65", "1=K1", symbol=may)
        assert venue.get(f"/api/instruments/{may}")["phase"] == "halted"
        assert venue.stop() == 0
        venue.start()
        quickfix.await_logons()
        picture.apply(watcher.ask(subscription(types="0126", symbols=(may,))))
        venue.at("14:00")
        check(drop.take(), "1=K1|381=183000.00|64=20270520", "31=65.00|381=130000.00")
        assert picture.apply(watcher.take()).figure("6") == ("63.00",)
        listed = watcher.ask("35=x|320=L|559=4")[0].entries(55)
        assert [each[55][6:] for each in listed] == ["11-27", "05-28", "11-28", "05-29"]
    assert quickfix.rejects == []
    deliveries = venue.get(f"/api/instruments/{may}/delivery")
    assert [tuple(each.values()) for each in deliveries] == [
        ("BRK1", "K1", 5, "receives", 5000, 5_000_000, "63.00"),
        ("BRK2", "BRK2", -5, "delivers", 5000, 5_000_000, "63.00"),
    ]
    assert "the same output" in vistula("replay", venue.data).stdout


VERSIONS = """
[[session]]
comp_id = "OLD"
fix_version = "4.2"
[[session]]
comp_id = "OLDCOPY"
member = "OLD"
role = "drop-copy"
fix_version = "4.2"
[[session]]
comp_id = "NEW"
fix_version = "5.0SP2"
"""


def test_day_between_fix_42_and_fix_50(serve, tmp_path):
    venue = serve(venue_file(start="08:00", more=VERSIONS))
    versions = {"OLD": FIX42, "OLDCOPY": FIX42, "NEW": FIXT}
    with QuickFix(tmp_path, venue.fix_port, *versions, versions=versions) as quickfix:
        old, copy, new = quickfix.await_logons()
        pictures = {old: Picture(), new: Picture()}

        def reports(client, replies=()):
            replies = [*replies, *client.take()]
            assert pictures[client].apply(replies).book() == venue.book()
            return [each for each in replies if each[35] in ("8", "9", "AE", "r")]

        def subscribe():
            for client in pictures:
                requests = (subscription(types="0124578"), "35=e|324=S|55=ACME|263=1")
                for request in (*requests, "35=g|335=G|263=1"):
                    client.send(request)

        check(old.ask("35=c|320=L|321=3") + new.ask("35=x|320=L|559=4"), "35=d|55=ACME", "35=y")
        check(new.ask("35=AD|568=N|569=0|263=1"), "35=AQ|750=0")
        subscribe()
        check(reports(old, old.buy(10, "10")) + reports(new, new.buy(10, "10")), *["103=2"] * 2)
        venue.at("08:30")
        check(reports(old, old.buy(100, "10.60", "47=A|109=7", id="B1")), "20=0|150=0")
        check(reports(new, new.sell(60, "10.40")), "1128=9|150=0")
        check(reports(old, old.replace("B1", "B2", "38=100|40=2|44=10.50")), "150=5|39=5")
        venue.at("09:05")
        check(reports(old), "150=1|32=60|31=10.50")
        check(reports(new), "150=F|39=2", "35=AE|1003=1|1117=NEW")
        sold = reports(new, new.sell(50, None, "40=K", id="S2"))
        check(sold, "150=0", "150=F|32=40", "35=AE", "150=D")
        check(reports(old, old.cancel("B2", "B3")), "150=2", "35=9|102=0")
        check(reports(new, new.ask(f"35=q|11=M|530=7|60={stamp()}")), "35=r|533=1", "150=4")
        check(reports(new, new.sell(20, "10.70")), "150=0")
        venue.post("/api/instruments/ACME/halt", {})
        check(reports(old, old.buy(5, "10.70")) + reports(new), "150=0")

        assert venue.stop() == 0
        venue.start()
        venue.post("/api/instruments/ACME/end-halt", {})
        quickfix.await_logons()
        check(old.take(), "150=2|32=5")
        check(new.take(), "150=F|32=5", "35=AE")
        subscribe()
        venue.at("17:05")
        check(reports(old) + reports(new), "150=C|14=5")
        venue.at("2027-01-07T08:30")
        check(reports(old) + reports(new))
        assert [each.figure("7") for each in pictures.values()] == [None, None]
        assert [each[150] for each in copy.take()] == list("8051202")
    assert quickfix.rejects == []
    assert "the same output" in replay_directory(venue.data)
