import pytest

from tests.fix_client import check
from tests.venues import ACME, Rig, venue_file, vistula
from vistula.bots.trader import Trader
from vistula.errors import ConfigError
from vistula.settings import bundled

LIVELY = '[[bot]]\nkind = "market-maker"\n[[bot]]\nkind = "flow"\n'
COUNTERPARTY = '[[bot]]\nkind = "counterparty"\n'
REPLAY = '[[bot]]\nkind = "replay"\nfile = "orders.csv"\n'


def sandbox(directory, start="2027-01-05T10:00:00", extra=""):
    directory.mkdir(exist_ok=True)
    text = bundled.SANDBOX.read_text().replace(
        'mode = "scaled"', f'mode = "manual"\nstart = {start}'
    )
    return Rig(directory, text.replace("skip_closed = true", "").replace("keep_days = 7", extra))


def advance(rig, seconds):
    rig.post("/api/clock/advance", {"seconds": seconds})


def test_sandbox_has_four_open_markets_with_moving_two_sided_books(tmp_path):
    rig = sandbox(tmp_path)
    before = rig.get("/api/instruments")
    advance(rig, 60)
    after = rig.get("/api/instruments")
    assert len({each["market"] for each in after if each["phase"] == "continuous"}) == 4
    for old, new in zip(before, after, strict=True):
        assert old["bids"] and old["asks"] and new["bids"] and new["asks"]
        assert (old["bids"], old["asks"]) != (new["bids"], new["asks"])
        assert new["volume"] or new["phase"] == "opening-call"


def test_bots_keep_every_rulebook_through_a_day_and_replay_alike(tmp_path, logs, monkeypatch):
    refusals = []

    def watched(trader, entry, try_it=Trader._try):
        if not (accepted := try_it(trader, entry)):
            refusals.append(entry)
        return accepted

    monkeypatch.setattr(Trader, "_try", watched)
    rig = sandbox(tmp_path, "2027-01-05T07:58:00")
    for moment in ("08:01", "08:31", "09:01", "09:06", "11:01", "13:59", "16:51", "17:01", "17:06"):
        rig.at(moment)
    assert refusals == []
    assert not [each for each in logs if each.get("phase") == "halted"]
    assert all(each["closing_price"] for each in rig.get("/api/instruments"))
    assert "the same output" in vistula("replay", rig.data).stdout


def test_the_same_seed_gives_the_same_market(tmp_path):
    def trades(name, seed):
        rig = sandbox(tmp_path / name, extra=f"seed = {seed}")
        advance(rig, 30)
        return rig.get("/api/trades")

    assert trades("a", 1) == trades("b", 1) != trades("c", 2)


def test_bots_do_nothing_while_the_clock_stands_or_when_off(make_rig):
    rig = make_rig(more=LIVELY)
    journal = rig.sequencer.store.journal
    end = journal.end
    rig.wait(2)
    assert journal.end == end
    switches = rig.post("/api/instruments/ACME/bots", {"market-maker": False, "flow": False})
    assert not any(switches.values())
    rig.start()
    advance(rig, 30)
    assert rig.book() == [[], []]
    rig.post("/api/bots", {"market-maker": True})
    assert [side[0][0] for side in rig.book()] == ["9.99", "10.01"]


def test_a_market_maker_finds_its_quotes_again_after_a_crash(make_rig):
    rig = make_rig(more='[[bot]]\nkind = "market-maker"\nlevels = 3\n')
    rig.start()
    advance(rig, 5)
    assert len(rig.get("/api/orders?live=true")) == 6


def test_counterparty_fills_an_order_behind_others_in_the_same_answer(make_rig):
    rig = make_rig(more=COUNTERPARTY)
    rig.post("/api/orders", {"symbol": "ACME", "side": "buy", "quantity": 7, "price": "10.00"})
    check(rig.log_on("BRK1").buy(30, "9.90"), "150=0", "150=F|39=2|31=9.90")
    assert rig.book() == [[], []]


def test_counterparty_waits_its_delay_and_joins_a_call(make_rig):
    rig = make_rig(start="09:00", more=COUNTERPARTY + "delay_seconds = 10")
    client = rig.log_on("BRK1")
    check(client.sell(30, "10.10"), "150=0")
    advance(rig, 9.999)
    assert rig.book()[0] == []
    rig.at("09:05")
    check(client.take(), "150=F|32=30|31=10.10")


def test_order_file_is_played_at_its_times_on_each_day(tmp_path, make_rig, logs):
    (tmp_path / "orders.csv").write_bytes(
        "Zlecenia\r\n\r\nTime;Action;Client order id;Symbol;Side;Quantity;Price\r\n"
        "10:00:05;new;A;ACME;SPRZEDAŻ;10;10,10\r\n10:00:00;;B;ACME;Kupno;5;9,90\r\n"
        "10:01;replace;A;ACME;sell;8;10,20\r\n10:02;cancel;B;ACME;;;\r\n"
        "10:03;new;C;ACME;buy;1;10,001\r\n".encode("cp1250")
    )
    rig = make_rig(more=REPLAY)
    assert rig.book() == [[("9.90", 5)], []]
    rig.at("10:00:05")
    rig.start()
    assert rig.book() == [[("9.90", 5)], [("10.10", 10)]]
    rig.at("10:03")
    assert rig.book() == [[], [("10.20", 8)]]
    [refused] = [each for each in logs if each["event"] == "replayed order refused"]
    assert refused["place"].endswith("line 8") and "PRICE_OFF_TICK" in refused["cause"]
    rig.at("2027-01-07T10:00:30")
    assert rig.book() == [[("9.90", 5)], [("10.10", 10)]]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("25:00,ACME,buy,1", "line 2, time: '25:00' is not a time of day"),
        ("10:00,ACNE,buy,1", "line 2, symbol: 'ACNE' is not listed; did you mean 'ACME'"),
        ("10:00,ACME,buy,1.000", "line 2, quantity: '1.000' is ambiguous"),
        ("01/02/2027 10:00,ACME,buy,1", "line 2, date: '01/02/2027' is ambiguous"),
    ],
)
def test_bad_order_file_names_the_line_and_the_cause(tmp_path, make_rig, row, message):
    (tmp_path / "orders.csv").write_text(f"time,symbol,side,quantity\n{row}\n")
    with pytest.raises(ConfigError, match=message):
        make_rig(more=REPLAY)


def test_weeks_leave_memory_and_disk_bounded(tmp_path):
    rig = Rig(tmp_path, venue_file(venue="keep_days = 3", more=LIVELY, instruments=ACME))
    client = rig.log_on("BRK1")
    client.buy(1, "9", "59=1")
    sizes = []
    for day in (7, 8, 11, 12, 13, 14, 15, 18, 19, 20, 21, 22):
        rig.at(f"2027-01-{day:02}T10:00")
        exchange = rig.sequencer.venue.exchange
        sizes.append(len(exchange.orders) + len(exchange.clock.alarms))
    assert max(sizes[6:]) < 1.5 * max(sizes[:6])
    assert rig.get("/api/records")["days"] == [f"2027-01-{day}" for day in range(19, 23)]
    assert len(list((rig.data / "journal").iterdir())) <= 5
    check(client.ask("35=2|7=1|16=0"), "35=4|34=1|36=3")
    assert "the same output" in vistula("replay", rig.data).stdout
    rig.start()
    assert rig.get("/api/orders?member=BRK1")[0]["remaining"] == 1


def test_counterparty_waits_for_a_logout_in_the_same_read(make_rig):
    rig = make_rig(more=COUNTERPARTY)
    client = rig.log_on("BRK1")
    client.wire.write(client.frame(client.order_text(1, 5, "10")) + client.frame("35=5"))
    check(client.take(), "150=0", "35=5")
    check(rig.log_on("BRK1", "141=Y").take(), "150=F|97=Y")


def test_a_successors_bots_make_up_no_more_turns_than_others(tmp_path, make_rig):
    series = '[[instrument]]\nsymbol = "F-OZE_05-27"\nmarket = "tge-rtpm"\nreference_price = "60"\n'
    (tmp_path / "orders.csv").write_text("time,symbol,side,quantity,price\n10:00,ACME,buy,1,10\n")
    rig = make_rig(start="2027-05-18T10:00", more=LIVELY + REPLAY, instruments=ACME + series)
    rig.at("2027-05-26T10:00")
    assert rig.sequencer.venue.exchange.ids.last_order_id < 500


def test_bots_orders_do_not_keep_an_instrument_in_the_venue_file(make_rig):
    other = ACME.replace("ACME", "OTHER").replace('isin = "US0378331005"', "")
    rig = make_rig(more=LIVELY, instruments=ACME + other)
    rig.restart(venue_file(more=LIVELY))
    assert {each["symbol"] for each in rig.get("/api/orders")} == {"ACME"}
    assert "the same output" in vistula("replay", rig.data).stdout


def test_modified_forward_orders_stay_on_their_members_own_account(tmp_path, make_rig):
    """TGE §33"""
    (tmp_path / "orders.csv").write_text(
        "time,action,client_order_id,member,symbol,side,quantity,price\n"
        "10:00:01,new,A,FUND,F-OZE_05-27,buy,1,95.00\n"
        "10:00:02,replace,A,FUND,F-OZE_05-27,buy,1,102.00\n"
    )
    bots = REPLAY + '\n[[bot]]\nkind = "market-maker"\n[[bot]]\nkind = "flow"\n'
    series = '[[instrument]]\nsymbol = "F-OZE_05-27"\nmarket = "tge-rtpm"\nreference_price = "100"'
    rig = make_rig(more=bots, instruments=series)
    rig.at("10:01")
    held = rig.get("/api/instruments/F-OZE_05-27/positions")
    assert {"member": "FUND", "account": "FUND", "contracts": 1} in held
    assert all(each["account"] == each["member"] for each in held)
