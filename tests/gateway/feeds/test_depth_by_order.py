import random

import pytest

from tests.subscriber import Picture

REQUEST = "35=V|262={}|263={}|264={}|266=N|267=2|269=0|269=1|146=1|55={}"


class Orders:
    """What a client makes of the messages: a new entry joins the back of its price."""

    def __init__(self):
        self.entries = {}

    def apply(self, replies):
        for reply in replies:
            if reply[35] == "W":
                self.entries = {each[37]: each for each in reply.entries(269)}
            for entry in reply.entries(279):
                assert (entry[278] in self.entries) == (entry[279] != "0"), reply
                self.entries[entry[278]] = entry
                if entry[279] == "2":
                    del self.entries[entry[278]]
        return self

    def side(self, code):
        rows = [
            (each.get(270), int(each[271]), name)
            for name, each in self.entries.items()
            if each[269] == code
        ]
        sign = -1 if code == "0" else 1
        return sorted(rows, key=lambda row: sign * float(row[0]) if row[0] else -1e9)


def test_icebergs_next_peak_is_a_new_order_at_the_back(make_floor):
    """GC §40.4"""
    floor = make_floor("GC")
    iceberg = floor.order(floor.two, 2, 10000, "10.00", "111=100")
    floor.order(floor.three, 2, 7, "10.00")
    book = Orders().apply(floor.four.ask(REQUEST.format("O", 1, 0, "X")))
    (_, peak, first), (_, size, second) = book.side("1")
    assert (peak, size) == (100, 7)
    floor.order(floor.one, 1, 103, "10.00")
    replies = floor.four.take()
    behind, refilled = book.apply(replies).side("1")
    assert (behind, refilled[:2]) == (("10.00", 4, second), ("10.00", 100))
    assert refilled[2] not in (first, str(iceberg))
    assert "BRK2" not in replies[0].body.replace("56=BRK4", "")


def test_order_that_joins_an_auction_stands_by_its_time(make_floor):
    """NC §39.2"""
    floor = make_floor("NC")
    book = Orders().apply(floor.four.ask(REQUEST.format("O", 1, 0, "X")))
    for quantity, extra in ((1, ""), (2, "59=7"), (3, "")):
        floor.order(floor.one, 1, quantity, "10.00", extra)
    floor.at("16:51")
    assert [size for _, size, _ in book.apply(floor.four.take()).side("0")] == [1, 2, 3]


@pytest.mark.parametrize(("kind", "depth"), [("GC", 0), ("NC", 2), ("BS", 0), ("TGE", 1)])
def test_increments_rebuild_the_book_through_a_day(make_floor, kind, depth):
    floor, draw = make_floor(kind, start="08:35"), random.Random(17)
    middle, watcher = float(floor.view("reference_price")), floor.four
    book = Orders().apply(watcher.ask(REQUEST.format("O", 1, depth, floor.symbol)))
    extras = ("", "", "", "111=2000", "59=2", "59=7", "59=3", "40=K", "40=P|18=R")
    times = {40: "10:00", 130: "16:55", 160: "17:02", 190: "17:10"}
    for step in range(200):
        live = [each["id"] for each in floor.get("/api/orders?live=true")] if step % 4 == 3 else []
        price = f"{middle + draw.randint(-3, 3) / 100:.2f}"
        if step in times:
            floor.at(times[step])
        elif step in (90, 100):
            floor.http("POST", f"{floor.path}/{'halt' if step == 90 else 'end-halt'}")
        elif live:
            action, body = draw.choice((("cancel", None), ("modify", {"price": price})))
            floor.http("POST", f"/api/orders/{draw.choice(live)}/{action}", body)
        else:
            extra = draw.choice(extras)
            quantity = 12000 if "111" in extra else draw.choice((1, 50, 900, 2500))
            if kind == "TGE":
                quantity, extra = quantity % 7 + 1, ""
            floor.place(draw.choice((1, 2)), quantity, None if "40=" in extra else price, extra)
        book.apply(watcher.take())
        fresh = Orders().apply(watcher.ask(REQUEST.format("S", 0, depth, floor.symbol)))
        assert [book.side(code) for code in "01"] == [fresh.side(code) for code in "01"]
        if step == 80:
            request = REQUEST.format("L", 0, depth, floor.symbol).replace("|266=N", "")
            for code, levels in zip(
                "01", Picture().apply(watcher.ask(request)).book(), strict=True
            ):
                for price, size in levels:
                    assert size == sum(row[1] for row in book.side(code) if row[0] == price)
    assert floor.traded()
