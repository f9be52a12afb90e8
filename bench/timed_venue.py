"""Serves a venue, and keeps the longest turn of its event loop in the file `longest-turn`.

A turn is measured in the processor time of the venue's thread, so other load on the machine does
not count. Whoever reads the number may set it to 0 again.
"""

import mmap
import time
from pathlib import Path

import uvloop

from vistula.cli import main

_new_event_loop = uvloop.new_event_loop


def timed_event_loop():
    loop = _new_event_loop()
    with Path("longest-turn").open("w+b") as file:
        file.truncate(8)
        longest = memoryview(mmap.mmap(file.fileno(), 8)).cast("d")

    def note(before):
        now = time.thread_time()
        longest[0] = max(longest[0], now - before)
        loop.call_later(0.002, note, now)

    loop.call_soon(lambda: note(time.thread_time()))
    return loop


uvloop.new_event_loop = timed_event_loop
main()
