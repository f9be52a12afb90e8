"""An order's history, and what its steps add up to."""

from dataclasses import dataclass, field

from engine.model.orders import Order
from gateway.codec import tags
from gateway.codec.values import YES
from vistula.history.steps import SIDES, Step

_STATUSES = {b"2": "filled", b"4": "cancelled", b"9": "local", b"C": "expired"}


@dataclass
class Fill:
    time: int
    exec_id: str
    quantity: int
    price: str
    cancelled: bool = False


@dataclass
class History:
    order_id: int | None  # none for a request that was refused, and is no order's
    member: str | None
    steps: list[Step]
    is_complete: bool
    client_order_ids: list[str] = field(default_factory=list)
    symbol: str | None = None
    side: str | None = None
    status: str = "unknown"
    quantity: int | None = None
    filled: int = 0
    remaining: int = 0
    ended: int | None = None
    reason: str | None = None  # why it ended
    fills: list[Fill] = field(default_factory=list)

    def __post_init__(self) -> None:
        names = (each.text(tags.CL_ORD_ID) for each in self.steps)
        self.client_order_ids = list(dict.fromkeys(name for name in names if name))
        for step in self.steps:
            if self.order_id is None or step.order_id is not None:
                self.symbol = self.symbol or step.text(tags.SYMBOL)
                self.side = self.side or SIDES.get(step.fields.get(tags.SIDE, b""))
            if self.order_id is None and step.is_refusal:
                self.status, self.ended, self.reason = "refused", step.time, step.text(tags.TEXT)
        fills: dict[bytes, Fill] = {}  # by each ExecID that they have had
        for step in self.steps:
            is_news = step.execution is not None and step.fields.get(tags.POSS_RESEND) != YES
            if is_news and step.order_id is not None:
                self._note_state(step)
                if step.execution in (b"F", b"G", b"H") and step.fields[tags.EXEC_ID] not in fills:
                    self._note_fill(step, fills)

    def take_state_from(self, order: Order) -> None:
        """For one whose reports are not all there, while the venue still holds it."""
        self.member, self.symbol, self.side = order.origin.member, order.symbol, str(order.side)
        self.quantity, self.filled = order.terms.quantity, order.filled
        self.remaining = order.remaining
        self.status = "live" if order.remaining and not order.terms.local else str(order.status)

    def _note_state(self, report: Step) -> None:
        fields = report.fields
        self.filled, self.remaining = int(fields[tags.CUM_QTY]), int(fields[tags.LEAVES_QTY])
        self.quantity = int(fields[tags.ORDER_QTY]) if tags.ORDER_QTY in fields else self.quantity
        self.status = _STATUSES.get(fields[tags.ORD_STATUS], "live")
        if self.remaining:
            self.ended = self.reason = None
        elif self.ended is None:
            usual = "it was filled" if self.status == "filled" else "its member asked"
            self.ended, self.reason = report.time, report.text(tags.TEXT) or usual

    def _note_fill(self, report: Step, fills: dict[bytes, Fill]) -> None:
        fields = report.fields
        fill = fills.get(fields.get(tags.EXEC_REF_ID, b""))
        if fill is None:
            fill = Fill(report.time, fields[tags.EXEC_ID].decode(), 0, "")
            self.fills.append(fill)
        fill.quantity, fill.price = int(fields[tags.LAST_QTY]), fields[tags.LAST_PX].decode()
        fill.cancelled = report.execution == b"H"
        fills[fields[tags.EXEC_ID]] = fill
