"""What a member can be told to do: in words, and as the FIX fields that show it was done."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Final

from engine.rulebook.calendar import instant_of
from gateway.codec.values import write_instant
from vistula.settings.values import read_moment

Terms = Mapping[str, Any]
# Each tag's acceptable values. An empty one stands for the field's absence, and * for any value.
Pattern = list[tuple[int, tuple[str, ...]]]

_ORDER_KEYS: Final = (
    *("type", "validity", "price", "stop_price", "minimum_quantity", "disclosed_quantity"),
    *("expire_date", "expire_time", "confirmed", "client", "execution_decision"),
)
# Each instruction's MsgType, the keys that it needs, and those that it may have.
VERBS: Final[dict[str, tuple[str, tuple[str, ...], tuple[str, ...]]]] = {
    "logon": ("A", (), ("reset",)),
    "logout": ("5", (), ()),
    "order": ("D", ("name", "side", "quantity"), _ORDER_KEYS),
    "orders": ("D", ("count", "side", "quantity", "price"), ()),
    "replace": ("G", ("name", "quantity", "price"), ()),
    "cancel": ("F", ("name",), ()),
    "status": ("H", ("name",), ()),
    "mass-cancel": ("q", (), ()),
    "cross": ("s", ("name", "quantity", "price"), ()),
    "block": ("AE", ("name", "side", "quantity", "price", "counterparty"), ()),
    "ioi": ("6", ("name", "side", "quantity", "price"), ()),
    "cancel-ioi": ("6", ("name",), ()),
    "subscribe": ("V", (), ("by_order",)),
    "request-list": ("x", (), ()),
    "watch-status": ("e", (), ()),
    "request-notes": ("AD", (), ()),
}
_SIDES: Final = {"buy": "1", "sell": "2"}
TYPES: Final = {
    "limit": "2",
    "MO": "1",
    "MTL": "K",
    "stop-loss": "3",
    "stop-limit": "4",
    "peg": "P",
}
VALIDITIES: Final = {
    "Day": "0",
    "GTC": "1",
    "VFA": "2",
    "FaK": "3",
    "FoK": "4",
    "Phase": "5",
    "GTD": "6",
    "GTT": "6",
    "VFC": "7",
}
_PLAIN_TAGS: Final = {
    "price": 44,
    "stop_price": 99,
    "minimum_quantity": 110,
    "disclosed_quantity": 111,
}


def in_words(verb: str, terms: Terms) -> str:
    others = "".join(
        f", {key.replace('_', ' ')}{'' if terms[key] is True else f' {terms[key]}'}"
        for key in _ORDER_KEYS
        if key in terms and key not in ("type", "validity")
    )
    numbers = "with ResetSeqNumFlag(141)=Y" if terms.get("reset") else "with your next number"
    depth = "full depth by order" if terms.get("by_order") else "full depth"
    prices = "and trades" if terms.get("fix_version") == "4.2" else "trades, and TOP and TOV"
    return {
        "logon": "Log on to {host}:{port} as {session}, with TargetCompID {target}, {numbers}.",
        "logout": "Log {session} out.",
        "order": "Enter order {name}: {side} {quantity} {symbol}, {type}, {validity}{others}.",
        "orders": "Enter {count} orders at once, each to {side} {quantity} {symbol} at {price}.",
        "replace": "Replace order {name}: a total quantity of {quantity}, at {price}.",
        "cancel": "Cancel order {name}.",
        "status": "Ask for the status of order {name}.",
        "mass-cancel": "Cancel all your orders with one OrderMassCancelRequest.",
        "cross": "Cross {quantity} {symbol} at {price} for two clients. Its buy is order {name}.",
        "block": "Block order {name}, to {counterparty}: {side} {quantity} {symbol} at {price}.",
        "ioi": "Send IOI {name}, for a block trade: {side} {quantity} {symbol} at {price}.",
        "cancel-ioi": "Cancel IOI {name}.",
        "subscribe": "Subscribe anew to {symbol}: {depth}, {prices}.",
        "request-list": "Ask for the list of all instruments.",
        "watch-status": "Subscribe anew to the status of {symbol}.",
        "request-notes": "Ask for today's contract notes again.",
    }[verb].format(**terms, others=others, numbers=numbers, depth=depth, prices=prices)


def on_the_wire(verb: str, terms: Terms) -> Pattern:
    """In the terms of FIX 4.4, beyond its MsgType, its instrument, and the order that it names."""
    fields: list[tuple[int, object]] = []
    if verb == "logon":
        fields = [(141, "Y")] if terms.get("reset") else []
    elif verb in ("order", "orders"):
        fields = [(54, _SIDES[terms["side"]]), (38, terms["quantity"]), *_order_fields(terms)]
    elif verb == "replace":
        fields = [(38, terms["quantity"]), (44, terms["price"])]
    elif verb == "cross":
        fields = [(552, 2), (54, 1), (54, 2), (38, terms["quantity"]), (44, terms["price"])]
    elif verb == "block":
        fields = [(32, terms["quantity"]), (31, terms["price"]), (54, _SIDES[terms["side"]])]
        fields += [(448, terms["counterparty"]), (452, 17)]
    elif verb == "ioi":
        fields = [(28, "N"), (54, _SIDES[terms["side"]]), (38, terms["quantity"])]
        fields.append((44, terms["price"]))
    elif verb == "cancel-ioi":
        fields = [(28, "C")]
    elif verb == "subscribe":
        kinds = (0, 1, 2) if terms.get("fix_version") == "4.2" else (0, 1, 2, 4)
        fields = [(263, 1), (264, 0), *((269, kind) for kind in kinds)]
        fields += [(266, "N")] if terms.get("by_order") else []
    elif verb == "request-list":
        fields = [(559, 4)]
    elif verb == "watch-status":
        fields = [(263, 1)]
    elif verb == "request-notes":
        fields = [(263, ("0", ""))]
    return [(tag, value if isinstance(value, tuple) else (str(value),)) for tag, value in fields]


def _order_fields(terms: Terms) -> list[tuple[int, object]]:
    validity = VALIDITIES[terms.get("validity", "Day")]
    fields: list[tuple[int, object]] = [
        (40, TYPES[terms.get("type", "limit")]),
        (59, ("0", "") if validity == "0" else validity),
        (20001, "Y" if terms.get("confirmed") else ("", "N")),
        *((tag, terms.get(key, "")) for key, tag in _PLAIN_TAGS.items()),
    ]
    if terms.get("type") == "peg":
        fields.append((18, "R"))
    if "expire_date" in terms:
        fields.append((432, f"{date.fromisoformat(terms['expire_date']):%Y%m%d}"))
    if "expire_time" in terms:
        stamp = write_instant(instant_of(read_moment(terms["expire_time"]))).decode()
        fields.append((126, (stamp[:17], stamp, f"{stamp}000", f"{stamp}000000")))
    for key, role in (("client", 3), ("execution_decision", 12)):
        if key in terms:
            fields += [(448, terms[key]), (452, role)]
    return fields
