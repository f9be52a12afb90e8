"""Vistula, a FIX exchange simulator.

The names exported here are the public Python API. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vistula.client.asynchronous import AsyncClient
    from vistula.client.blocking import Client
    from vistula.client.messages import FixMessage
    from vistula.client.requests import Book
    from vistula.control.handle import Venue
    from vistula.control.http import ApiError
    from vistula.control.process import VenueProcess
    from vistula.control.results import Instrument, Level, Order, Session, Trade
    from vistula.errors import VenueError

__version__ = "0.2.0"
__all__ = [
    "ApiError",
    "AsyncClient",
    "Book",
    "Client",
    "FixMessage",
    "Instrument",
    "Level",
    "Order",
    "Session",
    "Trade",
    "Venue",
    "VenueError",
    "VenueProcess",
    "__version__",
]


def __getattr__(name: str) -> object:
    """Nothing is imported until it is used, as pytest loads this package in every run."""
    modules = ["errors", "control.http", "control.results", "control.handle", "control.process"]
    modules += ["client.messages", "client.requests"]
    for module in modules if name in __all__ else ():
        if found := getattr(import_module(f"vistula.{module}"), name, None):
            return found
    raise AttributeError(f"module 'vistula' has no attribute {name!r}")
