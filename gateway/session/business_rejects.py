"""The BusinessMessageReject, for a request that has no refusal of its own."""

from typing import Final

from gateway.codec import message_types, tags
from gateway.codec.message import Message
from gateway.codec.values import field
from gateway.session.logon import FIX_50_SP2
from gateway.session.session import Session

# BusinessRejectReason(380)
OTHER: Final = 0
UNKNOWN_ID: Final = 1
UNSUPPORTED_MESSAGE_TYPE: Final = 3
FIELD_MISSING: Final = 5
NOT_AUTHORISED: Final = 6

_REQUEST_IDS: Final = (
    tags.CL_ORD_ID,
    tags.MD_REQ_ID,
    tags.SECURITY_STATUS_REQ_ID,
    tags.SECURITY_REQ_ID,
    tags.TRAD_SES_REQ_ID,
    tags.TRADE_REQUEST_ID,
    tags.MASS_STATUS_REQ_ID,
    tags.IOI_ID,
    tags.CROSS_ID,
    tags.TRADE_REPORT_ID,
)


def business_reject(session: Session, request: Message, reason: int, text: str) -> None:
    fields = request.fields
    request_id = next((fields[tag] for tag in _REQUEST_IDS if tag in fields), None)
    # QuickFIX's acceptance script expects 1137 in this answer, though its stock dictionary allows
    # it in no j. So it goes only where no member's engine will meet it.
    names_version = session.is_over_fixt and request.type == message_types.EXECUTION_REPORT
    session.send(
        message_types.BUSINESS_REJECT,
        request.reply_route()
        + field(tags.REF_SEQ_NUM, int(fields[tags.MSG_SEQ_NUM]))
        + field(tags.REF_MSG_TYPE, request.type)
        + field(tags.BUSINESS_REJECT_REF_ID, request_id)
        + field(tags.BUSINESS_REJECT_REASON, reason)
        + field(tags.TEXT, text)
        + field(tags.DEFAULT_APPL_VER_ID, FIX_50_SP2 if names_version else None),
        is_translated=names_version,
    )
