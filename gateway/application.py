"""The application layer: which message goes where, and what a session's comings and goings mean.

All that it sends follows from its saved state and its inputs, so a replay sends the same again.
"""

from collections.abc import Callable, Iterator

from engine.exchange import Exchange
from engine.model.causes import Cause, Reason, Refusal
from engine.model.commands import CancelMany, Enter
from engine.model.events import Event
from gateway.codec import message_types, tags
from gateway.codec.message import Message
from gateway.codec.securities import Securities
from gateway.codec.values import quoted, write_instant
from gateway.dialects.dialect import Request
from gateway.feeds.contract_notes import ContractNotes
from gateway.feeds.market_data import MarketData
from gateway.feeds.market_status import MarketStatus
from gateway.feeds.security_list import SecurityList
from gateway.orders.client_orders import ClientOrders
from gateway.orders.mass_requests import MassRequests
from gateway.orders.off_book import OffBook
from gateway.orders.order_entry import OrderEntry
from gateway.orders.proposals import Proposals
from gateway.orders.reports import Reports
from gateway.orders.waiting import Waiting
from gateway.pacing import Pacing
from gateway.publisher import Publisher
from gateway.session import business_rejects
from gateway.session.business_rejects import business_reject
from gateway.session.session import Session
from gateway.session.state import Role
from gateway.snapshot import SavedApplication

_STALE = (
    "SENT_BEFORE_RESET: it was first sent before the sequence numbers were reset, so it is not "
    "carried out now; ask for the order's status, and send a new request if you still want it"
)
_WITH_ONE_ID = (message_types.NEW_ORDER, message_types.CANCEL, message_types.REPLACE)

Handler = Callable[[Session, Message], None]
LongHandler = Callable[[Session, Message], Iterator[int]]


class Application:
    def __init__(self, exchange: Exchange, sessions: dict[str, Session], pacing: Pacing) -> None:
        self._exchange = exchange
        self._pacing = pacing
        self._securities = securities = Securities()
        self._client_orders = ClientOrders(exchange, sessions)
        self._reports = Reports(sessions, securities)
        self._notes = ContractNotes(exchange, sessions, securities)
        self._data = MarketData(exchange, sessions, securities)
        self._status = MarketStatus(exchange, sessions, securities)
        self.publisher = Publisher(
            exchange,
            securities,
            self._client_orders,
            self._reports,
            self._notes,
            self._data,
            self._status,
            Proposals(sessions, securities, self._reports),
        )
        entry = OrderEntry(exchange, securities, self._client_orders, self._reports)
        self._mass = mass = MassRequests(exchange, securities, self._client_orders, self._reports)
        self._waiting = Waiting(exchange, securities, self._client_orders)
        self.to_reject = entry.to_reject
        self.refusals = self._reports.refusals
        off_book = OffBook(exchange, sessions, securities, self._client_orders, self._reports)

        self._orders: dict[bytes, Callable[..., list[Event] | None]] = {
            message_types.NEW_ORDER: entry.new,
            message_types.CANCEL: entry.change,
            message_types.REPLACE: entry.change,
            message_types.MASS_CANCEL: self._cancel_many,
            message_types.CROSS: off_book.cross,
            message_types.TRADE_REPORT: off_book.block,
            message_types.IOI: off_book.indication,
        }
        notes = self._paced(self._notes.request)
        securities_list = SecurityList(exchange, securities)
        private: dict[bytes, Handler] = {
            message_types.ORDER_STATUS: entry.status,
            message_types.MASS_STATUS: self._paced(mass.status),
            message_types.TRADE_REPORT_REQUEST: notes,
        }
        public: dict[bytes, Handler] = {
            message_types.MARKET_DATA_REQUEST: self._paced(self._data.request),
            message_types.SECURITY_STATUS_REQUEST: self._status.request_instrument,
            message_types.SESSION_STATUS_REQUEST: self._paced(self._status.request_market),
            message_types.SECURITY_LIST_REQUEST: self._paced(securities_list.request),
        }
        self._handlers: dict[Role, dict[bytes, Callable[..., list[Event] | None]]] = {
            Role.TRADING: {**self._orders, **private, **public},
            Role.DROP_COPY: {**private},
            Role.CLEARING: {
                message_types.TRADE_REPORT_REQUEST: notes,
                message_types.IOI: off_book.indication,  # GC §105.4(3)
                message_types.TRADE_REPORT: off_book.block,
            },
            Role.MARKET_DATA: {**public},
        }

    def handle(self, session: Session, message: Message) -> list[Event]:
        """Gives the public events that the message caused."""
        if session.dialect is not None:
            return self._handle_translated(session, message, session.dialect.read(message))
        handler = self._handlers[session.settings.role].get(message.type)
        if handler is None:
            self._refuse_type(session, message, message.type)
            return []
        events = handler(session, message)
        return [] if events is None else self.publisher.publish(events)

    def _handle_translated(self, session: Session, sent: Message, request: Request) -> list[Event]:
        message, refusal, lacking = request
        handler, events = self._handlers[session.settings.role].get(message.type), None
        if handler is None:
            self._refuse_type(session, sent, message.type)
        elif lacking:
            text = f"MISSING_FIELD: {lacking} is needed"
            business_reject(session, sent, business_rejects.FIELD_MISSING, text)
        elif refusal is not None:
            self._orders[message.type](session, message, refusal)
        else:
            events = handler(session, message)
        return [] if events is None else self.publisher.publish(events)

    def _refuse_type(self, session: Session, message: Message, read_as: bytes) -> None:
        name = session.version.dictionary.message_names[message.type]
        if read_as in self._handlers[Role.TRADING]:
            text = f"NOT_AUTHORISED: a {session.settings.role} session may not send {name}"
            business_reject(session, message, business_rejects.NOT_AUTHORISED, text)
        elif message.type != message_types.BUSINESS_REJECT:  # to answer it could start a loop
            text = f"UNSUPPORTED: the venue does not serve {name}"
            business_reject(session, message, business_rejects.UNSUPPORTED_MESSAGE_TYPE, text)

    def must_wait(self, session: Session, message: Message) -> bool:
        """Whether a message cannot be handled until more of the unfinished work is done."""
        return session.comp_id in self._pacing.unfinished or (
            bool(self._exchange.work.waiting)
            and message.type in self._orders
            and self._waiting.must_wait(session, _read(session, message).message)
        )

    def unfinished_instrument(self, session: Session, message: Message) -> str | None:
        """The one that an order message is about, if work waits there."""
        waiting = self._exchange.work.waiting
        if not waiting or message.type not in self._orders:
            return None
        instrument = self._waiting.instrument_of(session, message)
        return instrument.symbol if instrument and instrument.symbol in waiting else None

    def refuse_throttled(self, session: Session, message: Message) -> None:
        limit = session.settings.throttle
        refusal = Refusal(Reason.THROTTLED, f"the session may send {limit} messages a second")
        is_answerable = not _read(session, message).lacking
        if message.type in self._orders and session.settings.role is Role.TRADING and is_answerable:
            self._orders[message.type](session, message, refusal)
        elif message.type != message_types.BUSINESS_REJECT:
            business_reject(session, message, business_rejects.OTHER, str(refusal))

    def refuse_stale(self, session: Session, message: Message) -> None:
        """Not as a rejected order: it may well have traded when it was first sent."""
        used = self._client_orders.used_by(session.comp_id)
        if (
            message.type in _WITH_ONE_ID
            and session.settings.role is Role.TRADING
            and used.get(message.fields[tags.CL_ORD_ID]) is not None
        ):
            refusal = Refusal(Reason.DUPLICATE_CLORDID, "it was first sent before a reset")
            self._orders[message.type](session, message, refusal)
        elif message.type != message_types.BUSINESS_REJECT:
            business_reject(session, message, business_rejects.OTHER, _STALE)

    def place(self, command: Enter) -> list[Event]:
        """An order that did not come over FIX. Its session, if it has one, gets its reports."""
        session = command.origin.session
        used = self._client_orders.used_by(session) if session else None
        if used is not None and used.get(command.client_id) is not None:
            text = f"{session} has used {quoted(command.client_id)} already"
            raise Refusal(Reason.DUPLICATE_CLORDID, text)
        events = self._exchange.enter(command)
        if used is not None:
            used.name(command.client_id, self._exchange.ids.last_order_id)
        return self.publisher.publish(events)

    def note_time(self) -> None:
        """To be called whenever the exchange's time has moved."""
        self._reports.transact_time = write_instant(self._exchange.clock.now)

    def note_configuration(self) -> None:
        """To be called whenever an instrument or a session has been added or changed."""
        self._securities.update(each.listing for each in self._exchange.instruments.values())
        self._notes.find_recipients()
        self._reports.find_drop_copies()

    def reset(self, session: Session) -> None:
        """The session's sequence numbers start again."""
        self._notes.unsubscribe(session)
        if session.settings.reset_on_logon:
            steps = self._client_orders.forget_finished(session.comp_id)
            self._pacing.answer(session.comp_id, steps)

    def forget(self, session: Session) -> None:
        """It has been removed from the sessions."""
        self._notes.unsubscribe(session)
        self.to_reject.pop(session.comp_id, None)
        self._notes.find_recipients()
        self._reports.find_drop_copies()

    def end_subscriptions(self, session: Session) -> None:
        self._data.drop(session)
        self._status.drop(session)

    def disconnect(self, session: Session) -> list[Event]:
        self.end_subscriptions(session)
        if not session.settings.cancel_on_disconnect:  # GC §51.1
            return []
        cause = Cause(Reason.CANCEL_ON_DISCONNECT, "the session's connection ended")
        command = CancelMany(cause, session=session.comp_id)
        return self.publisher.publish(self._exchange.cancel_many(command))

    def _cancel_many(
        self, session: Session, message: Message, throttled: Refusal | None = None
    ) -> list[Event] | None:
        self._pacing.in_use = True
        return self._mass.cancel(session, message, throttled)

    def _paced(self, handler: LongHandler) -> Handler:
        return lambda session, message: self._pacing.answer(
            session.comp_id, handler(session, message)
        )

    def save(self) -> SavedApplication:
        return SavedApplication(
            self._reports.last_execution_id,
            self._client_orders.save(),
            self._notes.subscriptions,
            self._data.subscriptions(),
            sorted(
                (each for group in self._status.subscriptions.values() for each in group),
                key=lambda each: (each.session, each.symbol or ""),
            ),
            self.to_reject,
            self._mass.last_cancel_id,
        )

    def restore(self, saved: SavedApplication) -> None:
        self.to_reject.update(saved.to_reject)
        self._reports.last_execution_id = saved.last_execution_id
        self._mass.last_cancel_id = saved.last_mass_cancel_id
        self._client_orders.restore(saved.client_ids)
        self._notes.subscriptions = saved.trade_subscriptions
        for subscription in saved.data_subscriptions:
            self._data.subscribe(subscription)
        for status_subscription in saved.status_subscriptions:
            self._status.subscribe(status_subscription)


def _read(session: Session, message: Message) -> Request:
    return Request(message) if session.dialect is None else session.dialect.read(message)
