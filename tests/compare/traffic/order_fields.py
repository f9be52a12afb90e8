"""The fields of an order: its instrument, terms, order data and routing."""

_ROUTING_TAGS = (50, 57, 115, 116, 128, 129, 142, 143, 144, 145)
_NAMES = ("DESK", "desk 2", "7", "0042", "=SUM(A1)", "Krak\xc3\xb3w", "\xb3\xf3d\x9f", "a;b,c")
_UNUSED = (
    *("21=1", "58=note", "15=PLN", "526=second", "100=XWAR", "581=1", "63=0", "211=0", "377=N"),
    *("354=5\x01355=a\x01b=c", "78=1\x0179=SUB\x0180=5", "386=1\x01336=any", "12=1.5\x0113=3"),
)
# Each is wrong for some orders, and replaces the field with its tag.
_ODD = (
    *("38=0", "38=1.5", "38=-1", "38=1000000001", "38=900000", "38=101", "38=7", "44=0", "44=-1"),
    *("44=0.001", "44=10.00001", "44=1000001", "44=999", "44=0.02", "44=10.0003", "99=0.01"),
    *("99=900", "40=1", "40=2", "40=3", "40=4", "40=K", "40=P", "40=D", "59=2", "59=3", "59=4"),
    *("59=5", "59=6", "59=7", "432=20200101", "432=20400101", "126=20270101-10:00:00", "18=G"),
    *("126=20280101-10:00:00", "18=R", "18=S", "18=1 5", "18=R S", "110=1", "110=999999", "110=0"),
    *("111=1", "111=0", "111=999999", "211=1", "54=5", "54=8", "55=NONE", "48=XXVISTULA019"),
    *("22=1", "20001=Y", "20001=N", "20003=3", "20003=1", "20004=ACME", "20004=NONE", "20005=1"),
    *(
        "528=R",
        "529=5",
        "529=1 8",
        "1724=3",
        "152=1000",
        "126=19990101-10:00:00",
        "59=6\x01432=20270101",
    ),
)


def named(driver, instrument):
    symbol, isin = f"55={instrument.symbol}", instrument.view["isin"]
    if isin is None or driver.chance(0.7):
        return [symbol]
    return [*driver.maybe(0.5, symbol), f"48={isin}", "22=4"]


def routing(driver):
    tags = driver.random.sample(_ROUTING_TAGS, driver.pick((0, 0, 0, 0, 0, 1, 2, 5)))
    return [f"{tag}={driver.pick(_NAMES)}" for tag in tags]


def order_data(driver, session, counterparty=None):
    """In the order that the sides of a cross or block need."""
    pick, maybe = driver.pick, driver.maybe
    if session == "BRK4" and driver.chance(0.93):
        roles = [3, 12, pick((11, 122))]
    else:
        roles = driver.random.sample((3, 12, pick((11, 122)), 13, 35, 24), pick((0, 0, 0, 1, 2, 4)))
        roles += maybe(0.02, 3)
    parties = [[f"448={counterparty}", "447=D", "452=17"]] if counterparty else []
    for role in roles:
        name = pick("123456712345671234567890") if role == 35 else pick(("11", "12", "3", *_NAMES))
        source, details = maybe(0.9, f"447={pick('DP')}"), maybe(0.1, "802=1", "523=x", "803=2")
        parties.append([f"448={name}", *source, f"452={role}", *maybe(0.2, "2376=24"), *details])
    return [
        *([f"453={len(parties)}"] if parties else []),
        *(field for party in parties for field in party),
        *maybe(0.4, f"1={pick(_NAMES)}"),
        *maybe(0.4, f"528={pick('AAIWPGR')}"),
        *maybe(0.2, f"529={pick(('5', '5', '8', '5 8', '1'))}"),
        *maybe(0.05, f"1724={pick('155')}"),
    ]


def terms(driver, instrument, side):
    """By tag. Most suit the market and the phase."""
    kind, validity = _type_and_validity(driver, instrument)
    chosen = {38: instrument.quantity(), 40: kind, 59: validity}
    sign = 1 if side == "1" else -1
    if kind == "2" or (kind == "P" and driver.chance(0.5)):
        chosen[44] = instrument.limit(side)
    if kind in "34":
        distance = driver.pick((0.4, 0.6, 1, 2))
        chosen[99] = instrument.price(sign * distance)
        if kind == "4":
            chosen[44] = instrument.price(sign * (distance + driver.pick((0, 0.5, 1, 9))))
        if instrument.is_forward and driver.chance(0.6):
            chosen[20003] = driver.pick("1234")
            chosen |= {20005: driver.pick("12")} if chosen[20003] in "34" else {}
            chosen |= {20004: "F-OZE_11-27"} if driver.chance(0.4) else {}
    if kind == "P":
        chosen[18] = "R"
    elif instrument.is_forward and validity not in "34" and driver.chance(0.1):
        chosen[18] = "S"
    if validity == "6" and instrument.phase == "continuous" and driver.chance(0.5):
        chosen[126] = driver.utc(driver.pick((5, 60, 600, 3000)))
    elif validity == "6":
        chosen[432] = f"{driver.day(driver.pick((0, 1, 2, 30))):%Y%m%d}"
    elif validity == "0" and driver.chance(0.5):
        del chosen[59]
    if driver.chance(0.1):
        chosen[20001] = "Y"
    return chosen | _condition(driver, instrument, chosen)


def written(driver, chosen):
    """Terms as fields, in varied forms, with fields that the venue has no use for."""
    chosen = dict(chosen)
    for tag in (38, 44):
        if tag in chosen and driver.chance(0.06):
            text = str(chosen[tag])
            chosen[tag] = driver.pick((f"00{text}", text + ("00" if "." in text else ".0")))
    unused = driver.maybe(0.1, driver.pick(_UNUSED))
    return [*(f"{tag}={text}" for tag, text in chosen.items()), *unused]


def with_oddity(driver, fields):
    if driver.chance(0.2):
        odd = []
        tag = driver.pick(("38=", "44=", "99=", "55=", "18=", "432=", "41="))
    else:
        odd = [driver.deal("oddity", _ODD)]
        tag = odd[0].partition("=")[0] + "="
    return [*(each for each in fields if not each.startswith(tag)), *odd]


def _type_and_validity(driver, instrument):
    pick, market, phase = driver.pick, instrument.market, instrument.phase
    is_continuous = phase == "continuous"
    if instrument.is_forward:
        kind = pick("2222222244413" if is_continuous else "2")
        return kind, pick("34" if kind in "13" else "0001166534" if is_continuous else "0165")
    kinds = "222222222221K344" + "PP" * (is_continuous and market != "bondspot")
    kind = "2" if phase == "trade-at-last" and market != "bondspot" else pick(kinds)
    lasting, auctions = "0000011666", "2" if market == "globalconnect" else "27"
    at_once = "334" if phase in ("continuous", "trade-at-last") else ""
    if kind in "34P":
        return kind, pick(lasting)
    if kind != "2" and market == "bondspot":
        return kind, pick(auctions + at_once * 2)
    return kind, pick(lasting + auctions + at_once)


def _condition(driver, instrument, chosen):
    unit, validity = instrument.view["trading_unit"], chosen.get(59, "0")
    if instrument.is_forward or chosen[40] not in "2K" or driver.chance(0.8):
        return {}
    if chosen[40] == "2" and validity in "016" and driver.chance(0.6):
        quantity = instrument.worth(driver.pick((55000, 70000)))
        return {38: quantity, 111: max(quantity // unit // driver.pick((3, 8, 20)), 10) * unit}
    if instrument.phase == "continuous" and instrument.market != "bondspot" and validity in "0136":
        return {110: max(chosen[38] // unit // driver.pick((1, 2, 10)), 1) * unit}
    return {}
