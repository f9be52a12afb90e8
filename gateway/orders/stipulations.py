"""The standard fields by which a request says more of its trade than the venue's terms can hold.

Each changes whether, when, how visibly or in what an order trades. So it is taken where it agrees
with what the venue will do anyway, and refused where it does not. Fields that only concern booking,
allocation or commission are passed over, and are not listed here.
"""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Final

from engine.book.instrument import Instrument
from engine.model.causes import Reason, Refusal
from engine.rulebook.calendar import date_of
from gateway.codec import tags
from gateway.codec.values import quoted, read_instant, to_text, write_date
from gateway.codec.versions import default_version
from gateway.codec.wire.tables import Fields

# Gives what the field disagrees with, or nothing. It has the field's value and the whole request.
_Check = Callable[[Instrument, bytes, Fields], str | None]

_UNSERVED: Final = "is not served"
_SETTLEMENT_DAYS: Final = {b"1": 0, b"2": 1, b"3": 2, b"4": 3, b"5": 4, b"9": 5}  # SettlType(63)
_REGULAR: Final = b"0"
_SHARE, _DEBT, _FUTURE, _OTHER = "a share", "a debt instrument", "a future", "something else"
_SECURITY_TYPES: Final = {
    **dict.fromkeys(b"CS PS MF WAR".split(), _SHARE),
    **dict.fromkeys(b"FUT FORWARD".split(), _FUTURE),
    **dict.fromkeys(b"OPT FOR MLEG REPO BUYSELL SECLOAN SECPLEDGE".split(), _OTHER),
    b"NONE": "",
    b"?": "",
}
_CFI_CATEGORIES: Final = {b"E": _SHARE, b"C": _SHARE, b"R": _SHARE, b"D": _DEBT, b"F": _FUTURE}
_PRODUCTS: Final = {5: _SHARE, 4: _OTHER, 13: _OTHER, **dict.fromkeys((1, 3, 6, 8, 9, 11), _DEBT)}
_EXCHANGE_MIC: Final = re.compile(rb"X[A-Z0-9]{3}")
_WARSAW_MICS: Final = (b"XWAR", b"XNCO")
_ISIN: Final = b"4"
_ALT_ID, _ALT_ID_SOURCE = 455, 456


def _never(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    return _UNSERVED


def _zero(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    return _UNSERVED if Decimal(value.decode()) else None


def _one_of(*served: bytes) -> _Check:
    def check(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
        return None if (value.lstrip(b"0") or b"0") in served else _UNSERVED

    return check


def _currency(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    currency = instrument.listing.currency
    return None if value == currency.encode() else f"but {instrument.symbol} trades in {currency}"


def _settlement_date(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    day = instrument.settlement.day
    return None if value == write_date(day) else f"but such a trade settles on {day}"


def _settlement_type(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    if value == _REGULAR or tags.SETTL_DATE in fields:  # which overrides it
        return None
    if _after_days(instrument, value, instrument.schedule.day) == instrument.settlement.day:
        return None
    return f"but such a trade settles on {instrument.settlement.day}"


def _effective_time(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    is_past = value < b"2" or (value < b"3" and read_instant(value) <= instrument.clock.now)
    return None if is_past else f"{_UNSERVED}: it is after the venue's time"


def _most_shown(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    shown = fields.get(tags.MAX_FLOOR) or fields.get(tags.ORDER_QTY, b"0")
    if Decimal(value.decode()) >= Decimal(shown.decode()):
        return None
    return f"{_UNSERVED}; an iceberg has MaxFloor(111)"


def _market(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    market = instrument.listing.market.id
    return None if to_text(value) == market else f"but {instrument.symbol} trades on {market}"


def _exchange(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    """Clients have names of their own for a venue, so only another exchange's MIC is refused."""
    is_here = value in _WARSAW_MICS or value == instrument.listing.mic.encode()
    return None if is_here or not _EXCHANGE_MIC.fullmatch(value) else "but that is not this venue"


def _price_type(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    served, unit = (1, "in percent") if instrument.listing.nominal else (2, "per unit")
    return None if int(value) == served else f"but {instrument.symbol} is priced {unit}"


def _quantity_type(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    is_same = int(value) == 1 or instrument.listing.contract_size == 1
    return None if is_same else f"but {instrument.symbol} trades in contracts"


def _contract_size(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    size = instrument.listing.contract_size
    is_same = instrument.listing.nominal or Decimal(value.decode()) in (0, size)
    return None if is_same else f"but that of {instrument.symbol} is {size}"


def _maturity(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    """A month or a day."""
    listing = instrument.listing
    day = listing.debt.maturity if listing.series is None else listing.series.expiry
    if day is None:
        return None if listing.nominal else f"but {instrument.symbol} has no maturity"
    is_same = write_date(day).startswith(value.partition(b"w")[0])
    return None if is_same else f"but {instrument.symbol} matures on {day}"


def _family(instrument: Instrument, named: str) -> str | None:
    listing = instrument.listing
    own = _FUTURE if listing.series is not None else _DEBT if listing.nominal else _SHARE
    return None if named in ("", own) else f"but {instrument.symbol} is {own}"


def _security_type(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    if to_text(value) == instrument.listing.security_type:
        return None
    return _family(instrument, _SECURITY_TYPES.get(value, _DEBT))


def _cfi_code(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    category = value[:1]
    return None if category in b"MX" else _family(instrument, _CFI_CATEGORIES.get(category, _OTHER))


def _product(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    return _family(instrument, _PRODUCTS.get(int(value), ""))


def _underlyings(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    return _family(instrument, _FUTURE if int(value) else "")


def _other_ids(instrument: Instrument, value: bytes, fields: Fields) -> str | None:
    isin = instrument.listing.isin.encode()
    for entry in fields.entries(tags.NO_SECURITY_ALT_ID):
        if isin and entry.get(_ALT_ID_SOURCE) == _ISIN and entry.get(_ALT_ID) != isin:
            return f"and gives an ISIN that is not {instrument.symbol}'s"
    return None


_OF_INSTRUMENT: Final[dict[int, _Check]] = {
    15: _currency,
    65: _never,  # SymbolSfx
    120: _currency,  # of settlement
    167: _security_type,
    200: _maturity,
    201: _never,  # PutOrCall
    202: _zero,  # StrikePrice
    207: _exchange,
    231: _contract_size,
    232: _zero,  # NoStipulations
    336: _market,
    423: _price_type,
    454: _other_ids,
    460: _product,
    461: _cfi_code,
    541: _maturity,
    555: _zero,  # NoLegs
    711: _underlyings,
    788: _never,  # TerminationType, of a repo
    854: _quantity_type,
    916: _never,  # StartDate, of a repo
    917: _never,  # EndDate
}
_OF_ORDER: Final[dict[int, _Check]] = {
    **_OF_INSTRUMENT,
    23: _never,  # IOIID
    63: _settlement_type,
    64: _settlement_date,
    100: _exchange,
    114: _one_of(b"N"),  # LocateReqd
    117: _never,  # QuoteID
    121: _one_of(b"N"),  # ForexReq
    152: _zero,  # CashOrderQty
    168: _effective_time,
    192: _zero,  # OrderQty2
    193: _never,  # SettlDate2
    210: _most_shown,
    218: _zero,  # Spread
    236: _zero,  # Yield
    388: _one_of(b"0"),  # DiscretionInst
    389: _zero,  # DiscretionOffsetValue
    516: _zero,  # OrderPercent
    549: _one_of(b"1"),  # CrossType: all or none
    625: _never,  # TradingSessionSubID
    640: _zero,  # Price2
    835: _one_of(b"0"),  # PegMoveType: floating
    837: _one_of(b"0"),  # PegLimitType: or better
    840: _one_of(b"1"),  # PegScope: local
    847: _never,  # TargetStrategy
    848: _never,  # TargetStrategyParameters
    849: _zero,  # ParticipationRate
}
_OF_BLOCK: Final[dict[int, _Check]] = {
    **_OF_INSTRUMENT,
    30: _exchange,
    150: _one_of(b"0", b"F"),  # ExecType: new, or a trade
    442: _one_of(b"1"),  # MultiLegReportingType: a single security
    797: _one_of(b"N"),  # CopyMsgIndicator
    828: _one_of(b"0", b"1", b"3", b"10"),  # TrdType: regular, block, transfer, after hours
    852: _one_of(b"Y"),  # PublishTrdIndicator
    856: _one_of(b"0", b"1", b"2"),  # TradeReportType: submit, alleged, accept
}
ORDER_TAGS: Final = (*_OF_ORDER, tags.NO_TRADING_SESSIONS)


def check_order_stipulations(instrument: Instrument, fields: Fields) -> None:
    """Of an order, a replace, a cross or one of its sides."""
    for part in (fields, *fields.entries(tags.NO_TRADING_SESSIONS)):
        _check(_OF_ORDER, instrument, part)


def check_block_stipulations(instrument: Instrument, fields: Fields) -> None:
    for part in (fields, *fields.entries(tags.NO_SIDES)):
        _check(_OF_BLOCK, instrument, part)


def settlement_by_type(instrument: Instrument, fields: Fields) -> date | None:
    """A block's, where it gives no date. None for the market's usual one."""
    code = fields.get(tags.SETTL_TYPE, _REGULAR)
    day = _after_days(instrument, code, date_of(instrument.clock.now))
    if day is None and code != _REGULAR:
        text = f"SettlType(63) {quoted(code)} {_UNSERVED}; give SettlDate(64)"
        raise Refusal(Reason.UNSUPPORTED, text)
    return day


def _after_days(instrument: Instrument, code: bytes, day: date) -> date | None:
    days = _SETTLEMENT_DAYS.get(code)
    return None if days is None else instrument.clock.calendar.add_business_days(day, days)


def _check(checks: dict[int, _Check], instrument: Instrument, fields: Fields) -> None:
    for tag, value in fields.items():
        check = checks.get(tag)
        if check is not None and (objection := check(instrument, value, fields)) is not None:
            name = default_version().dictionary.name(tag)
            if objection.startswith(_UNSERVED):
                raise Refusal(Reason.UNSUPPORTED, f"{name} {quoted(value)} {objection}")
            raise Refusal(Reason.CONFLICTING_FIELDS, f"{name} is {quoted(value)}, {objection}")
