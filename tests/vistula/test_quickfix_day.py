"""Unmodified QuickFIX initiators, validating with the stock dictionary, against a served venue."""

from tests.fix_client import check
from tests.quickfix_clients import QuickFix
from tests.subscriber import Picture, subscription
from tests.venues import venue_file, vistula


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
