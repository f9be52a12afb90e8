"""What the checks of an installed Vistula share."""

import os
import subprocess

from tests.fix_client import check


def user_environment(**variables):
    """Nothing in it leads to the checkout, or to the test run that we are in."""
    ours = ("PYTHONPATH", "PYTEST_")
    return {key: each for key, each in os.environ.items() if not key.startswith(ours)} | variables


def run(*command, **keys):
    keys.setdefault("env", user_environment())
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=600, **keys
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def get_a_fill(sandbox):
    client = sandbox.log_on("BRK1")
    client.sell(5, "100")
    check([each for each in client.buy(5) if each[54] == "1"][:2], "150=0", "150=F")
