"""From the cells of a list's row to the keys of [[instrument]]."""

import re
from collections.abc import Collection
from os.path import isfile

from vistula.settings.listings import Rulebooks
from vistula.settings.lists import vocabulary
from vistula.settings.lists.header import Column, Header
from vistula.settings.lists.vocabulary import by_word, fold, to_ascii
from vistula.settings.models import Invalid
from vistula.settings.tables.sheet import Row
from vistula.settings.values import check_file_name

_NO_VALUE = re.compile(r"[-\u2010-\u2015\u2212]+|b\.?/?d\.?|brak|n/a", re.I)
_ZERO = re.compile(r"0+(?:[.,]0*)?(?:\s?\D{1,3})?")
_BEFORE_THE_CALENDAR = re.compile(r"\b(?:19\d\d|200\d|2010)\b")
_MARKS = re.compile(r"(?:\s+/\w{1,3}(?:,\s?/?\w{1,3})*)+$|\s*\*+$")  # as in `TXM /Z /23`
_SIGN = r"zł|zl|pln|eur|euro|usd|€|\$"
_MONEY = re.compile(rf"(?:({_SIGN})\s*)?([\d\s.,']*\d)(?:,-)?\s*(?:({_SIGN})\.?)?", re.I)
_NOISE = re.compile(r"\d{1,9}[.,]\d{4}(?:0{5}|9{5})\d+")  # as in 215.39999999999998
_AMOUNTS = ("reference_price", "tick", "nominal", "max_order_value", "min_block_value")
_MARKETS = by_word(vocabulary.MARKETS)
_CATALYST = set(map(fold, vocabulary.CATALYST))
_CLASSES = by_word(vocabulary.CLASSES)
_TRADING_SYSTEMS = by_word(vocabulary.TRADING_SYSTEMS)
_CURRENCIES = by_word(vocabulary.CURRENCIES)


def cell_of(row: Row, column: Column) -> str:
    return row.cells[column.index] if column.index < len(row.cells) else ""


def is_blank(cell: str, key: str, column: Column) -> bool:
    """The exchanges write a dash or a zero where there is no value."""
    if not cell or _NO_VALUE.fullmatch(cell):
        return True
    if column.is_own:
        return False
    if key == "debut":
        return _BEFORE_THE_CALENDAR.search(cell) is not None
    return key != "symbol" and _ZERO.fullmatch(cell) is not None


def filled_columns(row: Row, header: Header) -> dict[str, Column]:
    """The column that gives each key. Only a price is looked for in a second one."""
    filled = {}
    for key, columns in header.columns.items():
        for column in columns if key == "reference_price" else columns[:1]:
            cell = cell_of(row, column)
            if not is_blank(cell, key, column) or (key == "name" and cell and header.is_own):
                filled[key] = column
                break
    return filled


def read_cells(row: Row, header: Header, filled: dict[str, Column]) -> dict[str, str]:
    """Raises `Invalid`."""
    values = {key: cell_of(row, column) for key, column in filled.items()}
    if not header.is_own:
        for key in values.keys() & {"name", "symbol"}:
            values[key] = _MARKS.sub("", " ".join(values[key].split()))
    if "name" in values and header.columns.get("symbol", [filled["name"]])[0] == filled["name"]:
        values["symbol"] = symbol_from(values["name"])
    if "isin" in values:
        values["isin"] = "".join(values["isin"].split()).upper()
    if "currency" in values:
        values["currency"] = _currency(values["currency"])
    for key in _AMOUNTS:
        if key in values:
            values[key], currency = _amount(values[key])
            currency = currency or filled[key].currency
            if currency and values.setdefault("currency", currency).upper() != currency:
                raise Invalid(f"is in {currency}, but the row is in {values['currency']}", key)
    return values


def symbol_from(name: str) -> str:
    """As GPW makes `CDPROJEKT` of `CD PROJEKT`."""
    return "".join(to_ascii(name).split())


def _currency(word: str) -> str:
    return word if word.isascii() and len(word) == 3 else _CURRENCIES.get(fold(word), word)


def _amount(cell: str) -> tuple[str, str | None]:
    if _NOISE.fullmatch(cell):
        return f"{float(cell.replace(',', '.')):.4f}", None
    if (found := _MONEY.fullmatch(cell)) and bool(found[1]) != bool(found[3]):
        return found[2], _CURRENCIES[fold(found[1] or found[3])]
    return cell, None


def translate(
    given: dict[str, str], defaults: dict[str, str], rulebooks: Rulebooks
) -> dict[str, str]:
    """The row's market, class and system by the rulebook's names, which come before ours.

    Raises `Invalid`.
    """
    words = defaults | given
    if "market" not in words:
        return {}
    market = word = words["market"]
    if fold(word) in _MARKETS and not isfile(rulebooks.directory / word):
        market = _MARKETS[fold(word)]
    try:
        check_file_name(market)
    except ValueError as error:
        raise Invalid(str(error), "market") from None
    classes = rulebooks.get(market)[0].classes
    names = {"market": market}
    if fold(word) in _CATALYST and "class" not in (given if "market" in given else words):
        words["class"] = "capital-bond" if words.get("symbol", "").endswith("-K") else "bond"
    if "class" in words:
        names["class"] = _name(words["class"], classes, _CLASSES)
    if "trading_system" in words:
        systems = [system for each in classes.values() for system in each.timetables]
        names["trading_system"] = _name(words["trading_system"], systems, _TRADING_SYSTEMS)
    chosen = classes.get(names.get("class", next(iter(classes), "")))
    price = given.get("reference_price", "")
    if chosen and chosen.priced_in_percent and price.endswith("%"):
        names["reference_price"] = type(price)(price.removesuffix("%"))
    return names


def _name(word: str, names: Collection[str], meanings: dict[str, str]) -> str:
    exact = {name.lower(): name for name in reversed(list(names))}
    alike = {fold(name): name for name in names}
    return exact.get(word.lower()) or alike.get(fold(word)) or meanings.get(fold(word), word)
