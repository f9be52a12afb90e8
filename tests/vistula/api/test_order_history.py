"""An order's history, over HTTP and from `vistula log`."""

from tests.fix_client import FIX42, stamp
from vistula.cli.commands import log

ORDER = {"symbol": "ACME", "side": "buy", "quantity": 100, "price": "10"}


def steps(history):
    return [(each["session"], each["summary"].partition(":")[0]) for each in history["steps"]]


def fills(history):
    return [(each["quantity"], each["price"], each["cancelled"]) for each in history["fills"]]


def test_history_follows_the_chain_through_every_kind_of_reject(rig, capsys):
    first, other, seller = rig.log_on("BRK1"), rig.log_on("BRK1B"), rig.log_on("BRK2")
    copy = rig.log_on("DROP1")
    first.buy(100, "9.90", "59=1", id="A")
    seller.sell(5, "11", "59=1", id="A")
    first.replace("A", "B", "38=100|40=2|44=9.95|59=1")
    first.replace("B", "X", "38=100|40=2|44=9.951|59=1")
    first.replace("B", "Y", "38=many|40=2|44=9.95")
    first.cancel("X", "Z")
    copy.cancel("B", "D")
    seller.cancel("B", "S", extra="55=ACME|37=1")
    rig.at("2027-01-07T10:00:00")
    rig.start()  # after a crash
    other = rig.log_on("BRK1B", "141=Y")
    other.replace("B", "C", "38=100|40=2|44=10|59=1")
    rig.post("/api/orders", {**ORDER, "side": "sell", "quantity": 30, "member": "BRK2"})
    rig.post("/api/orders/1/modify", {"quantity": 80})
    rig.post("/api/orders/1/cancel")
    rig.at("2027-01-08T10:00:00")
    other.buy(1, "9", id="C")
    other.replace("C", "E", "38=many|40=2|44=9")

    history = rig.get("/api/orders/1/history")
    assert steps(history) == [
        ("BRK1", "new order A 100 at 9.90"),
        ("BRK1", "accepted, 0 filled and 100 left"),
        ("BRK1", "replace B for A 100 at 9.95"),
        ("BRK1", "replaced, 0 filled and 100 left"),
        ("BRK1", "replace X for B 100 at 9.951"),
        ("BRK1", "refused"),
        ("BRK1", "replace Y for B many at 9.95"),
        ("BRK1", "refused"),
        ("BRK1", "cancel Z for X"),
        ("BRK1", "refused"),
        ("DROP1", "cancel D for B"),
        ("DROP1", "refused"),
        ("BRK1B", "replace C for B 100 at 10"),
        ("BRK1B", "replaced, 0 filled and 100 left"),
        ("BRK1", "replaced, 0 filled and 100 left"),
        ("BRK1B", "fill 30 at 10.00, 30 filled and 70 left"),
        ("DROP1", "contract note 30 at 10.00"),
        (None, "replace 80 at 10.00"),
        ("BRK1B", "replaced, 30 filled and 50 left"),
        (None, "cancel"),
        ("BRK1B", "cancelled, 30 filled and 0 left"),
    ]
    assert [each["name"] for each in history["steps"] if each["refusal"]] == [
        *("OrderCancelReject", "Reject", "OrderCancelReject", "BusinessMessageReject")
    ]
    assert (history["status"], history["complete"]) == ("cancelled", True)
    assert history["reason"] == "CANCELLED: for the member, outside FIX"
    assert fills(history) == [(30, "10.00", False)]
    assert "BRK2" not in str(history)

    log(rig.data, order_id=1)
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[1] for line in lines[:21]] == [each or "-" for each, _ in steps(history)]
    assert "Order 1 of BRK1, to buy 80 ACME, is cancelled: 30 filled, 0 left." in lines
    log(rig.data, cl_ord_id="A")
    printed = capsys.readouterr().out
    assert "LastQty(32)=30" in printed
    assert " out Reject " in printed


def test_requests_of_one_read_each_come_before_their_answer(rig):
    client = rig.log_on("BRK1")
    cancel = f"35=F|41=A|11=B|55=ACME|54=1|60={stamp()}"
    texts = [client.order_text(1, 5, "10", id="A"), client.order_text(1, 6, "10", id="N"), cancel]
    client.wire.write(b"".join(map(client.frame, texts)))
    history = rig.get("/api/orders/1/history")
    assert [summary for _, summary in steps(history)] == [
        *("new order A 5 at 10", "accepted, 0 filled and 5 left"),
        *("cancel B for A", "cancelled, 0 filled and 0 left"),
    ]
    assert history["client_order_ids"] == ["A", "B"]


def test_fills_are_read_from_the_reports_of_fix_42(make_rig):
    rig = make_rig(brk1='fix_version = "4.2"')
    rig.log_on("BRK1", begin=FIX42).buy(100, "10")
    for quantity in (10, 20):
        rig.post("/api/orders", {**ORDER, "side": "sell", "quantity": quantity})
    rig.post("/api/trades/1/cancel")
    rig.post("/api/trades/2/reprice", {"price": "9.99"})
    assert fills(rig.get("/api/orders/1/history")) == [(10, "10.00", True), (20, "9.99", False)]


def test_bots_orders_and_the_trades_between_them_can_be_left_out(rig):
    for member, side in (("MAKER", "buy"), ("FLOW", "sell"), ("MAKER", "buy")):
        rig.post("/api/orders", {**ORDER, "member": f"BOT-{member}", "side": side})
    rig.log_on("BRK1").sell(5, "10")
    assert [each["id"] for each in rig.get("/api/trades?bots=false")] == [2]
    assert [each["id"] for each in rig.get("/api/orders/search?bots=false")] == [4]


def test_order_with_no_session_has_its_fills_and_its_end_on_a_later_day(rig):
    rig.post("/api/orders", {**ORDER, "member": "OLD"})
    rig.post("/api/reset")
    assert rig.http("GET", "/api/orders/1/history")[0] == 404
    rig.post("/api/orders", {**ORDER, "member": "DESK", "client_order_id": "mine"})
    seller = rig.log_on("BRK2")
    seller.sell(10, "10")
    seller.sell(20, "10")
    rig.post("/api/trades/1/cancel")
    rig.at("2027-01-08T10:00:00")
    rig.restart()
    history = rig.get("/api/orders/1/history")
    assert steps(history)[0] == (None, "new order mine 100 at 10.00")
    assert (history["member"], history["status"], history["complete"]) == ("DESK", "expired", True)
    assert history["reason"].startswith("EXPIRED")
    assert fills(history) == [(10, "10.00", True), (20, "10.00", False)]
    assert "BRK2" not in str(history)


def test_refused_order_is_found_by_its_clordid_and_only_by_its_member(make_rig, capsys):
    user = '[[user]]\nname = "two"\nrole = "member"\nmember = "BRK2"\ntoken = "two"'
    rig = make_rig(more=f'[http]\ntoken = "admin"\n{user}')
    first, second = rig.log_on("BRK1"), rig.log_on("BRK2")
    first.buy(5, "10.001", id="A")
    first.buy("many", "10", id="B")
    first.buy(5, "10", id="B")
    second.sell(5, "11", id="B")

    def get(path, token):
        return rig.http("GET", f"/api/orders/{path}", headers={"authorization": f"Bearer {token}"})

    def found(name, token):
        histories = get(f"histories?client_order_id={name}", token)[1]
        return [(each["order_id"], each["status"], len(each["steps"])) for each in histories]

    assert found("A", "admin") == [(None, "refused", 2)]
    assert get("histories?client_order_id=A", "admin")[1][0]["reason"].startswith("PRICE_OFF_TICK")
    assert found("B", "admin") == [(2, "live", 2), (1, "live", 2), (None, "refused", 2)]
    assert (found("A", "two"), found("B", "two")) == ([], [(2, "live", 2)])
    assert [get(f"{id}/history", "two")[0] for id in (1, 2, 3)] == [404, 200, 404]
    assert [each["id"] for each in get("search?text=acme", "two")[1]] == [2]
    assert [each["id"] for each in get("search?text=acme+brk1", "admin")[1]] == [1]
    rig.http("POST", "/api/clock/advance", {"seconds": 200_000}, {"authorization": "Bearer admin"})
    assert [get(f"{id}/history", "two")[0] for id in (1, 2)] == [404, 200]

    log(rig.data, cl_ord_id="NONE")
    assert "holds no message with ClOrdID 'NONE'" in capsys.readouterr().err
