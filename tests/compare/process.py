"""`vistula serve`, run from one tree's code."""

import os
import re
import select
import subprocess
import sys
import sysconfig

PATIENCE_SECONDS = 60


class Stuck(Exception):
    """A venue did not start, stop or answer, so the comparison cannot go on."""


class Process:
    def __init__(self, tree, folder, python_options=()):
        if not (tree / "vistula" / "__main__.py").is_file():
            raise Stuck(f"{tree} does not hold the package vistula")
        folder.mkdir(parents=True)
        self.data = folder / "data"
        self._tree, self._python_options = tree, python_options
        self._log = folder / "log"
        self._child = None

    def start(self, venue_file):
        # With -S no .pth file is read, so an editable install cannot lend it another tree's code.
        libraries = dict.fromkeys(sysconfig.get_path(each) for each in ("purelib", "platlib"))
        path = os.pathsep.join([str(self._tree), *libraries])
        environment = {k: v for k, v in os.environ.items() if not k.startswith("VISTULA_")}
        command = [
            *(sys.executable, "-S", *self._python_options, "-m", "vistula", "serve"),
            *("--config", venue_file, "--data", self.data, "--host", "127.0.0.1"),
            *("--fix-port", "0", "--http-port", "0", "--exit-with-parent"),
        ]
        with self._log.open("ab") as log:
            self._child = subprocess.Popen(
                command,
                cwd=self._log.parent,
                env={**environment, "PYTHONPATH": path, "PYTHONHASHSEED": "0"},
                stdout=subprocess.PIPE,
                stderr=log,
            )

    def ports(self):
        """FIX and HTTP, once it is ready."""
        output = self._child.stdout
        line = output.readline() if select.select([output], [], [], PATIENCE_SECONDS)[0] else b""
        ready = re.fullmatch(rb"ready fix=127\.0\.0\.1:(\d+) http=127\.0\.0\.1:(\d+)\n", line)
        if ready is None:
            raise Stuck("it did not start")
        return int(ready[1]), int(ready[2])

    def terminate(self):
        self._child.terminate()

    def kill(self):
        if self._child is not None:
            self._child.kill()
            self.wait()

    def wait(self):
        try:
            status = self._child.wait(PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            raise Stuck("it did not stop") from None
        self._child.stdout.close()
        return status

    def end_of_log(self):
        return "\n".join(self._log.read_text(errors="replace").splitlines()[-20:])
