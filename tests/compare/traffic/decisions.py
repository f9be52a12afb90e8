"""The exchange's decisions. One that stops trading is mostly undone a few orders later."""

from tests.compare import wire
from tests.compare.traffic import off_book, orders
from tests.compare.traffic.driver import MEMBERS, SERVED


def decide(driver, instrument):
    pick, some, price = driver.pick, driver.some, instrument.price
    until = some(until=driver.day(pick((0, 1))))
    is_dynamic = driver.chance(0.5 if instrument.view["dynamic_lower_collar"] else 0.05)
    dynamic = {"dynamic": True} if is_dynamic else {}
    period = some(start=driver.local(-pick((60, 600))), end=driver.local(), cancel_orders=True)
    restriction = some(types=["MO", "peg"], validities=["GTC", "FoK"], conditions=["iceberg"])
    times = ["08:40:00", "09:10:00", "16:40:00", "16:55:00", "17:00:00"]
    times = {"globalconnect": times[:2] + times[4:], "tge-rtpm": times[::4]}.get(
        instrument.market, times
    )
    choices = [
        ("halt", {}, "end-halt"),
        ("halt", {}, "extend-halt"),
        ("suspend", some(order_entry=False), "resume"),
        ("suspend", {}, "resume"),
        ("reference-price", {"price": price(pick((-2, 1, 3)))}, None),
        ("collars", some(lower=price(-1), upper=price(1)) | dynamic, "restore-collars"),
        (
            "collar-width",
            {"percent": pick(("1", "7.5", "40"))} | until | dynamic,
            "restore-collars",
        ),
        ("lift-collars", until | dynamic, "restore-collars"),
        ("delay", {"seconds": pick((30, 240))}, None),
        ("restrict-orders", restriction | until, "restrict-orders"),
        ("invalidate", period, "resume"),
        ("conditions", {"conditions": pick(("normal", "extreme", "exceptional"))}, None),
        ("hours", {"day": driver.day(pick((0, 1, 2, 2))), "times": times}, None),
        pick([("cancel-day", {"day": driver.day(pick((0, 3, 9)))}, None), ("end-halt", {}, None)]),
    ]
    particular = {
        "bondspot": ("price-limits", {"multiple": 2}, None),
        "tge-rtpm": ("settlement-price", {"price": price(1)}, None),
        "newconnect": ("designations", {"numbers": pick(([], [1], [2, 5]))}, None),
    }
    choices += [particular.get(instrument.market, choices[0]), pick(list(particular.values()))]
    choices.append(("close", {}, None) if driver.now.hour >= 13 else choices[4])
    action, body, sequel = driver.deal("decision", choices)
    scope, name = "instruments", instrument.symbol
    if action not in ("close", "reference-price") and driver.chance(0.15):
        scope, name = "markets", instrument.market
    driver.post(f"/{scope}/{{}}/{action}", name, **body)
    if after := driver.look(instrument.symbol):
        orders.trade(driver, after, 4)
        if driver.chance(0.3):
            driver.pick((off_book.cross, off_book.block, orders.sweep))(driver, after)
    if sequel == "extend-halt":
        driver.post(f"/{scope}/{{}}/{sequel}", name, **some(seconds=90))
        driver.wait(100)
        sequel = "end-halt"
    if sequel and (action in ("halt", "suspend", "restrict-orders") or driver.chance(0.7)):
        driver.post(f"/{scope}/{{}}/{sequel}", name)


def reopen(driver, instrument):
    action = "end-halt" if instrument.phase == "halted" else "resume"
    if not driver.post(f"/instruments/{{}}/{action}", instrument.symbol) and action == "end-halt":
        driver.post("/instruments/{}/lift-collars", instrument.symbol)
        driver.post("/instruments/{}/end-halt", instrument.symbol)


def discipline(driver, instrument):
    member, way = driver.pick(MEMBERS), driver.pick(("suspend", "suspend", "kill", "cancel"))
    if way == "kill":
        driver.post("/members/{}/kill", member)
    elif way == "cancel":
        ids = [int(wire.value(report, 37)) for _, report in driver.live(instrument.symbol)[-2:]]
        choice = driver.some(member=member, symbols=[instrument.symbol]) or {"order_ids": ids}
        driver.post("/orders/cancel", **choice)
    else:
        client = {"client": "11"} if driver.chance(0.3) else {}
        keys = driver.some(symbols=[instrument.symbol], until=driver.local(20), cancel_orders=False)
        driver.post("/members/{}/suspend", member, **client, **keys)
        access = ["529=8", "453=1", "448=11", "452=3"]
        orders.place(driver, instrument, member, "1", 10, instrument.price(), *access)
        orders.trade(driver, instrument, 3)
        driver.wait(driver.pick((1, 30)))
        driver.post("/members/{}/resume", member, **client)


def amend_trade(driver, instrument):
    if not (trades := driver.get("/trades", symbol=instrument.symbol, limit=6)):
        return
    trade, way = driver.pick(trades), driver.pick(("cancel", "reprice", "objections"))
    body = {
        "reprice": {"price": instrument.price(0.5)},
        "objections": {"member": driver.pick((trade["buyer"], "BRK2")), "text": "=zła cena, 1"},
    }
    driver.post(f"/trades/{{}}/{way}", trade["id"], **body.get(way, {}))


def erroneous_order(driver, instrument):
    """A trade far from the market, and the procedure to cancel it."""
    if instrument.phase != "continuous":
        return
    symbol, quantity = instrument.symbol, instrument.quantity()
    price = instrument.price(-4 if instrument.market == "bondspot" else -13)
    driver.post("/orders/cancel", symbols=[symbol])
    driver.post("/instruments/{}/lift-collars", symbol, dynamic=True)
    orders.place(driver, instrument, "BRK2", "1", quantity, price)
    order_id = orders.place(driver, instrument, "BRK1", "2", quantity, price)
    if driver.chance(0.1):
        driver.wait(driver.pick((10, 901)))
    keys = {
        "member": driver.pick(("BRK1",) * 12 + ("BRK3",)),
        "order_id": order_id,
        "suspend": driver.chance(0.15),
    }
    case = driver.post("/cancellations", **keys)
    driver.post("/instruments/{}/restore-collars", symbol)
    if case is None:
        return
    if driver.chance(0.2):
        driver.post("/cancellations", **keys)
    moves = [
        *driver.maybe(0.3, ("extend", {"seconds": 60})),
        *driver.maybe(0.15, ("answers", {"member": driver.pick(MEMBERS), "consent": True})),
        *driver.maybe(0.8, ("answers", {"member": "BRK2", "consent": driver.chance(0.75)})),
        *driver.maybe(0.2, ("withdraw", {})),
        *driver.maybe(
            0.6, ("decision", {"cancel": driver.chance(0.7)} | driver.some(by_board=True))
        ),
    ]
    for move, body in moves:
        driver.post(f"/cancellations/{{}}/{move}", case["id"], **body)
    driver.get("/cancellations/{}", case["id"])


def switch_bots(driver, instrument):
    kind = driver.pick(("market-maker", "flow", "counterparty"))
    if instrument.symbol in ("BUSY", "F-OZE_05-28", "PORT", *SERVED):
        driver.post("/bots", replay=driver.chance(0.8))
        return
    driver.post("/instruments/{}/bots", instrument.symbol, **{kind: True})
    driver.served.add(instrument.symbol)
    orders.trade(driver, instrument, 3)
    driver.wait(4)
    driver.post("/instruments/{}/bots", instrument.symbol, **{kind: False})
    driver.served.remove(instrument.symbol)
