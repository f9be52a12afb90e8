"""What the member knows: its orders and IOIs, its firm's trades, and the market."""

from dataclasses import dataclass, field
from decimal import Decimal

Fields = list[tuple[int, str]]
Message = dict[int, str]
_ENDINGS = {"4": "cancelled", "C": "expired", "8": "rejected"}  # by ExecType(150)
_PENDING = ("A", "E", "6")
_TOP = ("4", "5")  # MDEntryType(269), with OpenCloseSettlFlag(286) = 5
# FIX 4.2 has these by ExecTransType(20), and a phase only by SecurityTradingStatus(326).
_TRANSACTIONS = {"1": "H", "2": "G", "3": "I"}
_PHASES = {"17": "continuous", "2": "halted", "18": "closed"}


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
        self.iois: set[str] = set()  # those that stand, by the venue's IOIID
        self.notes: dict[str, Message] = {}  # those that stand, by TradeReportID
        self.copies: dict[str, Message] = {}  # each of the firm's orders' last, by OrderID
        self.instruments: dict[str, dict[str, str]] = {}  # what the list says, by symbol
        self.levels: dict[str, dict[Decimal | None, int]] = {"0": {}, "1": {}}
        self.book_orders: dict[str, Message] = {}  # by their entries' ids, oldest first
        self.top: list[str] | None = None
        self.last_price: str | None = None
        self.phase: str | None = None

    def take(self, fields: Fields) -> None:
        message = dict(fields)
        match message[35]:
            case "8":
                self.take_report(_with_exec_type(message))
            case "AE" if message.get(856) != "1":
                self.take_note(message)
            case "6":
                self.take_ioi(message)
            case "f":
                named = _facts(message).get("phase") or message.get(625)
                self.phase = named or _PHASES.get(message[326])
            case "y" | "d":
                self.take_instruments(_entries(fields, 55))
            case "W":
                self.forget_book()
                for entry in _entries(fields, 269):
                    self.take_entry(entry)
            case "X":
                for entry in _entries(fields, 279):
                    self.take_entry(entry)

    def take_report(self, report: Message) -> None:
        order, kind = self.orders.get(report.get(11, "")), report[150]
        if order is None:
            self.take_copy(report)
            return
        if kind in _PENDING or (report[17] in self.executions and kind != "I"):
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

    def take_copy(self, report: Message) -> None:
        """A trade is booked from its copy only in FIX 4.2, which has no contract notes."""
        self.copies[report[37]] = report
        if report[8] == "FIX.4.2" and report[150] in ("F", "G", "H"):
            as_note = {571: report[17], 572: report.get(19, ""), 75: report[60][:8]}
            self.take_note({**report, **as_note, 487: "1" if report[150] == "H" else "0"})

    def take_note(self, note: Message) -> None:
        self.notes.pop(note.get(572, ""), None)
        if note[487] != "1":
            self.notes[note[571]] = note

    def take_ioi(self, ioi: Message) -> None:
        if ioi[28] == "C":
            self.iois.discard(ioi[26])
        else:
            self.iois.add(ioi[23])

    def take_instruments(self, listed: list[Message]) -> None:
        self.instruments.update((each[55], _facts(each)) for each in listed)

    def forget_book(self) -> None:
        self.levels, self.book_orders = {"0": {}, "1": {}}, {}
        self.top = self.last_price = None

    def take_entry(self, entry: Message) -> None:
        kind, deleted = entry[269], entry.get(279) == "2"
        if kind in self.levels and (name := entry.get(278) or entry.get(37)):
            if deleted:
                self.book_orders.pop(name, None)
            else:
                self.book_orders[name] = entry
        elif kind in self.levels:
            price = Decimal(entry[270]) if 270 in entry else None
            if deleted:
                self.levels[kind].pop(price, None)
            else:
                self.levels[kind][price] = int(entry[271])  # the level's new total
        elif kind in _TOP and entry.get(286) == "5":
            self.top = None if deleted else [entry[270], entry[271]]
        elif kind == "2" and not deleted and entry.keys().isdisjoint((58, 625)):  # not a block
            self.last_price = entry[270]


def _with_exec_type(report: Message) -> Message:
    """That of FIX 4.4, where the report is in FIX 4.2."""
    kind = _TRANSACTIONS.get(report.get(20, "")) or report[150]
    return {**report, 150: "F" if kind in ("1", "2") else kind}


def _facts(message: Message) -> dict[str, str]:
    """The pairs in its Text(58)."""
    return dict(each.partition("=")[::2] for each in message.get(58, "").split())


def _entries(fields: Fields, first_tag: int) -> list[Message]:
    entries: list[Message] = []
    for tag, value in fields:
        if tag == first_tag:
            entries.append({})
        if entries:
            entries[-1][tag] = value
    return entries
