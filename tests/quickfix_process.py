"""Unmodified QuickFIX, in a process of its own since a mistake in using it ends the interpreter.

`validate` judges messages given in hex. `run SETTINGS` runs initiators: each input line is
`SENDER MESSAGE`, and each output line is `SENDER in|out|logon|logout MESSAGE`.
"""

import sys
from pathlib import Path

STOCK_DICTIONARY = Path(sys.prefix) / "share" / "quickfix" / "FIX44.xml"


def validate(fix, dictionary):
    for line in sys.stdin:
        text = bytes.fromhex(line).decode()
        try:
            dictionary.validate(fix.Message(text, dictionary, True))
        except Exception as error:
            print(type(error).__name__, error, text.replace("\x01", "|"))


def run(fix, dictionary, settings_path):
    def tell(session, what, message=None):
        text = message.toString().replace("\x01", "|") if message else ""
        sys.stdout.write(f"{session.getSenderCompID().getValue()} {what} {text}\n")
        sys.stdout.flush()

    class Application(fix.Application):
        def onCreate(self, session):
            pass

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
            framed = f"8=FIX.4.4|9=0|{text}|10=000|".replace("|", "\x01")
            message = fix.Message(framed, dictionary, False)
            fix.Session.sendToTarget(message, fix.SessionID("FIX.4.4", sender, "VISTULA"))
    finally:
        initiator.stop(True)


if __name__ == "__main__":
    import quickfix

    stock = quickfix.DataDictionary(str(STOCK_DICTIONARY))
    {"validate": validate, "run": run}[sys.argv[1]](quickfix, stock, *sys.argv[2:])
