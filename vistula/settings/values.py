"""Numbers, dates and names as people type them."""

import re
from datetime import date, datetime, time
from decimal import Decimal
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, WithJsonSchema

from engine.rulebook.calendar import instant_of
from engine.rulebook.prices import PRICE_SCALE
from gateway import limits

# The journal and snapshots hold integers below 2**64, about 1.8e19. An amount, in units of 0.0001,
# stays below 1e18. The widest collar is the highest price (1e10 units) times the largest percentage
# (1e7 times), times the largest multiple (100): 1e19.
_LARGEST = 10**14
_LARGEST_DISTANCE = 10**9  # from a price, in percent or in points
_MONTHS = ("sty", "lut", "mar", "kwi", "maj", "cze", "lip", "sie", "wrz", "pa", "lis", "gru")
_ENGLISH = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_BOOLEANS = {"tak": True, "prawda": True, "nie": False, "fałsz": False}
_GROUPED = r"\d{1,3}(?:[%s]\d{3})+"
_SPACES = " \u00a0\u2009\u202f'\u2019"


class NumberCell(str):
    """A number that no one typed as text, so that its point is always a decimal point."""


class UnformattedNumberCell(NumberCell):
    """One from a workbook that does not tell whether the cell shows a percentage."""


def read_decimal(value: Any, info: ValidationInfo | None = None) -> Decimal:
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal | str):
        raise ValueError("must be a number")
    comma_is_decimal = bool(info and info.context and info.context.get("decimal_comma"))
    is_typed = isinstance(value, str) and (not isinstance(value, NumberCell) or "%" in value)
    text = _plain_number(str(value).strip(), comma_is_decimal) if is_typed else str(value)
    number = Decimal(text)
    if not number.is_finite() or number.copy_abs() >= _LARGEST:
        raise ValueError(f"{value!s:.40} is out of range: a number has at most 14 whole digits")
    return number


def _plain_number(text: str, comma_is_decimal: bool) -> str:
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text) and not comma_is_decimal:
        whole, fraction = text.split(",")
        raise ValueError(f"{text!r} is ambiguous: write {whole}{fraction} or {whole}.{fraction}")
    if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) and comma_is_decimal:
        whole, fraction = text.split(".")
        raise ValueError(f"{text!r} is ambiguous: write {whole}{fraction} or {whole},{fraction}")
    for pattern, separators in (
        (r"-?\d+(?:[.,]\d*)?|-?[.,]\d+", ""),
        (rf"-?{_GROUPED % _SPACES}(?:[.,]\d+)?", _SPACES),
        (rf"-?{_GROUPED % ','}(?:\.\d+)?", ","),
        (rf"-?{_GROUPED % '.'}(?:,\d+)?", "."),
    ):
        if re.fullmatch(pattern, text, re.ASCII):
            return "".join(each for each in text if each not in separators).replace(",", ".")
    raise ValueError(f"{text!r} is not a number")


def _scaled(value: Any, info: ValidationInfo) -> int:
    number = read_decimal(value, info)
    if number != round(number, 4):
        raise ValueError(f"{value} has more than 4 decimals")
    return int(number * PRICE_SCALE)


def _percent(value: Any, info: ValidationInfo) -> int:
    if isinstance(value, UnformattedNumberCell) and 0 < Decimal(value) <= 1:
        raise ValueError(
            f"{value} is ambiguous: it may show as {(Decimal(value) * 100).normalize():f}%."
            " Save the workbook as .xlsx, or type the percentage as text"
        )
    if isinstance(value, str):
        value = type(value)(value.strip().removesuffix("%"))
    return _scaled(value, info)


def read_whole(value: Any, info: ValidationInfo) -> int:
    if type(value) is str and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", value.strip()):
        raise ValueError(f"{value!r} is ambiguous: write it with no separator")
    number = read_decimal(value, info)
    if number != int(number):
        raise ValueError(f"{value} is not a whole number")
    return int(number)


def _positive(value: int) -> int:
    if value <= 0:
        raise ValueError("must be above 0")
    return value


def _price(value: int) -> int:
    if not PRICE_SCALE // 100 <= value <= limits.PRICE * PRICE_SCALE:
        raise ValueError(f"must be from 0.01 to {limits.PRICE}")
    return value


def read_date(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = re.sub(r"(?:\s*(?:r\.?|roku)|[ t]0?0:00(?::00)?)$", "", value.strip().lower())
    if found := re.fullmatch(r"(\d{4})([-./]?)(\d\d?)\2(\d\d?)", text):
        year, month, day = found[1], found[3], found[4]
    elif found := re.fullmatch(r"(\d\d?)([-./ ]) ?(\w+)\.?\2? ?(\d{4})", text):
        day, month, year = found[1], found[3], found[4]
        if found[2] == "/" and month.isdigit() and 12 >= int(day) != int(month):
            raise ValueError(f"{value!r} is ambiguous: write it as year-month-day")
    elif found := re.fullmatch(r"([a-z]+)\.? (\d\d?),? (\d{4})", text):
        month, day, year = found[1], found[2], found[3]
    else:
        raise ValueError(f"{value!r} is not a date: write it as 2027-01-05 or 05.01.2027")
    names = enumerate(zip(_MONTHS, _ENGLISH, strict=True), 1)
    by_name = [n for n, spellings in names if month.startswith(spellings)]
    by_numeral = [n for n, numeral in enumerate(_ROMAN, 1) if month == numeral]
    try:
        return date(int(year), (*by_name, *by_numeral, 0)[0] or int(month), int(day))
    except (ValueError, OverflowError):
        raise ValueError(f"{value!r} is not a date: write it as 2027-01-05") from None


def _in_range(value: date) -> date:
    if not 2011 <= value.year <= 2098:
        raise ValueError("must be from 2011 to 2098, the years of the exchange's calendar")
    return value


def read_moment(value: Any) -> Any:
    if isinstance(value, str):
        day, clock = re.fullmatch(r"(.*?)(?:[T ](\d\d?:\d.*))?", value.strip(), re.S).groups()  # type: ignore[union-attr]
        clock = re.sub(r"^\d:", r"0\g<0>", clock or "00:00")
        try:
            return datetime.fromisoformat(f"{read_date(day)}T{clock}")
        except ValueError:
            raise ValueError(f"{value!r} is not a time like 2027-01-05T09:05:00") from None
    if not isinstance(value, datetime):
        raise ValueError("must be a date and a time, like 2027-01-05T09:05:00")
    return value


def _time_of_day(value: Any) -> time:
    pattern = r"(\d\d?)[:.](\d\d)(?::(\d\d)(?:[.,](\d{1,6}))?)? ?([ap]m)?"
    try:
        if (found := re.fullmatch(pattern, str(value).strip().lower())) is None:
            raise ValueError
        hour = int(found[1]) % 12 + 12 * (found[5] == "pm") if found[5] else int(found[1])
        return time(hour, int(found[2]), int(found[3] or 0), int((found[4] or "").ljust(6, "0")))
    except ValueError:
        raise ValueError(f"{value!r} is not a time of day like 09:05:00") from None


def _local(value: time) -> time:
    if value.tzinfo is not None:
        raise ValueError("is Warsaw time, and takes no offset")
    return value


def _at_most(largest: int) -> AfterValidator:
    def check(value: int) -> int:
        if value > largest * PRICE_SCALE:
            raise ValueError(f"must be at most {largest}")
        return value

    return AfterValidator(check)


def check_file_name(value: str) -> str:
    if "\0" in value or len(value) > 1000 or any(len(s.encode()) > 255 for s in value.split("/")):
        raise ValueError("is not a file's name: it is too long, or holds a null character")
    return value


def _flag(value: Any) -> Any:
    return _BOOLEANS.get(value.strip().lower(), value) if isinstance(value, str) else value


def _name(value: str) -> str:
    if not re.fullmatch(r"[!-~]{1,64}", value):
        raise ValueError(f"{value!r} must be 1 to 64 ASCII characters, with no spaces")
    return value


def _symbol(value: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.&+-]{0,63}", value):
        raise ValueError(f"{value!r} may hold only ASCII letters, digits and _ . & + -")
    return value


def isin_check_digit(body: str) -> int:
    """ISO 6166: Luhn over the characters' values in base 36."""
    digits = "".join(str(int(character, 36)) for character in body)
    doubled = (int(digit) * (2 - place % 2) for place, digit in enumerate(reversed(digits)))
    return -sum(value // 10 + value % 10 for value in doubled) % 10


def _isin(value: str) -> str:
    if not re.fullmatch(r"[A-Z]{2}[A-Z0-9]{9}[0-9]", value):
        raise ValueError(f"{value!r} is not an ISIN: two letters, nine characters and a digit")
    if (digit := isin_check_digit(value[:-1])) != int(value[-1]):
        raise ValueError(f"{value} has the wrong check digit: it should end in {digit}")
    return value


_DECIMAL_TEXT = WithJsonSchema({"type": "string", "examples": ["100.00"]})
# These are integers of 0.0001.
Threshold = Annotated[int, BeforeValidator(_scaled), Field(ge=0), _DECIMAL_TEXT]
Amount = Annotated[int, BeforeValidator(_scaled), AfterValidator(_positive), _DECIMAL_TEXT]
Percent = Annotated[
    int,
    BeforeValidator(_percent),
    AfterValidator(_positive),
    _at_most(_LARGEST_DISTANCE),
    _DECIMAL_TEXT,
]
Price = Annotated[int, BeforeValidator(_scaled), AfterValidator(_price), _DECIMAL_TEXT]
Points = Annotated[Amount, _at_most(_LARGEST_DISTANCE)]
# A year's interest on one bond, indexed 1000 times, is then below 1e19 hundredths.
Nominal = Annotated[Amount, _at_most(10**12)]
Coupon = Annotated[Percent, _at_most(10_000)]

Whole = Annotated[int, BeforeValidator(read_whole)]
Count = Annotated[Whole, AfterValidator(_positive)]
Flag = Annotated[bool, BeforeValidator(_flag)]
Day = Annotated[date, BeforeValidator(read_date), AfterValidator(_in_range)]
Moment = Annotated[datetime, BeforeValidator(read_moment), AfterValidator(_in_range)]
Instant = Annotated[Moment, AfterValidator(instant_of)]  # holds an int
TimeOfDay = Annotated[time, BeforeValidator(_time_of_day)]
LocalTime = Annotated[time, AfterValidator(_local)]
FileName = Annotated[str, AfterValidator(check_file_name)]
Name = Annotated[str, AfterValidator(_name)]
Symbol = Annotated[str, AfterValidator(_symbol)]
Isin = Annotated[str, AfterValidator(_isin)]
Quantity = Annotated[Count, Field(le=limits.QUANTITY)]
Multiple = Annotated[Count, Field(le=100)]
Seconds = Annotated[Count, Field(le=86_400)]
LiquidityBand = Annotated[Whole, Field(ge=1, le=6)]
