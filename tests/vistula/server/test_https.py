"""The HTTP port over TLS: who trusts it, and that its limits hold."""

import asyncio
import socket
import ssl
from contextlib import asynccontextmanager
from time import monotonic

import pytest
import trustme
import uvloop
from starlette.responses import Response
from typer.testing import CliRunner

from tests.venues import venue_file
from vistula import Venue, VenueError, VenueProcess
from vistula.cli import ctl
from vistula.server import http

AUTHORITY = trustme.CA()
CERTIFICATE = AUTHORITY.issue_cert("venue.example")
LONG = 16 * 1024 * 1024  # more than the sockets' own buffers hold


def test_the_handle_and_ctl_reach_a_venue_by_the_certificate_that_they_are_given(tmp_path):
    CERTIFICATE.private_key_and_cert_chain_pem.write_to_path(tmp_path / "venue.pem")
    AUTHORITY.cert_pem.write_to_path(tmp_path / "ca.pem")
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.pem")
    tables = '[http]\nhttps = true\n[tls]\ncertificate = "venue.pem"\nclient_ca = "other.pem"'
    (tmp_path / "venue.toml").write_text(venue_file(more=tables))
    with VenueProcess(tmp_path / "venue.toml") as venue:
        assert venue.url == f"https://127.0.0.1:{venue.http_port}"
        assert f"Console      {venue.url}/\n" in venue.log()
        order = venue.buy("ACME", 5, "10")
        assert Venue(venue.url, venue.token, ca=tmp_path / "ca.pem").order(order.id).quantity == 5
        settings = {"VISTULA_URL": venue.url, "VISTULA_CA": str(tmp_path / "venue.pem")}
        health = CliRunner().invoke(ctl.app, ["get", "/api/health"], env=settings)
        assert health.output.split() == ["status", "ok"]
        for url, ca, cause in [
            (venue.url, None, "is not trusted: .* Name the one to trust with --ca"),
            (venue.url, tmp_path / "other.pem", "is not trusted"),
            (venue.url, tmp_path / "venue.toml", "it holds none in PEM"),
            (venue.url, tmp_path / "none.pem", "No such file"),
            (venue.url.replace("https", "http"), None, "no venue answers"),
        ]:
            with pytest.raises(VenueError, match=cause):
                Venue(url, venue.token, ca=ca).get("/api/health")
        assert "Traceback" not in venue.log()


class Port:
    def __init__(self, most):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        CERTIFICATE.configure_cert(context)
        listener = socket.create_server(("127.0.0.1", 0))
        self.address = listener.getsockname()
        self.http = http.HttpPort(self._answer, listener, most, context)
        self._sockets = []

    async def _answer(self, scope, receive, send):
        await receive()
        await Response(b"x" * int(scope["path"][1:]))(scope, receive, send)

    def connect(self):
        self._sockets.append(socket.create_connection(self.address, timeout=30))
        return self._sockets[-1]

    async def ask(self, length):
        """Gives the connection once the answer's head has come."""
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        AUTHORITY.configure_trust(context)

        def ask():
            connection = context.wrap_socket(self.connect(), server_hostname="venue.example")
            self._sockets.append(connection)
            connection.sendall(b"GET /%d HTTP/1.1\r\nHost: localhost\r\n\r\n" % length)
            assert connection.recv(1000).startswith(b"HTTP/1.1 200")
            return connection

        return await asyncio.to_thread(ask)


@asynccontextmanager
async def serving(most=10):
    port = Port(most)
    yield port
    for each in port._sockets:
        each.close()
    port.http.begin_to_stop()
    await port.http.stopped()


async def count_bytes(connection, most=LONG):
    def read():
        count = 0
        while count < most and (piece := connection.recv(1 << 16)):
            count += len(piece)
        return count

    return await asyncio.to_thread(read)


def test_a_long_answer_waits_for_a_slow_reader_but_not_for_one_that_has_stopped():
    async def run():
        async with serving() as port:
            slow, stopped = await port.ask(LONG), await port.ask(LONG)
            port.http.tick(now := monotonic())
            port.http.tick(now + 20)
            assert await count_bytes(slow) == LONG
            port.http.tick(now + 60)
            assert await count_bytes(stopped) < LONG

    uvloop.run(run())


def test_idle_connections_are_timed_out_before_and_after_the_handshake():
    async def run():
        async with serving() as port:
            silent, answered = port.connect(), await port.ask(0)
            port.http.tick(monotonic() + 11)
            assert [await count_bytes(each) for each in (silent, answered)] == [0, 0]

    uvloop.run(run())


def test_a_full_port_closes_an_unfinished_handshake_and_spares_an_unread_answer():
    async def run():
        async with serving(most=2) as port:
            first, silent = await port.ask(LONG), port.connect()
            second = await port.ask(LONG)
            assert await count_bytes(silent) == 0
            assert await count_bytes(port.connect()) == 0
            assert [await count_bytes(each) for each in (first, second)] == [LONG, LONG]

    uvloop.run(run())
