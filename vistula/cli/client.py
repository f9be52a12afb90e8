"""`vistula client`: one order over FIX, with the exchange of messages decoded."""

import ssl
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from vistula.cli.options import FIX_PORT, HOST, Version
from vistula.errors import VenueError


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"


def client(
    side: Annotated[Side, typer.Argument(metavar="SIDE")],
    symbol: Annotated[str, typer.Argument(metavar="SYMBOL")],
    quantity: Annotated[int, typer.Argument(metavar="QUANTITY")],
    price: Annotated[
        str | None, typer.Argument(metavar="PRICE", help="Without one, a market order.")
    ] = None,
    host: Annotated[str, typer.Option(metavar="HOST", help="The venue's address.")] = HOST,
    port: Annotated[
        int, typer.Option(metavar="N", min=1, max=65535, help="Its FIX port.")
    ] = FIX_PORT,
    sender: Annotated[str, typer.Option(metavar="ID", help="SenderCompID.")] = "BRK1",
    target: Annotated[str, typer.Option(metavar="ID", help="TargetCompID.")] = "VISTULA",
    password: Annotated[
        str | None, typer.Option(metavar="TEXT", envvar="VISTULA_PASSWORD", help="The session's.")
    ] = None,
    fix_version: Annotated[Version, typer.Option(help="The session's.")] = Version.V44,
    fields: Annotated[
        str, typer.Option(metavar="TAGS", help="Further fields, such as '59=3|1=ACC'.")
    ] = "",
    ca: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Use TLS, and trust this certificate.")
    ] = None,
) -> None:
    """Log on over FIX, send one order, and print each message decoded.

    It resets the session's sequence numbers, and exits 1 if the order is refused.
    """
    from vistula.client.blocking import Client

    try:
        tls = None if ca is None else ssl.create_default_context(cafile=ca)
    except OSError as error:
        raise VenueError(f"cannot read a certificate from {ca}: {error}") from None
    fix = Client(host, port, sender, target, password=password, fix_version=fix_version, tls=tls)
    try:
        with fix:
            place = fix.buy if side is Side.BUY else fix.sell
            answer = place(symbol, quantity, price and price.replace(",", "."), fields)
    except (TimeoutError, ValueError) as error:
        raise VenueError(str(error)) from None
    finally:
        for message in fix.messages:
            print(message)
    if answer.type != "8" or answer[150] == "8":
        raise VenueError(f"the order was refused: {answer.get(58)}")
    last = [each for each in fix.messages if each.type == "8" and each[37] == answer[37]][-1]
    outcome = f"{last[14]} of {last[38]} filled" + f" at {last.get(6)}" * (last[14] != "0")
    rest = f"; {last[151]} left in the market" * (last[151] != "0")
    print(f"\nOrder {last[37]}: {outcome}{rest}" + f" ({last.get(58)})" * (58 in last))
