"""Requests for market data, status, reference data and contract notes."""

from tests.compare.traffic import orders
from tests.compare.traffic.driver import MARKETS, SESSIONS
from tests.compare.traffic.order_fields import named, routing

_ENTRY_TYPES = "01245678B"


def subscribe(driver, session):
    """What each session wants after a Logon."""
    if session == "MD1":
        for name, depth in (("all", 0), ("top", 1), ("three", 3)):
            types = _ENTRY_TYPES if depth == 0 else "01"
            body = [f"262={name}", "263=1", f"264={depth}", *_entry_types(types), "146=0"]
            driver.send(session, "V", body)
        for symbol in ("ACME", "NORD", "AMBER", "GRAIN", "WISLA", "F-OZE_05-27", "F-OZE_11-27"):
            driver.send(session, "e", [f"324={symbol}", f"55={symbol}", "263=1"])
    if session in ("MD1", "BRK2"):
        driver.send(session, "g", ["335=markets", "263=1"])
    if session in ("DROP1", "CLEAR"):
        driver.send(session, "AD", ["568=notes", "569=0", "263=1"])


def market_data(driver, instrument):
    pick, maybe = driver.pick, driver.maybe
    types = driver.random.sample(_ENTRY_TYPES, pick((1, 3, 6, 9))) + maybe(0.1, pick("39A"))
    others = maybe(0.3, f"55={pick(('ACME', 'WISLA', 'BUSY', 'F-OZE_11-27', 'NONE'))}")
    body = [f"262=V{pick('123')}", f"263={pick('01112')}", f"264={pick((0, 0, 1, 2, 5, 10, -1))}"]
    body += [*maybe(0.6, f"265={pick('01')}"), *maybe(0.2, f"266={pick('YN')}")]
    body += [*_entry_types(types), f"146={1 + len(others)}", f"55={instrument.symbol}", *others]
    session = _asker(driver)
    driver.send(session, "V", body, routing(driver))
    if driver.chance(0.3):
        orders.trade(driver, instrument, 3)
        driver.send(session, "V", [body[0], "263=2", *body[2:]])


def status(driver, instrument):
    pick, session = driver.pick, _asker(driver)
    if driver.chance(0.6):
        names = pick([named(driver, instrument)] * 9 + [["55=NONE"]])
        request = "e", [f"324=E{pick('12')}", *names]
    else:
        market = driver.maybe(0.7, f"336={pick((*MARKETS, 'none'))}")
        request = "g", [f"335=G{pick('12')}", *market]
    for kind in pick(("0", "0", "1", "1", "2", "12", "11")):
        driver.send(session, request[0], [*request[1], f"263={kind}"], routing(driver))


def security_list(driver, instrument):
    scope = driver.deal("list", "0011334442")
    narrowing = {
        "0": driver.pick([named(driver, instrument)] * 4 + [["55=NONE"]]),
        "1": [f"167={driver.pick(('CS', 'CORP', 'FUT', 'MF', 'WAR', 'OPT'))}"],
        "3": [f"336={driver.pick((*MARKETS, 'none'))}"],
    }.get(scope, [])
    body = [f"320={driver.new_id()}", f"559={scope}", *driver.maybe(0.9, *narrowing)]
    driver.send(_asker(driver), "x", body, routing(driver))


def contract_notes(driver, instrument):
    pick, maybe = driver.pick, driver.maybe
    body = [f"568=N{pick('12')}", f"569={pick('01')}", *maybe(0.6, f"263={pick('00112')}")]
    body += maybe(0.5, *pick([named(driver, instrument)] * 6 + [["55=NONE"]]))
    body += maybe(0.2, "580=1", f"75={driver.day(pick((0, 0, 1))):%Y%m%d}")
    driver.send(pick(SESSIONS), "AD", body, routing(driver))


def _asker(driver):
    return driver.pick(("MD1",) * 6 + ("BRK1",) * 4 + ("BRK3", "BRK3", "DROP1"))


def _entry_types(types):
    return [f"267={len(types)}", *(f"269={each}" for each in types)]
