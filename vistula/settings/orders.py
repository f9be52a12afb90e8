"""An order as people write it, in a request or in a row of an order file."""

from datetime import datetime, time
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from msgspec import Struct
from pydantic import BeforeValidator, Field, model_validator

from engine.model.commands import Enter
from engine.model.order_details import NO_DATA, OrderData, Origin
from engine.model.orders import Terms
from engine.rulebook.calendar import instant_of
from engine.rulebook.vocabulary import OrderType, Side, Validity
from vistula.errors import ConfigError
from vistula.settings.models import Invalid, Model
from vistula.settings.tables.files import open_tables
from vistula.settings.tables.records import count_keys, read_records
from vistula.settings.values import Day, Flag, Moment, Name, Price, Quantity, TimeOfDay, Whole


def _any_case(choices: type[StrEnum], **aliases: StrEnum) -> BeforeValidator:
    known: dict[str, StrEnum] = {each.lower(): each for each in choices} | aliases
    return BeforeValidator(lambda value: known.get(str(value).lower(), value))


Text = Annotated[str, Field(pattern=r"^[^\x00-\x1f]+$", max_length=64)]
_Side = Annotated[Side, _any_case(Side, kupno=Side.BUY, sprzedaż=Side.SELL)]
_TYPES = (OrderType.MO, OrderType.LIMIT, OrderType.STOP_LOSS, OrderType.STOP_LIMIT)


class OrderFields(Model):
    member: Name = "COUNTERPARTY"
    symbol: str
    side: _Side
    quantity: Quantity
    price: Price | None = None
    type: Annotated[OrderType, _any_case(OrderType, market=OrderType.MO)] | None = None
    validity: Annotated[Validity, _any_case(Validity)] | None = None
    stop_price: Price | None = None
    minimum_quantity: Quantity | None = None
    disclosed_quantity: Quantity | None = None
    expire_date: Day | None = None
    expire_time: Moment | None = None
    confirmed: Flag = False
    client_order_id: Text | None = None
    account: Text | None = None
    activity_type: Annotated[Whole, Field(ge=1, le=9)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, validity in (("expire_date", Validity.GTD), ("expire_time", Validity.GTT)):
            if (getattr(self, key) is None) == (self._validity is validity):
                raise Invalid(f"goes with the validity {validity}, and with no other", key)
        return self

    @property
    def _validity(self) -> Validity:
        implied = Validity.GTT if self.expire_time else Validity.DAY
        return self.validity or (Validity.GTD if self.expire_date else implied)

    def command(self, origin: Origin, usual_id: bytes) -> Enter:
        terms = Terms(
            self.type or _TYPES[(self.price is not None) + 2 * (self.stop_price is not None)],
            self.quantity,
            self.price,
            self._validity,
            self.stop_price,
            self.minimum_quantity,
            self.disclosed_quantity,
            self.expire_date,
            instant_of(self.expire_time) if self.expire_time else None,
        )
        data = OrderData(self.activity_type, (self.account or "").encode())
        client_id = self.client_order_id.encode() if self.client_order_id else usual_id
        data = NO_DATA if data == NO_DATA else data
        return Enter(origin, client_id, self.symbol, self.side, terms, data, self.confirmed)


class OrderRow(OrderFields):
    time: TimeOfDay
    date: Day | None = None
    action: Annotated[
        Literal["new", "replace", "cancel"], BeforeValidator(lambda value: value.lower())
    ] = "new"

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, row: dict[str, Any]) -> dict[str, Any]:
        """A time may come with its date, and a cancel needs no terms."""
        day, space, clock = row.get("time", "").replace("T", " ").rpartition(" ")
        if space and "date" not in row and clock.lower() not in ("am", "pm"):
            row = {**row, "date": day, "time": clock}
        is_cancel = row.get("action", "").lower() == "cancel"
        return {"side": "buy", "quantity": "1", **row} if is_cancel else row


class OrderFile(Struct):
    """Rows with no date come again on every day."""

    source: str
    rows: list[tuple[str, OrderRow]]  # with their places, in order of time
    warnings: list[str]


def read_order_file(path: Path) -> OrderFile:
    file = open_tables(path, partial(count_keys, OrderRow))
    shown = [sheet for sheet in file.sheets if not sheet.is_hidden and sheet.rows]
    if not shown:
        raise ConfigError(f"{path}: has no header row")
    unused: list[str] = []
    rows = list(read_records(shown[0], OrderRow, unused.append))
    if not rows:
        raise ConfigError(f"{path}: has no rows below its header")
    if unused and not any(row.price or row.type for _, row in rows):
        raise ConfigError(  # or limit orders would go in as market orders
            f"{path}: {unused[0]!r} is not a known column, and no row has a price or a type;"
            f" use one of: {', '.join(OrderRow.known_keys())}"
        )
    errors = []
    for place, row in rows:
        if row.action != "new" and row.client_order_id is None:
            errors.append(f"{place}, client_order_id: is missing; it names the order")
        if (row.date is None) != (rows[0][1].date is None):
            errors.append(f"{place}, date: give it in every row, or in none")
    if errors:
        raise ConfigError("\n".join(errors))
    warnings = [f"{sheet.source}: was not read; only the first sheet is" for sheet in shown[1:]]
    if unused:
        warnings.append(f"{path}: columns passed over: {', '.join(map(repr, unused))}")
    if file.text and (warning := file.text.warning(str(path))):
        warnings.append(warning)

    def when(placed: tuple[str, OrderRow]) -> tuple[object, time]:
        return placed[1].date or datetime.min, placed[1].time

    return OrderFile(shown[0].source, sorted(rows, key=when), warnings)
