"""A peer for the benchmark: the quickfix package, which only acknowledges each order.

Usage: python acceptor.py SETTINGS. It stops when its standard input ends.
"""

import sys
from itertools import count

import quickfix as fix


class Acknowledger(fix.Application):
    ids = count(1)

    def fromApp(self, order, session):
        number, report = str(next(self.ids)), fix.Message()
        report.getHeader().setField(35, "8")
        for tag, value in ((37, number), (17, number), (150, "0"), (39, "0"), (14, "0"), (6, "0")):
            report.setField(tag, value)
        for tag, source in ((11, 11), (55, 55), (54, 54), (151, 38)):
            report.setField(tag, order.getField(source))
        fix.Session.sendToTarget(report, session)

    def ignore(self, *arguments):
        pass

    onCreate = onLogon = onLogout = toAdmin = fromAdmin = toApp = ignore


settings, application = fix.SessionSettings(sys.argv[1]), Acknowledger()
store = fix.FileStoreFactory(settings)
acceptor = fix.SocketAcceptor(application, store, settings)
acceptor.start()
print("ready", flush=True)
sys.stdin.read()
acceptor.stop(True)
