"""Crosses, blocks and their corrections, indications of interest, and offers."""

from tests.compare import wire
from tests.compare.traffic.driver import MEMBERS, TRADERS
from tests.compare.traffic.instrument import CENT
from tests.compare.traffic.order_fields import named, order_data, routing


def cross(driver, instrument):
    session, quantity = driver.pick(TRADERS), instrument.worth(driver.pick((35000,) * 7 + (500,)))
    best = [each[0]["price"] for each in (instrument.view["bids"], instrument.view["asks"]) if each]
    price = driver.pick([instrument.last, *filter(None, best)])
    body = [f"548={driver.new_id()}", "549=1", "550=0", "552=2"]
    for side in driver.pick(("12",) * 8 + ("21",) * 4 + ("11",)):
        body += [f"54={side}", f"11={driver.new_id()}"]
        data = order_data(driver, session)
        late = [each for each in data if each.startswith(("528=", "529=", "1724="))]
        body += [*data[: len(data) - len(late)], f"38={quantity + driver.chance(0.03)}", *late]
    body += [*named(driver, instrument), f"60={driver.utc()}", "40=2", f"44={price}"]
    body += driver.maybe(0.08, driver.pick(("110=1", "59=3", "111=10")))
    driver.send(session, "s", body, routing(driver))


def block(driver, instrument):
    first, second = driver.random.sample(MEMBERS, 2)
    sides, terms = driver.pick(("12", "21")), _terms(driver, instrument)
    if driver.chance(0.2):
        sides = driver.pick((sides,) * 7 + ("11",))
        _report(driver, instrument, first, terms, [(side, None) for side in sides])
        return
    addressee = driver.pick((second,) * 15 + ("NOBODY", first, None))
    report_id = _report(driver, instrument, first, terms, [(sides[0], addressee)])
    if driver.chance(0.15):
        withdrawal = terms | {
            487: driver.pick("11112"),
            572: driver.pick((report_id,) * 4 + ("?",)),
        }
        _report(driver, instrument, first, withdrawal, [(sides[0], second)])
    elif driver.chance(0.85):
        _report(driver, instrument, second, terms, [(sides[1], first)])
        if driver.chance(0.6):
            _correct(driver, instrument, terms, dict(zip(sides, (first, second), strict=True)))


def indication(driver, instrument):
    author, other = driver.random.sample(MEMBERS, 2)
    is_biso, terms, own_id = driver.chance(0.35), _terms(driver, instrument), driver.new_id()
    side = "1" if is_biso and driver.chance(0.9) else driver.pick("12")
    named_side = [*named(driver, instrument), f"54={side}", "27=L"]
    body = [f"23={own_id}", f"28={driver.pick('N' * 15 + 'RC')}", *named_side]
    body += [*driver.maybe(0.8, f"38={terms[32]}"), *driver.maybe(0.85, f"44={terms[31]}")]
    body += driver.maybe(0.4, f"62={driver.utc(driver.pick((60, 900, 900, 90000, -5)))}")
    body += [*(["20006=2"] if is_biso else []), *driver.maybe(0.5, "20007=Y")]
    body += [f"64={terms[64]}"] if 64 in terms else []
    answers = driver.send(author, "6", body, routing(driver))
    number = next((wire.value(raw, 23) for raw in answers if wire.value(raw, 35) == "6"), "999")
    if driver.chance(0.6):
        linked = terms | {820: number}
        if driver.chance(0.25):  # the author answers at another price, and tries to withdraw
            _report(driver, instrument, other, linked, [("2" if side == "1" else "1", None)])
            firm = _report(
                driver, instrument, author, linked | {31: terms[31] + CENT}, [(side, other)]
            )
            _report(driver, instrument, author, linked | {487: 1, 572: firm}, [(side, other)])
        _report(driver, instrument, other, linked, [("2" if side == "1" else "1", None)])
        _report(driver, instrument, author, linked, [(side, other)])
        if driver.chance(0.4):
            sides = driver.pick(([("1", None)], [("2", None)], [("1", None), ("2", None)]))
            _report(driver, instrument, other, linked | driver.pick(({}, {820: "x"})), sides)
    if driver.chance(0.2):
        driver.send(author, "6", [f"23={driver.new_id()}", *body[1:]])
    if driver.chance(0.5):
        reference = f"26={driver.pick((own_id, number))}"
        driver.send(author, "6", [f"23={driver.new_id()}", "28=C", reference, *named_side])


def announce_offer(driver, instrument):
    day = driver.day(driver.pick((2, 2, 2, 2, 1)))
    offer = driver.post(
        "/instruments/{}/offers",
        instrument.symbol,
        kind=driver.pick(("tender-offer", "buy-back")),
        intermediary=driver.pick(("BRK1", "BRK1", "BRK4", "FUND")),
        price=max(instrument.last.quantize(CENT), CENT),
        opens=f"{day}T09:00:00",
        closes=f"{day}T{driver.pick((15, 16))}:30:00",
        settlement_date=driver.day(4),
        sellers=[{"member": each, "quantity": 100} for each in ("BRK2", "BRK3", "BRK2")],
    )
    if offer and driver.deal("objection", (True, False, False)):
        driver.post("/instruments/{}/offers/{}/object", instrument.symbol, offer["id"])


def sell_into_offer(driver, instrument):
    for offer in driver.get("/instruments/{}/offers", instrument.symbol) or []:
        terms = {32: driver.pick((100, 100, 100, 99)), 31: offer["price"], 820: offer["id"]}
        _report(driver, instrument, driver.pick(("BRK2", "BRK3")), terms, [("2", None)])
        if driver.chance(0.1):
            driver.post("/instruments/{}/offers/{}/object", instrument.symbol, offer["id"])


def propose(driver, instrument):
    """One side of a block, which is left to wait."""
    _report(driver, instrument, "BRK1", _terms(driver, instrument), [("1", "BRK2")])


def _terms(driver, instrument):
    value = 5200000 if instrument.symbol == "ETF" else driver.pick((260000,) * 12 + (9000,))
    price = instrument.price(driver.pick((0, 0.5, -1) * 5 + (30,))).quantize(CENT)
    terms = {32: instrument.worth(value), 31: price + driver.chance(0.03) * CENT / 2}
    if driver.chance(0.4):
        terms[64] = f"{driver.day(driver.pick((0, 1, 2, 3, 3, 10, 40))):%Y%m%d}"
    return terms


def _report(driver, instrument, session, terms, sides):
    report_id = driver.new_id()
    body = [f"571={report_id}", "570=N", *named(driver, instrument)]
    body += [f"{tag}={text}" for tag, text in terms.items()]
    body += [f"75={driver.day():%Y%m%d}", f"60={driver.utc()}", f"552={len(sides)}"]
    for side, counterparty in sides:
        body += [f"54={side}", "37=NONE", *order_data(driver, session, counterparty)]
    driver.send(session, "AE", body, routing(driver))
    return report_id


def _correct(driver, instrument, terms, members):
    trades = driver.get("/trades", symbol=instrument.symbol, limit=1)
    if not trades or (instrument.market == "bondspot" and driver.chance(0.8)):
        return
    trade_id, terms = trades[-1]["id"], terms | {31: terms[31] + CENT}
    for member in members.values():
        price = terms[31] + driver.pick((0,) * 12 + (CENT, -CENT))
        driver.post("/trades/{}/correction", trade_id, member=member, price=price)
        if driver.chance(0.05):
            driver.wait(1000)
    correction = driver.get("/trades/{}/correction", trade_id)
    if correction and correction["stage"] != "approved":
        if driver.chance(0.7):
            driver.post(
                "/trades/{}/correction/decision",
                trade_id,
                approve=driver.deal("approval", (True, False)),
            )
        else:
            driver.wait(301)
    if driver.chance(0.85):
        for side, other in ("12", "21"):
            _report(driver, instrument, members[side], terms, [(side, members[other])])
