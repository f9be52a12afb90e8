"""A plain FIX client for tests. Messages are written with `|`, as in `35=1|112=HELLO`."""

import re
import socket
import time
from collections import deque
from functools import cache

from gateway.codec.parser import Parser
from gateway.codec.versions import VERSION_NAMES, stock_dictionary

FIX42, FIX44, FIXT = "FIX.4.2", "FIX.4.4", "FIXT.1.1"
_FRAME = re.compile(rb"8=(FIX[T.\d]+)\x019=(\d+)\x01")
# One message of each layout that any test was sent, for QuickFIX to judge at the end.
LAYOUTS_SEEN = {}


@cache
def stock_parser(begin_string):
    return Parser(stock_dictionary(VERSION_NAMES[begin_string]))


def stamp(offset=0):
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(time.time() + offset))


def wrap(content, begin="FIX.4.4"):
    if isinstance(content, str):
        content = content.replace("|", "\x01").encode()
    message = b"8=%b\x019=%d\x01%b" % (begin.encode(), len(content), content)
    return message + b"10=%03d\x01" % (sum(message) % 256)


class Reply(dict):
    """A message's first value for each tag."""

    def __init__(self, raw):
        self.raw = raw
        fields = (field.partition("=") for field in raw.decode("latin-1").split("\x01")[:-1])
        self.pairs = [(int(tag), value) for tag, _, value in fields]
        super().__init__(reversed(self.pairs))

    def __repr__(self):
        return "".join(f"{tag}={value}|" for tag, value in self.pairs)

    @property
    def body(self):
        """Without the envelope, the parties and the sending times."""
        skipped = (8, 9, 10, 49, 56, 52, 122)
        return "|".join(f"{tag}={value}" for tag, value in self.pairs if tag not in skipped)

    def has(self, wanted):
        """`58=ABC*` asks for a value that starts so, and `44=` for a field to be absent."""
        for field in wanted.split("|"):
            tag, _, value = field.partition("=")
            values = [each for number, each in self.pairs if number == int(tag)]
            if value.endswith("*"):
                if not any(each.startswith(value[:-1]) for each in values):
                    return False
            elif value not in values if value else values:
                return False
        return True

    def entries(self, first_tag):
        entries = []
        for tag, value in self.pairs[:-1]:
            if tag == first_tag:
                entries.append({})
            if entries:
                entries[-1].setdefault(tag, value)
        return entries


def check(replies, *wanted):
    assert len(replies) == len(wanted), replies
    for reply, fields in zip(replies, wanted, strict=True):
        assert reply.has(fields), f"wanted {fields}, got {reply}"
    return replies


class Client:
    """`wire` has `write(data)`, and `read()` for what has come, or None once it is closed."""

    def __init__(self, wire, sender, target="VISTULA", number=1, begin=FIX44):
        self.wire, self.sender, self.target, self.number = wire, sender, target, number
        self.begin = begin
        self.closed = False
        self._buffer = b""
        self._inbox = deque()
        self._ids = 0

    def frame(self, text, number=None, **header):
        """Numbers the message, unless it is given a number of its own."""
        message_type, _, body = (text.encode() if isinstance(text, str) else text).partition(b"|")
        if number is None:
            number, self.number = self.number, self.number + 1
        header = {"sender": self.sender, "target": self.target, "at": stamp(), **header}
        head = "|49={sender}|56={target}|34={0}|52={at}|".format(number, **header).encode()
        content = (message_type + head + body + b"|" * bool(body)).replace(b"|", b"\x01")
        return wrap(content, header.get("begin", self.begin))

    def send(self, text, number=None, **header):
        self.wire.write(self.frame(text, number, **header))

    def ask(self, text, number=None, **header):
        self.send(text, number, **header)
        return self.take()

    def log_on(self, extra="", heartbeat=30):
        if self.begin == FIXT and "1137=" not in extra:
            extra = f"{extra}|1137=9".lstrip("|")
        self.send(f"35=A|98=0|108={heartbeat}{'|' * bool(extra)}{extra}")
        check([self.next()], "35=A")
        return self

    def order_text(self, side, quantity, price=None, extra="", id=None, symbol="ACME"):
        self._ids += 1
        terms = extra if "40=" in extra else f"40={'1' if price is None else '2'}|{extra}"
        limit = "" if price is None else f"|44={price}"
        return (
            f"35=D|11={id or f'{self.sender}-{self._ids}'}|55={symbol}|54={side}|60={stamp()}"
            f"{self._handling}|38={quantity}{limit}|{terms}"
        ).rstrip("|")

    def buy(self, *args, **keys):
        return self.ask(self.order_text(1, *args, **keys))

    def sell(self, *args, **keys):
        return self.ask(self.order_text(2, *args, **keys))

    def cancel(self, original, id, side=1, extra="55=ACME"):
        return self.ask(f"35=F|41={original}|11={id}|{extra}|54={side}|60={stamp()}")

    def replace(self, original, id, terms, side=1, symbol="ACME"):
        names = f"41={original}|11={id}|55={symbol}|54={side}"
        return self.ask(f"35=G|{names}|60={stamp()}{self._handling}|{terms}")

    @property
    def _handling(self):
        """FIX 4.2 requires HandlInst."""
        return "|21=1" if self.begin == FIX42 else ""

    def next(self):
        """The next message, or None once the connection is closed."""
        while not self._inbox and self._fill():
            pass
        return self._inbox.popleft() if self._inbox else None

    def take(self):
        """All that the venue has sent so far."""
        if not isinstance(self.wire, Socket):
            return list(iter(self.next, None))
        self.send("35=1|112=BARRIER")
        replies = []
        while (reply := self.next()) is not None and not reply.has("35=0|112=BARRIER"):
            replies.append(reply)
        return replies

    def _fill(self):
        data = self.wire.read()
        self.closed = data is None
        self._buffer += data or b""
        start = 0
        while head := _FRAME.match(self._buffer, start):
            end = head.end() + int(head[2]) + 7
            if end > len(self._buffer):
                break
            raw, start = self._buffer[start:end], end
            assert raw[-7:] == b"10=%03d\x01" % (sum(raw[:-7]) % 256), raw
            message = stock_parser(head[1]).parse(raw)
            assert message.fault is None, (message.fault, raw)
            LAYOUTS_SEEN.setdefault((head[1], message.type, *dict(message.fields.items())), raw)
            self._inbox.append(Reply(raw))
        self._buffer = self._buffer[start:]
        return bool(data)


class Socket:
    def __init__(self, port, tls=None):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=30)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if tls is not None:
            self.socket = tls.wrap_socket(self.socket, server_hostname="localhost")

    def write(self, data):
        self.socket.sendall(data)

    def read(self):
        try:
            return self.socket.recv(1 << 20) or None
        except ConnectionResetError:
            return None

    def hang_up(self):
        self.socket.close()
