"""FIX 4.2, where it differs from FIX 4.4."""

from engine.model.causes import Reason, Refusal
from gateway.codec import message_types, tags
from gateway.codec.message import ROUTING_TAGS
from gateway.codec.securities import names_instrument
from gateway.dialects.mapping import VersionMapping, add_facts, unserved
from gateway.dialects.parts import Part

_EXEC_TRANS_TYPE, _RELATD_SYM, _RULE_80A, _CLIENT_ID = 20, 46, 47, 109
_MATURITY_MONTH, _MATURITY_DAY, _TOTAL_VOLUME_TRADED = 200, 205, 387
_SECURITY_REQUEST_TYPE, _SECURITY_RESPONSE_TYPE = 321, 323

_MARKET, _LIMIT, _ON_CLOSE = b"1", b"2", b"A"  # OrdType(40)
_CLOSING_TYPES = {_MARKET: b"5", _LIMIT: b"B"}  # market on close, limit on close
_PLAIN_TYPES = {closing: plain for plain, closing in _CLOSING_TYPES.items()}
_DAY, _AT_THE_CLOSE = b"0", b"7"  # TimeInForce(59)
_FIXED_PEG = b"T"  # ExecInst(18)
_CLIENT = b"3"  # PartyRole(452)
# OrderCapacity(528) by Rule80A(47). The rest name kinds of American market maker, and European
# firms give R a meaning of their own, so those are refused.
_CAPACITIES = {
    **dict.fromkeys(b"A B U Y".split(), b"A"),
    **dict.fromkeys(b"H I J K".split(), b"I"),
    **dict.fromkeys(b"F M N W".split(), b"W"),
    **dict.fromkeys(b"C D E P".split(), b"P"),
}
_GOVERNMENT_BONDS = (b"TBOND", b"EUSOV")  # SecurityType(167)
_REPOS = (b"RP", b"RVRP")

# ExecType(150), OrdStatus(39), and ExecTransType(20) by FIX 4.4's ExecType.
_NEW, _PARTLY_FILLED, _FILLED, _REPLACED = b"0", b"1", b"2", b"5"
_TRADE, _STATUS = b"F", b"I"
_TRANSACTIONS = {_TRADE: b"0", b"H": b"1", b"G": b"2", _STATUS: b"3"}
_EXECUTION_TYPES = {transaction: kind for kind, transaction in _TRANSACTIONS.items()}

_TRADE_ENTRY, _VOLUME_ENTRY = b"2", b"B"  # MDEntryType(269)
_THEORETICAL = b"5"  # OpenCloseSettlFlag(286)
_REQUEST_REJECTED = b"6"  # TradSesStatus(340)
_BY_SPECIFICATION, _LIST_SECURITIES = 0, 3  # SecurityRequestType(321)
# SecurityListRequestType(559). The venue serves none by product.
_BY_SYMBOL, _BY_TYPE, _BY_PRODUCT, _BY_MARKET, _ALL = b"0", b"1", b"2", b"3", b"4"
# SecurityResponseType(323) by SecurityRequestResult(560): a list, a refusal, or no match.
_RESPONSES = {b"0": b"4", b"1": b"5", b"2": b"6"}


def _read_order(order: Part) -> None:
    if _CLIENT_ID in order:
        client = Part({tags.PARTY_ID: order[_CLIENT_ID], tags.PARTY_ROLE: _CLIENT})
        order.set_group(tags.NO_PARTY_IDS, [*order.parts(tags.NO_PARTY_IDS), client])
    if _RULE_80A in order and tags.ORDER_CAPACITY not in order:
        if order[_RULE_80A] not in _CAPACITIES:
            advice = "send OrderCapacity(528) and OrderRestrictions(529)"
            raise unserved("Rule80A(47)", order[_RULE_80A], advice)
        order[tags.ORDER_CAPACITY] = _CAPACITIES[order[_RULE_80A]]
    if _FIXED_PEG in order.get(tags.EXEC_INST, b"").split():
        raise unserved("ExecInst(18)", _FIXED_PEG)
    if order.get(tags.SECURITY_TYPE) in _REPOS:
        raise unserved("SecurityType(167)", order[tags.SECURITY_TYPE])
    if _MATURITY_DAY in order:
        if _MATURITY_MONTH not in order:
            raise Refusal(Reason.MISSING_FIELD, "MaturityDay(205) needs MaturityMonthYear(200)")
        order[tags.MATURITY_DATE] = order[_MATURITY_MONTH][:6] + b"%02d" % int(order[_MATURITY_DAY])
    _read_on_close(order)


def _read_on_close(order: Part) -> None:
    order_type = order.get(tags.ORD_TYPE, b"")
    if order_type == _ON_CLOSE or order_type in _PLAIN_TYPES:
        if order.get(tags.TIME_IN_FORCE, _DAY) != _DAY:
            text = f"OrdType(40) {order_type.decode()} is for today's close, so 59 must be 0"
            raise Refusal(Reason.CONFLICTING_FIELDS, text)
        by_price = _LIMIT if tags.PRICE in order else _MARKET
        order[tags.ORD_TYPE] = _PLAIN_TYPES.get(order_type, by_price)
        order[tags.TIME_IN_FORCE] = _AT_THE_CLOSE


def _read_data_request(request: Part) -> None:
    """The day's volume has no entry type of its own, and comes with the trades."""
    entries = request.parts(tags.NO_MD_ENTRY_TYPES)
    if any(each[tags.MD_ENTRY_TYPE] == _TRADE_ENTRY for each in entries):
        volume = Part({tags.MD_ENTRY_TYPE: _VOLUME_ENTRY})
        request.set_group(tags.NO_MD_ENTRY_TYPES, [*entries, volume])


def _read_definition_request(request: Part) -> None:
    if int(request[_SECURITY_REQUEST_TYPE]) not in (_BY_SPECIFICATION, _LIST_SECURITIES):
        scope = _BY_PRODUCT
    elif names_instrument(request):
        scope = _BY_SYMBOL
    elif tags.SECURITY_TYPE in request:
        scope = _BY_TYPE
        if request[tags.SECURITY_TYPE] == b"GOVT":
            request[tags.SECURITY_TYPE] = b" ".join(_GOVERNMENT_BONDS)
    else:
        scope = _BY_MARKET if tags.TRADING_SESSION_ID in request else _ALL
    request[tags.SECURITY_LIST_REQUEST_TYPE] = scope


def _write_report(report: Part) -> None:
    """FIX 4.2's order state matrices D6, D34 and D35."""
    kind, status = report[tags.EXEC_TYPE], report[tags.ORD_STATUS]
    report[_EXEC_TRANS_TYPE] = _TRANSACTIONS.get(kind, _NEW)
    if kind == _STATUS:
        report[tags.EXEC_TYPE] = status
    elif kind in _TRANSACTIONS:
        report[tags.EXEC_TYPE] = _FILLED if status == _FILLED else _PARTLY_FILLED
    else:
        report[tags.LAST_QTY] = report[tags.LAST_PX] = b"0"
        if kind == _REPLACED and status == _NEW:
            report[tags.ORD_STATUS] = _REPLACED
    if report.get(tags.TIME_IN_FORCE) == _AT_THE_CLOSE and report[tags.ORD_TYPE] in _CLOSING_TYPES:
        report[tags.ORD_TYPE] = _CLOSING_TYPES[report[tags.ORD_TYPE]]
        report[tags.TIME_IN_FORCE] = _DAY
    if report.get(tags.ORDER_CAPACITY) in _CAPACITIES:
        report[_RULE_80A] = report[tags.ORDER_CAPACITY]
    for party in report.parts(tags.NO_PARTY_IDS):
        if party[tags.PARTY_ROLE] == _CLIENT:
            report[_CLIENT_ID] = party[tags.PARTY_ID]


def _restore_report(report: Part) -> None:
    transaction = report[_EXEC_TRANS_TYPE]
    if transaction != _NEW or report[tags.EXEC_TYPE] in (_PARTLY_FILLED, _FILLED):
        report[tags.EXEC_TYPE] = _EXECUTION_TYPES[transaction]
    else:
        del report[tags.LAST_QTY], report[tags.LAST_PX]
    if report[tags.ORD_STATUS] == _REPLACED:
        report[tags.ORD_STATUS] = _NEW
    if report.get(tags.ORD_TYPE) in _PLAIN_TYPES:
        report[tags.ORD_TYPE] = _PLAIN_TYPES[report[tags.ORD_TYPE]]
        report[tags.TIME_IN_FORCE] = _AT_THE_CLOSE
    report.take(tags.ORDER_CAPACITY, report, _RULE_80A)
    if _CLIENT_ID in report:
        client = {tags.PARTY_ID: report[_CLIENT_ID], tags.PARTY_ID_SOURCE: b"D"}
        report.set_group(tags.NO_PARTY_IDS, [Part({**client, tags.PARTY_ROLE: _CLIENT})])


def _keep_priced(message: Part) -> None:
    """A snapshot's entry must have a price, and nothing could mark one as theoretical."""
    entries = [
        each
        for each in message.parts(tags.NO_MD_ENTRIES)
        if tags.MD_ENTRY_PX in each and each.get(tags.OPEN_CLOSE_SETTL_FLAG) != _THEORETICAL
    ]
    message.set_group(tags.NO_MD_ENTRIES, entries)


def _write_snapshot(snapshot: Part) -> None:
    for entry in snapshot.parts(tags.NO_MD_ENTRIES):
        if entry[tags.MD_ENTRY_TYPE] == _VOLUME_ENTRY:
            snapshot.take(_TOTAL_VOLUME_TRADED, entry, tags.MD_ENTRY_SIZE)
    _keep_priced(snapshot)


def _increments(increment: Part) -> list[tuple[bytes, Part]]:
    last_trades: dict[bytes, Part] = {}
    for entry in increment.parts(tags.NO_MD_ENTRIES):
        symbol = entry[tags.SYMBOL]
        if entry[tags.MD_ENTRY_TYPE] == _TRADE_ENTRY:
            entry.take(tags.TEXT, entry, tags.TRADING_SESSION_SUB_ID)
            last_trades[symbol] = entry
        elif entry[tags.MD_ENTRY_TYPE] == _VOLUME_ENTRY and symbol in last_trades:
            last_trades[symbol][_TOTAL_VOLUME_TRADED] = entry.get(tags.MD_ENTRY_SIZE, b"0")
    _keep_priced(increment)
    return [(message_types.INCREMENT, increment)] if increment.parts(tags.NO_MD_ENTRIES) else []


def _write_status(status: Part) -> None:
    if tags.CORPORATE_ACTION in status:  # it holds one value
        status[tags.CORPORATE_ACTION] = status[tags.CORPORATE_ACTION][:1]


def _market_statuses(status: Part) -> list[tuple[bytes, Part]]:
    if status[tags.TRAD_SES_STATUS] != _REQUEST_REJECTED:
        return [(message_types.SESSION_STATUS, status)]
    status[tags.REF_MSG_TYPE] = message_types.SESSION_STATUS_REQUEST
    status[tags.BUSINESS_REJECT_REF_ID] = status[tags.TRAD_SES_REQ_ID]
    status[tags.BUSINESS_REJECT_REASON] = b"0"
    return [(message_types.BUSINESS_REJECT, status)]


def _definitions(listed: Part) -> list[tuple[bytes, Part]]:
    """One for each instrument, or one that says that there is none."""
    common = Part(each for each in listed.items() if each[0] in ROUTING_TAGS)
    for tag in (tags.SECURITY_REQ_ID, tags.SECURITY_RESPONSE_ID, tags.TOT_NO_RELATED_SYM):
        common[tag] = listed[tag]
    common[_SECURITY_RESPONSE_TYPE] = _RESPONSES[listed[tags.SECURITY_REQUEST_RESULT]]
    definitions = listed.parts(tags.NO_RELATED_SYM)
    for each in definitions:
        each.update(common)
        each[tags.SECURITY_RESPONSE_ID] += b"-" + each[tags.SYMBOL]
        if day := each.get(tags.MATURITY_DATE):
            each[_MATURITY_MONTH], each[_MATURITY_DAY] = day[:6], day[6:].lstrip(b"0")
        if each.get(tags.SECURITY_TYPE) in _GOVERNMENT_BONDS:
            each[tags.SECURITY_TYPE] = b"GOVT"
        add_facts(each, round_lot=each[tags.ROUND_LOT], phase=each[tags.TRADING_SESSION_SUB_ID])
    return [(message_types.SECURITY_DEFINITION, each) for each in definitions or [common]]


def _write_indication(indication: Part) -> None:
    add_facts(indication, quantity=indication.get(tags.ORDER_QTY))


def _write_news(news: Part) -> None:
    for each in news.parts(tags.NO_RELATED_SYM):
        each[_RELATD_SYM] = each[tags.SYMBOL]


def _restore_news(news: Part) -> None:
    for each in news.parts(tags.NO_RELATED_SYM):
        each[tags.SYMBOL] = each[_RELATD_SYM]


MAPPING = VersionMapping(
    requests={
        message_types.NEW_ORDER: _read_order,
        message_types.REPLACE: _read_order,
        message_types.MARKET_DATA_REQUEST: _read_data_request,
        message_types.SECURITY_DEFINITION_REQUEST: _read_definition_request,
    },
    request_types={message_types.SECURITY_DEFINITION_REQUEST: message_types.SECURITY_LIST_REQUEST},
    answers={
        message_types.EXECUTION_REPORT: _write_report,
        message_types.SNAPSHOT: _write_snapshot,
        message_types.SECURITY_STATUS: _write_status,
        message_types.IOI: _write_indication,
        message_types.NEWS: _write_news,
    },
    replacements={
        message_types.INCREMENT: _increments,
        message_types.SESSION_STATUS: _market_statuses,
        message_types.SECURITY_LIST: _definitions,
    },
    stand_ins={
        tags.SIDE: b"7",  # undisclosed
        tags.CXL_REJ_REASON: b"2",  # broker option
        tags.ORD_REJ_REASON: b"0",  # broker option
        tags.SECURITY_TRADING_STATUS: b"5",  # price indication, for a call
        tags.EXEC_RESTATEMENT_REASON: b"4",  # broker option
        tags.BUSINESS_REJECT_REASON: b"0",  # other
    },
    stored={message_types.EXECUTION_REPORT: _restore_report, message_types.NEWS: _restore_news},
)
