"""The files that `vistula init` writes."""

from pathlib import Path

from vistula.errors import VenueError
from vistula.settings import bundled


def write_starter_files(directory: Path, *, force: bool) -> list[Path]:
    sources = {directory / "venue.toml": bundled.STARTER}
    for name in ("client.cfg", "client.py", "test_example.py"):
        sources[directory / name] = bundled.EXAMPLES / name
    if not force and (present := [str(path) for path in sources if path.exists()]):
        raise VenueError(f"{', '.join(present)} would be overwritten; allow it with --force")
    try:
        directory.mkdir(parents=True, exist_ok=True)
        for path, source in sources.items():
            path.write_bytes(source.read_bytes())
    except OSError as error:
        raise VenueError(f"cannot write {error.filename}: {error.strerror}") from None
    return list(sources)
