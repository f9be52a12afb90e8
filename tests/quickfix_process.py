"""Unmodified QuickFIX, in a process of its own since a mistake in using it ends the interpreter.

`validate` judges messages given in hex. `run SETTINGS` runs initiators: each input line is
`SENDER MESSAGE`, and each output line is `SENDER in|out|logon|logout MESSAGE`.
"""

import sys
from functools import cache
from pathlib import Path

STOCK = Path(sys.prefix) / "share" / "quickfix"
STOCK_DICTIONARY = STOCK / "FIX44.xml"
# By BeginString: that of the transport, and that of the application.
STOCK_FILES = {
    "FIX.4.2": (STOCK / "FIX42.xml",) * 2,
    "FIX.4.4": (STOCK_DICTIONARY,) * 2,
    "FIXT.1.1": (STOCK / "FIXT11.xml", STOCK / "FIX50SP2.xml"),
}


@cache
def load(fix, path):
    return fix.DataDictionary(str(path))


def validate(fix, own=None):
    """`own` is an application dictionary to use in place of the stock one."""
    for line in sys.stdin:
        text = bytes.fromhex(line).decode()
        transport, application = STOCK_FILES[text[2 : text.index("\x01")]]
        if transport == application:
            transport = application = load(fix, own or application)
        else:
            is_session_level = text.split("\x01")[2][3:] in list("012345A")
            transport = load(fix, transport)
            application = transport if is_session_level else load(fix, own or application)
        try:
            message = fix.Message(text, transport, application, True)
            fix.DataDictionary.validate(message, transport, application)
        except Exception as error:
            print(type(error).__name__, error, text.replace("\x01", "|"))


def run(fix, settings_path):
    sessions = {}

    def tell(session, what, message=None):
        text = message.toString().replace("\x01", "|") if message else ""
        sys.stdout.write(f"{session.getSenderCompID().getValue()} {what} {text}\n")
        sys.stdout.flush()

    class Application(fix.Application):
        def onCreate(self, session):
            sessions[session.getSenderCompID().getValue()] = session.getBeginString().getValue()

        def onLogon(self, session):
            tell(session, "logon")

        def onLogout(self, session):
            tell(session, "logout")

        def toAdmin(self, message, session):
            tell(session, "out", message)

        def fromAdmin(self, message, session):
            tell(session, "in", message)

        toApp, fromApp = toAdmin, fromAdmin

    settings, application = fix.SessionSettings(settings_path), Application()
    store = fix.FileStoreFactory(settings)
    initiator = fix.SocketInitiator(application, store, settings)
    initiator.start()
    try:
        for line in sys.stdin:
            sender, text = line.rstrip("\n").split(" ", 1)
            begin = sessions[sender]
            framed = f"8={begin}|9=0|{text}|10=000|".replace("|", "\x01")
            # It only finds the groups, and that of FIX 5.0 SP2 would take seconds to load again.
            groups = STOCK_FILES["FIX.4.4" if begin == "FIXT.1.1" else begin][1]
            message = fix.Message(framed, load(fix, groups), False)
            fix.Session.sendToTarget(message, fix.SessionID(begin, sender, "VISTULA"))
    finally:
        initiator.stop(True)


if __name__ == "__main__":
    import quickfix

    {"validate": validate, "run": run}[sys.argv[1]](quickfix, *sys.argv[2:])
