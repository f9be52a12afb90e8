"""How much the gateway puts up with. docs/fix.md states each of these."""

from typing import Final

MESSAGE_BYTES: Final = 128 * 1024
TEXT_BYTES: Final = 512  # any identifier, name or code
FREE_TEXT_BYTES: Final = 16 * 1024  # Text(58) and the data fields, which are never echoed
NUMBER_CHARACTERS: Final = 40
COUNTER_DIGITS: Final = 18  # sequence numbers, lengths and counts
PRICE: Final = 1_000_000
QUANTITY: Final = 1_000_000_000

LOGON_SECONDS: Final = 10.0
LOGOUT_SECONDS: Final = 2.0
SENDING_TIME_SECONDS: Final = 120.0
CONNECTIONS_AWAITING_LOGON: Final = 512
# A reconnecting client's Logon can overtake the end of its last connection.
HANDOVER_SECONDS: Final = 0.5

GAP_MESSAGES: Final = 50_000
GAP_BYTES: Final = 32 * 1024 * 1024
GAP_STALL_SECONDS: Final = 10.0

SUBSCRIPTIONS: Final = 2_000  # requests per session, of each kind
SUBSCRIBED_INSTRUMENTS: Final = 20_000  # per session, summed over its market data requests

# One slice of a long answer, counted in messages: some milliseconds of work.
SLICE_SIZE: Final = 400

BACKLOG_BYTES: Final = 16 * 1024 * 1024
BACKLOG_SECONDS: Final = 3.0
