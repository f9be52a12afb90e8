"""How FIX messages name instruments."""

from collections.abc import Iterable
from typing import Final

from engine.model.causes import Reason, Refusal
from engine.rulebook.rules import Listing
from gateway.codec import tags
from gateway.codec.layouts import constant, optional, text, writer_of
from gateway.codec.values import field, from_text, quoted
from gateway.codec.wire.tables import Fields

_ISIN: Final = b"4"  # SecurityIDSource(22)
_write: Final = writer_of(
    (text(tags.SYMBOL), optional(text(tags.SECURITY_ID), constant(tags.SECURITY_ID_SOURCE, _ISIN)))
)


class Securities:
    def __init__(self) -> None:
        self.fields: dict[str, bytes] = {}  # what names each instrument in an outgoing message
        self._by_symbol: dict[bytes, str] = {}
        self._by_isin: dict[bytes, str] = {}

    def update(self, listings: Iterable[Listing]) -> None:
        self._by_symbol.clear()
        self._by_isin.clear()
        for listing in listings:
            self.add(listing)

    def add(self, listing: Listing) -> None:
        symbol = listing.symbol
        self._by_symbol[symbol.encode()] = symbol
        self.fields[symbol] = write_instrument(symbol, listing.isin)
        if listing.isin:
            self._by_isin[listing.isin.encode()] = symbol

    def find(self, fields: Fields) -> str:
        """The symbol of the instrument that a message names."""
        symbol = fields.get(tags.SYMBOL)
        found = None if symbol is None else self._by_symbol.get(symbol)
        if tags.SECURITY_ID in fields and fields.get(tags.SECURITY_ID_SOURCE) == _ISIN:
            isin = fields[tags.SECURITY_ID]
            by_isin = self._by_isin.get(isin)
            if by_isin is None:
                raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"ISIN {quoted(isin)} is not listed here")
            if found not in (None, by_isin):
                explanation = f"ISIN {quoted(isin)} belongs to {by_isin}, not to {found}"
                raise Refusal(Reason.CONFLICTING_FIELDS, explanation)
            return by_isin
        if found is not None:
            return found
        if symbol is None:
            explanation = "name it in Symbol(55), or in SecurityID(48) with SecurityIDSource(22)=4"
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, explanation)
        raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"{quoted(symbol)} is not listed here")


def write_instrument(symbol: str, isin: str) -> bytes:
    return _write(from_text(symbol), from_text(isin))


def names_instrument(fields: Fields) -> bool:
    return tags.SYMBOL in fields or tags.SECURITY_ID in fields


def echo_instrument(fields: Fields) -> bytes:
    """The instrument as a request named it, for an answer that refuses the request."""
    return (
        field(tags.SYMBOL, fields.get(tags.SYMBOL, b"[N/A]"))
        + field(tags.SECURITY_ID, fields.get(tags.SECURITY_ID))
        + field(tags.SECURITY_ID_SOURCE, fields.get(tags.SECURITY_ID_SOURCE))
    )
