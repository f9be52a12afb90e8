"""The bundled client against a venue in its own process, whose HTTP API is the second opinion."""

import asyncio
import runpy
from decimal import Decimal

import pytest

from tests import CHECKOUT
from tests.venues import vistula
from vistula import Book, Client, VenueError
from vistula.client.messages import frame


def test_orders_changes_and_market_data(vistula_venue):
    venue = vistula_venue
    with venue.client("BRK1") as client, venue.client("MD1") as watcher:
        assert watcher.subscribe("ACME") == Book([], [])
        order = client.buy("ACME", 100, 99.9, {59: 1, 1: "ŻÓŁĆ"})
        venue.sell("ACME", 30, "99.90")
        assert client.wait_for_fill(order).has("32=30|31=99.90|1=ŻÓŁĆ")
        assert client.replace(order, quantity=50).has("150=5|151=20|59=1|44=99.90")
        assert client.replace(order, price=Decimal("99.80")).has("150=5|38=50")
        assert client.book("ACME") == Book([(Decimal("99.80"), 20)], [])
        assert watcher.wait_for("35=X|269=2").entries(279)[0][271] == "30"
        assert client.cancel(order).has("150=4")
        assert client.cancel(order).has("35=9|102=0")
        assert (venue.order(int(order[37])).status, client.take()) == ("cancelled", [])


def test_a_refusal_is_an_answer_and_silence_is_an_error(vistula_venue):
    client = vistula_venue.client("BRK1")
    assert client.buy("NOPE", 1, 1).has("150=8|103=1")
    assert client.buy("ACME", 1, 100, "4999=1").has("35=3|371=4999")
    client.send("H", "11=A|55=ACME|54=1|50=DESK")
    assert client.wait_for({150: "I"})[57] == "DESK"
    with pytest.raises(VenueError, match="UNKNOWN_INSTRUMENT"):
        client.book("NOPE")
    with pytest.raises(TimeoutError, match=r"(?s)a fill did not come.*MarketDataRequestReject"):
        client.wait_for_fill(timeout=0.01)
    vistula_venue.faults("BRK1").log_out()
    with pytest.raises(VenueError, match="the operator ended the session"):
        client.wait_for_fill()
    with pytest.raises(VenueError, match="closed the connection of NOBODY"):
        Client(port=vistula_venue.fix_port, sender="NOBODY").log_on()


@pytest.mark.parametrize("fault", ["lose_next", "garble_next", "skip_numbers", "duplicate"])
def test_each_fill_comes_once_and_in_order_through_a_fault(vistula_venue, fault):
    client = vistula_venue.client("BRK1")
    client.buy("ACME", 6, 100)
    getattr(vistula_venue.faults("BRK1"), fault)()
    vistula_venue.sell("ACME", 1, 100)
    vistula_venue.sell("ACME", 2, 100)
    assert [each[32] for each in client.take()] == ["1", "2"]
    client.disconnect()
    vistula_venue.sell("ACME", 3, 100)
    assert [each[32] for each in client.log_on(reset=False).take()] == ["3"]


@pytest.mark.asyncio
async def test_tasks_wait_on_one_async_client_at_once(vistula_venue):
    buyer, seller = await asyncio.gather(*map(vistula_venue.async_client, ("BRK1", "BRK2")))
    async with buyer, seller:
        orders = await asyncio.gather(*(buyer.buy("ACME", size, 100) for size in (1, 2, 3)))
        waiting = asyncio.gather(*map(buyer.wait_for_fill, reversed(orders)))
        await seller.sell("ACME", 6)
        assert [each[32] for each in await waiting] == ["3", "2", "1"]
        order = await seller.sell("ACME", 5, 101)
        assert (await seller.replace(order, 4)).has("150=5")
        assert await buyer.subscribe("ACME") == Book([], [(101, 4)])
        await seller.send("q", "11=ALL|530=7|60=20270105-09:00:00")
        assert (await seller.wait_for("35=r"))[533] == "1"
        assert [each.type for each in await buyer.take()] == ["X"]
        with pytest.raises(TimeoutError):
            await buyer.wait_for_fill(timeout=0.01)
        vistula_venue.faults("BRK1").drop_connection()
        with pytest.raises(VenueError, match="closed the connection"):
            await buyer.wait_for_fill()


@pytest.mark.asyncio
async def test_the_async_example_trades(vistula_venue, capsys):
    await runpy.run_path(str(CHECKOUT / "examples/async_client.py"))["main"](vistula_venue)
    assert [(each.quantity, str(each.price)) for each in vistula_venue.trades()] == [(60, "100.50")]
    assert "LastQty(32)=60" in capsys.readouterr().out


def test_the_command_prints_the_exchange_decoded(vistula_venue):
    vistula_venue.sell("ACME", 60, "100.50")
    command = ("client", "--port", vistula_venue.fix_port, "buy", "ACME", 100)
    done = vistula(*command, 101)
    lines = done.stdout.splitlines()
    assert [" ".join(line.split()[:2]) for line in lines[:-2]] == [
        *("> Logon", "< Logon", "> NewOrderSingle", "< ExecutionReport", "< ExecutionReport"),
        *("> Logout", "< Logout"),
    ]
    assert "ExecType(150)=F(Trade)" in lines[4]
    assert (done.returncode, lines[-1]) == (
        0,
        "Order 2: 60 of 100 filled at 100.50; 40 left in the market",
    )
    refused = vistula(*command, "100.001")
    assert (refused.returncode, "PRICE_OFF_TICK" in refused.stderr) == (1, True)


def test_length_and_checksum_follow_the_specification():
    """The Logon that Wikipedia's article on FIX works through."""
    fields = [(35, "A"), (49, "SERVER"), (56, "CLIENT"), (34, "177"), (52, "20090107-18:15:16")]
    raw = frame("FIX.4.2", [*fields, (98, "0"), (108, "30")])
    assert raw.startswith(b"8=FIX.4.2\x019=65\x01") and raw.endswith(b"\x0110=062\x01")
