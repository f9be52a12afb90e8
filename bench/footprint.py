"""What a venue takes of its host: memory when idle, and disk for each order."""

from pathlib import Path

from bench import servers
from bench.load import Session
from bench.mixes import apart, matched
from bench.scale import feed
from vistula import Venue
from vistula.settings import bundled


def footprint(root, options):
    for name, text in (("one instrument", None), ("the sandbox", bundled.SANDBOX.read_text())):
        with servers.venue(root, text, pinned=False) as server:
            server.processor_share(2)  # for the start's work to end
            share = server.processor_share(10)
            memory = server.resident_bytes() / 1e6
        print(f"  idle with {name}: {memory:.0f} MB, and {share:.1%} of a core", flush=True)

    count = options.orders // 10
    for name, orders in (("rests and lapses", apart(count, 0)), ("is filled", matched(count))):
        with servers.venue(root, pinned=False) as server:
            data = Path(f"/proc/{server.process.pid}/cwd").resolve() / "vistula-data"
            feed(session := Session(server.port), orders)
            Venue(f"127.0.0.1:{server.http_port}").post("/api/clock", time="2027-01-05T18:00:00")
            session.drain()
            server.stop(cleanly=True)
            journal, records = (_bytes_in(data / each) / count for each in ("journal", "records"))
        print(f"  an order that {name}: {journal:.0f} bytes of journal, {records:.0f} of records")


def _bytes_in(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
