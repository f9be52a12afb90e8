"""A venue in a process of its own, on free ports."""

import os
import secrets
import selectors
import subprocess
import sys
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from vistula.control.handle import Venue
from vistula.errors import VenueError
from vistula.settings import bundled
from vistula.settings.text import read_text

_PATIENCE_SECONDS = 60


class VenueProcess(Venue):
    """Starts a venue on a venue file, or on a quiet one with a manual clock. Use it in `with`.

    Its data is thrown away when it stops, unless a directory is given.
    """

    def __init__(
        self,
        config: Path | str | None = None,
        *,
        data: Path | str | None = None,
        host: str = "127.0.0.1",
        fix_port: int = 0,
        http_port: int = 0,
        backup_fix_port: int | None = None,
    ) -> None:
        self._directory = TemporaryDirectory(prefix="vistula-")
        self._log = Path(self._directory.name, "log")
        self.token = secrets.token_urlsafe(12)
        venue_file = Path(config or bundled.TEST_VENUE).resolve()
        options = {
            "--config": venue_file,
            "--data": Path(data).resolve() if data else "data",
            "--host": host,
            "--fix-port": fix_port,
            "--http-port": http_port,
        }
        if backup_fix_port is not None:
            options["--backup-fix-port"] = backup_fix_port
        # Our packages come first, whatever the caller's project has put on the path.
        path = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        command = [sys.executable, "-m", "vistula", "serve", "--exit-with-parent"]
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                [*command, *(f"{name}={value}" for name, value in options.items())],
                cwd=self._directory.name,
                env={
                    **os.environ,
                    "PYTHONPATH": os.pathsep.join(path),
                    "VISTULA_TOKEN": self.token,
                },
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                start_new_session=True,  # Ctrl-C reaches the caller, which then stops it in order
            )
        assert self._process.stdout is not None
        with self._process.stdout as output, selectors.DefaultSelector() as selector:
            selector.register(output, selectors.EVENT_READ)
            ready = output.readline() if selector.select(_PATIENCE_SECONDS) else ""
        if not ready:
            cause = self.log().strip()
            self.stop()
            raise VenueError(f"the venue did not start: {cause}")
        fix, http = (each.partition("=")[2] for each in ready.split()[1:])
        self.host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        self.fix_port, self.http_port = (int(each.rpartition(":")[2]) for each in (fix, http))
        name = f"[{self.host}]" if ":" in self.host else self.host
        ca = _https_certificate(venue_file)
        super().__init__(
            f"{'https' if ca else 'http'}://{name}:{self.http_port}", self.token, ca=ca
        )
        described = self.get("/api/venue")
        self.comp_id: str = described["comp_id"]
        self.backup_fix_port: int | None = described["backup_fix_port"]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    @property
    def running(self) -> bool:
        return self._process.poll() is None

    def log(self) -> str:
        """All that it has written to standard error."""
        return self._log.read_text("utf-8", "replace")

    def stop(self) -> None:
        self._process.terminate()
        try:
            self._process.wait(_PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._directory.cleanup()


def _https_certificate(venue_file: Path) -> Path | None:
    tables = tomllib.loads(read_text(venue_file))
    if tables.get("http", {}).get("https"):
        return Path(venue_file.parent, tables["tls"]["certificate"])
    return None
