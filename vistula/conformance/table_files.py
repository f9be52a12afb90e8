"""Reading the files and folders that hold cases, or scenarios."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from vistula.errors import ConfigError
from vistula.settings.models import Model
from vistula.settings.toml_file import TomlFile


def read_tables(paths: Iterable[Path], model: type[Model], key: str) -> list[Any]:
    """Each file's tables under `key`, in order. No two may have one id."""
    tables: dict[str, Any] = {}
    for path in paths:
        files = sorted(path.glob("*.toml")) if path.is_dir() else [path]
        if not files:
            raise ConfigError(f"{path}: holds no .toml file")
        for source in map(TomlFile, files):
            for index, table in enumerate(getattr(source.read(model), key)):
                if tables.setdefault(table.id, table) is not table:
                    place = source.locate((key, index, "id"))
                    raise ConfigError(f"{place}: there is a {key} {table.id} already")
    return list(tables.values())
