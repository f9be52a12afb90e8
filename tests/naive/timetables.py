"""The day's steps as (time, auction held first or None, phase that follows)."""

from datetime import time

CLOSED = "closed"
OPENING_CALL = "opening_call"
CONTINUOUS = "continuous"
CLOSING_CALL = "closing_call"
TRADE_AT_LAST = "trade_at_last"
HALTED = "halted"
SUSPENDED = "suspended"
CALLS = (OPENING_CALL, CLOSING_CALL, HALTED, SUSPENDED)  # orders gather, and none trades

OPENING, CLOSING, SINGLE_PRICE, INTRADAY = "opening", "closing", "single_price", "intraday"
AT_LAST = "at_last"  # no auction: what crosses when a suspension ends trades at the last price


def day(*steps):
    return ((time(8, 30), None, OPENING_CALL), *steps, (time(17, 5), None, CLOSED))


def continuous_day(opens, after_closing):
    return day(
        (opens, OPENING, CONTINUOUS),
        (time(16, 50), None, CLOSING_CALL),
        (time(17), CLOSING, after_closing),
    )


def single_price(at, until):
    return (at, SINGLE_PRICE, TRADE_AT_LAST), (until, None, OPENING_CALL)


GLOBALCONNECT = day((time(9, 5), OPENING, CONTINUOUS))  # GC §3.1
SHARES = continuous_day(time(9), TRADE_AT_LAST)  # NC §3.1.1a
DEBT = continuous_day(time(9), OPENING_CALL)  # NC §3.1.1b
SHARES_DEBUT = continuous_day(time(11), TRADE_AT_LAST)  # NC §3.2.1
AFTERNOON = single_price(time(15), time(15, 30))
TWICE_DAILY = day(*single_price(time(11), time(11, 30)), *AFTERNOON)  # NC §3.1.2
TWICE_DAILY_DEBUT = day(*single_price(time(11), time(12)), *AFTERNOON)  # NC §3.2.2
WEEKLY = day(*single_price(time(11), time(13)))  # NC §3.1.3a
CALL_ONLY = day()  # NC §3.1.3b

# By trading system, as (an ordinary day, the day of a debut).
FOR_SHARES = {
    "continuous": (SHARES, SHARES_DEBUT),
    "single-price-twice": (TWICE_DAILY, TWICE_DAILY_DEBUT),
    "single-price-weekly": (WEEKLY, None),
}
FOR_RIGHTS = {system: (steps, None) for system, (steps, _) in FOR_SHARES.items()}  # NC §3.2
FOR_DEBT = {**FOR_RIGHTS, "continuous": (DEBT, None)}
