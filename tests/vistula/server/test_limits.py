"""What must neither stop nor stall a served venue."""

import os
import resource
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.fix_client import check
from tests.venues import eventually, many_instruments, rest_orders, venue_file, vistula
from vistula import logs

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it looks into /proc")


def few_files(count):
    return lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (count, count))


def patched(*settings):
    """The command, with some of its constants changed."""
    modules = ", ".join(each.partition(" ")[0].rpartition(".")[0] for each in settings)
    program = f"import vistula.cli, {modules}; {'; '.join(settings)}; vistula.cli.main()"
    return sys.executable, "-c", program


def test_silent_connections_leave_room_for_the_journal_and_for_others(serve):
    venue = serve(venue_file(), preexec_fn=few_files(256))
    client = venue.log_on("BRK1")
    ports = [venue.http_port] * 300 + [venue.fix_port] * 300
    silent = [socket.create_connection(("127.0.0.1", port)) for port in ports]
    check(venue.log_on("BRK2").buy(1, "10"), "150=0")
    client.buy(1, "10")
    venue.at("18:00")
    check(client.take(), "150=C")
    assert (venue.data / "records/2027-01-05/orders.csv").exists()
    assert "too many HTTP connections" in venue.log and "too many FIX connections" in venue.log
    for each in silent:
        each.close()


def test_a_connection_is_refused_when_all_others_are_busy(serve):
    venue, streams = serve(venue_file(), preexec_fn=few_files(64)), []
    for _ in range(64):
        streams.append(socket.create_connection(("127.0.0.1", venue.http_port), timeout=30))
        streams[-1].sendall(b"GET /api/stream HTTP/1.1\r\nHost: localhost\r\n\r\n")
        if not (answer := streams[-1].recv(1000)).startswith(b"HTTP/1.1 200"):
            break
    assert answer.startswith(b"HTTP/1.1 503") and b"too many HTTP connections" in answer
    check(venue.log_on("BRK1").buy(1, "10"), "150=0")
    for each in streams:
        each.close()


def test_an_http_client_that_does_not_finish_its_request_is_timed_out(serve):
    names = ("vistula.server.http._HEAD_SECONDS = 0.2", "vistula.server.http._BODY_SECONDS = 0.2")
    venue = serve(venue_file(), command=patched(*names))
    head = b"POST /api/orders HTTP/1.1\r\nHost: localhost\r\n"
    for sent in (b"", head, head + b"Content-Length: 9\r\n\r\n{"):
        with socket.create_connection(("127.0.0.1", venue.http_port), timeout=30) as connection:
            connection.sendall(sent)
            assert connection.recv(1000) == b""
    assert "Traceback" not in venue.log


@pytest.mark.parametrize(
    "state", ["closed", "broken", "unread", pytest.param("full", marks=on_linux)]
)
def test_trading_goes_on_whatever_becomes_of_standard_error(serve, state):
    reading, writing = os.pipe()
    if state == "broken":
        os.close(reading)
    elif state == "full":
        os.dup2(os.open("/dev/full", os.O_WRONLY), writing)
    keys = {"preexec_fn": lambda: os.close(2)} if state == "closed" else {"stderr": writing}
    venue = serve(venue_file(instruments=many_instruments(250)), **keys)
    venue.at("2027-01-07T10:00:00")  # more lines than a pipe holds
    check(venue.log_on("BRK1").buy(1, "10"), "150=0")
    venue._sockets[0].hang_up()
    assert venue.stop() == 0
    assert "the same output" in vistula("replay", venue.data).stdout


def test_a_closed_standard_output_does_not_keep_the_venue_from_starting(tmp_path):
    (tmp_path / "venue.toml").write_text(venue_file())
    options = ["--config", "venue.toml", "--fix-port", "0", "--http-port", "0"]
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "vistula", "serve", *options]
    with subprocess.Popen(command, cwd=tmp_path, stdout=writing, stderr=subprocess.PIPE) as process:
        assert any(b"Data " in line for line in process.stderr)
        process.terminate()
        assert b"stopped" in process.stderr.read()
    assert process.returncode == 0


def test_output_that_cannot_be_written_is_dropped_and_counted(monkeypatch):
    monkeypatch.setattr(logs, "_KEPT_BYTES", 1000)
    reading, writing = os.pipe()
    output, read = logs.NonBlockingOutput(writing), b""
    for _ in range(2000):
        print("x" * 99, file=output, flush=True)
    while b"dropped" not in read:
        read += os.read(reading, 1 << 20)
        output.flush()
    *lines, notice = read.splitlines()
    assert notice.startswith(b"vistula: %d lines were dropped" % (2000 - len(lines)))


def test_the_clock_lags_and_says_so(serve):
    venue = serve(venue_file(instruments=many_instruments(2000)))
    client = venue.log_on("BRK1")
    venue.post("/api/clock/speed", {"speed": 100_000})
    eventually(lambda: "the clock lags" in venue.log)
    assert eventually(lambda: venue.get("/api/clock")["lag_seconds"]) > 0
    assert b"\nvistula_clock_lag_seconds " in venue.get("/metrics")
    check(client.ask("35=1|112=THERE"), "35=0")
    stopped = venue.post("/api/clock/pause")
    assert stopped["lag_seconds"] == 0 and venue.get("/api/clock") == stopped
    venue.post("/api/clock/resume")
    client.wire.hang_up()
    assert venue.stop() == 0


def test_a_long_jump_gives_way_to_members_and_to_a_stop(serve):
    venue = serve(venue_file(instruments=many_instruments(300)))
    client = venue.log_on("BRK1")
    with ThreadPoolExecutor() as pool:
        jump = pool.submit(venue.http, "POST", "/api/clock", {"time": "2031-06-02T10:00:00"})
        eventually(lambda: venue.get("/api/clock")["time"] > "2027-01-07T12")
        check(client.ask("35=1|112=THERE"), "35=0")
        client.wire.hang_up()
        assert venue.stop() == 0
        assert jump.result() == (503, {"detail": "the venue is stopping"})
    assert "the same output" in vistula("replay", venue.data).stdout


def test_records_made_aside_are_complete_when_the_clock_answers(serve):
    venue = serve(venue_file())
    client, path = venue.log_on("BRK1"), "/api/records/2027-01-05/orders.csv"
    rest_orders(client, 2500, extra="453=1|448=K2499|447=D|452=3")
    client.buy(1, "9", "59=1", id="LAST")
    codes = "short_code,long_code\n" + "".join(f"K{n},L{n}\n" for n in range(2500))
    assert venue.post("/api/members/BRK1/long-codes", codes.encode()) == {"stored": 2500}
    status, answer = venue.http("POST", "/api/members/BRK1/long-codes", f"{codes}K1,X\n".encode())
    assert status == 422 and "line 2502, short_code: K1 has another long code" in answer["detail"]
    assert venue.get(path).count(b",resting,") == 2501

    venue.at("18:00")
    stored = venue.data / "records/2027-01-05/orders.csv"
    assert stored.read_bytes().count(b",expired,") == 2500
    assert len(list(venue.data.glob("snapshots/*.snapshot"))) == 1
    client.take()
    check(client.cancel("LAST", "C"), "150=4")
    today = venue.get(path)
    assert today.count(b",cancelled,") == 1 and today.count(b",L2499,") == 2500
    venue.at("2027-01-07T10:00:00")
    assert venue.get(path) == today


@on_linux
def test_a_killed_writer_is_logged_and_its_work_is_done_again(serve):
    program = """
import os, pathlib, signal, vistula.cli
rename, venue = pathlib.Path.rename, os.getpid()
def die_once(path, target):
    mark = pathlib.Path(f"died{target.suffix}")
    if os.getpid() != venue and not mark.exists():
        mark.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return rename(path, target)
pathlib.Path.rename = die_once
vistula.cli.main()
"""
    command = (sys.executable, "-W", "error::DeprecationWarning:vistula", "-c", program)
    venue = serve(venue_file(), command=command)
    for path in ("/", "/console/main.js", "/openapi.json", "/metrics", "/api/instruments"):
        venue.get(path)
    assert len(list(Path(f"/proc/{venue.process.pid}/task").iterdir())) == 1
    rest_orders(venue.log_on("BRK1"), 1100)
    venue.at("18:00")
    killed = [line for line in venue.log.splitlines() if "killed by signal 9" in line]
    assert sorted("a snapshot" in line for line in killed) == [False, True]
    assert [path.suffix for path in venue.data.glob("snapshots/*")] == [".snapshot"]
    assert len(list(venue.data.glob("records/2027-01-05/*.csv"))) == 6
    assert venue.stop(signal.SIGKILL) == -signal.SIGKILL
    assert "the same state in 1 snapshots" in vistula("replay", venue.data).stdout
