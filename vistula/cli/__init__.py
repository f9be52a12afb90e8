"""The `vistula` command. Its subcommands and flags are public; these modules are internal."""

import gc
import sys
from io import TextIOWrapper
from pathlib import Path

from vistula.errors import VenueError

_PACKAGE = Path(__file__).resolve().parents[1]

_NEW_OBJECTS = 200_000  # between collections: starting makes many, and next to no garbage


def main() -> None:
    gc.set_threshold(_NEW_OBJECTS)
    # A user's project may have an `engine` or a `gateway` of its own. So a wheel keeps ours in a
    # private folder, which only this process looks in. A checkout has them beside the package.
    private = _PACKAGE / "_private"
    sys.path.insert(0, str(private if private.is_dir() else _PACKAGE.parent))
    from vistula.cli.commands import app

    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="vistula")
    except VenueError as error:
        print(f"vistula: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
    finally:
        gc.freeze()  # or the interpreter would search all objects as it ends
