"""Orders in the book: entering, replacing, cancelling and asking about them."""

from decimal import Decimal

from tests.compare import wire
from tests.compare.traffic.driver import MARKETS, MEMBERS, TRADERS
from tests.compare.traffic.order_fields import (
    named,
    order_data,
    routing,
    terms,
    with_oddity,
    written,
)

_TERM_TAGS = (38, 40, 44, 99, 59, 432, 126, 18, 110, 111)
_COLLEAGUES = {"BRK1": "BRK1B", "BRK1B": "BRK1", "BRK2": "BRK3"}  # the last is a stranger


def trade(driver, instrument, actions=None):
    for _ in range(actions or driver.random.randint(4, 14)):
        action = driver.pick((enter,) * 10 + (replace,) * 4 + (cancel, cancel, ask, over_http))
        action(driver, instrument)


def new_order(driver, instrument, session):
    side = driver.pick("12")
    return [
        *(f"11={driver.new_id()}", *named(driver, instrument), f"54={side}"),
        f"60={driver.utc()}{driver.pick(('', '', '.123', '.123456', '.123456789'))}",
        *written(driver, terms(driver, instrument, side)),
        *order_data(driver, session),
    ]


def place(driver, instrument, session, side, quantity, price, *more):
    """A limit order. Gives its OrderID."""
    body = [f"11={driver.new_id()}", f"55={instrument.symbol}", f"54={side}", f"60={driver.utc()}"]
    answers = driver.send(session, "D", [*body, f"38={quantity}", "40=2", f"44={price}", *more])
    order_id = wire.value(answers[0], 37) if answers else None
    return int(order_id) if order_id and order_id.isdigit() else 0


def enter(driver, instrument):
    session, messages = driver.pick(TRADERS), []
    for _ in range(driver.pick((1, 1, 1, 2, 4))):
        body = new_order(driver, instrument, session)
        if driver.chance(0.08):
            body = with_oddity(driver, body)
        messages.append(wire.message(session, "D", body, routing(driver)))
    if driver.chance(0.03):
        messages.append(wire.message(session, "D", body, driver.maybe(0.5, "97=Y")))
    driver.write(session, *messages, split_at=driver.pick((0,) * 30 + (1, 4, 12, 15, 70)))


def replace(driver, instrument):
    if (found := _target(driver, instrument)) is None:
        return
    session, report, body = found
    side, unit = wire.value(report, 54), instrument.view["trading_unit"]
    chosen = {tag: text for tag in _TERM_TAGS if (text := wire.value(report, tag))}
    change = driver.pick(("price", "price", "more", "less", "all", "detail"))
    if change == "all":
        chosen = terms(driver, instrument, side)
    elif change == "price" and 44 in chosen and 99 not in chosen:
        chosen[44] = instrument.limit(side)
    elif change != "detail":
        chosen[38] = int(chosen.get(38, 0)) + unit * (-1 if change == "less" else 3)
    elif instrument.is_forward:
        chosen |= {} if chosen.pop(18, None) else {18: "S"}
    elif 111 in chosen:
        chosen[111] = int(chosen[111]) + unit * driver.pick((-1, 2))
    elif 99 in chosen:
        chosen[99] = instrument.on_tick(Decimal(chosen[99]) * Decimal(driver.pick(("0.995", "1"))))
    elif 432 in chosen:
        chosen[432] = f"{driver.day(3):%Y%m%d}"
    else:
        chosen[59] = driver.pick("01234")
    body += [*written(driver, chosen), *driver.maybe(0.15, *order_data(driver, session))]
    body = with_oddity(driver, body) if driver.chance(0.08) else body
    driver.send(session, "G", body, routing(driver))


def cancel(driver, instrument):
    if (found := _target(driver, instrument)) is not None:
        session, _, body = found
        body = with_oddity(driver, body) if driver.chance(0.08) else body
        driver.send(session, "F", body, routing(driver))


def ask(driver, instrument):
    if (found := _target(driver, instrument)) is not None:
        session, report, _ = found
        body = [f"{tag}={wire.value(report, tag)}" for tag in (11, 54, 55)]
        body += [*driver.maybe(0.3, f"37={wire.value(report, 37)}"), *driver.maybe(0.5, "790=Q")]
        driver.send(driver.pick((session, session, session, "DROP1")), "H", body, routing(driver))


def mass_request(driver, instrument):
    scope = driver.pick("1111166723")
    body = driver.maybe(0.4, f"54={driver.pick('12125')}")
    if scope == "1":
        body += driver.pick([named(driver, instrument)] * 8 + [["55=NONE"], []])
    elif scope == "6":
        body += driver.maybe(0.9, f"336={driver.pick((*MARKETS, 'none'))}")
    if driver.chance(0.5):
        body += [f"584={driver.new_id()}", f"585={scope}"]
        driver.send(driver.pick((*TRADERS, "DROP1")), "AF", body, routing(driver))
    else:
        body += [f"11={driver.new_id()}", f"530={scope}", f"60={driver.utc()}"]
        body += driver.maybe(0.6 if instrument.is_forward else 0.1, "20002=Y")
        driver.send(driver.pick(TRADERS), "q", body, routing(driver))


def quote(driver, instrument):
    """A market maker's pair."""
    session = "BRK2" if instrument.symbol in ("AMBER", "PORT") else "BRK1"
    quantity = 10 if instrument.is_forward else instrument.worth(25000)
    for side, percent in (("1", -0.7), ("2", 0.7)):
        price = instrument.price(percent)
        place(driver, instrument, session, side, quantity, price, "59=1", "528=P", "529=5")


def sweep(driver, instrument):
    """A ladder of orders, and one that runs up it into a collar."""
    side, other, sign = driver.pick((("1", "2", 1), ("2", "1", -1)))
    quantity = 2 if instrument.is_forward else instrument.worth(1000)
    reach = {"bondspot": (1, 3, 6), "tge-rtpm": (2, 6, 8)}.get(instrument.market, (3, 11, 26))
    if driver.chance(0.6):
        driver.post("/orders/cancel", symbols=[instrument.symbol])
    for percent in reach:
        price = instrument.price(sign * percent)
        place(driver, instrument, "BRK2", other, quantity, price, "20001=Y")
    size = 50 if instrument.is_forward else instrument.worth(70000)
    more = ["20001=Y", *driver.maybe(0.2, f"59={driver.pick('34')}")]
    order_id = place(driver, instrument, "BRK1", side, size, price, *more)
    if (order := driver.get("/orders/{}", order_id)) and order["status"] == "cancelled":
        place(driver, instrument, "BRK1", side, size - order["filled"], price)  # confirms it
    if after := driver.look(instrument.symbol):
        trade(driver, after, 4)
        driver.wait(driver.pick((30, 130, 310)))


def over_http(driver, instrument):
    side = driver.pick("12")
    keys = driver.pick(
        [{"price": instrument.limit(side)}] * 8
        + [
            {"type": driver.pick(("MO", "MTL", "peg")), "validity": driver.pick(("Day", "FaK"))},
            {"stop_price": instrument.price(2 if side == "1" else -2)},
            {"price": instrument.limit(side), "expire_date": driver.day(2)},
            {"price": instrument.limit(side), "expire_time": driver.local(300)},
            {"price": instrument.limit(side), "validity": "FoK", "minimum_quantity": 1},
            {"price": instrument.limit(side), "disclosed_quantity": 10, "confirmed": True},
            {"price": instrument.limit(side), "member": "BRK1", "session": driver.pick(TRADERS)},
        ]
    )
    keys = keys | driver.some(client_order_id=f"H{driver.random.randrange(999)}", account="Żubr")
    keys = driver.some(member=driver.pick((*MEMBERS, "FUND")), activity_type=2) | keys
    keys |= {"side": "buy" if side == "1" else "sell", "quantity": instrument.quantity()}
    order = driver.post("/orders", symbol=instrument.symbol, **keys)
    known = [wire.value(report, 37) for _, report in driver.live(instrument.symbol)[-3:]]
    order_id = driver.pick([*known, order["id"] if order else 999999])
    if driver.chance(0.4):
        changes = driver.some(quantity=instrument.quantity(), price=instrument.limit(side))
        driver.post("/orders/{}/modify", order_id, **changes)
    elif driver.chance(0.3):
        driver.post("/orders/{}/cancel", order_id)


def _target(driver, instrument):
    """A session, the last report on an order, and the fields that name that order."""
    candidates = driver.finished[-5:] if driver.chance(0.05) else driver.live(instrument.symbol)
    if not candidates:
        return None
    session, report = driver.pick(candidates[-12:])
    if driver.chance(0.12):
        session = _COLLEAGUES.get(session, session)
    body = [f"11={driver.new_id()}", f"41={wire.value(report, 11)}", f"60={driver.utc()}"]
    body += [f"{tag}={wire.value(report, tag)}" for tag in (54, 55)]
    numbered = driver.pick(candidates)[1] if driver.chance(0.1) else report
    return session, report, body + driver.maybe(0.3, f"37={wire.value(numbered, 37)}")
