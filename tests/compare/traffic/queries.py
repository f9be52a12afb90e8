"""The routes that only read, and requests that the HTTP API must refuse."""

from tests.compare.steps import Request
from tests.compare.traffic.driver import MEMBERS, SESSIONS

_RECORDS = (
    *("contract-notes", "orders", "missing-long-codes", "order-to-trade", "market-makers"),
    *("official-prices", "objections"),
)
_BAD_REQUESTS = (
    Request("GET", "/api/instrument"),
    Request("GET", "/api/nothing/like/it"),
    Request("GET", "/api/instruments/{}", ("NONE",)),
    Request("GET", "/api/instruments", query="dept=1"),
    Request("GET", "/api/orders", query="limit=-1"),
    Request("GET", "/api/orders/{}", ("x",)),
    Request("GET", "/api/sessions/{}", ("NONE",)),
    Request("GET", "/api/cancellations/{}", (99999,)),
    Request("GET", "/api/records/{}/{}.csv", ("2020-01-01", "orders")),
    Request("GET", "/api/records/{}/{}.csv", ("2027-05-18", "none")),
    Request("GET", "/api/clock", headers={"Authorization": "Bearer wrong"}),
    Request("GET", "/api/clock", headers={"Host": "other.invalid"}),
    Request("GET", "/api/clock", headers={"Origin": "http://other.invalid"}),
    Request("DELETE", "/api/orders"),
    Request("POST", "/api/orders", body=b"{"),
    Request("POST", "/api/orders", body=b"[]"),
    Request("POST", "/api/orders", body=b" " * (2**20 + 1)),
    Request("POST", "/api/orders", body=b"a=1", headers={"Content-Type": "text/plain"}),
    Request("POST", "/api/orders", body=b'{"symbol":"ACME","side":"up","quantity":1.5,"prize":1}'),
    Request("POST", "/api/orders", body=b'{"symbol":"ACME","side":"buy","price":"1,234"}'),
    Request("POST", "/api/clock", body=b'{"time":"2027-01-01T10:00:00"}'),
    Request("POST", "/api/clock", body=b'{"time":"2040-01-01T10:00:00"}'),
    Request("POST", "/api/clock/speed", body=b'{"speed":0}'),
    Request("POST", "/api/clock/next-phase", body=b'{"market":"none"}'),
    Request("POST", "/api/markets/{}/halt", ("none",)),
    Request("POST", "/api/trades/{}/cancel", (999999,)),
    Request("POST", "/api/orders/cancel", body=b"{}"),
    Request("POST", "/api/sessions", body=b'{"comp_id":"a b","role":"none"}'),
    Request("POST", "/api/instruments/{}/corporate-actions", ("ACME",), body=b'{"kind":"split"}'),
)


def read(driver, instrument):
    pick, some, symbol = driver.pick, driver.some, instrument.symbol
    narrowing = some(symbol=symbol, member=pick(MEMBERS), limit=pick((3, 40)))
    part = pick(("schedule", "prices", "bots", "offers", "positions", "delivery"))
    choices = (
        (f"/instruments/{{}}/{part}", [symbol], {}),
        ("/instruments/{}/prices", [symbol], {"points": 5}),
        ("/orders", [], narrowing | some(session=pick(SESSIONS), live=pick(("true", "false")))),
        ("/orders/{}", [pick([*driver.reports, 1])], {}),
        ("/trades", [], narrowing),
        ("/messages", [], {"session": pick(SESSIONS), "limit": 12} | some(heartbeats="false")),
        ("/stream", [], {"symbols": symbol, "depth": 3}),
        (pick(("/health", "/venue", "/clock", "/sessions", "/cancellations", "/records")), [], {}),
        ("/news", [], some(after=20)),
    )
    for route, arguments, query in driver.random.sample(choices, 3):
        driver.get(route, *arguments, **query)


def bad_request(driver, instrument):
    for _ in range(3):
        driver.request(driver.deal("bad request", _BAD_REQUESTS))


def read_everything(driver):
    driver.request(Request("GET", "/metrics"))
    for route in ("/sessions", "/cancellations", "/news", "/records"):
        driver.get(route)
    driver.get("/orders", live="true", limit=1000)
    for view in driver.get("/instruments", depth=50):
        if view["market"] == "tge-rtpm":
            driver.get("/instruments/{}/positions", view["symbol"])
    driver.get("/instruments/{}/delivery", "F-OZE_05-27")


def read_records(driver, day):
    for name in _RECORDS:
        driver.get("/records/{}/{}.csv", day, name)
        driver.get("/records/{}/{}.csv", day, name, member=driver.pick(MEMBERS))
