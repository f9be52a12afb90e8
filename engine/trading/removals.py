"""Taking live orders off the market."""

from collections.abc import Callable
from typing import Final, final

from engine.book.instrument import Instrument
from engine.model.causes import Cause, Reason
from engine.model.events import Removed
from engine.model.orders import Order
from engine.model.work import Steps
from engine.rulebook.vocabulary import Phase, Status
from engine.trading.placing import run_stops_and_pegs

_CANCELLED: Final = Status.CANCELLED


def cancel(instrument: Instrument, order: Order, cause: Cause | None) -> None:
    """At its member's request."""
    if order.terms.block is not None and order.terms.block.firm:  # GC §96.2
        explanation = "the order that takes up a response to an IOI cannot be cancelled"
        raise instrument.refusal(Reason.MODIFICATION_NOT_ALLOWED, explanation, "firm_block")
    instrument.count_message(order, 1, order.remaining)
    instrument.remove(order, _CANCELLED, cause)
    run_stops_and_pegs(instrument)


@final
class Removal:
    """Of many orders at once. It spares those that are entered while it is under way."""

    def __init__(
        self,
        chosen: Callable[[Order], bool],
        cause: Cause,
        rule: str | None = None,
        *,
        make_local: bool = False,
        counted: bool = False,
    ) -> None:
        self.removed: Final[list[int]] = []  # so far, with the pegs that lapsed because of them
        self._chosen: Final = chosen
        self._cause: Final = cause
        self._rule: Final = rule
        self._make_local: Final = make_local
        self._counted: Final = counted
        self._is_members_own: Final = counted or cause.reason is Reason.CANCEL_ON_DISCONNECT

    def count(self, instruments: list[Instrument], report: Callable[[int], None]) -> Steps:
        """Reports how many orders it will take, and then begins."""
        total, last_id = 0, instruments[0].ids.last_order_id if instruments else 0
        for instrument in instruments:
            for run in instrument.live_orders_in_runs():
                total += len([each for each in run if self._takes(instrument, each, last_id)])
                yield 1 + len(run) // 16
            yield 1
        report(total)
        for instrument in instruments:
            instrument.do_in_slices(self._steps(instrument, last_id))

    def begin(self, instruments: list[Instrument]) -> None:
        for instrument in instruments:
            instrument.do_in_slices(self._steps(instrument, instrument.ids.last_order_id))

    def _takes(self, instrument: Instrument, order: Order, last_id: int) -> bool:
        if order.id > last_id or not self._chosen(order):
            return False
        if (
            self._is_members_own and order.terms.block is not None and order.terms.block.firm
        ):  # GC §96.2
            return False
        return not self._make_local or (
            instrument.listing.market.local_orders
            and instrument.trading.phase is not Phase.CLOSED  # TGE §38.4, §61
            and order.status is Status.RESTING
        )

    def _steps(self, instrument: Instrument, last_id: int) -> Steps:
        cause = self._cause
        if self._rule is not None:
            cause = instrument.cause(cause.reason, cause.explanation, self._rule)

        def remove(order: Order) -> bool:
            if not self._takes(instrument, order, last_id):
                return False
            self.removed.append(order.id)
            if self._make_local:
                instrument.make_local(order, cause)
                return True
            if self._counted:
                instrument.count_message(order, 1, order.remaining)
            instrument.remove(order, Status.CANCELLED, cause)
            return True

        yield from instrument.visit_live_orders(remove)
        before = len(instrument.events)
        run_stops_and_pegs(instrument)
        events = instrument.events[before:]
        self.removed.extend([each.order.id for each in events if isinstance(each, Removed)])
        yield 1
