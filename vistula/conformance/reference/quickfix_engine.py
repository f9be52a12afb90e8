"""The member's sessions, on QuickFIX. Each connects only when it is told to."""

import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from threading import Event
from typing import Any, Self

import quickfix as fix

from vistula.conformance.reference.ledger import Fields
from vistula.conformance.reference.tunnel import client_context, open_tunnel

_STOCK = Path(sys.prefix, "share", "quickfix")
_SETTINGS = {
    "ConnectionType": "initiator",
    "SocketNodelay": "Y",
    "HeartBtInt": "2",
    "ReconnectInterval": "0",
    "NonStopSession": "Y",
}
_OF_VERSION: dict[str, dict[str, object]] = {
    "4.2": {"BeginString": "FIX.4.2", "DataDictionary": _STOCK / "FIX42.xml"},
    "4.4": {"BeginString": "FIX.4.4", "DataDictionary": _STOCK / "FIX44.xml"},
    "5.0SP2": {
        "BeginString": "FIXT.1.1",
        "DefaultApplVerID": "FIX.5.0SP2",
        "TransportDataDictionary": _STOCK / "FIXT11.xml",
        "AppDataDictionary": _STOCK / "FIX50SP2.xml",
    },
}


class _Session(fix.Application):  # type: ignore[misc]
    """QuickFIX calls these on its own thread. They must not raise, nor keep a message."""

    def __init__(
        self,
        deliver: Callable[[Fields], None],
        comp_ids: tuple[str, str],
        settings: Mapping[str, object],
        password: str | None,
    ) -> None:
        super().__init__()
        self._deliver, self._password = deliver, password
        self.id = fix.SessionID(str(settings["BeginString"]), *comp_ids)
        self.away, self.is_wanted = Event(), True
        values, self._settings = fix.Dictionary(), fix.SessionSettings()
        for key, value in settings.items():
            values.setString(key, str(value))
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

    def toAdmin(self, message: Any, session: Any) -> None:
        if self._password is None or message.getHeader().getField(35) != "A":
            return
        if message.getHeader().getField(8) == "FIX.4.2":
            message.setField(95, str(len(self._password.encode())))
            message.setField(96, self._password)
        else:
            message.setField(554, self._password)

    def fromApp(self, message: Any, session: Any) -> None:
        pairs = (each.partition("=") for each in message.toString().split("\x01")[:-1])
        self._deliver([(int(tag), value) for tag, _, value in pairs])

    def _ignore(self, *arguments: Any) -> None:
        return

    onCreate = fromAdmin = toApp = _ignore


class QuickFixEngine:
    def __init__(self, deliver: Callable[[Fields], None]) -> None:
        self._deliver = deliver
        # It only finds the groups in what is sent, and they are those of FIX 4.4 in each version.
        self._dictionary = fix.DataDictionary(str(_STOCK / "FIX44.xml"))
        self._sessions: dict[str, _Session] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for each in self._sessions.values():
            each.initiator.stop(True)

    def log_on(
        self, session: str, host: str, port: int, target: str, reset: bool, **options: Any
    ) -> None:
        if (known := self._sessions.get(session)) is None:
            settings = _SETTINGS | _OF_VERSION[options.get("fix_version", "4.4")]
            settings |= _addresses(host, port, options)
            known = _Session(self._deliver, (session, target), settings, options.get("password"))
            self._sessions[session] = known
            known.session.setResetOnLogon(reset)
            known.initiator.start()
        else:
            known.away.wait(5)
            known.is_wanted = True
            known.session.setResetOnLogon(reset)
            known.session.logon()

    def log_out(self, session: str) -> None:
        self._sessions[session].session.logout()

    def is_logged_on(self, session: str) -> bool:
        return not self._sessions[session].away.is_set()

    def send(self, session: str, message_type: str, fields: Fields) -> None:
        body = "".join(f"{tag}={value}\x01" for tag, value in fields)
        text = f"8=FIX.4.4\x019=0\x0135={message_type}\x01{body}10=000\x01"
        fix.Session.sendToTarget(
            fix.Message(text, self._dictionary, False), self._sessions[session].id
        )


def _addresses(host: str, port: int, options: Mapping[str, Any]) -> dict[str, object]:
    """QuickFIX takes them in turn, and so fails over by itself."""
    settings: dict[str, object] = {}
    for suffix, number in (("", port), ("1", options.get("backup_port"))):
        if number is not None:
            address = host, number
            if "tls" in options:
                address = open_tunnel(host, number, client_context(options["tls"]))
            settings[f"SocketConnectHost{suffix}"], settings[f"SocketConnectPort{suffix}"] = address
    return settings
