"""The values of MsgType(35) that the gateway knows by name."""

from typing import Final

HEARTBEAT: Final = b"0"
TEST_REQUEST: Final = b"1"
RESEND_REQUEST: Final = b"2"
REJECT: Final = b"3"
SEQUENCE_RESET: Final = b"4"
LOGOUT: Final = b"5"
LOGON: Final = b"A"

IOI: Final = b"6"
EXECUTION_REPORT: Final = b"8"
ORDER_CANCEL_REJECT: Final = b"9"
NEWS: Final = b"B"
NEW_ORDER: Final = b"D"
CANCEL: Final = b"F"
REPLACE: Final = b"G"
ORDER_STATUS: Final = b"H"
MARKET_DATA_REQUEST: Final = b"V"
SNAPSHOT: Final = b"W"
INCREMENT: Final = b"X"
MARKET_DATA_REJECT: Final = b"Y"
SECURITY_DEFINITION_REQUEST: Final = b"c"
SECURITY_DEFINITION: Final = b"d"
SECURITY_STATUS_REQUEST: Final = b"e"
SECURITY_STATUS: Final = b"f"
SESSION_STATUS_REQUEST: Final = b"g"
SESSION_STATUS: Final = b"h"
BUSINESS_REJECT: Final = b"j"
MASS_CANCEL: Final = b"q"
MASS_CANCEL_REPORT: Final = b"r"
CROSS: Final = b"s"
SECURITY_LIST_REQUEST: Final = b"x"
SECURITY_LIST: Final = b"y"
TRADE_REPORT_REQUEST: Final = b"AD"
TRADE_REPORT: Final = b"AE"
MASS_STATUS: Final = b"AF"
TRADE_REPORT_REQUEST_ACK: Final = b"AQ"
TRADE_REPORT_ACK: Final = b"AR"

SESSION_LEVEL: Final = frozenset(
    {HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, REJECT, SEQUENCE_RESET, LOGOUT, LOGON}
)
MARKET_DATA: Final = frozenset(
    {
        SNAPSHOT,
        INCREMENT,
        MARKET_DATA_REJECT,
        SECURITY_STATUS,
        SESSION_STATUS,
        SECURITY_LIST,
        SECURITY_DEFINITION,
    }
)
# A resend passes over these. FIX 4.4 has a Reject resent, alone among session messages.
GAP_FILLED: Final = (SESSION_LEVEL - {REJECT}) | MARKET_DATA
