"""FIX values to and from the engine's. What is read here has passed FIX's grammar."""

from calendar import timegm
from datetime import date
from functools import lru_cache
from time import gmtime, strftime
from typing import Final

from engine.model.causes import Reason, Refusal
from engine.rulebook.prices import PRICE_SCALE, divide_half_up
from gateway import limits
from gateway.codec import wire
from gateway.codec.wire.tables import Kind, Slot

YES: Final = b"Y"
_PRICE_DECIMALS: Final = 4
_AVERAGE_SCALE: Final = 100  # an average price has two more decimals than a price
_QUOTED_BYTES: Final = 40
_MILLISECONDS: Final = [b".%03d" % each for each in range(1000)]
_scaled: Final = wire.scaled
_write_price: Final = wire.write_price
write_number: Final = wire.make_writer([Slot(Kind.NUMBER)], None)


def to_text(value: bytes) -> str:
    """`from_text` gives the same bytes back, whatever their encoding."""
    return value.decode("utf-8", "surrogateescape")


def from_text(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape").replace(b"\x01", b" ")


def readable(value: bytes) -> str:
    """A member's text for people to read."""
    try:
        return value.decode("utf-8")
    except UnicodeDecodeError:
        return value.decode("iso-8859-2")


def quoted(value: bytes) -> str:
    """A peer's value inside an error message: short, and plain ASCII."""
    return ascii(readable(value[:_QUOTED_BYTES])) + "..." * (len(value) > _QUOTED_BYTES)


def field(tag: int, value: bytes | str | int | None) -> bytes:
    """A whole field, or nothing where there is no value."""
    if isinstance(value, int):
        return b"%d=%d\x01" % (tag, value)
    if not value:
        return b""
    return b"%d=%b\x01" % (tag, value if isinstance(value, bytes) else from_text(value))


def price_field(tag: int, price: int | None) -> bytes:
    return b"" if price is None else b"%d=%b\x01" % (tag, write_price(price))


def read_price(value: bytes, name: str) -> int:
    price = _scaled(value, _PRICE_DECIMALS)
    if price is None:
        text = f"{name} {value.decode()} has more than 4 decimals, so it is on no tick"
        raise Refusal(Reason.PRICE_OFF_TICK, text)
    if abs(price) > limits.PRICE * PRICE_SCALE:
        text = f"{name} {value.decode()} is beyond the venue's limit of {limits.PRICE}"
        raise Refusal(Reason.INVALID_PRICE, text)
    return price


def read_quantity(value: bytes, name: str) -> int:
    quantity = _scaled(value, 0)
    if quantity is None:
        raise Refusal(Reason.INVALID_QUANTITY, f"{name} {value.decode()} is not a whole number")
    if abs(quantity) > limits.QUANTITY:
        text = f"{name} {value.decode()} is beyond the venue's limit of {limits.QUANTITY}"
        raise Refusal(Reason.INVALID_QUANTITY, text)
    return quantity


def read_integer(value: bytes | None) -> int:
    """0 for a field that is absent."""
    return 0 if value is None else _scaled(value, 0) or 0


def write_price(price: int) -> bytes:
    return _write_price(price)


def write_average(value: int, quantity: int) -> bytes:
    """Half up to six decimals."""
    if not value % quantity:
        return write_price(value // quantity)
    average = divide_half_up(value * _AVERAGE_SCALE, quantity)
    digits = b"%d" % average if average >= PRICE_SCALE * _AVERAGE_SCALE else b"%07d" % average
    return b"%b.%b" % (digits[:-6], digits[-6:])


def read_date(value: bytes) -> date:
    return date(int(value[:4]), int(value[4:6]), int(value[6:8]))


def write_date(day: date) -> bytes:
    return b"%08d" % (day.year * 10_000 + day.month * 100 + day.day)


@lru_cache(maxsize=256)
def read_second(value: bytes) -> int:
    """Seconds since the epoch, from the first 17 bytes of a timestamp."""
    day = read_date(value)
    clock = (int(value[9:11]), int(value[12:14]), int(value[15:17]))
    return timegm((day.year, day.month, day.day, *clock))


def read_instant(value: bytes) -> int:
    """Milliseconds since the epoch; finer digits are dropped."""
    return read_second(value[:17]) * 1000 + int(value[18:21].ljust(3, b"0"))


def write_instant(instant: int) -> bytes:
    return _write_second(instant // 1000) + _MILLISECONDS[instant % 1000]


@lru_cache(maxsize=256)
def _write_second(second: int) -> bytes:
    return strftime("%Y%m%d-%H:%M:%S", gmtime(second)).encode()
