"""FIX on the wire. Text stands for bytes one to one, as Latin-1."""

import re
import time
from dataclasses import dataclass

SOH = "\x01"
_HEAD = re.compile(r"8=FIX\.4\.4\x019=(\d+)\x01")
_TRAILER = re.compile(r"\x0110=\d{3}\x01")
_PLACEHOLDER = re.compile(r"<(number|now)([+-]\d+)?>")


@dataclass(frozen=True)
class Message:
    """One to send. `<number>` is the session's next number, and `<now-5>` five seconds ago."""

    fields: tuple[str, ...]  # from MsgType(35) on
    numbers_used: int = 1
    head: str = "8=FIX.4.4\x019=%d\x01"
    trailer: str = "10=%03d\x01"
    length_error: int = 0
    checksum_error: int = 0

    def encode(self, number, now):
        def fill(found):
            offset = int(found[2] or 0)
            return str(number + offset) if found[1] == "number" else timestamp(now + offset)

        body = _PLACEHOLDER.sub(fill, SOH.join(self.fields)) + SOH
        text = self.head % (len(body) + self.length_error) + body
        return text + self.trailer % ((checksum(text) + self.checksum_error) % 256)


def message(sender, kind, body=(), header=(), number="<number>", numbers_used=1):
    start = (f"35={kind}", f"49={sender}", "56=VISTULA", f"34={number}", "52=<now>")
    return Message((*start, *header, *body), numbers_used)


def timestamp(seconds):
    return time.strftime("%Y%m%d-%H:%M:%S.000", time.gmtime(seconds))


def checksum(text):
    return sum(text.encode("latin-1")) % 256


def split(stream):
    """The whole messages, and the rest. It goes by trailers, so as not to trust BodyLength(9)."""
    messages, start = [], 0
    for trailer in _TRAILER.finditer(stream):
        messages.append(stream[start : trailer.end()])
        start = trailer.end()
    return messages, stream[start:]


def envelope_fault(raw):
    head = _HEAD.match(raw)
    if head is None:
        return "no BeginString(8) and BodyLength(9)"
    if head.end() + int(head[1]) != len(raw) - len("10=000\x01"):
        return "wrong BodyLength(9)"
    if error := (int(raw[-4:-1]) - checksum(raw[:-7])) % 256:
        return f"CheckSum(10) too high by {error}"
    return None


def value(raw, tag):
    """The first with this tag, if any."""
    _, found, rest = raw.partition(f"{SOH}{tag}=")
    return rest.partition(SOH)[0] if found else None


def shown(raw):
    return ascii(raw.replace(SOH, "|"))[1:-1]
