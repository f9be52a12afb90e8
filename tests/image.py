"""Builds the image, and tries it: `python -m tests.image docker|podman [OPTIONS OF THE BUILD]`."""

import json
import os
import secrets
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

from tests import CHECKOUT
from tests.fix_client import Client, Socket, check
from vistula import Venue, VenueError

IMAGE = "vistula-test"
TOKEN = secrets.token_urlsafe(12)


class Engine:
    def __init__(self, command):
        self.command = command

    def __call__(self, *arguments, check=True):
        command = [self.command, *arguments]
        done = subprocess.run(command, check=check, stdout=subprocess.PIPE, text=True, timeout=180)
        return done.stdout.strip()

    def build(self, options):
        # Podman's own format has no place for a health check.
        settings = {**os.environ, "BUILDAH_FORMAT": "docker"}
        command = [self.command, "build", "--tag", IMAGE, *options, CHECKOUT]
        subprocess.run(command, check=True, env=settings, timeout=3600)


class Container:
    """It is as confined as the Kubernetes manifest asks."""

    def __init__(self, engine, name, volume):
        self._engine, self._name = engine, name
        engine(
            *("run", "--detach", "--name", name, "--volume", f"{volume}:/data"),
            *("--read-only", "--cap-drop", "ALL", "--env", f"VISTULA_TOKEN={TOKEN}"),
            *("--publish", "127.0.0.1::9878", "--publish", "127.0.0.1::8080"),
            *(IMAGE, "--allow-open-sessions"),
        )
        self.venue = Venue(f"http://127.0.0.1:{self._published(8080)}", TOKEN)

    def _published(self, port):
        return int(self._engine("port", self._name, f"{port}/tcp").rpartition(":")[2])

    def _inspect(self):
        return json.loads(self._engine("container", "inspect", self._name))[0]

    def run(self, *command):
        return self._engine("exec", self._name, *command)

    def check_health(self):
        """Podman runs the image's check only under systemd, so it is run from here."""
        for _ in range(120):
            with suppress(VenueError):
                self.venue.get("/api/health")
                break
            time.sleep(0.5)
        _, *command = self._inspect()["Config"]["Healthcheck"]["Test"]
        assert self.run(*command).split() == ["status", "ok"]

    def connect(self, sender, number=1):
        return Client(Socket(self._published(9878)), sender, number=number)

    def stop(self):
        self._engine("stop", "-t", "60", self._name)
        return self._inspect()["State"]["ExitCode"]


def try_image(start):
    first = start("first")
    first.check_health()
    assert first.run("id", "-u") == "10001"
    print("healthy:", first.run("vistula", "--version"))

    client = first.connect("BRK1").log_on()
    _, fill = check(client.buy(1), "150=0", "150=F|32=1|39=2")
    print("filled:", fill.body)

    assert first.stop() == 0
    (logout,) = check([client.next()], "35=5|58=the venue is stopping")
    print("stopped, with a Logout and status 0")

    second = start("second")
    second.check_health()
    assert second.venue.order(int(fill[37])).filled == 1
    client = second.connect("BRK1", client.number)
    check(client.ask("35=A|98=0|108=30"), f"35=A|34={int(logout[34]) + 1}")
    check(client.ask(f"35=2|7={fill[34]}|16={fill[34]}"), f"43=Y|150=F|17={fill[17]}")
    print("a new container on the same volume has the order, and resends its fill")


def main(command, *build_options):
    engine, volume = Engine(command), f"{IMAGE}-{secrets.token_hex(4)}"
    engine.build(build_options)
    with ExitStack() as made:
        engine("volume", "create", volume)
        made.callback(engine, "volume", "rm", volume, check=False)

        def start(which):
            name = f"{volume}-{which}"

            def remove(failure, *_):
                if failure is not None:
                    print(engine("logs", name, check=False))
                engine("rm", "--force", name, check=False)

            made.push(remove)
            return Container(engine, name, volume)

        try_image(start)


if __name__ == "__main__":
    main(*sys.argv[1:])
