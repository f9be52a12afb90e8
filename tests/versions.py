"""Installs Vistula on the lowest versions that it allows, and on Python 3.13, and trades on each.

`python -m tests.versions COMPILED_WHEEL`. It needs the package index, so it is not in the suite.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from typer.main import get_command

from tests import CHECKOUT
from tests.installs import get_a_fill, run, user_environment
from tests.venues import Served
from vistula.cli.commands import app

NEWEST_PYTHON = "3.13"


def lowest(dependency):
    requirement = Requirement(dependency)
    bounds = [each.version for each in requirement.specifier if each.operator in (">=", "~=", "==")]
    if len(bounds) != 1:
        raise ValueError(f"the dependency {dependency} needs one lower bound")
    requirement.specifier = SpecifierSet(f"=={bounds[0]}")
    return str(requirement)


def find_python(version):
    """pyenv's shim is on the path whether or not that version is selected, so this selects it."""
    if shutil.which(f"python{version}") is None:
        return None
    command = [f"python{version}", "-c", "import sys; print(sys.executable)"]
    env = {**os.environ, "PYENV_VERSION": version}
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=60)
    return done.stdout.strip() if done.returncode == 0 else None


def command_lines(command, *words):
    yield words
    for name, each in getattr(command, "commands", {}).items():
        yield from command_lines(each, *words, name)


def install_and_trade(python, *requirements, compiled):
    # With no time zone path, the zones come from the tzdata package.
    env = user_environment(VISTULA_COMPILE="0", PYTHONTZPATH="")
    with TemporaryDirectory() as name:
        directory, scripts = Path(name), Path(name, "venv", "bin")
        run(python, "-m", "venv", scripts.parent)
        run(scripts / "pip", "install", *requirements, env=env)
        assert any(directory.rglob("_private/engine/book/*.so")) == compiled
        for words in command_lines(get_command(app)):
            assert "Usage" in run(scripts / "vistula", *words, "--help", cwd=directory, env=env)
        venue = Served(directory, None, command=[scripts / "vistula"], env=env)
        try:
            get_a_fill(venue)
            assert venue.get("/api/trades") and b"Vistula" in venue.get("/")
            assert venue.stop() == 0, venue.log
        finally:
            venue.close()
        run(scripts / "vistula", "replay", venue.data, cwd=directory, env=env)


def main(wheel):
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["project"]
    pins = [lowest(each) for each in project["dependencies"]]
    install_and_trade(sys.executable, wheel, *pins, compiled=True)
    print(f"The compiled wheel gave a fill on {', '.join(pins)}.")
    if python := find_python(NEWEST_PYTHON):
        install_and_trade(python, CHECKOUT, compiled=False)
        print(f"A plain install gave a fill on Python {NEWEST_PYTHON}.")
    else:
        print(f"Skipped: this machine has no Python {NEWEST_PYTHON}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
