"""What each role may ask for. A route that is not listed here is the admin's alone."""

import re
from collections.abc import Callable
from typing import Annotated, Final

from fastapi import Depends, HTTPException, Request

from vistula.venue.inputs import User, UserRole

ADMIN: Final = User("admin", UserRole.ADMIN)
_PUBLIC: Final = """
    GET /openapi.json
    GET /metrics
    GET /api/me
    GET /api/venue
    GET /api/clock
    GET /api/news
    GET /api/stream
    GET /api/trades
    GET /api/instruments
    GET /api/instruments/*
    GET /api/instruments/*/schedule
    GET /api/instruments/*/prices
    GET /api/instruments/*/corporate-actions
"""
# Each of these routes keeps a member's token to that member's own affairs.
_OWN: Final = """
    GET /api/orders
    POST /api/orders
    GET /api/orders/*
    GET /api/orders/*/history
    POST /api/orders/*/modify
    POST /api/orders/*/cancel
    POST /api/trades/*/objections
    GET /api/trades/*/correction
    POST /api/trades/*/correction
    GET /api/cancellations
    POST /api/cancellations
    GET /api/cancellations/*
    POST /api/cancellations/*/answers
    POST /api/cancellations/*/withdraw
    GET /api/instruments/*/positions
    GET /api/instruments/*/delivery
    GET /api/records
    GET /api/records/*/*
    POST /api/members/*/long-codes
    GET /api/messages
    GET /api/refused-logons
    GET /api/sessions
    GET /api/sessions/*
    GET /api/sessions/*/settings
    POST /api/sessions/*/faults/*
"""


def _matching(routes: str) -> Callable[[str], object]:
    lines = (re.escape(line.strip()) for line in routes.strip().splitlines())
    return re.compile("|".join(line.replace(r"\*", "[^/]+") for line in lines if line)).fullmatch


_ALLOWED: Final = {UserRole.VIEWER: _matching(_PUBLIC), UserRole.MEMBER: _matching(_PUBLIC + _OWN)}


def may_ask(user: User, method: str, path: str) -> bool:
    method = "GET" if method == "HEAD" else method
    return user.role is UserRole.ADMIN or bool(_ALLOWED[user.role](f"{method} {path}"))


class Caller:
    """Whoever sent the request."""

    def __init__(self, user: User, is_still_known: Callable[[], bool]) -> None:
        self.user = user
        self.is_still_known = is_still_known  # its token has not been changed or removed since
        self.is_admin = user.role is UserRole.ADMIN

    def sees(self, member: str) -> bool:
        return self.is_admin or member == self.user.member

    def check_acts_for(self, member: str) -> None:
        if not self.sees(member):
            raise HTTPException(403, f"this token does not act for {member}")

    def narrowed(self, member: str | None) -> str | None:
        """The member that a request is about. It is none only for an admin who named none."""
        if member is not None:
            self.check_acts_for(member)
        return member if self.is_admin else self.user.member


async def _caller(request: Request) -> Caller:
    caller: Caller = request.scope["caller"]
    return caller


CallerDep = Annotated[Caller, Depends(_caller)]
