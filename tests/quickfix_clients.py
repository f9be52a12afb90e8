"""QuickFIX initiators that a test drives like its own clients."""

import queue
import subprocess
import sys
import threading

from tests.fix_client import FIX42, FIX44, FIXT, Client, Reply
from tests.quickfix_process import STOCK_DICTIONARY, STOCK_FILES

SETTINGS = """
[DEFAULT]
ConnectionType=initiator
BeginString=FIX.4.4
TargetCompID=VISTULA
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
SocketNodelay=Y
HeartBtInt=30
ReconnectInterval=1
NonStopSession=Y
FileStorePath={store}
UseDataDictionary=Y
DataDictionary={dictionary}
"""
_OF_VERSION = {
    FIX42: "BeginString=FIX.4.2\nDataDictionary={}\n",
    FIX44: "",
    FIXT: "BeginString=FIXT.1.1\nDefaultApplVerID=FIX.5.0SP2\n"
    "TransportDataDictionary={}\nAppDataDictionary={}\n",
}


class QuickFixClient(Client):
    def __init__(self, process, sender, begin):
        super().__init__(None, sender, begin=begin)
        self._process = process
        self.happenings = queue.Queue()
        self._early = []

    def send(self, text, number=None):
        self._process.stdin.write(f"{self.sender} {text}\n")
        self._process.stdin.flush()

    def await_logon(self):
        while (what := self._next())[0] != "logon":
            self._early += what[1:] if what[0] == "in" else ()

    def take(self):
        """The application messages that QuickFIX has accepted so far."""
        replies, self._early = self._early, []
        while True:
            self.number += 1
            self.send(f"35=1|112={self.number}")
            while True:
                what, reply = self._next()
                if what == "in":
                    replies.append(reply)
                if what == "in" and reply.has(f"35=0|112={self.number}"):
                    return [
                        each for each in replies if each[35] not in ["0", "1", "2", "4", "5", "A"]
                    ]
                if what == "out" and reply[35] in ("2", "4"):
                    break  # the barrier, or its answer, may have been gap-filled

    def _next(self):
        return self.happenings.get(timeout=30)


class QuickFix:
    def __init__(self, directory, port, *senders, versions=None, own=None):
        """`versions` gives the BeginString of each sender that does not speak FIX 4.4, and `own`
        any further settings of its own."""
        begins = dict.fromkeys(senders, FIX44) | (versions or {})
        text = SETTINGS.format(port=port, store=directory / "store", dictionary=STOCK_DICTIONARY)
        sessions = "".join(
            f"[SESSION]\nSenderCompID={sender}\n"
            + _OF_VERSION[begin].format(*STOCK_FILES[begin])
            + (own or {}).get(sender, "")
            + "\n"
            for sender, begin in begins.items()
        )
        (directory / "quickfix.cfg").write_text(text + sessions)
        self._process = subprocess.Popen(
            [sys.executable, "-m", "tests.quickfix_process", "run", directory / "quickfix.cfg"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.clients = {
            sender: QuickFixClient(self._process, sender, begins[sender]) for sender in senders
        }
        self.rejects = []  # that QuickFIX sent
        self._reader = threading.Thread(target=self._read)
        self._reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._process.stdin.close()
        try:
            self._process.wait(timeout=20)
        finally:
            self._process.kill()
            self._reader.join()
            self._process.stdout.close()

    def await_logons(self):
        for client in self.clients.values():
            client.await_logon()
        return self.clients.values()

    def _read(self):
        for line in self._process.stdout:
            sender, what, text = line.rstrip("\n").split(" ", 2)
            reply = Reply(text.replace("|", "\x01").encode())
            if what == "out" and reply[35] in ("3", "j"):
                self.rejects.append(reply)
            self.clients[sender].happenings.put((what, reply))
