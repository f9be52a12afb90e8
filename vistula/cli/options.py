"""The options that every command which serves a venue takes."""

from enum import StrEnum
from typing import Annotated

import typer

HOST, FIX_PORT, HTTP_PORT = "127.0.0.1", 9878, 8080

Host = Annotated[str, typer.Option(metavar="HOST", help="The address to listen on.")]
Port = Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 picks a free one.")]


class Version(StrEnum):
    V42 = "4.2"
    V44 = "4.4"
    V50 = "5.0SP2"
