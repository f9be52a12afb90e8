"""Filling in the templates of the HTML reports. Every value is escaped."""

from datetime import datetime
from typing import Final, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from vistula import __version__
from vistula.conformance.member import Member

MARKET_NAMES: Final = {
    "globalconnect": "GlobalConnect",
    "newconnect": "NewConnect",
    "bondspot": "BondSpot",
    "tge-rtpm": "TGE forward market",
}


class Headline(NamedTuple):
    style: str  # that of an outcome
    text: str


def render(template: str, member: Member, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["minute"] = lambda text: f"{datetime.fromisoformat(text):%Y-%m-%d %H:%M}"
    environment.filters["market_name"] = MARKET_NAMES.get
    return environment.get_template(template).render(member=member, release=__version__, **values)
