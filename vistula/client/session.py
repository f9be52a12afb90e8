"""The client's side of a FIX session, with no I/O: numbers, resends, and what is yet to be read."""

from collections.abc import Callable
from datetime import UTC, datetime

from vistula.client.messages import FixMessage, Pairs, frame, take_messages
from vistula.errors import VenueError

BEGIN_STRINGS = {"4.2": "FIX.4.2", "4.4": "FIX.4.4", "5.0SP2": "FIXT.1.1"}
_HEADER_TAGS = {43, 50, 57, 97, 115, 116, 122, 128, 129, 142, 143, 144, 145, 1128}
Wanted = Callable[[FixMessage], bool]


class ClientSession:
    """It sends nothing twice: a ResendRequest is answered with a gap fill."""

    def __init__(self, sender: str, target: str, fix_version: str) -> None:
        if fix_version not in BEGIN_STRINGS:
            raise ValueError(f"fix_version must be one of {', '.join(BEGIN_STRINGS)}")
        self.sender, self.target, self.fix_version = sender, target, fix_version
        self.next_in = self.next_out = 1
        self.messages: list[FixMessage] = []
        self.unread: list[FixMessage] = []
        self._output = bytearray()
        self._input = bytearray()
        self._early: dict[int, FixMessage | None] = {}  # behind a gap; none if dealt with
        self._is_leaving = False
        self._farewell = ""

    def log_on(self, password: str | None, *, reset: bool) -> None:
        if reset:
            self.next_in = self.next_out = 1
        self._early, self._input, self._is_leaving, self._farewell = {}, bytearray(), False, ""
        fields = [(98, "0"), (108, "0"), *[(141, "Y")] * reset]
        if password is not None and self.fix_version == "4.2":
            fields += [(95, str(len(password.encode()))), (96, password)]
        elif password is not None:
            fields.append((554, password))
        self.send("A", fields + [(1137, "9")] * (self.fix_version == "5.0SP2"))

    def send(self, message_type: str, fields: Pairs, number: int | None = None) -> FixMessage:
        if number is None:
            number, self.next_out = self.next_out, self.next_out + 1
        header = [(35, message_type), (49, self.sender), (56, self.target), (34, str(number))]
        body = sorted(fields, key=lambda field: field[0] not in _HEADER_TAGS)
        raw = frame(BEGIN_STRINGS[self.fix_version], [*header, (52, timestamp()), *body])
        self._is_leaving |= message_type == "5"
        self._output += raw
        self.messages.append(FixMessage(raw, received=False))
        return self.messages[-1]

    def take_output(self) -> bytes:
        output, self._output = bytes(self._output), bytearray()
        return output

    def receive(self, data: bytes) -> None:
        self._input += data
        for message in take_messages(self._input):
            self.messages.append(message)
            self._place(message)
            while self._early and min(self._early) <= self.next_in:
                waiting = self._early.pop(number := min(self._early))
                if waiting is None:
                    self.next_in += number == self.next_in
                elif number == self.next_in:
                    self._place(waiting)
                elif waiting.type in ("0", "1"):  # a gap fill has passed over it
                    self._act(waiting)

    def take(self, wanted: Wanted) -> FixMessage | None:
        """The oldest unread message that is wanted."""
        for place, message in enumerate(self.unread):
            if wanted(message):
                return self.unread.pop(place)
        return None

    def closed(self) -> VenueError:
        cause = self._farewell or "it gave no cause; see its log or /api/refused-logons"
        return VenueError(f"the venue closed the connection of {self.sender}: {cause}")

    def timed_out(self, awaited: str, seconds: float) -> TimeoutError:
        latest = "".join(f"\n  {each}" for each in self.messages[-5:])
        return TimeoutError(f"{awaited} did not come within {seconds:g} s; the latest:{latest}")

    def _place(self, message: FixMessage) -> None:
        number, kind = int(message[34]), message.type
        if kind == "4" and message.get(123) != "Y":
            self.next_in = int(message[36])
        elif kind == "5":
            self.next_in += number == self.next_in
            self._act(message)
        elif number > self.next_in:
            if not self._early:
                self.send("2", [(7, str(self.next_in)), (16, "0")])
            if is_urgent := kind in ("A", "2"):
                self._act(message)
            self._early[number] = None if is_urgent else message
        elif number == self.next_in:
            self.next_in = int(message[36]) if kind == "4" else number + 1
            self._act(message)

    def _act(self, message: FixMessage) -> None:
        if message.type == "1":
            self.send("0", [(112, message[112])])
        elif message.type == "2":
            fill = [(43, "Y"), (122, timestamp()), (123, "Y"), (36, str(self.next_out))]
            self.send("4", fill, int(message[7]))
        elif message.type == "5":
            self._farewell = message.get(58) or "it sent a Logout"
            if not self._is_leaving:
                self.send("5", [])
        if message.type not in ("0", "1", "2", "4") or (message.type == "0" and 112 in message):
            self.unread.append(message)


def timestamp() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]
