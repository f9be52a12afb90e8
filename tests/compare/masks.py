"""Hiding what follows the wall clock, the ports or the process, and nothing else."""

import calendar
import re
import time
from functools import cache

from tests.compare import wire

BAD_ENVELOPE = "(bad envelope: "
_INSTANT = r"\d{8}-\d\d:\d\d:\d\d\.\d{3}"
_SENDING_TIME = re.compile(rf"(\x01(?:52|122)=)({_INSTANT})(?=\x01)")
_SKEW = re.compile(r"(SendingTime\(52\) is )\d+(?= s )")
_ENDINGS = [r'("wall_time":")[\d:.T-]+', r'("peer":"127\.0\.0\.1:)\d+', _SKEW.pattern]
_BY_ROUTE = {
    "/api/sessions": _ENDINGS,
    "/api/refused-logons": _ENDINGS,
    "/api/venue": [r'("fix_port":)\d+'],
    # A message's id is a place in the journal, which depends on what was read from sockets at once.
    "/api/messages": [
        r'("id":")\d+',
        rf'("name":"(?:Orig)?SendingTime","value":"){_INSTANT}',
        r'("name":"CheckSum","value":")\d{3}',
        _SKEW.pattern,
    ],
    "/metrics": [r"(?m)^(process_\w+ |vistula_journal_bytes_total )\S+$"],
    "/openapi.json": [r'("title":"Vistula","version":")[^"]+'],
}
_LONGEST_RUN_SECONDS = 6 * 3600


def mask_fix(raw):
    if not raw.endswith(wire.SOH):  # the close
        return raw
    fault = wire.envelope_fault(raw)
    masked = _SENDING_TIME.sub(_unless_far_from_now, raw[: -len("000\x01")])
    if "SendingTime(52) is " in masked:
        masked = _SKEW.sub(r"\1*", masked)
    return masked + (f"{BAD_ENVELOPE}{fault})" if fault else "*")


def mask_http(path, status, headers, body):
    for route, patterns in _BY_ROUTE.items():
        if path.startswith(route):
            for pattern in patterns:
                body = re.sub(pattern, r"\1*", body)
    # The length has been used to read the body, and goes with what is masked in it.
    kept = (f"{name}: {text}" for name, text in headers if name not in ("date", "content-length"))
    return [str(status), "; ".join(kept), body]


def _unless_far_from_now(found):
    is_wall_clock = abs(_minute(found[2][:14]) - time.time()) < _LONGEST_RUN_SECONDS
    return f"{found[1]}*" if is_wall_clock else found[0]


@cache
def _minute(text):
    return calendar.timegm(time.strptime(text, "%Y%m%d-%H:%M"))
