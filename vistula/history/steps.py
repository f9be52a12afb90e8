"""One request or report in an order's history. Only tags that every FIX version has are needed."""

from dataclasses import dataclass, field

from engine.model.orders import Terms
from engine.rulebook.prices import format_price
from gateway.codec import message_types, tags
from vistula.storage.message_log import LoggedMessage, is_refusal, message_name, shown
from vistula.venue.inputs import Amend, Place, Withdraw

NO_SESSION = ""
SIDES = {b"1": "buy", b"2": "sell"}
_EXEC_TRANS_TYPE = 20  # FIX 4.2 tells by it what later versions tell by ExecType(150)
_BY_TRANS_TYPE = {b"1": b"H", b"2": b"G", b"3": b"I"}
_EXECUTIONS = {
    b"0": "accepted",
    b"4": "cancelled",
    b"5": "replaced",
    b"6": "pending cancel",
    b"9": "made local",
    b"A": "pending new",
    b"C": "expired",
    b"D": "restated",
    b"E": "pending replace",
    b"F": "fill",
    b"G": "fill corrected",
    b"H": "fill cancelled",
    b"I": "status",
}
_REQUESTS = {
    message_types.NEW_ORDER: "new order",
    message_types.REPLACE: "replace",
    message_types.CANCEL: "cancel",
    message_types.ORDER_STATUS: "status request",
}


@dataclass(eq=False)
class Step:
    position: int  # of its record in the journal
    time: int
    session: str  # `NO_SESSION` where it did not go over FIX
    is_request: bool
    message: LoggedMessage | None = None
    entry: Place | Amend | Withdraw | None = None  # a request over HTTP, or a bot's
    fields: dict[int, bytes] = field(default_factory=dict)
    names: set[bytes] = field(default_factory=set)  # its own ClOrdIDs; a cross has two

    @classmethod
    def of(cls, position: int, message: LoggedMessage) -> "Step":
        pairs = message.fields()
        names = {value for tag, value in pairs if tag in (tags.CL_ORD_ID, tags.TRADE_REPORT_ID)}
        fields = dict(reversed(pairs))
        return cls(
            position, message.time, message.session, message.inbound, message, None, fields, names
        )

    @property
    def type(self) -> bytes:
        return self.fields.get(tags.MSG_TYPE, b"")

    @property
    def order_id(self) -> int | None:
        """Of the order that the venue says it reports on."""
        given = self.fields.get(tags.ORDER_ID, b"")
        return int(given) if not self.is_request and given.isdigit() else None

    @property
    def execution(self) -> bytes | None:
        """An ExecutionReport's ExecType(150), as FIX 4.4 has it."""
        if self.is_request or self.type != message_types.EXECUTION_REPORT:
            return None
        given = self.fields[tags.EXEC_TYPE]
        usual = b"F" if given in (b"1", b"2") else given
        return _BY_TRANS_TYPE.get(self.fields.get(_EXEC_TRANS_TYPE, b""), usual)

    @property
    def is_refusal(self) -> bool:
        return bool(self.fields) and not self.is_request and is_refusal(self.fields)

    def text(self, tag: int) -> str | None:
        return shown(self.fields[tag]) if tag in self.fields else None

    def answers(self, request: "Step") -> bool:
        """Of two steps in one record."""
        if self.is_request or not request.is_request:
            return False
        if request.entry is not None:
            return self._answers_entry(request.entry)
        if self.session != request.session:
            return False
        if tags.REF_SEQ_NUM in self.fields:
            number = request.fields.get(tags.MSG_SEQ_NUM, b"")
            return self.fields[tags.REF_SEQ_NUM].lstrip(b"0") == number.lstrip(b"0")
        is_change = request.type in (message_types.CANCEL, message_types.REPLACE)
        return (
            not self.names.isdisjoint(request.names)
            and (tags.ORIG_CL_ORD_ID in self.fields) == is_change
            and (self.execution == b"I") == (request.type == message_types.ORDER_STATUS)
        )

    def summary(self) -> str:
        if self.entry is not None:
            return _entry_summary(self.entry)
        if self.is_request:
            words = [_REQUESTS.get(self.type) or message_name(self.type), self.text(tags.CL_ORD_ID)]
            original = self.text(tags.ORIG_CL_ORD_ID)
            words += [original and f"for {original}", self._amount(tags.ORDER_QTY, tags.PRICE)]
            return " ".join(filter(None, words))
        if self.is_refusal:
            what = "refused"
        elif self.type == message_types.TRADE_REPORT:
            what = "contract note"
        else:
            what = _EXECUTIONS.get(self.execution or b"") or message_name(self.type)
        if amount := self._amount(tags.LAST_QTY, tags.LAST_PX):
            what += f" {amount}"
        if self.execution is not None and not self.is_refusal:
            what += f", {self.text(tags.CUM_QTY)} filled and {self.text(tags.LEAVES_QTY)} left"
        return ": ".join(filter(None, [what, self.text(tags.TEXT)]))

    def _amount(self, quantity_tag: int, price_tag: int) -> str | None:
        quantity, price = self.text(quantity_tag), self.text(price_tag)
        if quantity in (None, "0"):
            return None
        return quantity if price is None else f"{quantity} at {price}"

    def _answers_entry(self, entry: Place | Amend | Withdraw) -> bool:
        if isinstance(entry, Place):
            return self.execution in (b"0", b"A") and entry.command.client_id in self.names
        outcomes = (b"5", b"9") if isinstance(entry, Amend) else (b"4",)
        return self.execution in outcomes and tags.ORIG_CL_ORD_ID not in self.fields


def _entry_summary(entry: Place | Amend | Withdraw) -> str:
    if isinstance(entry, Withdraw):
        return "cancel"
    if isinstance(entry, Amend):
        return f"replace {_terms(entry.command.terms)}"
    return f"new order {shown(entry.command.client_id)} {_terms(entry.command.terms)}"


def _terms(terms: Terms) -> str:
    return f"{terms.quantity} at {format_price(terms.limit) if terms.limit else terms.type}"
