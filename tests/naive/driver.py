"""Gives the engine the commands that the source makes up, and holds it to the invariants."""

from collections import Counter
from datetime import datetime

from msgspec.structs import replace

from engine.exchange import Exchange
from engine.model import commands, decisions, events, order_details, orders, procedures
from engine.model.causes import Refusal
from engine.rulebook import vocabulary
from engine.rulebook.calendar import Calendar, instant_of
from engine.rulebook.debt import InterestRow
from engine.serialization import decoder, encode
from engine.snapshot import SavedExchange, restore, save
from tests.engine.market import ASKED, KILLED, listing, text

from .commands import Cancel, Cross, Enter, Modify, SaveAndRestore, Wait
from .orders import LIMIT, Terms
from .properties.invariants import MARKET_MAKER, Invariants
from .properties.mismatch import same
from .rules import ONE
from .schedule import HOLIDAYS
from .supervision.commands import Decide
from .tge import commands as forward

CALENDAR = Calendar(HOLIDAYS)
TRIGGERS = {  # by (whether an order must appear, or higher)
    (False, False): vocabulary.TriggerKind.TRADE_AT_MOST,
    (False, True): vocabulary.TriggerKind.TRADE_AT_LEAST,
    (True, False): vocabulary.TriggerKind.ORDER_AT_MOST,
    (True, True): vocabulary.TriggerKind.ORDER_AT_LEAST,
}
ON_INSTRUMENTS = {
    "halt": decisions.BeginHalt,
    "end_halt": decisions.EndHalt,
    "extend_halt": decisions.ExtendHalt,
    "reference": decisions.MoveReference,
    "collars": decisions.SetCollars,
    "collar_width": decisions.SetCollarWidth,
    "lift_collars": decisions.SetCollarWidth,
    "restore_collars": decisions.RestoreCollars,
    "price_limits": decisions.WidenPriceLimits,
    "settlement_price": decisions.SetSettlementPrice,
    "close": decisions.CloseTrading,
    "suspend": decisions.Suspend,
    "resume": decisions.Resume,
    "delay": decisions.DelayPhase,
    "hours": decisions.ChangeHours,
    "cancel_day": decisions.ChangeHours,
    "restrict": decisions.RestrictOrders,
    "interest_table": lambda days: decisions.SupplyInterestTable(
        tuple(InterestRow(day, 100) for day in days)
    ),
    "action": decisions.ScheduleAction,
    "cancel_trade": decisions.CancelTrade,
    "reprice_trade": decisions.RepriceTrade,
    "invalidate": decisions.Invalidate,
    "apply": decisions.ApplyToCancel,
    "answer": decisions.AnswerCancellation,
    "extend_application": decisions.ExtendCancellation,
    "withdraw": decisions.WithdrawCancellation,
    "rule": decisions.RuleOnCancellation,
}
ON_MEMBERS = {
    "suspend_member": decisions.SuspendMember,
    "reinstate_member": decisions.ReinstateMember,
    "cancel_orders": decisions.CancelOrders,
}


class Driver:
    def __init__(self, setup, listings):
        self.exchange = Exchange(CALENDAR, instant_of(setup.start))
        self.exchange.settings.seed = setup.venue_seed
        self.exchange.appoint_chairman(automatic=setup.automatic_chairman)
        self.exchange.list_instruments(listings)
        self.invariants = Invariants(self.exchange)
        self.draws = {}  # of TGE §43.8, as they stood before each of the last command's steps
        self.refusal = None
        self.counts = Counter()

    def run(self, command):
        """Gives the events, or None if the command is refused."""
        self.draws, self.refusal = {}, None
        before = encode(save(self.exchange)) if type(command) in (Decide, Cross) else None
        try:
            return self.carry_out(command)
        except Refusal as refusal:
            self.refusal = refusal
        if before:
            same("whether a refusal changed nothing", True, before == encode(save(self.exchange)))
        self.invariants.check_refusal(self.exchange, command, self.refusal)
        return None

    def carry_out(self, command):
        exchange = self.exchange
        match command:
            case Enter() | forward.Enter():
                return self.step(exchange.enter, entry(command))
            case Modify(order_id, terms, confirmed, account):
                known = exchange.orders.get(order_id)
                origin = known.origin if known else order_details.Origin("A", "A")
                data = known.data if known else order_details.NO_DATA
                data = replace(data, account=account.encode()) if account else data
                terms = engine_terms(terms)
                change = commands.Modify(origin, b"NEW", order_id, terms, data, confirmed)
                return self.step(exchange.modify, change)
            case Cancel(order_id):
                return self.step(exchange.cancel, commands.Cancel(order_id, ASKED))
            case Cross(member, quantity, price):
                legs = [commands.Leg(side, b"LEG") for side in vocabulary.Side]
                origin, terms = order_details.Origin(member, member), Terms(LIMIT, quantity, price)
                cross = commands.Cross(origin, "ACME", legs, engine_terms(terms))
                return self.step(exchange.cross, cross)
            case forward.Kill(member):
                kill = commands.CancelMany(KILLED, member, make_local=True)
                return self.step(exchange.cancel_many, kill)
            case Decide():
                return self.step(exchange.decide, engine_decision(command))
            case Wait(until):
                happened, target = [], instant_of(until)
                while exchange.next_due() <= target:
                    happened += self.step(exchange.run_next_due)
                exchange.advance(target)
                return happened
            case SaveAndRestore():
                saved = decoder(SavedExchange).decode(encode(save(exchange)))
                self.exchange = restore(saved, CALENDAR)
                self.invariants.watch(self.exchange)
                return []

    def step(self, method, *command):
        """With no command, it is the clock's."""
        exchange = self.exchange
        moment = exchange.clock.now if command else exchange.next_due()
        for each in exchange.listed():
            self.draws.setdefault((each.symbol, moment), each.trading.highest_on_tie)
        happened = method(*command)
        self.invariants.check(exchange, happened)
        self.counts.update(exercised(happened))
        return happened


def entry(command):
    member, side, terms = command.member, vocabulary.Side(command.side), command.terms
    if type(command) is forward.Enter:
        activity = MARKET_MAKER if command.market_maker else None
        origin = order_details.Origin(member, member)
        data = order_details.OrderData(activity, command.account.encode())
        return commands.Enter(origin, b"ID", command.symbol, side, engine_terms(terms), data)
    prevention = command.prevention and vocabulary.SelfTradePrevention(command.prevention)
    origin, data = order_details.Origin(member, member, prevention), order_details.NO_DATA
    if command.client:
        data = order_details.OrderData(client=command.client.encode(), direct_access=True)
    return commands.Enter(origin, b"ID", "ACME", side, engine_terms(terms), data, command.confirmed)


def engine_terms(terms):
    trigger = None
    if type(terms) is Terms:
        stop, local = terms.stop, False
    else:
        stop, local = terms.condition and terms.condition.price, terms.local
        if terms.condition:
            symbol, side, or_higher, _ = terms.condition
            kind = TRIGGERS[side is not None, or_higher]
            trigger = order_details.Trigger(kind, symbol, side and vocabulary.Side(side))
    return orders.Terms(
        type=vocabulary.OrderType(terms.type),
        quantity=terms.quantity,
        limit=terms.limit,
        validity=vocabulary.Validity(terms.validity),
        stop=stop,
        minimum=terms.minimum,
        disclosed=terms.disclosed,
        expire_date=terms.expire_date,
        expire_time=terms.expire_time and instant_of(terms.expire_time),
        trigger=trigger,
        local=local,
    )


def engine_decision(command):
    terms = {name: engine_value(name, value) for name, value in command.terms.items()}
    if command.name in ON_MEMBERS:
        return ON_MEMBERS[command.name](**terms)
    return decisions.Decide(command.symbols, ON_INSTRUMENTS[command.name](**terms))


def engine_value(name, value):
    if value is None:
        return None
    if type(value) is datetime:
        return instant_of(value)
    match name:
        case "percent":
            return value * ONE
        case "client":
            return value.encode()
        case "types":
            return tuple(map(vocabulary.OrderType, value))
        case "validities":
            return tuple(map(vocabulary.Validity, value))
        case "conditions":
            return tuple(map(vocabulary.Condition, value))
        case "kind":
            return procedures.ActionKind(value)
        case "ticks":
            keys = {"liquidity_band": value[0]} if value[0] else {"tick": text(value[1])}
            return listing(**keys).ticks
        case "action":
            terms = {key: engine_value(key, each) for key, each in value._asdict().items()}
            return procedures.CorporateAction(**terms)
    return value


def exercised(happened):
    """The names under which one step's events are counted."""
    if any(type(event) is events.Traded and event.trade.auction for event in happened):
        yield "auctions with trades"
    for event in happened:
        match event:
            case events.Accepted():
                yield "accepted"
            case events.Replaced():
                yield "replaced"
            case events.Traded():
                yield "crosses" if event.trade.kind == "cross" else "trades"
                if event.buy.terms.disclosed or event.sell.terms.disclosed:
                    yield "trades with an iceberg"
            case events.TradeAmended():
                yield "trades cancelled" if event.trade.cancelled else "trades repriced"
            case events.Removed() if event.order.status is vocabulary.Status.EXPIRED:
                yield f"expired {event.order.terms.validity}"
            case events.Removed():
                yield f"cancelled {event.cause.reason}"
            case events.Restated():
                yield f"restated {event.cause.reason}"
            case events.MadeLocal():
                yield f"made local {event.cause.reason}"
            case events.PhaseChanged():
                yield f"phase {event.phase}"
