"""FIX 5.0 SP2, where it differs from FIX 4.4.

TradingSessionID(336) and its SubID(625) have fixed values here, so a market is a market segment.
"""

from decimal import Decimal

from engine.model.causes import Reason, Refusal
from engine.rulebook.vocabulary import Phase, TradeKind
from gateway.codec import message_types, tags
from gateway.codec.values import quoted
from gateway.codec.versions import default_version, fix_version
from gateway.dialects.mapping import VersionMapping, add_facts, unserved
from gateway.dialects.parts import Part

_SETTL_CURRENCY, _TRADE_ID, _SIDE_LAST_QTY, _REFRESH_QTY = 120, 1003, 1009, 1088
_PEG_PRICE_TYPE, _NO_ROOT_PARTY_IDS, _APPL_VER_ID, _DISPLAY_QTY = 1094, 1116, 1128, 1138
_SIDE_CURRENCY, _SIDE_SETTL_CURRENCY, _MARKET_SEGMENT_ID, _MARKET_ID = 1154, 1155, 1300, 1301
_NO_TRADING_SESSION_RULES, _REJECT_TEXT, _MASS_ACTION_REPORT_ID = 1309, 1328, 1369
_NO_TARGET_PARTY_IDS = 1461
_ROOT_TAGS = {tags.PARTY_ID: 1117, tags.PARTY_ID_SOURCE: 1118, tags.PARTY_ROLE: 1119}

_DAY_SESSION = b"1"  # TradingSessionID(336)
_SUB_IDS = {  # TradingSessionSubID(625)
    Phase.OPENING_CALL.encode(): b"2",
    Phase.CONTINUOUS.encode(): b"3",
    Phase.CLOSING_CALL.encode(): b"4",
    Phase.TRADE_AT_LAST.encode(): b"5",  # post-trading
    Phase.HALTED.encode(): b"6",  # an intraday auction
    Phase.SUSPENDED.encode(): b"7",  # quiescent
    Phase.CLOSED.encode(): b"7",
}
_PEG, _PRIMARY_PEG, _PRIMARY_PEG_TYPE = b"P", b"R", b"5"  # in 40, 18 and 1094
_FIRMS = (b"1", b"17")  # PartyRole(452): executing and contra
_TRADE_ENTRY = b"2"  # MDEntryType(269)
_BLOCK, _TRANSFER = b"1", b"3"  # TrdType(828)
_FOR_SESSION, _FOR_SEGMENT = b"6", b"9"  # MassCancelRequestType(530)
_BY_SESSION, _ALL, _BY_SEGMENT = 3, 4, 5  # SecurityListRequestType(559)

# FIX 4.4's for each newer ExecInst(18) that is served. Routing and best execution change nothing
# here, and whatever is not suspended is released.
_INSTRUCTIONS = {b"o": b"Q", **dict.fromkeys(b"g h k q".split(), b"")}
_SECURITY_TYPES = {
    b"ETF": b"MF",
    b"DR": b"CS",
    b"FWD": b"FORWARD",
    **dict.fromkeys(b"CAN CTB EUFRN EUMTN FRN PROV SOV TB TFRN".split(), b"CORP"),
}

# The newer fields that change whether, when, how visibly or in what an order trades, each with
# the values that ask for what the venue does anyway.
_NEVER: tuple[bytes, ...] = ()
_OF_OPTIONS = (967, 968, 1194, 1195, 1199, 1200, 1478, 1479, 1480, 1481, 1482)
_TRIGGERING = range(1100, 1115)
_OF_ANY = {
    **dict.fromkeys(_OF_OPTIONS, _NEVER),
    1244: (b"N",),  # FlexibleIndicator
    1390: (b"1",),  # TradePublishIndicator: publish
    1483: (b"0",),  # NoComplexEvents
}
_OF_ORDER = {
    **_OF_ANY,
    **dict.fromkeys(_TRIGGERING, _NEVER),
    **dict.fromkeys((1082, 1085, 1086, 1087), _NEVER),  # a second or a varying displayed quantity
    **dict.fromkeys((1096, 1097, 1098, 1099), _NEVER),  # a peg to another instrument
    797: (b"N",),  # CopyMsgIndicator
    957: (b"0",),  # NoStrategyParameters
    962: _NEVER,  # SideTimeInForce
    1080: _NEVER,  # RefOrderID
    1083: (b"2",),  # DisplayWhen: exhausted
    1084: (b"1",),  # DisplayMethod: the initial quantity
    1089: (b"0", b"1"),  # MatchIncrement
    1090: (b"0",),  # MaxPriceLevels
    1091: (b"Y",),  # PreTradeAnonymity
    1092: (b"0",),  # PriceProtectionScope: none
    _PEG_PRICE_TYPE: (_PRIMARY_PEG_TYPE,),
    _NO_TARGET_PARTY_IDS: (b"0",),
}
_OF_BLOCK = {
    **_OF_ANY,
    **dict.fromkeys((1056, 1071), _NEVER),  # foreign exchange
    **dict.fromkeys((1125, 1126, 1127), _NEVER),  # an earlier trade
    1015: (b"0",),  # AsOfIndicator
    1123: (b"0", b"1", b"2"),  # TradeHandlingInstr: confirmation, two parties, one for matching
}


def _name(tag: int) -> str:
    return fix_version("5.0SP2").dictionary.name(tag)


def _check_served(served: dict[int, tuple[bytes, ...]], request: Part) -> None:
    for part in (request, *request.parts(tags.NO_SIDES)):
        for tag in sorted(part.keys() & served.keys()):
            if (part[tag].lstrip(b"0") or b"0") not in served[tag]:
                advice = "a stop has OrdType(40) 3 or 4 and StopPx(99)" * (tag in _TRIGGERING)
                raise unserved(_name(tag), part[tag], advice)


def _check_same(part: Part, tag: int, other_tag: int, other: bytes | None) -> None:
    """Two fields that say one thing."""
    if tag not in part or other is None or part[tag] == other:
        return
    is_quantity = tag in (_DISPLAY_QTY, _REFRESH_QTY, _SIDE_LAST_QTY)
    if not is_quantity or Decimal(part[tag].decode()) != Decimal(other.decode()):
        text = f"{_name(tag)} is {quoted(part[tag])}, but {_name(other_tag)} is {quoted(other)}"
        raise Refusal(Reason.CONFLICTING_FIELDS, text)


def _move(part: Part, tag: int, older_tag: int) -> None:
    _check_same(part, tag, older_tag, part.get(older_tag))
    part.take(older_tag, part, tag)


def _read_market(request: Part) -> None:
    for part in (request, *request.parts(tags.NO_TRADING_SESSIONS), *request.parts(tags.NO_SIDES)):
        if part.get(tags.TRADING_SESSION_ID) == _DAY_SESSION:
            del part[tags.TRADING_SESSION_ID]
    request.take(tags.TRADING_SESSION_ID, request, _MARKET_SEGMENT_ID)


def _read_security_type(request: Part) -> None:
    given = request.get(tags.SECURITY_TYPE)
    if given in _SECURITY_TYPES:
        request[tags.SECURITY_TYPE] = _SECURITY_TYPES[given]
    elif given not in (None, b"?", *default_version().dictionary.fields[tags.SECURITY_TYPE].values):
        raise unserved(_name(tags.SECURITY_TYPE), request[tags.SECURITY_TYPE])


def _read_root_parties(request: Part) -> None:
    """They are each side's, unless it has a party of its own in that role."""
    roots = [
        Part({tag: each[root] for tag, root in _ROOT_TAGS.items() if root in each})
        for each in request.parts(_NO_ROOT_PARTY_IDS)
    ]
    for side in request.parts(tags.NO_SIDES) if roots else ():
        own = side.parts(tags.NO_PARTY_IDS)
        roles = {each.get(tags.PARTY_ROLE) for each in own}
        shared = [each for each in roots if each.get(tags.PARTY_ROLE) not in roles]
        side.set_group(tags.NO_PARTY_IDS, own + shared)


def _read_display(order: Part) -> None:
    if _DISPLAY_QTY in order and not Decimal(order[_DISPLAY_QTY].decode()):
        raise unserved(_name(_DISPLAY_QTY), order[_DISPLAY_QTY], "no order may be hidden")
    _move(order, _DISPLAY_QTY, tags.MAX_FLOOR)
    if _REFRESH_QTY in order and tags.MAX_FLOOR not in order:
        raise Refusal(Reason.MISSING_FIELD, f"{_name(_REFRESH_QTY)} needs {_name(_DISPLAY_QTY)}")
    _check_same(order, _REFRESH_QTY, _DISPLAY_QTY, order.get(tags.MAX_FLOOR))


def _read_instructions(order: Part) -> None:
    known = default_version().dictionary.fields[tags.EXEC_INST].values
    given = order.pop(tags.EXEC_INST, b"").split() + [_PRIMARY_PEG] * (_PEG_PRICE_TYPE in order)
    for each in given:
        if each not in known and each not in _INSTRUCTIONS:
            raise unserved(_name(tags.EXEC_INST), each)
    if instructions := b" ".join([_INSTRUCTIONS.get(each, each) for each in given]).split():
        order[tags.EXEC_INST] = b" ".join(instructions)


def _read_order(order: Part) -> None:
    """Or a cross."""
    _check_served(_OF_ORDER, order)
    _read_market(order)
    _read_security_type(order)
    _read_root_parties(order)
    _read_display(order)
    _read_instructions(order)


def _read_cancel(request: Part) -> None:
    if tags.ORIG_CL_ORD_ID not in request and tags.ORDER_ID not in request:
        raise Refusal(Reason.MISSING_FIELD, "OrigClOrdID(41) or OrderID(37) is needed")


def _read_replace(request: Part) -> None:
    _read_cancel(request)
    _read_order(request)


def _read_block(report: Part) -> None:
    if not int(report.get(tags.TRADE_REPORT_TRANS_TYPE, b"0")):  # a new one
        for tag in (tags.LAST_QTY, tags.LAST_PX, tags.SIDE):
            if tag not in report:
                raise Refusal(Reason.MISSING_FIELD, f"{_name(tag)} is needed")
    _check_served(_OF_BLOCK, report)
    _read_market(report)
    _read_security_type(report)
    _read_root_parties(report)
    _move(report, _MARKET_ID, tags.SECURITY_EXCHANGE)
    for side in report.parts(tags.NO_SIDES):
        _check_same(side, _SIDE_LAST_QTY, tags.LAST_QTY, report.get(tags.LAST_QTY))
        side.take(tags.CURRENCY, side, _SIDE_CURRENCY)
        side.take(_SETTL_CURRENCY, side, _SIDE_SETTL_CURRENCY)


def _read_mass_cancel(request: Part) -> None:
    scope = request[tags.MASS_CANCEL_REQUEST_TYPE]
    if not scope.isdigit() or scope == b"8":
        advice = "ask for one instrument (1), all orders (7) or one market segment (9)"
        raise unserved(_name(tags.MASS_CANCEL_REQUEST_TYPE), scope, advice)
    _read_market(request)
    if scope in (_FOR_SESSION, _FOR_SEGMENT) and tags.TRADING_SESSION_ID not in request:
        raise Refusal(Reason.MISSING_FIELD, f"name the market in {_name(_MARKET_SEGMENT_ID)}")
    _check_served({_NO_TARGET_PARTY_IDS: (b"0",)}, request)


def _read_list_request(request: Part) -> None:
    scope = int(request[tags.SECURITY_LIST_REQUEST_TYPE])
    is_whole_day = scope == _BY_SESSION and request.get(tags.TRADING_SESSION_ID) == _DAY_SESSION
    _read_market(request)
    if scope in (_BY_SESSION, _BY_SEGMENT) and _MARKET_SEGMENT_ID in request:
        scope = _BY_SESSION
    elif is_whole_day:
        scope = _ALL
    request[tags.SECURITY_LIST_REQUEST_TYPE] = b"%d" % scope


def _write_report(report: Part) -> None:
    report.take(tags.TRD_MATCH_ID, report, tags.SECONDARY_EXEC_ID)
    report.take(_DISPLAY_QTY, report, tags.MAX_FLOOR)
    if report.get(tags.ORD_TYPE) == _PEG and report.get(tags.EXEC_INST) == _PRIMARY_PEG:
        report[_PEG_PRICE_TYPE] = _PRIMARY_PEG_TYPE


def _write_trade_report(report: Part) -> None:
    (side,) = report.parts(tags.NO_SIDES)
    report.take(_TRADE_ID, report, tags.TRD_MATCH_ID)
    report.take(tags.CURRENCY, side, tags.CURRENCY)
    report.take(tags.GROSS_TRADE_AMT, side, tags.GROSS_TRADE_AMT)
    roots = [
        Part({root: each[tag] for tag, root in _ROOT_TAGS.items()})
        for each in side.parts(tags.NO_PARTY_IDS)
        if each[tags.PARTY_ROLE] in _FIRMS
    ]
    report.set_group(_NO_ROOT_PARTY_IDS, roots)


def _restore_trade_report(report: Part) -> None:
    (side,) = report.parts(tags.NO_SIDES)
    side.take(tags.CURRENCY, report, tags.CURRENCY)
    side.take(tags.GROSS_TRADE_AMT, report, tags.GROSS_TRADE_AMT)


def _write_acknowledgement(acknowledgement: Part) -> None:
    acknowledgement.take(_REJECT_TEXT, acknowledgement, tags.TEXT)


def _write_mass_cancel_report(report: Part) -> None:
    report[_MASS_ACTION_REPORT_ID] = report[tags.ORDER_ID]


def _write_snapshot(snapshot: Part) -> None:
    for entry in snapshot.parts(tags.NO_MD_ENTRIES):
        entry.take(tags.MD_ENTRY_ID, entry, tags.ORDER_ID)


def _write_increment(increment: Part) -> None:
    for entry in increment.parts(tags.NO_MD_ENTRIES):
        if entry[tags.MD_ENTRY_TYPE] == _TRADE_ENTRY:
            entry[_TRADE_ID] = entry[tags.MD_ENTRY_ID]
            if kind := entry.pop(tags.TRADING_SESSION_SUB_ID, None):
                entry[tags.TRD_TYPE] = _BLOCK if kind == TradeKind.BLOCK.encode() else _TRANSFER
                entry[tags.TEXT] = kind


def _write_status(status: Part) -> None:
    """Of an instrument or a market."""
    if tags.TRADING_SESSION_ID in status:
        status[_MARKET_SEGMENT_ID] = status[tags.TRADING_SESSION_ID]
        status[tags.TRADING_SESSION_ID] = _DAY_SESSION
    if phase := status.get(tags.TRADING_SESSION_SUB_ID):
        status[tags.TRADING_SESSION_SUB_ID] = _SUB_IDS[phase]
        add_facts(status, phase=phase)


def _write_list(listed: Part) -> None:
    instruments = listed.parts(tags.NO_RELATED_SYM)
    if len(markets := {each[tags.TRADING_SESSION_ID] for each in instruments}) == 1:
        listed[_MARKET_SEGMENT_ID] = markets.pop()
    for each in instruments:
        phase = each[tags.TRADING_SESSION_SUB_ID]
        add_facts(each, market=each[tags.TRADING_SESSION_ID], phase=phase)
        session = {
            tags.TRADING_SESSION_ID: _DAY_SESSION,
            tags.TRADING_SESSION_SUB_ID: _SUB_IDS[phase],
        }
        each.set_group(_NO_TRADING_SESSION_RULES, [Part(session)])


MAPPING = VersionMapping(
    requests={
        message_types.NEW_ORDER: _read_order,
        message_types.CANCEL: _read_cancel,
        message_types.REPLACE: _read_replace,
        message_types.CROSS: _read_order,
        message_types.TRADE_REPORT: _read_block,
        message_types.MASS_CANCEL: _read_mass_cancel,
        message_types.SESSION_STATUS_REQUEST: _read_market,
        message_types.SECURITY_LIST_REQUEST: _read_list_request,
    },
    needed={
        message_types.CROSS: (tags.SIDE,),
        message_types.TRADE_REPORT: (tags.TRADE_REPORT_ID,),
    },
    answers={
        message_types.EXECUTION_REPORT: _write_report,
        message_types.TRADE_REPORT: _write_trade_report,
        message_types.TRADE_REPORT_ACK: _write_acknowledgement,
        message_types.MASS_CANCEL_REPORT: _write_mass_cancel_report,
        message_types.SNAPSHOT: _write_snapshot,
        message_types.INCREMENT: _write_increment,
        message_types.SECURITY_STATUS: _write_status,
        message_types.SESSION_STATUS: _write_status,
        message_types.SECURITY_LIST: _write_list,
    },
    header={_APPL_VER_ID: b"9"},
    stored={message_types.TRADE_REPORT: _restore_trade_report},
)
