"""Directories that release 0.1.1 wrote. Never regenerate them."""

import shutil
from pathlib import Path

import pytest

from tests.fix_client import check
from tests.venues import Rig
from vistula.errors import StorageError
from vistula.storage.inspection import replay_directory

STORED = Path(__file__).parent / "release-0.1.1"


def copy_of(name, tmp_path):
    shutil.copytree(STORED / name, tmp_path / "data")
    shutil.copy(STORED / "venue.toml", tmp_path)
    return tmp_path


def view(rig, symbol, *names):
    found = rig.get(f"/api/instruments/{symbol}")
    return tuple(found[name] for name in names)


@pytest.mark.parametrize("name", ["stopped", "killed"])
def test_decisions_halts_and_trades_carry_on(tmp_path, name):
    """Both hold the same day, at 10:01. All references were 100.

    GC's was set to 50 at 08:40; it opened at 51, and then got collars of 45 and 55. NC is
    suspended, with a dividend of 2 due tonight. BS traded 4 at 101 for the account C1, and is in a
    basic halt with orders at 106. The forward traded 4 at 101.
    """
    rig = Rig(copy_of(name, tmp_path), None)
    collars = ("reference_price", "lower_collar", "upper_collar")
    assert view(rig, "GC", *collars) == ("51.00", "45.00", "55.00")
    assert view(rig, "BS", "phase", *collars) == ("halted", "102.50", "97.50", "107.50")
    assert view(rig, "NC", "phase") == ("suspended",)
    notes = rig.log_on("DROP1", "141=Y").ask("35=AD|568=R|569=0|55=BS")
    check([each for each in notes if each.has("570=Y")], "1=C1|32=4|381=404.00|64=20270108")

    rig.post("/api/trades/1/cancel")
    assert view(rig, "GC", *collars) == ("50.00", "45.00", "55.00")
    rig.post("/api/trades/3/cancel")
    assert rig.get("/api/instruments/F-OZE_05-27/positions") == []
    rig.post("/api/instruments/NC/resume")
    rig.at("10:05")
    assert view(rig, "BS", "phase", "last_price", "reference_price") == (
        "continuous",
        "106.00",
        "102.50",
    )
    rig.at("2027-01-07T10:00")
    assert view(rig, "NC", "reference_price", "marker") == ("98.00", "bd")
    assert view(rig, "GC", "reference_price") == ("50.00",)
    rig.start()
    assert "the same output" in replay_directory(rig.data)


def test_journal_whose_fills_this_release_would_not_make_says_how_to_open_it(tmp_path):
    """It was killed after a trade at 115 in trade at last, whose price was 100."""
    directory = copy_of("killed-after-a-wrong-fill", tmp_path)
    before = {path: path.read_bytes() for path in (directory / "data").rglob("*.log")}
    with pytest.raises(StorageError, match=r"(?s)Install release 0\.1\.1.*vistula serve.*SIGTERM"):
        Rig(directory, None)
    assert {path: path.read_bytes() for path in (directory / "data").rglob("*.log")} == before
