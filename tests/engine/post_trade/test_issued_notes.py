"""What a contract note said, it says for good."""

import pytest

from tests.fix_client import check
from tests.floor import SERIES

AGAIN = "35=AD|568=R|569=0"
NOTE_TAGS = (571, 11, 1, 528, 48, 15, 64, 381, 159, 118)


def said(note):
    return [note.get(tag) for tag in NOTE_TAGS]


def test_note_is_as_issued_after_its_order_is_replaced(make_floor, how):
    """BS §101.2, §101.7"""
    floor = make_floor("BS")
    floor.order(floor.one, 1, 10, "100", "1=C1|528=A", id="FIRST")
    floor.order(floor.two, 2, 4, "100")
    [issued] = check(floor.drop.take(), "35=AE|11=FIRST|1=C1|528=A")
    floor.one.take()
    check(
        floor.one.replace("FIRST", "NEXT", "38=10|40=2|44=100|1=HOUSE|528=P", symbol="X"), "150=5"
    )
    floor.reopen(how)
    assert said(floor.drop.ask(AGAIN)[1]) == said(issued)
    columns = "client_order_id account activity_type"
    assert floor.record("contract-notes", columns, query="?member=BRK1") == ["FIRST C1 1"]
    floor.post("/api/trades/1/cancel")
    check(floor.drop.take(), "35=AE|487=1|11=FIRST|1=C1|528=A")


def test_note_is_as_issued_after_the_interest_table_and_the_isin_change(make_floor):
    """BS §100.3, §101.2: with no table, the trade bore no interest."""
    floor = make_floor("BS", 'isin = "US0378331005"')
    floor.trade(10, "100")
    [issued] = check(floor.drop.take(), "381=1000.00|159=0.00|48=US0378331005")
    floor.post(f"{floor.path}/interest-table", b"date,accrued_interest,nominal\n2027-01-08,2,50\n")
    file = floor.directory / "venue.toml"
    file.write_text(file.read_text().replace("US0378331005", "US5949181045"))
    floor.reopen("clean")
    assert said(floor.drop.ask(AGAIN)[1]) == said(issued)
    floor.trade(10, "100")
    check(floor.drop.take(), "381=500.00|159=20.00|48=US5949181045")


@pytest.mark.parametrize("change", ["1=ACC2", "528=P", "453=1|448=77|447=P|452=3"])
def test_forward_order_keeps_its_account_and_so_do_its_positions(make_floor, change):
    """TGE §39, §55"""
    floor = make_floor("TGE")
    floor.order(floor.one, 1, 10, "100", "1=ACC1", id="A")
    floor.order(floor.two, 2, 4, "100")
    floor.one.take()
    replies = floor.one.replace("A", "B", f"38=10|40=2|44=100|{change}", symbol=SERIES)
    check(replies, "35=9|58=MODIFICATION_NOT_ALLOWED*")
    check(floor.one.replace("A", "C", "38=9|40=2|44=100|1=ACC1|528=A", symbol=SERIES), "150=5")
    floor.post("/api/trades/1/cancel")
    assert floor.get(f"{floor.path}/positions") == []
