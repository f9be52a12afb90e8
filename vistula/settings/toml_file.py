"""A TOML file, read into a model, with errors that give file, line, key and cause."""

import re
import tomllib
import unicodedata
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from vistula.errors import ConfigError
from vistula.settings.models import Model, Place, problems
from vistula.settings.text import read_text

_Model = TypeVar("_Model", bound=Model)
_HEADER = re.compile(r"\s*(\[\[?)\s*([^\]]+?)\s*\]")
_KEY = re.compile(r"""\s*["']?([\w-]+)["']?\s*=""")
_POSITION = re.compile(r"at line (\d+), column (\d+)")


class TomlFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._text = read_text(path)

    def read(self, model: type[_Model]) -> _Model:
        try:
            document = tomllib.loads(self._text, parse_float=Decimal)
        except tomllib.TOMLDecodeError as error:
            cause = f"is not valid TOML: {error}{self._name_character(error)}"
            raise ConfigError(f"{self.path}: {cause}") from None
        except (ValueError, ArithmeticError, RecursionError):
            cause = "holds a number too long to read, or is nested too deeply"
            raise ConfigError(f"{self.path}: {cause}") from None
        try:
            return model.model_validate(document)
        except ValidationError as error:
            lines = (f"{self.locate(place)}: {cause}" for place, cause in problems(error.errors()))
            raise ConfigError("\n".join(lines)) from None

    def locate(self, place: Place) -> str:
        """As in `venue.toml, line 12, instrument 2, market`."""
        lines = self._lines
        known = [place[:length] for length in range(len(place), 0, -1) if place[:length] in lines]
        steps = "".join(f" {step + 1}" if isinstance(step, int) else f", {step}" for step in place)
        return f"{self.path}{f', line {lines[known[0]]}' if known else ''}{steps}"

    def _name_character(self, error: tomllib.TOMLDecodeError) -> str:
        """Text that was pasted from a page may hold a space or a quote that only looks right."""
        if (position := _POSITION.search(str(error))) is None:
            return ""
        line = self._text.split("\n")[int(position[1]) - 1]
        character = line[int(position[2]) - 1 :][:1]
        if character.isascii():
            return ""
        name = unicodedata.name(character, "").lower()
        return f"; the character there is U+{ord(character):04X} {name}".rstrip()

    @cached_property
    def _lines(self) -> dict[Place, int]:
        lines: dict[Place, int] = {}
        table: Place = ()
        counts: dict[Place, int] = {}
        for number, line in enumerate(self._text.split("\n"), 1):
            if header := _HEADER.match(line):
                table = tuple(name.strip("\"' ") for name in header[2].split("."))
                lines.setdefault(table, number)
                if header[1] == "[[":
                    counts[table] = counts.get(table, -1) + 1
                    table += (counts[table],)
                lines.setdefault(table, number)
            elif key := _KEY.match(line):
                lines.setdefault((*table, key[1]), number)
        return lines
