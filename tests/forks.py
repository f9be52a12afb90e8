"""Running the `vistula` command in a fork of the test process.

A new interpreter spends over a second on imports, and the suite starts a hundred processes. A test
that gives its own command, environment or limits still gets a new interpreter.
"""

import atexit
import gc
import os
import signal
import sys
import traceback
from contextlib import suppress

import vistula.cli.commands
import vistula.server.serving

COMMAND = (sys.executable, "-m", "vistula")


def in_a_fork(command, keys):
    """Gives the keys for `subprocess`, which then never executes the command."""
    if tuple(command[:3]) != COMMAND or keys.keys() - {"cwd", "stderr"}:
        return keys
    return {**keys, "preexec_fn": lambda: os._exit(_run(command[3:]))}


def _run(arguments):
    gc.freeze()
    gc.enable()
    _let_go_of_descriptors()
    atexit._clear()
    signal.signal(signal.SIGPIPE, signal.SIG_IGN)  # as the interpreter does when it starts
    sys.argv = ["vistula", *arguments]
    sys.stdout, sys.stderr = (os.fdopen(each, "w", 1, "utf-8", closefd=False) for each in (1, 2))
    status = 0
    try:
        vistula.cli.main()
    except SystemExit as leaving:
        status = leaving.code or 0
    except BaseException:
        traceback.print_exc()
        status = 1
    atexit._run_exitfuncs()
    sys.stdout.flush()
    return status


def _let_go_of_descriptors():
    """Their numbers stay taken, as the test's objects may yet close them."""
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in map(int, os.listdir("/dev/fd")):
        if descriptor > 2 and descriptor != nothing:
            with suppress(OSError):
                os.dup2(nothing, descriptor, inheritable=False)
