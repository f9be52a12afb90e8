"""The course of a run: its days, the moments at which episodes are played, and its restarts."""

import shutil
from datetime import date, datetime, time
from pathlib import Path

from tests.compare.steps import Request, Send, Start, Stop
from tests.compare.traffic import (
    corners,
    decisions,
    issuers,
    malformed,
    off_book,
    orders,
    queries,
    sessions,
    subscriptions,
)
from tests.compare.traffic.driver import MARKETS, Driver

# TGE trades on Tuesdays and Thursdays, and its May series expires on the 20th.
_DAYS = (*(date(2027, 5, day) for day in (18, 19, 20, 25)), date(2027, 11, 18))
# Each moment's share of a day's steps.
_MOMENTS = {
    "07:50": 1,
    "08:10": 2,
    "08:40": 10,
    "09:02": 6,
    "09:30": 16,
    "11:05": 14,
    "12:15": 12,
    "13:35": 9,
    "13:53": 4,
    "15:10": 8,
    "16:51": 6,
    "17:01": 5,
    "17:10": 2,
}
_ANYWHERE = {
    orders.trade: 90,
    orders.mass_request: 8,
    orders.quote: 4,
    orders.sweep: 9,
    subscriptions.market_data: 10,
    subscriptions.status: 6,
    subscriptions.security_list: 4,
    subscriptions.contract_notes: 4,
    queries.read: 12,
    queries.bad_request: 4,
    malformed.spoil_fields: 50,
    malformed.spoil_header: 12,
    malformed.spoil_envelope: 10,
    sessions.leave: 4,
    sessions.refused_logon: 1.5,
    sessions.resend: 6,
    sessions.fault: 9,
    sessions.out_of_turn: 5,
    sessions.reset_in_session: 1,
    sessions.throttle: 1,
    sessions.added_session: 0.7,
    decisions.decide: 24,
    decisions.discipline: 4,
    decisions.amend_trade: 7,
    decisions.switch_bots: 2,
    issuers.list_instrument: 2.5,
    issuers.upload: 3,
}
_SECURITIES = {
    off_book.cross: 14,
    off_book.block: 16,
    decisions.erroneous_order: 6,
    issuers.corporate_action: 12,
}
_EPISODES = {
    "globalconnect": _ANYWHERE | _SECURITIES | {off_book.indication: 10},
    "newconnect": _ANYWHERE | _SECURITIES | {off_book.indication: 10},
    "bondspot": _ANYWHERE | _SECURITIES | {off_book.indication: 1, issuers.corporate_action: 1},
    "tge-rtpm": _ANYWHERE | dict.fromkeys(_SECURITIES, 0.5),
}
_CORNERS = {
    (0, "09:30"): [corners.used_identifiers, corners.long_queue, corners.refused_decisions],
    (0, "11:05"): [corners.forward_auctions],
    (0, "15:10"): [corners.late_applications],
    (0, "17:10"): [corners.after_hours, corners.refused_decisions],
    (1, "09:30"): [corners.used_identifiers],
    (1, "11:05"): [corners.every_corporate_action],
    (2, "12:15"): [corners.late_applications],
    (2, "15:10"): [corners.after_forwards_close],
    (3, "15:10"): [corners.after_forwards_close, corners.too_many_subscriptions],
    (3, "17:10"): [corners.after_hours],
    (4, "12:15"): [corners.forward_auctions],
}
# By day and moment: whether by a kill, and whether the tree then gets the base's data directory.
_RESTARTS = {
    (0, "12:15"): (True, False),
    (1, "08:40"): (False, False),
    (1, "15:10"): (False, True),
    (2, "11:05"): (True, True),
    (3, "13:35"): (False, False),
}
# What changes in the venue file at the restart on that day.
_EDITS = {
    1: [('chairman = "auto"', 'chairman = "manual"')],
    3: [
        ('chairman = "manual"', 'chairman = "auto"\nkeep_days = 30'),
        ('reference_price = "42.50"', 'reference_price = "42.50", tick = "0.1"'),
        ('{ comp_id = "SLOW", throttle = 3 }', '{ comp_id = "SLOW", throttle = 2 }'),
        ('symbol = "ETF",', 'symbol = "ETF", static_collar_percent = "15",'),
        ('reference_price = "8.20"', 'reference_price = "8.20", max_order_value = "80000"'),
        ('symbol = "WEEKLY"', 'symbol = "ADDED", market = "globalconnect", reference_price = "5" },'
         '\n    { symbol = "WEEKLY"'),
    ],
}  # fmt: skip


def play(comparison, seed, steps, folder):
    driver, venue_file = Driver(comparison, seed), folder / "venue.toml"
    for name in ("venue.toml", "orders.csv", "interest.csv"):
        shutil.copy(Path(__file__).with_name(name), folder)
    _edit(venue_file, [("seed = 1", f"seed = {seed}")])
    _start(driver, venue_file)
    driver.request(Request("GET", "/openapi.json"))
    malformed.every_type(driver)
    malformed.every_tag(driver)
    share, due = steps / (len(_DAYS) * sum(_MOMENTS.values()) + 10), 0
    for number, day in enumerate(_DAYS):
        for moment, weight in _MOMENTS.items():
            _move_to(driver, datetime.combine(day, time.fromisoformat(moment)))
            due += share * weight
            _offers(driver, moment)
            for corner in _CORNERS.get((number, moment), []):
                corner(driver)
            _play_episodes(driver, comparison, due)
            if (number, moment) in _RESTARTS:
                kill, hand_over = _RESTARTS[number, moment]
                corners.leave_unfinished(driver)
                driver.perform(Stop(kill))
                if hand_over:
                    comparison.hand_over()
                _edit(venue_file, _EDITS.get(number, []))
                _start(driver, venue_file)
        queries.read_records(driver, day)
        _pass_midnight(driver, day)
        queries.read_records(driver, day)
        queries.read_everything(driver)
    _reset(driver)
    _play_episodes(driver, comparison, comparison.steps + share * 10)
    queries.read_everything(driver)
    driver.post("/clock/pause")
    driver.perform(Stop())


def _edit(venue_file, edits):
    text = venue_file.read_text("utf-8")
    for old, new in edits:
        text = text.replace(old, new, 1)
    venue_file.write_text(text, "utf-8")


def _start(driver, venue_file):
    driver.perform(Start(str(venue_file)))
    driver.get("/clock")
    queries.read_everything(driver)
    sessions.log_everyone_on(driver)


def _reset(driver):
    driver.post("/reset")
    for known in (driver.reports, driver.finished, driver.last_number):
        known.clear()
    sessions.log_everyone_on(driver)
    for scope in ({}, {"market": driver.pick(MARKETS[:3])}, {"symbol": "ACME"}):
        driver.post("/clock/next-phase", **scope)


def _move_to(driver, moment):
    if moment > driver.now:
        driver.post("/clock", time=moment)
    sessions.log_everyone_on(driver)


def _pass_midnight(driver, day):
    """With a session whose numbers start again each day."""
    driver.perform(Send("DAILY", (sessions.logon("DAILY"),), first_number=1))
    body = {"time": f"{driver.day(1)}T00:30:00"}
    driver.request(driver.posting("/clock", (), body, session="DAILY", logs_out=True))


def _offers(driver, moment):
    if moment in ("08:40", "09:30", "12:15") and (instrument := driver.look("AMBER")):
        off_book.sell_into_offer(driver, instrument)
        if moment != "12:15":
            off_book.announce_offer(driver, instrument)


def _play_episodes(driver, comparison, until_step):
    views = driver.get("/instruments")
    weights = [_weight(each) for each in views]
    while comparison.steps < until_step:
        instrument = driver.look(driver.random.choices(views, weights)[0]["symbol"])
        if instrument is None:
            continue
        if instrument.phase in ("halted", "suspended") and driver.chance(0.5):
            decisions.reopen(driver, instrument)
            continue
        episodes = _EPISODES[instrument.market]
        driver.random.choices(list(episodes), episodes.values())[0](driver, instrument)
        sessions.log_everyone_on(driver)
        if driver.chance(0.15):
            driver.wait(driver.pick((0.001, 1, 7.5, 25, 45)))


def _weight(view):
    if view["phase"] == "closed":
        return 0.03
    if view["symbol"].startswith("ISSUER"):
        return 0.2
    is_chief = view["symbol"] in ("ACME", "AMBER", "WISLA") or view["market"] == "tge-rtpm"
    return 3 if is_chief else 1
