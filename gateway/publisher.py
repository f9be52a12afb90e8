"""The engine's events, on their way to members and subscribers."""

from engine.exchange import Exchange
from engine.model.events import (
    Accepted,
    DayStarted,
    Event,
    Indicated,
    IndicationEnded,
    Listed,
    MadeLocal,
    Proposed,
    Removed,
    Replaced,
    Restated,
    TradeAmended,
    Traded,
)
from engine.model.work import WHOLE_EXCHANGE
from engine.rulebook.vocabulary import SELL
from gateway.codec.securities import Securities
from gateway.feeds.contract_notes import ContractNotes
from gateway.feeds.market_data import MarketData
from gateway.feeds.market_status import MarketStatus
from gateway.orders.client_orders import ClientOrders
from gateway.orders.proposals import Proposals
from gateway.orders.reports import REPLACED, SUSPENDED, Reports, write_cause


class Publisher:
    def __init__(
        self,
        exchange: Exchange,
        securities: Securities,
        client_orders: ClientOrders,
        reports: Reports,
        contract_notes: ContractNotes,
        market_data: MarketData,
        market_status: MarketStatus,
        proposals: Proposals,
    ) -> None:
        self._exchange = exchange
        self._securities = securities
        self._client_orders = client_orders
        self._reports = reports
        self._contract_notes = contract_notes
        self._market_data = market_data
        self._market_status = market_status
        self._proposals = proposals
        self.commands = 0  # published so far
        self.last_command: dict[str, int] = {}  # by symbol: the last that may have changed it

    def publish(self, events: list[Event]) -> list[Event]:
        """To be called once after every command that the engine carried out.

        Gives the public events, which are those that are not an order's.
        """
        self.commands += 1
        for instrument in self._exchange.touched:
            self.last_command[instrument.symbol] = self.commands
        reports = self._reports
        public: list[Event] = []
        for event in events:
            if type(event) is Accepted:
                reports.acceptance(event.order)
            elif type(event) is Traded:
                trade, first, second = event.trade, event.buy, event.sell
                if trade.aggressor is SELL:
                    first, second = second, first
                reports.fill(first, trade)
                reports.fill(second, trade)
                if self._contract_notes.recipients:
                    self._contract_notes.issue(trade, first)
                    self._contract_notes.issue(trade, second)
            elif type(event) is Removed:
                reports.removal(event)
                if event.order.terms.block is not None:
                    self._proposals.tell_addressee(event.order)
            elif type(event) is Proposed:
                self._proposals.tell_addressee(event.order)
            elif type(event) is TradeAmended:
                for order in (event.buy, event.sell):
                    reports.amendment(order, event.trade, event.cause)
                    if not event.trade.replaced_by:  # the new trade's note corrects the old
                        self._contract_notes.issue(event.trade, order)
            elif type(event) is Restated:
                reports.restatement(event)
            elif type(event) is MadeLocal:
                reports.report(event.order, SUSPENDED, write_cause(event.cause))
            elif type(event) is Replaced:
                reports.report(event.order, REPLACED)
            else:
                public.append(event)
        for event in public:
            if isinstance(event, Indicated | IndicationEnded):
                self._proposals.tell_author(
                    event.indication, ended=isinstance(event, IndicationEnded)
                )
            elif isinstance(event, Listed):
                self._securities.add(self._exchange.instruments[event.symbol].listing)
            elif isinstance(event, DayStarted):
                self._exchange.work.do(WHOLE_EXCHANGE, self._client_orders.forget_finished())
        if self._market_data.by_view:
            self._market_data.publish(self._exchange.touched, events)
        if self._market_status.subscriptions:
            self._market_status.publish(self._exchange.touched, public)
        return public
