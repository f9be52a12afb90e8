"""The servers under test, each on a core of its own, away from the load generator. Linux only."""

import os
import shutil
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

_HERE = Path(__file__).parent
_CORES = sorted(os.sched_getaffinity(0))
_PEER_SETTINGS = """
[SESSION]
ConnectionType=acceptor
BeginString=FIX.4.4
SenderCompID=VISTULA
TargetCompID=LOAD
SocketAcceptPort={port}
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
FileStorePath=store
UseDataDictionary=Y
DataDictionary={prefix}/share/quickfix/FIX44.xml
"""


def venue_file(start="10:00", symbols=("ACME",), sessions=("LOAD",), more=""):
    tables = [f'[clock]\nmode = "manual"\nstart = 2027-01-05T{start}:00\n']
    tables += [f'[[session]]\ncomp_id = "{name}"\n' for name in sessions]
    tables += [
        f'[[instrument]]\nsymbol = "{symbol}"\nmarket = "globalconnect"\n'
        'reference_price = "100.00"\ntick = "0.01"\n'
        for symbol in symbols
    ]
    return "".join(tables) + more


class Server:
    def __init__(self, command, directory, cores):
        self._command, self._directory, self._cores = command, directory, cores
        self.start()

    def start(self):
        os.sched_setaffinity(0, self._cores)  # which it inherits, with all its threads
        with (self._directory / "log").open("a") as log:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": log}
            self.process = subprocess.Popen(
                self._command, cwd=self._directory, text=True, process_group=0, **pipes
            )
        os.sched_setaffinity(0, _CORES[-1:])
        ready = self.process.stdout.readline().split()
        if not ready:
            raise SystemExit((self._directory / "log").read_text())
        if len(ready) > 1:
            self.port, self.http_port = (int(each.rpartition(":")[2]) for each in ready[1:])

    def stop(self, *, cleanly=False):
        if cleanly:
            self.process.terminate()
        else:  # with the process that may be writing its snapshot
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.communicate()

    def take_longest_turn(self):
        """Of a timed venue, in seconds, since the last call."""
        with (self._directory / "longest-turn").open("r+b", buffering=0) as file:
            [seconds] = struct.unpack("d", file.read(8))
            os.pwrite(file.fileno(), bytes(8), 0)
        return seconds

    def processor_share(self, seconds):
        """Of one core, over so long."""
        counter = Path(f"/proc/{self.process.pid}/schedstat")
        before = int(counter.read_text().split()[0])
        time.sleep(seconds)
        return (int(counter.read_text().split()[0]) - before) / 1e9 / seconds

    def processor_seconds(self):
        """Of all its threads."""
        tasks = Path(f"/proc/{self.process.pid}/task").glob("*/schedstat")
        return sum(int(each.read_text().split()[0]) for each in tasks) / 1e9

    def resident_bytes(self):
        pages = Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGE_SIZE")


@contextmanager
def _running(command, name, text, cores) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as directory:
        Path(directory, name).write_text(text)
        server = Server(command, Path(directory), cores)
        try:
            yield server
        finally:
            if server.process.returncode is None:
                server.stop()


def forms():
    """The checkout, and its compiled copy if `make bench` has made one."""
    compiled = _HERE.parent / "build" / "compiled"
    return {"Python": _HERE.parent} | ({"compiled": compiled} if compiled.is_dir() else {})


def trees(options):
    """The forms that were asked for, and the same forms of the commit to compare with, if any."""
    chosen = {form: root for form, root in forms().items() if options.form in (None, form)}
    if options.base is None:
        return chosen
    return chosen | {f"{options.base}, {form}": _export(options.base, form) for form in chosen}


def _export(commit, form):
    def git(*arguments):
        return subprocess.check_output(["git", *arguments], cwd=_HERE.parent)

    root = _HERE.parent / "build" / f"{git('rev-parse', '--short', commit).decode().strip()}-{form}"
    if not root.is_dir():
        new = root.with_suffix(".new")
        shutil.rmtree(new, ignore_errors=True)
        new.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", new], input=git("archive", commit), check=True)
        if form == "compiled":
            print(f"compiling {commit}", flush=True)
            build = [sys.executable, "hatch_build.py", new]
            subprocess.run(build, cwd=new, stdout=subprocess.DEVNULL, check=True)
        new.rename(root)
    return root


def venue(root, text=None, *, pinned=True, timed=False):
    """As shipped: validation, rules and journal are on."""
    options = ["--config", "venue.toml", "--fix-port", "0", "--http-port", "0"]
    program = ["-P", _HERE / "timed_venue.py"] if timed else ["-m", "vistula"]
    command = ["env", f"PYTHONPATH={root}", sys.executable, *program, "serve", *options]
    return _running(command, "venue.toml", text or venue_file(), _CORES[:1] if pinned else _CORES)


@contextmanager
def peer(command) -> Iterator[Server]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    settings = _PEER_SETTINGS.format(port=port, prefix=sys.prefix)
    with _running([*command, "peer.cfg"], "peer.cfg", settings, _CORES[:1]) as server:
        server.port = port
        yield server


def python_peer():
    return peer([sys.executable, _HERE / "peers" / "acceptor.py"])


def cpp_peer():
    return peer([_build_cpp_peer()])


@cache
def _build_cpp_peer():
    program = _HERE.parent / "build" / "acceptor"
    program.parent.mkdir(exist_ok=True)
    flags = ["-O2", "-std=c++14", "-w", "-lquickfix", "-lpthread"]
    if subprocess.run(["g++", _HERE / "peers" / "acceptor.cpp", "-o", program, *flags]).returncode:
        raise SystemExit("The C++ peer needs g++ and Debian's libquickfix-dev.")
    return program
