"""What issuers and members bring to the exchange: listings, corporate actions and files."""

from tests.compare.steps import Request

_CSV = {"Content-Type": "text/csv"}


def corporate_action(driver, instrument):
    pick, some = driver.pick, driver.some
    more, fewer = (
        {"old_shares": 2, "new_shares": pick((3, 4, 40 if instrument.last < 1 else 5))},
        {"old_shares": 3, "new_shares": 1},
    )
    resumes = some(resumes=driver.day(5))
    choices = [
        ("rights", "record_date", more | pick([{"issue_price": instrument.price(-40)}] * 3 + [{}])),
        ("split", "effective_date", more),
        ("reverse-split", "record_date", fewer | resumes),
        ("bonus-shares", "record_date", more | resumes),
        ("cash-dividend", "record_date", some(dividend=pick(("0.01", "0.35")), interim=True)),
        ("stock-dividend", "record_date", more | some(interim=True)),
        ("spin-off", "record_date", {"factor": "0.8125"}),
        ("tick-change", "effective_date", pick(({"tick": "0.05"}, {"liquidity_band": 2}))),
    ]
    if instrument.market == "newconnect":
        system = pick(("continuous", "single-price-twice"))
        choices.append(("trading-system", "effective_date", {"trading_system": system}))
    if instrument.symbol in ("GRAIN", "BANK-K", "SHORT", "WISLA"):
        choices[:7] = [("early-redemption", "record_date", some(redeemed=100) | resumes)] * 3
    if instrument.symbol.startswith("NEW"):
        choices += [("delisting", "effective_date", {})] * 4
    kind, date_key, keys = driver.deal("corporate action", choices)
    when = pick(
        ({"last_day": driver.day(pick((0, 1)))}, {date_key: driver.day(pick((1, 2, 3, 3)))})
    )
    driver.post("/instruments/{}/corporate-actions", instrument.symbol, kind=kind, **when, **keys)
    driver.get("/instruments/{}/corporate-actions", instrument.symbol)


def list_instrument(driver, instrument):
    rights = {"symbol": "AMBER", "issue_price": "2.00", "old_shares": 2, "new_shares": 1}
    share = {"reference_price": driver.pick(("12.00", "0,50", "1 250"))}
    keys = driver.deal(
        "listing",
        (
            {"market": "globalconnect", **share, **driver.some(debut=driver.day(1), name="Nowa")},
            {"market": "newconnect", **share, **driver.some(static_collar_percent="5%")},
            {"market": "newconnect", **share, "halting_method": "accept-remainder"},
            {"market": "newconnect", "class": "subscription-right", "rights_of": rights},
            {"market": "bondspot", "reference_price": "95", "nominal": "100", "liquid": True},
            {"market": "tge-rtpm", "reference_price": "66.00", "symbol": "F-OZE_11-29"},
            {"market": driver.pick(("bondspot", "nowhere", "tge-rtpm")), **share},
            {"market": "globalconnect", **share, "isin": driver.pick(("XXVISTULA019", "XX1"))},
        ),
    )
    driver.post("/instruments", **{"symbol": f"NEW{driver.random.randrange(8)}", **keys})


def upload(driver, instrument):
    if driver.chance(0.5):
        route, name = "/api/members/{}/long-codes", driver.pick(("BRK1", "BRK2", "BRK4"))
        good = f"short_code,long_code\n11,PL123\n{driver.pick(('12', '7', '0042'))},Łódź\n"
        text = driver.pick((good, good, "Short code;Long code\r\n11;OTHER\r\n", "code\n1\n", ""))
    else:
        route, name = "/api/instruments/{}/interest-table", driver.pick(("BANK-K", "WISLA", "ACME"))
        good = f"date;accrued_interest\n{driver.day(2):%d.%m.%Y};13,05\n{driver.day(3)};13,255\n"
        text = driver.pick((good, good, good, "date,nominal\n05/01/2027,1\n"))
    body = text.encode(driver.pick(("utf-8", "utf-8-sig", "utf-16", "cp1250")))
    driver.request(Request("POST", route, (name,), body=body, headers=_CSV))
