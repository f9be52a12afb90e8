"""What one corporate action makes of an instrument's rules and its last price. NC §92a-117ł"""

from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from ..rules import LOWEST_PRICE
from ..schedule import DAY, business_day

FOR_SHARES = (
    "rights",
    "split",
    "reverse-split",
    "cash-dividend",
    "stock-dividend",
    "spin-off",
    "bonus-shares",
)


class Action(NamedTuple):
    kind: str
    last_day: date
    amount: int | None = None
    old_shares: int = 1
    new_shares: int = 1
    interim: bool = False
    resumes: date | None = None
    ticks: tuple | None = None  # as (liquidity band, one tick for all prices), either None
    trading_system: str | None = None
    redeemed: int | None = None


def after(action, rules, price):
    """Gives the new rules and the new reference price."""
    old, new, exact, marker = action.old_shares, action.new_shares, price, None
    match action.kind:
        case "rights":  # NC §94-97
            marker = "bp"
            if action.amount is not None and price > action.amount:
                exact = price - (price - action.amount) / (1 + Fraction(old, new))
        case "split" | "reverse-split":
            ratio = Fraction(new, old) * (rules.unapplied_split or 1)  # NC §105.2
            if price / ratio < LOWEST_PRICE:  # NC §101.2, §101.4
                rules = replace(rules, unapplied_split=ratio)
            else:
                exact, marker = price / ratio, "pw"
                issued = rules.issued and max(1, int(rules.issued * ratio))
                rules = suspended(replace(rules, issued=issued, unapplied_split=None), action)
        case "cash-dividend":  # NC §110
            exact, marker = price - (action.amount or 0), "bzd" if action.interim else "bd"
        case "stock-dividend":  # NC §115
            exact = price - price / (1 + Fraction(old, new))
            marker = "bzd" if action.interim else "bd"
        case "spin-off":  # NC §117e
            exact, marker = price * Fraction(new, old), "bs"
        case "bonus-shares":
            exact = price * Fraction(old, old + new)
            if action.resumes and rules.issued:
                bonus = action.resumes, Fraction(new, old)
                rules = replace(rules, bonus_shares=(*rules.bonus_shares, bonus))
            if exact < LOWEST_PRICE:  # NC §117j.2-5
                rules = suspended(rules, action, date.max, action.resumes or date.min)
            elif 2 * exact < price and rules.market == "newconnect":  # NC §117la
                through = max(rules.weekly_through, action.resumes or date.max)
                rules = replace(rules, weekly_through=through)
        case "tick-change":  # the night's prices are all on the new ticks
            return rules, price
        case "trading-system":  # NC §55, §66
            rules = replace(rules, system=action.trading_system, weekly_through=date.min)
        case "early-redemption" if action.redeemed:  # NC §76-77
            rules = replace(rules, issued=rules.issued - action.redeemed)
            record_date = business_day(action.last_day, 3)  # NC §76.2
            rules = suspended(rules, action, date.max, record_date + DAY)
        case "early-redemption" | "delisting":  # NC §77a-77b
            rules = replace(rules, last_day=action.last_day)
    if marker:
        rules = replace(rules, markers=rules.markers | {marker: action.last_day + DAY})
    return rules, rules.nearest(max(exact, 0))


def with_ticks(rules, action):
    if action.ticks is None:
        return rules
    return replace(rules, liquidity_band=action.ticks[0], flat_tick=action.ticks[1])


def with_bonus_shares(rules, day):
    """Those that trade by that day join the issue."""
    for bonus in [each for each in rules.bonus_shares if each[0] <= day]:
        to_come = tuple(each for each in rules.bonus_shares if each is not bonus)
        rules = replace(rules, issued=int(rules.issued * (1 + bonus[1])), bonus_shares=to_come)
    return rules


def suspended(rules, action, without_date=date.min, resumes_from=date.min):
    until = action.resumes or without_date
    waits = (*rules.waits, (until, resumes_from))
    return replace(rules, suspended_before=max(rules.suspended_before, until), waits=waits)
