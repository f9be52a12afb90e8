"""Orders: what a member asks for, and what has become of it. See also `serialization.py`."""

from datetime import date
from operator import attrgetter
from typing import Any, Final, final

from mypy_extensions import i32, mypyc_attr

from engine.model.order_details import Block, OrderData, Origin, Trigger
from engine.rulebook.vocabulary import DAY, FILLED, INCOMING, OrderType, Side, Status, Validity

_TERMS: Final = (
    "type", "quantity", "limit", "validity", "stop", "minimum", "disclosed", "expire_date",
    "expire_time", "trigger", "local", "block",
)  # fmt: skip
_values_of: Final = attrgetter(*_TERMS)


@final
@mypyc_attr(acyclic=True)
class Terms:
    """What a member may set on an order and modify later. Orders with equal terms may share one."""

    __slots__ = _TERMS

    def __init__(
        self,
        type: OrderType,
        quantity: int,
        limit: int | None = None,
        validity: Validity = DAY,
        stop: int | None = None,
        minimum: int | None = None,
        disclosed: int | None = None,
        expire_date: date | None = None,
        expire_time: int | None = None,
        trigger: Trigger | None = None,
        local: bool = False,
        block: Block | None = None,
    ) -> None:
        self.type: Final = type
        self.quantity: Final = quantity
        self.limit: Final = limit  # a peg's additional limit
        self.validity: Final = validity
        self.stop: Final = stop
        self.minimum: Final = minimum
        self.disclosed: Final = disclosed
        self.expire_date: Final = expire_date
        self.expire_time: Final = expire_time
        self.trigger: Final = trigger
        self.local: Final = local
        self.block: Final = block

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Terms) and self.equals(other)

    def __hash__(self) -> int:
        return self.fingerprint()

    def equals(self, other: "Terms") -> bool:
        """Compiled, this and `fingerprint` are called directly, which `==` and `hash` are not."""
        return (
            self.quantity == other.quantity
            and self.limit == other.limit
            and self.type is other.type
            and self.validity is other.validity
            and self.local == other.local
            and ((self._is_plain() and other._is_plain()) or _values_of(self) == _values_of(other))
        )

    def fingerprint(self) -> int:
        usual = self.quantity * 1_000_003 + (self.limit or 0)
        return usual if self._is_plain() else hash((usual, _values_of(self)))

    def _is_plain(self) -> bool:
        return (
            self.stop is None
            and self.minimum is None
            and self.disclosed is None
            and self.expire_date is None
            and self.expire_time is None
            and self.trigger is None
            and self.block is None
        )

    def __repr__(self) -> str:
        return f"Terms{_values_of(self)}"

    def but(self, **changes: Any) -> "Terms":
        return Terms(**{**dict(zip(_TERMS, _values_of(self), strict=True)), **changes})


@final
@mypyc_attr(acyclic=True)
class Order:
    __slots__ = (
        "accepted", "client_id", "data", "filled", "filled_value", "first_trade", "id", "origin",
        "peak_traded", "place", "price", "priority", "remaining", "side", "status", "submitted",
        "symbol", "terms", "trades_before", "visible",
    )  # fmt: skip

    def __init__(
        self,
        id: int,
        symbol: str,
        side: Side,
        terms: Terms,
        origin: Origin,
        client_id: bytes,
        data: OrderData,
        submitted: int,
        remaining: int,
        accepted: int,
        priority: int,
        price: int = 0,
        visible: int = 0,
        filled: int = 0,
        filled_value: int = 0,
        status: Status = INCOMING,
        peak_traded: bool = False,
        trades_before: int = 0,
        first_trade: int = 0,
    ) -> None:
        self.id = id
        self.symbol = symbol
        self.side = side
        self.terms = terms
        self.origin = origin
        self.client_id = client_id  # GC §22.1(9)
        self.data = data
        self.submitted = submitted
        self.remaining = remaining
        # Two ranks in time, which differ once an iceberg refills or a peg reprices.
        self.accepted = accepted
        self.priority = priority
        self.price = price  # where it stands in the book; 0 without a limit
        self.visible = visible
        self.filled = filled
        self.filled_value = filled_value  # the sum of price times quantity over its fills
        self.status = status
        self.peak_traded = peak_traded  # an iceberg's present peak is partly filled
        # In its level's queue, which alone uses it. Compiled, it shares a word with the flag above.
        self.place: i32 = 0
        self.trades_before = trades_before  # the last trade's id when it entered; GC §76.1
        self.first_trade = first_trade  # the id of its first on the latest terms that traded

    def fill(self, trade_id: int, price: int, quantity: int) -> None:
        """The quantity has been taken from `remaining` already."""
        if self.first_trade <= self.trades_before:
            self.first_trade = trade_id
        self.filled += quantity
        self.filled_value += price * quantity
        if not self.remaining:
            self.status = FILLED

    def reenter(self, last_trade_id: int) -> None:
        """It was triggered, or lost its priority, and so counts as entered anew (GC §76.1)."""
        self.trades_before = last_trade_id

    def copy(self) -> "Order":
        return Order(
            self.id, self.symbol, self.side, self.terms, self.origin, self.client_id, self.data,
            self.submitted, self.remaining, self.accepted, self.priority, self.price, self.visible,
            self.filled, self.filled_value, self.status, self.peak_traded, self.trades_before,
            self.first_trade,
        )  # fmt: skip


@final
@mypyc_attr(acyclic=True)
class Tally:
    """One member's order messages on one instrument, for its order-to-trade ratio (GC §25)."""

    __slots__ = ("number", "volume")

    def __init__(self, number: int = 0, volume: int = 0) -> None:
        self.number = number
        self.volume = volume
