"""The member's sessions, on QuickFIX. Each connects only when it is told to."""

import sys
from collections.abc import Callable
from pathlib import Path
from threading import Event
from typing import Any, Self

import quickfix as fix

from vistula.conformance.reference.ledger import Fields

_DICTIONARY = str(Path(sys.prefix, "share/quickfix/FIX44.xml"))
_SETTINGS = {
    "ConnectionType": "initiator",
    "SocketNodelay": "Y",
    "HeartBtInt": "2",
    "ReconnectInterval": "0",
    "NonStopSession": "Y",
    "DataDictionary": _DICTIONARY,
}


class _Session(fix.Application):  # type: ignore[misc]
    """QuickFIX calls these on its own thread. They must not raise, nor keep a message."""

    def __init__(
        self, deliver: Callable[[Fields], None], name: str, host: str, port: int, target: str
    ) -> None:
        super().__init__()
        self._deliver = deliver
        self.id = fix.SessionID("FIX.4.4", name, target)
        self.away, self.is_wanted = Event(), True
        values, self._settings = fix.Dictionary(), fix.SessionSettings()
        address = {"SocketConnectHost": host, "SocketConnectPort": str(port)}
        for key, value in (_SETTINGS | address).items():
            values.setString(key, value)
        self._settings.set(values)
        self._settings.set(self.id, values)
        self._store = fix.MemoryStoreFactory()
        self.initiator = fix.SocketInitiator(self, self._store, self._settings)
        self.session = fix.Session.lookupSession(self.id)

    def onLogon(self, session: Any) -> None:
        self.is_wanted = False
        self.away.clear()

    def onLogout(self, session: Any) -> None:
        """It may be called twice for one connection, the second time after `log_on`."""
        if not self.is_wanted:
            self.session.logout()  # or it would connect again at once
        self.away.set()

    def fromApp(self, message: Any, session: Any) -> None:
        pairs = (each.partition("=") for each in message.toString().split("\x01")[:-1])
        self._deliver([(int(tag), value) for tag, _, value in pairs])

    def _ignore(self, *arguments: Any) -> None:
        return

    onCreate = toAdmin = fromAdmin = toApp = _ignore


class QuickFixEngine:
    def __init__(self, deliver: Callable[[Fields], None]) -> None:
        self._deliver = deliver
        self._dictionary = fix.DataDictionary(_DICTIONARY)
        self._sessions: dict[str, _Session] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for each in self._sessions.values():
            each.initiator.stop(True)

    def log_on(self, session: str, host: str, port: int, target: str, reset: bool) -> None:
        if (known := self._sessions.get(session)) is None:
            known = self._sessions[session] = _Session(self._deliver, session, host, port, target)
            known.session.setResetOnLogon(reset)
            known.initiator.start()
        else:
            known.away.wait(5)
            known.is_wanted = True
            known.session.setResetOnLogon(reset)
            known.session.logon()

    def log_out(self, session: str) -> None:
        self._sessions[session].session.logout()

    def send(self, session: str, message_type: str, fields: Fields) -> None:
        body = "".join(f"{tag}={value}\x01" for tag, value in fields)
        text = f"8=FIX.4.4\x019=0\x0135={message_type}\x01{body}10=000\x01"
        fix.Session.sendToTarget(
            fix.Message(text, self._dictionary, False), self._sessions[session].id
        )
