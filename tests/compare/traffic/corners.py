"""Situations that chance seldom brings about, so each run plays them at fixed moments."""

from tests.compare import wire
from tests.compare.traffic import decisions, off_book, orders

_SERIES = "F-OZE_11-27"
_ACTIONS = (
    ("0.02", {"kind": "split", "old_shares": 1, "new_shares": 10}),
    ("0.02", {"kind": "bonus-shares", "old_shares": 1, "new_shares": 9}),
    ("0.30", {"kind": "reverse-split", "old_shares": 7, "new_shares": 1, "resumes": "2027-05-25"}),
    ("9.00", {"kind": "rights", "old_shares": 3, "new_shares": 1, "issue_price": "2.10"}),
    ("9.00", {"kind": "cash-dividend", "dividend": "0.37"}),
    ("9.00", {"kind": "stock-dividend", "old_shares": 7, "new_shares": 1}),
    ("9.00", {"kind": "spin-off", "factor": "0.777"}),
    ("9.00", {"kind": "delisting"}),
)


def leave_unfinished(driver):
    """So that a restart has every kind of state to carry over."""
    if share := driver.look("ACME"):
        decisions.erroneous_order(driver, share)
        off_book.indication(driver, share)
        off_book.propose(driver, share)
    if series := driver.look(_SERIES):
        stop = ["40=4", f"99={series.price(3)}", f"44={series.price(3)}"]
        head = [f"55={_SERIES}", "54=1", f"60={driver.utc()}", "38=3", "59=1"]
        for terms in (stop, [*stop, "20003=4", "20005=2"], ["40=2", stop[2], "18=S"]):
            driver.send("BRK2", "D", [f"11={driver.new_id()}", *head, *terms])
        timed = ["59=6", f"126={driver.utc(900)}"]
        orders.place(driver, series, "BRK2", "1", 1, series.price(-3), *timed)
    driver.post("/instruments/{}/halt", driver.pick(("NORD", "WISLA", _SERIES)))
    driver.post("/sessions/{}/faults/reject", "BRK4")


def used_identifiers(driver):
    """One ClOrdID in two sessions and in every kind of request, also as a possible resend."""
    name, now = driver.new_id(), f"60={driver.utc()}"
    order = ["55=WEEKLY", "54=1", now, "38=10", "40=2", "44=2.90"]
    for session in ("BRK1", "BRK1B"):
        driver.send(session, "D", [f"11={name}", *order])
    driver.send("DROP1", "H", [f"11={name}", *order[:2]])
    keys = {"symbol": "WEEKLY", "side": "buy", "quantity": 1, "price": "2.90"}
    driver.post("/orders", member="BRK1", client_order_id=name, **keys)
    sides = ["552=2", "54=1", f"11={name}", "38=1", "54=2", f"11={name}", "38=1"]
    block = ["570=N", "55=ACME", "32=1", "31=1", "75=20270518", now, "552=1", "54=1", "37=1"]
    requests = (
        ("F", [f"11={name}", f"41={name}", *order[:3]]),
        ("G", [f"11={name}", f"41={name}", *order]),
        ("q", [f"11={name}", "530=7", now]),
        ("s", ["548=X", "549=1", "550=0", *sides, "55=ACME", now, "40=2", "44=100"]),
        ("AE", [f"571={name}", *block]),
    )
    for header in ([], ["97=Y"]):
        driver.write("BRK1", *(wire.message("BRK1", *each, header) for each in requests))
    driver.send("BRK1", "AE", [f"571={driver.new_id()}", "487=1", f"572={name}", *block])
    driver.send("BRK1", "G", [f"11={driver.new_id()}", f"41={name}", "55=ACME", *order[1:]])
    driver.send("BRK1", "D", [f"11={driver.new_id()}", "48=XXVISTULA999", "22=4", *order[1:]])
    driver.send("BRK1", "AF", ["584=M", "585=6", "336=none"])


def long_queue(driver):
    """Many orders at one price, of which most are then cancelled."""
    names, order = (
        [driver.new_id() for _ in range(120)],
        ["55=WEEKLY", "54=2", f"60={driver.utc()}"],
    )
    messages = [
        *(("D", [f"11={each}", *order, "38=5", "40=2", "44=3.02"]) for each in names),
        *(("F", [f"11={driver.new_id()}", f"41={each}", *order]) for each in names[3:-3]),
    ]
    for first in range(0, len(messages), 40):
        driver.write("BRK2", *(wire.message("BRK2", *x) for x in messages[first : first + 40]))


def too_many_subscriptions(driver):
    body = ["263=1", "264=1", "267=1", "269=6", "146=1", "55=WEEKLY"]
    for first in range(0, 2010, 50):
        names = range(first, first + 50)
        driver.write("BRK4", *(wire.message("BRK4", "V", [f"262={x}", *body]) for x in names))
    driver.send("BRK4", "V", ["262=0", *body])
    driver.send("BRK4", "2", [f"7={max(driver.last_number['BRK4'] - 3000, 1)}", "16=0"])
    driver.send("BRK4", "5")


def refused_decisions(driver):
    for symbol, action, body in (
        ("ACME", "collars", {"lower": "1.00", "upper": "2.00"}),
        ("ACME", "collar-width", {"percent": "5", "until": "2027-01-04"}),
        ("ACME", "delay", {"seconds": 86000}),
        ("ACME", "hours", {"day": driver.day(1), "times": ["10:00:00", "09:00:00"]}),
        ("ACME", "corporate-actions", {"kind": "early-redemption", "last_day": driver.day(1)}),
        ("ACME", "corporate-actions", {"kind": "split", "last_day": driver.day(1)}),
        ("ACME", "invalidate", {"start": driver.local(-9000), "end": driver.local(-8000)}),
        ("DEBUT", "close", {}),
        ("DEBUT", "reference-price", {"price": "21.00"}),
        ("WISLA", "collars", {"lower": "1.00", "upper": "2.00", "dynamic": True}),
    ):
        driver.post(f"/instruments/{{}}/{action}", symbol, **body)
    driver.post("/members/{}/resume", "BRK1")
    driver.post("/members/{}/kill", "NOBODY")
    driver.post("/orders/cancel", order_ids=[999999])
    for symbol in ("ACME", "AMBER"):
        if share := driver.look(symbol):
            off_book.announce_offer(driver, share)


def every_corporate_action(driver):
    """Each on a share of its own, which has traded and has an order to lose."""
    for number, (price, action) in enumerate(_ACTIONS):
        symbol = f"ISSUER{number}"
        driver.post("/instruments", symbol=symbol, market="newconnect", reference_price=price)
        if share := driver.look(symbol):
            orders.place(driver, share, "BRK1", "1", 200, price, "59=1")
            orders.place(driver, share, "BRK2", "2", 100, price)
        driver.post("/instruments/{}/corporate-actions", symbol, last_day=driver.day(), **action)
    rights = {"symbol": "AMBER", "issue_price": "2.00", "old_shares": 3, "new_shares": 1}
    listing = {"market": "newconnect", "class": "subscription-right", "rights_of": rights}
    driver.post("/instruments", symbol="RIGHTS", **listing)
    redemption = {"kind": "early-redemption", "redeemed": 10, "resumes": "2027-05-25"}
    driver.post("/instruments/{}/corporate-actions", "GRAIN", last_day=driver.day(1), **redemption)


def after_hours(driver):
    """BondSpot takes blocks after its close."""
    for symbol in ("WISLA", "WISLA", "PORT", "SHORT"):
        if bond := driver.look(symbol):
            off_book.block(driver, bond)
    if share := driver.look("NORD"):
        driver.post("/instruments/{}/reference-price", "NORD", price=share.price(2))


def after_forwards_close(driver):
    for symbol in ("F-OZE_05-27", _SERIES):
        if series := driver.look(symbol):
            for trade in driver.get("/trades", symbol=symbol, limit=1) or []:
                driver.post("/trades/{}/cancel", trade["id"])
            driver.post("/instruments/{}/settlement-price", symbol, price=series.price(4))
            driver.get("/instruments/{}/positions", symbol)


def forward_auctions(driver):
    """Halts that end on a tie between two prices, and then the kill function."""
    for _ in range(3):
        if series := driver.look(_SERIES):
            driver.post("/orders/cancel", symbols=[_SERIES])
            driver.post("/instruments/{}/halt", _SERIES)
            orders.place(driver, series, "BRK1", "1", 5, series.price(0.5))
            orders.place(driver, series, "BRK2", "2", 5, series.price(-0.5))
            orders.place(driver, series, "BRK2", "1", 5, series.price(-8), "59=1")
            driver.wait(121)
            driver.post("/instruments/{}/end-halt", _SERIES)
    request = [f"11={driver.new_id()}", "530=7", f"60={driver.utc()}", "20002=Y"]
    driver.send("BRK2", "q", request)


def late_applications(driver):
    """Blocks that their parties want to correct or cancel, in time or not."""
    for _ in range(3):
        if share := driver.look("NORD"):
            off_book.block(driver, share)
            for trade in driver.get("/trades", symbol="NORD", limit=1) or []:
                keys = {"member": trade["buyer"], "order_id": trade["buy_order_id"]}
                driver.post("/cancellations", **keys)
                driver.wait(driver.pick((1, 901)))
                keys = {"member": trade["seller"], "quantity": trade["quantity"] + 1}
                driver.post("/trades/{}/correction", trade["id"], **keys)
