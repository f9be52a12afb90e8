"""A venue with an instrument of each kind and its members logged on.

The day is Tuesday 5 January 2027. Wednesday is a holiday, so its trades settle on Friday the 8th.
"""

import csv
from datetime import datetime, timedelta
from io import StringIO

from engine.serialization import encode
from tests.fix_client import check, stamp
from tests.subscriber import Picture, subscription
from tests.venues import Rig, Wire, venue_file

SERIES = "F-OZE_05-27"
SECOND_SHARE = '[[instrument]]\nsymbol = "Y"\nmarket = "newconnect"\nreference_price = "10.00"\n'
SECOND_SHARE += 'tick = "0.01"\n'
SECOND_SERIES = '[[instrument]]\nsymbol = "F-OZE_11-27"\nmarket = "tge-rtpm"\n'
SECOND_SERIES += 'reference_price = "100.00"\n'
MAKER_K = '[[market_maker]]\nmember = "BRK1"\nsymbol = "X"\nprogramme = "K"\n'
_SHARE = 'class = "share"\nreference_price = "10.00"\ntick = "0.01"'
_BOND = 'class = "bond"\nreference_price = "100.00"\nnominal = "100"'
_KINDS = {
    "GC": f'market = "globalconnect"\n{_SHARE}',
    "ETF": f'market = "globalconnect"\n{_SHARE.replace("share", "etf")}',
    "NC": f'market = "newconnect"\n{_SHARE}',
    "CAT": f'market = "newconnect"\n{_BOND}',
    "BS": f'market = "bondspot"\n{_BOND}',
    "TGE": 'market = "tge-rtpm"\nclass = "future"\nreference_price = "100.00"',
}
_SESSIONS = """
[[session]]
comp_id = "BRK3"
[[session]]
comp_id = "BRK4"
[[session]]
comp_id = "CCP"
role = "clearing"
"""


class Floor(Rig):
    """Its one instrument is X, or SERIES on TGE."""

    def __init__(self, directory, kind, keys="", start="10:00", more="", **file):
        self.symbol = SERIES if kind == "TGE" else "X"
        self.path = f"/api/instruments/{self.symbol}"
        own = {line.split(" ")[0] for line in keys.splitlines()}
        lines = [line for line in _KINDS[kind].splitlines() if line.split(" ")[0] not in own]
        table = "\n".join(["[[instrument]]", f'symbol = "{self.symbol}"', *lines, keys])
        super().__init__(
            directory, venue_file(start, more=_SESSIONS + more, instruments=table, **file)
        )
        self.clients = list(
            map(self.log_on, ("BRK1", "BRK2", "BRK3", "BRK4", "DROP1", "CCP", "MD"))
        )
        self.one, self.two, self.three, self.four, self.drop, self.ccp, self.feed = self.clients
        self._ids = 0
        self._subscribe()

    def _subscribe(self):
        self.picture = Picture().apply(self.feed.ask(subscription(symbols=[self.symbol])))
        self.feed.ask(f"35=e|324=S|55={self.symbol}|263=1")
        self.feed.ask("35=g|335=G|263=1")

    def reopen(self, how):
        """A crash or a clean restart. What has not been read by then is dropped."""
        self.quiet()
        (self.start if how == "crash" else self.restart)()
        for client in self.clients:
            client.wire = Wire(self)
            client.log_on()
        self._subscribe()

    def quiet(self):
        self.published()
        for client in self.clients:
            client.take()

    def published(self, message_type="B"):
        """The feed's messages of one type since it was last read."""
        replies = self.feed.take()
        self.picture.apply([each for each in replies if each[35] in "WX"])
        return [each for each in replies if each[35] == message_type]

    def news(self):
        return "\n".join(each[58] for each in self.published())

    def view(self, *names):
        view = self.get(self.path)
        return view[names[0]] if len(names) == 1 else tuple(view[name] for name in names)

    def later(self, **span):
        now = datetime.fromisoformat(self.get("/api/clock")["time"])
        self.at((now + timedelta(**span)).isoformat())

    def decide(self, action, **terms):
        return self.post(f"{self.path}/{action}", terms)

    def schedule(self, kind, **terms):
        return self.decide("corporate-actions", kind=kind, **terms)

    def of(self, symbol, name):
        return self.get(f"/api/instruments/{symbol}")[name]

    def edit(self, old, new):
        """Stops the venue, edits its file and starts it."""
        file = self.directory / "venue.toml"
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))
        self.reopen("clean")

    def list_right(self, **keys):
        """R, to one new share at 4.00 for each X."""
        issue = {"symbol": "X", "issue_price": "4.00", "old_shares": 1, "new_shares": 1}
        listing = {"symbol": "R", "market": "newconnect", "rights_of": issue, **keys}
        return self.post("/api/instruments", listing)

    def supply_table(self, first, last, nominal=""):
        """For those days of January 2027."""
        rows = [f"2027-01-{day:02},0.{day:02},{nominal}\n" for day in range(first, last + 1)]
        table = "".join(["date,accrued_interest,nominal\n", *rows]).encode()
        path, kind = f"{self.path}/interest-table", {"content-type": "text/csv"}
        assert self.http("POST", path, table, kind)[0] == 200

    def apply(self, order_id, member="BRK1", **keys):
        """To cancel the order's trades. Gives the status and the answer."""
        application = {"member": member, "order_id": order_id, **keys}
        return self.http("POST", "/api/cancellations", application)

    def indicate(self, client, name="I", side=1, extra=""):
        """Gives the answers to an IOI."""
        client.take()
        return client.ask(f"35=6|23={name}|28=N|55=X|54={side}|27=L{extra}")

    def place(self, side, quantity, price=None, extra="", by=None):
        """Unconfirmed, and refused or not. Gives its outcome."""
        client = by or (self.one if side == 1 else self.two)
        client.take()
        return outcome(
            client.ask(client.order_text(side, quantity, price, extra, symbol=self.symbol))
        )

    def prices(self):
        return self.view("reference_price", "lower_collar", "upper_collar")

    def traded(self):
        """Today's trades that stand, as quantity and price."""
        trades = self.get(f"/api/trades?symbol={self.symbol}")
        return [(each["quantity"], each["price"]) for each in trades if not each["cancelled"]]

    def status(self, path, body=None):
        """Posts. Checks that a refusal changed nothing."""
        before = encode(self.sequencer.venue.save())
        status, _ = self.http("POST", path, body)
        assert status == 200 or encode(self.sequencer.venue.save()) == before
        return status

    def order(self, client, side, quantity, price=None, extra="", **keys):
        """Gives the OrderID."""
        client.take()
        extra = f"{extra}|20001=Y".lstrip("|")
        replies = client.ask(
            client.order_text(side, quantity, price, extra, symbol=self.symbol, **keys)
        )
        assert replies[0].has("150=0"), replies
        return int(replies[0][37])

    def trade(self, quantity, price, buyer=None, seller=None):
        """Gives the buy's OrderID."""
        self.order(seller or self.two, 2, quantity, price)
        return self.order(buyer or self.one, 1, quantity, price)

    def cross(self, quantity, price, extra="", buy="", sell=""):
        self.one.take()
        self._ids += 1
        return self.one.ask(
            f"35=s|548=C{self._ids}|549=1|550=0|552=2|54=1|11=CB{self._ids}|38={quantity}{buy}"
            f"|54=2|11=CS{self._ids}|38={quantity}{sell}|55={self.symbol}|60={stamp()}"
            f"|40=2|44={price}{extra}"
        )

    def block(self, quantity, price, extra="", by=None, side=None, to=None, id=None):
        """Both sides, unless one is given."""
        client = by or self.one
        client.take()
        self._ids += 1
        party = f"|453=1|448={to}|447=D|452=17" if to else ""
        sides = f"552=1|54={side}|37=NONE{party}" if side else "552=2|54=1|37=NONE|54=2|37=NONE"
        return client.ask(
            f"35=AE|571={id or f'T{self._ids}'}|570=N|55={self.symbol}|32={quantity}|31={price}"
            f"|75=20270105|60={stamp()}{extra}|{sides}"
        )

    def block_between(self, quantity, price, extra=""):
        """BRK1 buys from BRK2. Gives the buy's OrderID."""
        self.block(quantity, price, extra, by=self.two, side=2, to="BRK1")
        replies = self.block(quantity, price, extra, side=1, to="BRK2")
        check(replies[:3], "35=AR|939=0", "150=0", "150=F")
        return int(replies[1][37])

    def record(self, name, columns, day="2027-01-05", query=""):
        content = self.get(f"/api/records/{day}/{name}.csv{query}")
        rows = csv.DictReader(StringIO(content.decode("utf-8-sig"), newline=""))
        return [" ".join(row[column] or "-" for column in columns.split()) for row in rows]


def outcome(replies):
    """The reason code of a refusal, or "traded", or "waits"."""
    if any(each.has("150=F") for each in replies):
        return "traded"
    return replies[0][58].partition(":")[0] if 58 in replies[0] else "waits"


def block_outcome(replies):
    """The reason code of a refusal, or "taken"."""
    return "taken" if replies[0].has("939=0") else replies[0][58].partition(":")[0]
