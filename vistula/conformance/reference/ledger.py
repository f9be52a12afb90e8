"""What the member knows: its orders, its contract notes and the market."""

from dataclasses import dataclass, field
from decimal import Decimal

Fields = list[tuple[int, str]]
_ENDINGS = {"4": "cancelled", "C": "expired", "8": "rejected"}  # by ExecType(150)
_TOP = ("4", "5")  # MDEntryType(269), with OpenCloseSettlFlag(286) = 5


@dataclass
class Order:
    client_id: str
    side: str
    price: str | None
    terms: Fields  # what a replace repeats
    fills: dict[str, tuple[int, Decimal]] = field(default_factory=dict)  # by ExecID
    leaves: int = 0
    state: str = "pending"

    @property
    def filled(self) -> int:
        return sum(quantity for quantity, _ in self.fills.values())

    @property
    def average_price(self) -> Decimal:
        value = sum((quantity * price for quantity, price in self.fills.values()), Decimal(0))
        return value / (self.filled or 1)


class Ledger:
    def __init__(self) -> None:
        self.orders: dict[str, Order] = {}  # under each ClOrdID that was sent for them
        self.executions: set[str] = set()
        self.notes: dict[str, dict[int, str]] = {}  # those that stand, by TradeReportID
        self.levels: dict[str, dict[Decimal | None, int]] = {"0": {}, "1": {}}
        self.top: list[str] | None = None
        self.last_price: str | None = None
        self.phase: str | None = None

    def take(self, fields: Fields) -> None:
        message = dict(fields)
        if message[35] == "8":
            self.take_report(message)
        elif message[35] == "AE" and message.get(856) != "1":
            self.take_note(message)
        elif message[35] == "f":
            self.phase = message[625]
        elif message[35] in ("W", "X"):
            if message[35] == "W":
                self.levels, self.top, self.last_price = {"0": {}, "1": {}}, None, None
            for entry in _entries(fields, 269 if message[35] == "W" else 279):
                self.take_entry(entry)

    def take_report(self, report: dict[int, str]) -> None:
        order, kind = self.orders.get(report.get(11, "")), report[150]
        if order is None or (report[17] in self.executions and kind != "I"):
            return  # an ExecID that was seen before marks a duplicate
        self.executions.add(report[17])
        if kind in ("G", "H"):
            order.fills.pop(report[19], None)
        if kind in ("F", "G"):
            order.fills[report[17]] = int(report[32]), Decimal(report[31])
        if kind == "5":
            order.client_id = report[11]
        order.leaves, order.price = int(report[151]), report.get(839) or report.get(44)
        if kind in _ENDINGS:
            order.state = _ENDINGS[kind]
        elif order.leaves:
            order.state = "suspended" if report[39] == "9" else "live"
        elif kind in ("F", "H"):
            order.state = "filled" if report[39] == "2" else "cancelled"

    def take_note(self, note: dict[int, str]) -> None:
        self.notes.pop(note.get(572, ""), None)
        if note[487] != "1":
            self.notes[note[571]] = note

    def take_entry(self, entry: dict[int, str]) -> None:
        kind, deleted = entry[269], entry.get(279) == "2"
        if kind in self.levels:
            price = Decimal(entry[270]) if 270 in entry else None
            if deleted:
                self.levels[kind].pop(price, None)
            else:
                self.levels[kind][price] = int(entry[271])  # the level's new total
        elif kind in _TOP and entry.get(286) == "5":
            self.top = None if deleted else [entry[270], entry[271]]
        elif kind == "2" and not deleted and 277 not in entry:
            self.last_price = entry[270]


def _entries(fields: Fields, first_tag: int) -> list[dict[int, str]]:
    entries: list[dict[int, str]] = []
    for tag, value in fields:
        if tag == first_tag:
            entries.append({})
        if entries:
            entries[-1][tag] = value
    return entries
