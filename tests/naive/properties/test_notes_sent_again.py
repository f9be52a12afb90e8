"""Whatever happens to orders and instruments later, a contract note stays as it was issued."""

from random import Random

import pytest

BROKERS = {"BRK1": "one", "BRK2": "two"}
CAPACITIES = ("528=A", "528=P")
REQUEST = "35=AD|568=R|569=0|263=0"
# The envelope, and the fields that say that a note is sent again.
NOT_OF_THE_NOTE = (9, 10, 34, 52, 568, 570, 748, 912)
COLUMNS = "note quantity price amount settlement_date client_order_id account activity_type"


class Flow:
    def __init__(self, floor, random):
        self.floor, self.random = floor, random
        self.replacements = 0
        self.notes, self.rows = {}, {}  # by number, as first seen

    def order_data(self):
        choice = self.random.choice
        client = f"453=1|448={choice((77, 78))}|447=D|452=3"
        return f"1={choice(('C1', 'C2', 'HOUSE'))}|{choice(CAPACITIES)}|{client}"

    def price(self):
        return f"100.0{self.random.randint(0, 2)}"

    def enter(self):
        floor, side = self.floor, self.random.choice((1, 2))
        client, quantity = self.random.choice((floor.one, floor.two)), self.random.randint(1, 30)
        terms = side, quantity, self.price(), self.order_data()
        client.ask(client.order_text(*terms, symbol=floor.symbol))

    def replace(self):
        floor = self.floor
        live = floor.get("/api/orders?live=true")
        for order in [each for each in live if each["filled"]][:1]:
            self.replacements += 1
            client, side = getattr(floor, BROKERS[order["member"]]), 1 + (order["side"] == "sell")
            data = f"|{self.order_data()}" * (self.random.random() < 0.7)
            terms = f"38={order['quantity'] + 1}|40=2|44={order['price']}{data}"
            new_id = f"R{self.replacements}"
            client.replace(order["client_order_id"], new_id, terms, side, floor.symbol)

    def amend(self):
        for trade in self.floor.get("/api/trades")[:1]:
            action, body = self.random.choice((("cancel", None), ("reprice", {"price": "99.99"})))
            self.floor.http("POST", f"/api/trades/{trade['id']}/{action}", body)

    def supply_interest_table(self):
        row = f"2027-01-08,{self.random.randint(1, 9)}.25,{self.random.choice((50, 100))}"
        table = f"date,accrued_interest,nominal\n{row}\n".encode()
        path = f"{self.floor.path}/interest-table"
        self.floor.http("POST", path, table, {"content-type": "text/csv"})

    def restart(self):
        self.floor.reopen(self.random.choice(("crash", "clean")))

    def check(self):
        clearing = self.floor.ccp
        self.notes |= {note[571]: content(note) for note in clearing.take() if note[35] == "AE"}
        again = [note for note in clearing.ask(REQUEST) if note[35] == "AE"]
        assert [content(note) for note in again] == [self.notes[note[571]] for note in again]
        for row in self.floor.record("contract-notes", COLUMNS):
            number, *items, _ = row.split()
            assert row == self.rows.setdefault(number, row)
            quantity, price, _, _, order_id, account = items
            sent = dict(self.notes[number])
            assert [quantity, price, order_id, account] == [sent[tag] for tag in (32, 31, 11, 1)]
        return len(again)


def content(note):
    return [(tag, value) for tag, value in note.pairs if tag not in NOT_OF_THE_NOTE]


@pytest.mark.parametrize("kind", ["GC", "NC", "CAT", "BS", "TGE"])
def test_note_asked_for_again_is_the_note_first_sent(make_floor, kind):
    floor = make_floor(kind, 'reference_price = "100.00"')
    flow = Flow(floor, Random(kind))
    others = [flow.replace] * 4 + [flow.amend] * 2 + [flow.supply_interest_table, flow.restart]
    for other in flow.random.sample(others, len(others)):
        for _ in range(4):
            flow.enter()
        flow.check()
        other()
        flow.check()
    floor.at("18:00")
    flow.restart()
    assert flow.check() > 4
    assert flow.replacements
