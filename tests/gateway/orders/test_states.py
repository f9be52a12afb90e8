"""Reports against FIX's order state matrices; pending states; and their copies."""

import pytest

from tests.fix_client import check
from vistula.errors import ConfigError

COPYING = '[[session]]\ncomp_id = "COPY"\nmember = "BRK1"\nrole = "drop-copy"\n'
COPYING += "execution_reports = true"


def test_repeated_clordid_is_refused_with_the_state_of_its_order(rig):
    """Matrix F.1.a"""
    buyer, seller = rig.log_on("BRK1"), rig.log_on("BRK2")
    seller.sell(10, "10")
    buyer.buy(100, "10", id="A")
    check(buyer.sell(5, "11", id="A"), "150=8|103=6|37=2|11=A|39=1|54=1|38=100|14=10|151=90")
    check(buyer.buy(0, "10", id="B"), "150=8|39=8")
    check(buyer.buy(5, "10", id="B"), "150=8|103=6|37=NONE|39=8|151=0")


def test_each_mass_cancel_report_has_an_order_id_of_its_own(rig, how):
    request = "35=q|11={}|530=7|60=20270105-09:00:00"
    [first] = rig.log_on("BRK1").ask(request.format("A"))
    (rig.start if how == "crash" else rig.restart)()
    [second] = rig.log_on("BRK2").ask(request.format("B"))
    assert len({first[37], second[37], "NONE"}) == 3


def test_subscription_to_trades_begins_with_those_made_so_far(rig):
    buyer, seller = rig.log_on("BRK1"), rig.log_on("BRK2")
    seller.sell(10, "10")
    buyer.buy(4, "10")
    check(buyer.ask("35=AD|568=R|569=0|263=1"), "35=AQ|748=1", "35=AE|571=1B|570=Y|568=R|912=Y")
    check(buyer.buy(1, "10"), "150=0", "150=F", "35=AE|571=2B|570=N|568=R")


def test_pending_state_shows_the_order_as_it_was(make_rig):
    """Matrices A.1.a, B.1.a and C.1.a"""
    rig = make_rig(brk1="pending_states = true")
    buyer, seller = rig.log_on("BRK1"), rig.log_on("BRK2")
    check(seller.sell(10, "10"), "150=0")
    check(buyer.buy(100, "10", id="A"), "150=A|39=A|151=100|14=0", "150=0|39=0", "150=F|39=1")
    check(
        buyer.replace("A", "B", "38=50|40=2|44=9.99"),
        "150=E|39=E|11=B|41=A|38=100|44=10.00|151=90|14=10",
        "150=5|39=1|11=B|41=A|38=50|44=9.99|151=40",
    )
    check(buyer.replace("B", "C", "38=5|40=2|44=9.99"), "35=9|39=1")
    check(buyer.cancel("B", "D"), "150=6|39=6|11=D|41=B|151=40", "150=4|39=4|11=D|41=B|151=0")
    check(buyer.buy(0, "10"), "150=8")


def test_drop_copy_gets_each_report_of_its_member_once(make_rig):
    rig = make_rig(more=COPYING)
    first, second, other = map(rig.log_on, ("BRK1", "BRK1B", "BRK2"))
    copy, plain = rig.log_on("COPY"), rig.log_on("DROP1")
    other.sell(10, "10")
    sent = first.buy(100, "10", id="A") + first.buy(0, "10") + second.cancel("A", "B")
    first.ask("35=H|11=A|55=ACME|54=1")
    rig.post("/api/trades/1/cancel")
    sent += first.take()
    copies = [each for each in copy.take() if each[35] == "8"]
    assert [each[150] for each in copies] == ["0", "F", "8", "4", "H"]
    assert [each.body.split("|", 2)[2] for each in copies] == [
        each.body.split("|", 2)[2] + "|797=Y" for each in sent
    ]
    check(plain.take(), "35=AE", "35=AE")


def test_only_a_drop_copy_can_ask_for_copies(make_rig):
    with pytest.raises(ConfigError, match=r"execution_reports: .*drop-copy"):
        make_rig(brk1="execution_reports = true")
