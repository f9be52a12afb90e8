"""TLS for an engine that has none, as the quickfix package is built without it."""

import asyncio
import socket
import ssl
from collections.abc import Mapping
from contextlib import suppress
from threading import Thread

_READ_BYTES = 65536


def client_context(files: Mapping[str, str]) -> ssl.SSLContext:
    """It trusts only the venue's own certificate, so the name in that does not matter."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname = False
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.load_verify_locations(files["certificate"])
    if "client_certificate" in files:
        context.load_cert_chain(files["client_certificate"], files.get("client_key"))
    return context


def open_tunnel(host: str, port: int, context: ssl.SSLContext) -> tuple[str, int]:
    """Gives an address on loopback whose connections are carried to the venue over TLS."""
    listener = socket.create_server(("127.0.0.1", 0))

    async def carry(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(OSError):
            far_reader, far_writer = await asyncio.open_connection(host, port, ssl=context)
            await asyncio.gather(_copy(reader, far_writer), _copy(far_reader, writer))
        writer.close()

    async def serve() -> None:
        await (await asyncio.start_server(carry, sock=listener)).serve_forever()

    Thread(target=asyncio.run, args=(serve(),), daemon=True).start()
    return "127.0.0.1", listener.getsockname()[1]


async def _copy(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    writer.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with suppress(OSError):
        while data := await reader.read(_READ_BYTES):
            writer.write(data)
            await writer.drain()
    writer.close()
