"""The session protocol: logons, logouts, gaps, resends, and faults on demand."""

from dataclasses import replace

from tests.compare.steps import Disconnect, Send
from tests.compare.traffic import orders
from tests.compare.traffic.driver import SESSIONS
from tests.compare.traffic.order_fields import routing
from tests.compare.traffic.subscriptions import subscribe
from tests.compare.wire import message

_PASSWORDS = {"BRK2": ["554=secret"], "LATE": ["553=user", "554=later"]}
_CROSS = "548=X|549=1|550=0|552=2|54=1|11={}|38=1|54=2|11={}|38=1|40=2|44=1"
_BAD_LOGONS = (
    *(("98=0", "98=1"), ("108=0", "108=-1"), ("108=0", "108=x"), ("108=0", "58=no interval")),
    *(("56=VISTULA", "56=OTHER"), ("49=BRK2", "49=NOBODY"), ("35=A", "35=0"), ("35=A", "35=")),
    *(("554=secret", "554=wrong"), ("554=secret", "553=user"), ("52=<now>", "52=<now-500>")),
    *(("34=<number>", "34=0"), ("34=<number>", "34=1"), ("108=0", "108=0\x01789=999999")),
    *(("108=0", "108=0\x019999=x"), ("108=0", "108=0\x01789=0")),
)


def logon(session, *more, interval=0):
    return message(session, "A", ["98=0", f"108={interval}", *_PASSWORDS.get(session, []), *more])


def log_on(driver, session):
    last = driver.last_number.get(session, 0)
    way = "reset" if session == "BRK3" else driver.pick(("plain", "plain", "reset", "789", "gap"))
    more = {
        "reset": driver.maybe(0.5 if session == "BRK3" else 1, "141=Y"),
        "789": [f"789={last + 1}"],
    }.get(way, [])
    first = logon(session, *more, interval=driver.pick((0, 30000)))
    messages = (first,)
    if way == "gap":
        first = logon(session, *driver.maybe(0.5, f"789={last + 1}"))
        fields = tuple(each.replace("<number>", "<number+2>") for each in first.fields)
        messages = (replace(first, fields=fields, numbers_used=3),)
    driver.perform(Send(session, messages, first_number=1 if way == "reset" else None))
    if way in ("plain", "gap"):
        driver.send(session, "2", [f"7={last + 1}", "16=0"])
    subscribe(driver, session)


def log_everyone_on(driver):
    for session in SESSIONS:
        if session not in driver.online:
            log_on(driver, session)


def leave(driver, instrument):
    """Others trade while a session is away."""
    session = driver.pick(SESSIONS[:-1] * 2 + SESSIONS)
    way = driver.deal("leaving", ("logout", "disconnect", "drop", "logout fault"))
    if way == "logout":
        driver.send(session, "5", driver.maybe(0.5, "58=bye"), routing(driver))
    elif way == "disconnect":
        driver.perform(Disconnect(session))
    else:
        _fault(driver, session, way.split()[0])
    orders.trade(driver, instrument, 4)
    if driver.chance(0.3):
        _fault(driver, session, driver.pick(("drop", "skip", "sequence-reset", "duplicate")))
    elif driver.chance(0.2):
        _fault(driver, session, "sequence", next_out=1)


def refused_logon(driver, instrument):
    driver.send("BRK2", "5")
    good = logon("BRK2")
    for _ in range(5):
        old, new = driver.deal("bad logon", _BAD_LOGONS)
        fields = tuple(new if each == old else each for each in good.fields)
        driver.perform(Send("BRK2", (replace(good, fields=fields),)))
    envelope = driver.pick(({"checksum_error": 1}, {"head": "8=FIX.4.2\x019=%d\x01"}))
    driver.perform(Send("BRK2", (replace(good, **envelope),)))
    if "BRK1" in driver.online and driver.chance(0.2):
        driver.perform(Send("BRK1", (logon("BRK1"),), second_connection=True))
    driver.get("/refused-logons")


def resend(driver, instrument):
    session = driver.pick(SESSIONS)
    last = driver.last_number.get(session, 1)
    first = max(last - driver.pick((0, 5, 40, 150, 700, -9)), driver.pick((1, 1, 1, 0)))
    end = driver.pick((0, 0, 0, first, first + 30, last + 99, max(first - 1, 0)))
    driver.send(session, "2", [f"7={first}", f"16={end}"])


def out_of_turn(driver, instrument):
    session = driver.pick(("BRK1", "BRK2", "BRK3"))

    def order(offset=0, used=1, header=()):
        body = orders.new_order(driver, instrument, session)
        return message(session, "D", body, header, f"<number{offset:+}>", used)

    def own(kind, body, offset=0, used=1, header=()):
        return message(session, kind, body, header, f"<number{offset:+}>", used)

    again = ["43=Y", "122=<now-5>"]
    cases = (
        lambda: [order(1, 0), order(2, 0), order(0, 3, again)],
        lambda: [order(1, 0), order(0, 1, again), order(0, 1, again)],
        lambda: [order(3, 4)],
        lambda: [order(-1, 0, again)],
        lambda: [order(-1, 0, ["43=Y"])],
        lambda: [order(-1, 0)],
        lambda: [order(header=["43=Y"])],
        lambda: [order(header=["43=N", "97=N"])],
        lambda: [order(header=["43=Y", "122=<now+50>"])],
        lambda: [own("4", ["36=<number+5>"], used=5)],
        lambda: [own("4", ["123=N", "36=<number+2>"], offset=7, used=2)],
        lambda: [own("4", ["36=<number-1>"], used=0)],
        lambda: [own("4", ["123=Y", "36=<number+4>"], used=4, header=again)],
        lambda: [own("4", ["123=Y", "36=<number>"])],
        lambda: [own("2", [f"7={driver.last_number.get(session, 1)}", "16=0"], offset=2, used=3)],
        lambda: [own("2", [f"7={driver.last_number.get(session, 1)}", "16=0"], offset=-1, used=0)],
        lambda: [own("5", [], offset=driver.pick((-1, 4)))],
        lambda: [own("0", []), own("1", ["112=\xff ?"], header=routing(driver))],
        lambda: [own("3", ["45=1", "58=no"]), own("j", ["372=8", "380=0"])],
        lambda: [logon(session)],
        lambda: [own("A", ["98=1", "108=0", "141=Y"])],
        lambda: [own("2", ["7=999999", "16=0"], offset=1, used=0), order(0, 2, again)],
    )
    for _ in range(3):
        driver.write(session, *driver.deal("out of turn", cases)())


def reset_in_session(driver, instrument):
    session = driver.pick(SESSIONS[:-1])
    if state := driver.get("/sessions/{}", session):
        first = logon(session, "141=Y")
        fields = tuple(each.replace("<number>", "1") for each in first.fields)
        driver.write(session, replace(first, fields=fields, numbers_used=2 - state["next_in"]))
        subscribe(driver, session)


def throttle(driver, instrument):
    """In one write on a new connection, so that real time plays no part."""
    now, name = f"60={driver.utc()}", f"55={instrument.symbol}"
    bodies = [("D", orders.new_order(driver, instrument, "SLOW")) for _ in range(4)]
    bodies += [
        ("F", [f"11={driver.new_id()}", f"41={bodies[0][1][0][3:]}", name, "54=1", now]),
        ("G", [f"11={driver.new_id()}", "41=none", name, "54=1", now, "38=1", "40=1"]),
        ("q", [f"11={driver.new_id()}", "530=7", now]),
        ("s", [*_CROSS.format(driver.new_id(), driver.new_id()).split("|"), name, now]),
        ("x", ["320=list", "559=4"]),
        (
            "AE",
            ["571=T", "570=N", name, "32=1", "31=1", "75=20270518", now, "552=1\x0154=1\x0137=1"],
        ),
    ]
    messages = [message("SLOW", *each) for each in bodies]
    driver.perform(Send("SLOW", (logon("SLOW", "141=Y"), *messages), first_number=1))
    driver.send("SLOW", "5")


def added_session(driver, instrument):
    driver.post("/sessions", comp_id="LATE", member="BRK2", password="later")
    driver.perform(Send("LATE", (logon("LATE"),)))
    driver.send("LATE", "D", orders.new_order(driver, instrument, "LATE"))
    driver.send("LATE", "q", [f"11={driver.new_id()}", "530=7", f"60={driver.utc()}"])
    driver.send("LATE", "5")


def fault(driver, instrument):
    session, count = driver.pick(SESSIONS[:5]), driver.pick((1, 2, 5))
    names = ("skip", "sequence-reset", "lose", "garble", "duplicate", "duplicate", "reject")
    name = driver.deal(
        "fault", (*names, "sequence", "test-request", "delay", "withhold-heartbeats")
    )
    if name == "sequence":
        state = driver.get("/sessions/{}", session)
        numbers = {
            key: max(state[key] + driver.pick((-3, 4)), 1) for key in ("next_in", "next_out")
        }
        _fault(driver, session, name, **driver.some(**numbers))
    elif name == "test-request":
        _fault(driver, session, name, **driver.some(id="PING"))
    elif name == "delay":
        _fault(driver, session, name, milliseconds=1)
    elif name == "withhold-heartbeats":
        route = f"/sessions/{{}}/faults/{name}"
        driver.request(driver.posting(route, (session,), {}, barrier=False))
    elif name == "duplicate":
        orders.trade(driver, instrument, 2)
        _fault(
            driver,
            session,
            name,
            count=count * 4,
            poss_resend=driver.deal("duplicate", (True, False)),
        )
    else:
        _fault(driver, session, name, count=count)
    if name == "reject":
        for _ in range(2):
            driver.send(session, "D", orders.new_order(driver, instrument, session))
    if name in ("lose", "garble", "delay", "withhold-heartbeats", "reject"):
        _fault(driver, session, "clear")


def _fault(driver, session, name, **body):
    spoils = body["count"] if name in ("lose", "garble") else 0
    route = f"/sessions/{{}}/faults/{name}"
    driver.request(driver.posting(route, (session,), body, session=session, spoils=spoils))
