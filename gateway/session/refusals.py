"""The Logout that tells a client why it was not let in. It belongs to no session's numbers."""

import re
from typing import Final

from gateway.codec import message_types, tags
from gateway.codec.layouts import WRITTEN, writer_of
from gateway.codec.message import Message
from gateway.codec.values import field, write_instant
from gateway.codec.wire.plain import FieldMap
from gateway.session.signals import Refused

OPENING_BYTES: Final = 4096
WRONG_CREDENTIALS: Final = "SenderCompID(49) or the password is wrong"
# SessionStatus(1409)
SESSION_ACTIVE: Final = 0
LOGOUT_COMPLETE: Final = 4
_INVALID_NAME_OR_PASSWORD: Final = 5

_BEGIN_STRING: Final = re.compile(rb"8=(FIXT?\.\d\.\d)\x01")
_FIELD: Final = re.compile(rb"\x01([1-9]\d{0,8})=([^\x01]{1,512})(?=\x01)")


def refusing_logout(opening: bytes, refused: Refused, comp_id: bytes, wall_time: int) -> bytes:
    """In the terms of the client's first bytes, however garbled, so that its engine will read it.

    There is none for a client that does not speak FIX.
    """
    begin = _BEGIN_STRING.match(opening)
    if begin is None:
        return b""
    pairs = [(int(found[1]), found[2]) for found in _FIELD.finditer(opening)]
    given = FieldMap(pairs[::-1])  # so that the first of a repeated tag counts
    text = refused.explanation or refused.cause
    has_status = text == WRONG_CREDENTIALS and begin[1].startswith(b"FIXT")
    return writer_of((WRITTEN,), None, begin[1])(
        field(tags.MSG_TYPE, message_types.LOGOUT)
        + field(tags.SENDER_COMP_ID, given.get(tags.TARGET_COMP_ID) or comp_id)
        + field(tags.TARGET_COMP_ID, given.get(tags.SENDER_COMP_ID) or b"UNKNOWN")
        + field(tags.MSG_SEQ_NUM, refused.number)
        + field(tags.SENDING_TIME, write_instant(wall_time))
        + Message(message_types.LOGON, given, opening).reply_route()
        + field(tags.SESSION_STATUS, _INVALID_NAME_OR_PASSWORD if has_status else None)
        + field(tags.TEXT, text)
    )
