"""`vistula serve` as a process, over loopback."""

import re
import resource
import signal
import socket
import ssl

import pytest
import trustme

from tests import kills
from tests.fix_client import check
from tests.venues import eventually, venue_file, vistula


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_sandbox_is_open_says_how_to_connect_and_stops_cleanly(serve, how):
    venue = serve(None)
    assert re.fullmatch(r"ready fix=127\.0\.0\.1:\d+ http=127\.0\.0\.1:\d+\n", venue.ready)
    assert venue.get("/api/instruments/ACME")["phase"] == "continuous"
    assert "TargetCompID=VISTULA" in venue.log
    client = venue.log_on("BRK1")
    venue.process.send_signal(how)
    check([client.next()], "35=5|58=the venue is stopping")
    client.send("35=5")
    assert (venue.process.wait(30), venue.process.stdout.read()) == (0, "")
    assert len(list(venue.data.glob("snapshots/*.snapshot"))) == 1


def test_second_process_is_refused_the_directory_and_the_port(serve, tmp_path):
    venue = serve(venue_file())
    second = vistula("serve", "--data", venue.data, "--fix-port", 0, "--http-port", 0)
    assert (second.returncode, "is in use" in second.stderr) == (1, True)
    third = vistula(
        "serve", "--data", tmp_path / "other", "--fix-port", venue.fix_port, "--http-port", 0
    )
    assert (third.returncode, "Address already in use" in third.stderr) == (1, True)
    assert "Traceback" not in second.stderr + third.stderr
    check(venue.log_on("BRK1").buy(1, "10"), "150=0")


def test_full_disk_stops_the_venue_before_it_sends_what_it_could_not_store(serve):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, resource.RLIM_INFINITY))

    venue = serve(venue_file(), preexec_fn=small_disk)
    client, acknowledged = venue.log_on("BRK1"), 0
    while not client.closed and acknowledged < 1000:
        client.send(client.order_text(1, 1, "10"))
        acknowledged += client.next() is not None
    venue.process.communicate(timeout=30)
    assert venue.process.returncode == 1
    assert "cannot write the journal" in venue.log
    assert "Traceback" not in venue.log
    venue.start()
    assert venue.book() == [[("10.00", acknowledged)], []]


def test_tls(serve, tmp_path):
    authority = trustme.CA()
    authority.issue_cert("localhost").private_key_and_cert_chain_pem.write_to_path(
        tmp_path / "v.pem"
    )
    keys = "fsync = true\nexplain_refused_logons = true"
    venue = serve(venue_file(venue=keys, more='[tls]\ncertificate = "v.pem"'))
    venue.connect("BRK1").wire.hang_up()  # only looks whether the port is open
    plain = venue.connect("BRK1")
    check(plain.ask("35=A|98=0|108=30"), "35=5|58=the port takes only TLS*")
    context = ssl.create_default_context()
    with pytest.raises(ssl.SSLCertVerificationError):
        venue.connect("BRK1", tls=context)
    authority.configure_trust(context)
    check(venue.log_on("BRK1", tls=context).buy(1, "10"), "150=0")
    first, second = eventually(lambda: (seen := venue.get("/api/refused-logons"))[1:] and seen)
    assert first["cause"] == "the port takes only TLS, and the client began without it"
    assert second["cause"].startswith("the TLS handshake failed: ")
    assert eventually(lambda: second["cause"] in venue.log)


def test_reset_in_a_fast_reconnect_loop_is_always_answered_with_1(serve):
    venue = serve(venue_file())
    for _ in range(200):
        client = venue.connect("BRK1")
        client.send("35=A|98=0|108=30|141=Y")
        check([client.next()], "35=A|34=1|141=Y")
        client.send("35=1|112=UNREAD")
        client.wire.hang_up()


def test_two_hundred_sessions_trade_at_once(serve):
    venue = serve(venue_file(more="".join(f'[[session]]\ncomp_id = "S{n}"\n' for n in range(200))))
    clients = [venue.log_on(f"S{n}") for n in range(200)]
    for _ in range(10):
        for number, client in enumerate(clients):
            client.send(client.order_text(1 + number % 2, 1, "10"))
    replies = [client.take() for client in clients]
    for client, earlier in zip(clients, replies, strict=True):
        assert sorted(each[150] for each in earlier + client.take()) == ["0"] * 10 + ["F"] * 10
    assert venue.get("/api/instruments/ACME")["volume"] == 1000


def test_client_that_stops_reading_is_cut_off_while_others_trade(serve):
    venue = serve(venue_file(brk1="cancel_on_disconnect = true"))
    deaf, other = venue.log_on("BRK1"), venue.log_on("BRK2")
    deaf.buy(7, "9")
    echoed = "|".join(f"{tag}={'x' * 500}" for tag in (50, 57, 115, 116, 128, 129, 142, 143, 112))
    for _ in range(7000):
        deaf.send(f"35=1|{echoed}")
    for _ in range(100_000):
        check(other.buy(1, "8", "59=3"), "150=0", "150=4")
        if "is not reading" in venue.log:
            break
    assert venue.book() == [[], []]


def test_nothing_is_lost_to_kill_9(tmp_path):
    orders, reports = kills.run(tmp_path, rounds=6, seed=1)
    assert reports > orders > 6


def test_client_that_closes_its_end_behind_an_order_is_still_answered(serve):
    venue = serve(venue_file())
    one, _ = venue.log_on("BRK1"), venue.log_on("BRK2")
    one.send(one.order_text(1, 1, "10"))
    one.wire.socket.shutdown(socket.SHUT_WR)
    check(list(iter(one.next, None)), "150=0")
