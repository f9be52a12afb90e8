"""Fuzzes the codec: `python -m tests.fuzz SECONDS`. It needs gcc, and `pip install atheris`.

Each input goes to the C, to its Python twin and to the full check. For half the time, the inputs
are seeded messages of every type, and the C runs under AddressSanitizer and
UndefinedBehaviorSanitizer. For the other half, the coverage of the Python guides changes to them.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from types import FunctionType

from gateway.codec import validation
from gateway.codec.framing import Framer
from gateway.codec.message import Garbled
from gateway.codec.parser import Parser, split_fields
from gateway.codec.versions import default_version
from gateway.codec.wire import plain
from tests.fix_client import wrap
from tests.gateway.codec.random_messages import random_frame
from tests.gateway.codec.twins import Twins, build_native, load_native

_SANITIZERS = ("-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
_GUIDES = [
    *(Framer.feed, plain.take_frames, plain.Scanner.scan, Parser.parse_in_full, split_fields),
    *(each for each in vars(validation).values() if isinstance(each, FunctionType)),
]


def feed(twins, data):
    """As it is, and in a correct envelope so that it reaches the parser; whole and in two."""
    twins.scan(data, tolerant=True, is_frame=False)
    for stream in (data, wrap(data + b"\x01")):
        twins.take_frames(stream)
        framer, half = Framer(), len(stream) // 2
        frames = framer.feed(stream[:half]) + framer.feed(stream[half:])
        whole = [each for each in frames if isinstance(each, bytes)]
        assert whole == [each for each in Framer().feed(stream) if isinstance(each, bytes)]
        for raw in whole:
            twins.scan(raw, tolerant=len(raw) % 2 == 0)
            with suppress(Garbled):
                twins.version.parser(False).parse(raw, limit_texts=True).reply_route()


def seeded(seconds, folder):
    twins, chance = Twins(load_native(folder), default_version()), random.Random(seconds)
    end, tried, passed = time.monotonic() + seconds, 0, 0
    while time.monotonic() < end:
        tried, passed = tried + 1, passed + twins.try_message(chance)
        twins.try_numbers(chance)
        if not tried % 4:
            twins.try_writer(chance)
            twins.try_frames(chance)
    print(f"{tried} seeded messages, of which the scanners passed {passed}", flush=True)


def sanitized(seconds, folder):
    """In a process of its own, as the sanitizer must be the first library there."""
    build_native(folder, *_SANITIZERS)
    library = subprocess.check_output(["cc", "-print-file-name=libasan.so"], text=True).strip()
    added = {"LD_PRELOAD": library, "ASAN_OPTIONS": "detect_leaks=0", "PYTHONMALLOC": "malloc"}
    command = [sys.executable, "-m", "tests.fuzz", str(seconds), folder]
    subprocess.run(command, env=os.environ | added, check=True)


def guided(seconds, folder):
    import atheris

    build_native(folder, "-O3")
    twins, chance = Twins(load_native(folder), default_version()), random.Random(1)
    (corpus := folder / "corpus").mkdir()
    for number in range(200):
        raw = random_frame(twins.version.dictionary, chance)
        (corpus / str(number)).write_bytes(raw.split(b"\x01", 2)[2][:-8])
    for each in _GUIDES:
        atheris.instrument_func(each)
    options = [f"-max_total_time={seconds}", "-timeout=5", "-seed=1", "-max_len=1000"]
    atheris.Setup([sys.argv[0], str(corpus), *options], lambda data: feed(twins, data))
    atheris.Fuzz()


if __name__ == "__main__":
    if len(sys.argv) == 3:
        seeded(int(sys.argv[1]), Path(sys.argv[2]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            sanitized(int(sys.argv[1]) // 2, Path(scratch))
            guided(int(sys.argv[1]) // 2, Path(scratch))
