"""The data files that come with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries them inside the package; a checkout has them in `config/`.
DIRECTORY = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "config"
SANDBOX = DIRECTORY / "sandbox.toml"
STARTER = DIRECTORY / "starter.toml"
TEST_VENUE = DIRECTORY / "test-venue.toml"
CONFORMANCE = DIRECTORY / "conformance"
EXAMPLES = (DIRECTORY if DIRECTORY.name == "data" else _PACKAGE.parent) / "examples"


def markets() -> dict[str, Path]:
    return {path.stem: path for path in sorted((DIRECTORY / "markets").glob("*.toml"))}
