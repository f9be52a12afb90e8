"""The files that `vistula init` writes."""

from pathlib import Path
from urllib.parse import quote

from vistula.errors import VenueError
from vistula.settings import bundled

_VENUE_FILE = "venue.toml"


def starter_files() -> dict[str, bytes]:
    examples = ("client.cfg", "client.py", "test_example.py")
    sources = {_VENUE_FILE: bundled.STARTER} | {name: bundled.EXAMPLES / name for name in examples}
    return {name: source.read_bytes() for name, source in sources.items()}


def session_files(directory: Path, config: Path | None, comp_id: str) -> dict[str, bytes]:
    from vistula.cli.client_settings import client_settings
    from vistula.settings.loading import load_config

    own = directory / _VENUE_FILE
    loaded = load_config(config or (own if own.exists() else bundled.SANDBOX))
    return {f"{quote(comp_id, safe='')}.cfg": client_settings(loaded.file, comp_id).encode()}


def write_files(directory: Path, files: dict[str, bytes], *, force: bool) -> list[Path]:
    contents = {directory / name: content for name, content in files.items()}
    if not force and (present := [str(path) for path in contents if path.exists()]):
        raise VenueError(f"{', '.join(present)} would be overwritten; allow it with --force")
    try:
        directory.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            path.write_bytes(content)
    except OSError as error:
        raise VenueError(f"cannot write {error.filename}: {error.strerror}") from None
    return list(contents)
