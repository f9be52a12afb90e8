"""What the venue answers with. Prices are decimals, and times are Warsaw time with no zone."""

from dataclasses import dataclass, fields
from datetime import datetime
from decimal import Decimal
from typing import Any, TypeVar, get_args

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Level:
    price: Decimal | None
    quantity: int
    orders: int


@dataclass(frozen=True)
class Instrument:
    symbol: str
    market: str
    phase: str
    tick: Decimal
    reference_price: Decimal
    lower_collar: Decimal | None
    upper_collar: Decimal | None
    dynamic_lower_collar: Decimal | None
    dynamic_upper_collar: Decimal | None
    top: Decimal | None
    tov: int | None
    last_price: Decimal | None
    opening_price: Decimal | None
    closing_price: Decimal | None
    settlement_price: Decimal | None
    volume: int
    bids: list[Level]
    asks: list[Level]


@dataclass(frozen=True)
class Order:
    id: int
    member: str
    session: str | None
    client_order_id: str
    symbol: str
    side: str
    type: str
    validity: str
    price: Decimal | None
    quantity: int
    filled: int
    remaining: int
    average_price: Decimal | None
    status: str


@dataclass(frozen=True)
class Trade:
    id: int
    symbol: str
    time: datetime
    price: Decimal
    quantity: int
    kind: str
    buyer: str  # with a member's or a viewer's token, a side that it may not see is None
    seller: str
    buy_order_id: int
    sell_order_id: int
    cancelled: bool


@dataclass(frozen=True)
class Session:
    comp_id: str
    member: str
    role: str
    online: bool
    next_in: int
    next_out: int


def read(kind: type[_Result], answer: dict[str, Any]) -> _Result:
    return kind(**{each.name: _value(each.type, answer[each.name]) for each in fields(kind)})  # type: ignore[arg-type]


def _value(annotation: object, value: Any) -> Any:
    kinds = (annotation, *get_args(annotation))
    if value is not None and Decimal in kinds:
        return Decimal(value)
    if Level in kinds:
        return [read(Level, each) for each in value]
    return datetime.fromisoformat(value) if datetime in kinds else value
