"""`vistula init --session` and `vistula dictionary`."""

from typer.testing import CliRunner

from tests.venues import venue_file
from vistula.cli.commands import app


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_settings_are_written_for_any_session(tmp_path):
    assert run("init", tmp_path, "--session", "BRK50").exit_code == 0
    assert "BeginString=FIXT.1.1\nDefaultApplVerID=" in (tmp_path / "BRK50.cfg").read_text()
    (tmp_path / "venue.toml").write_text(venue_file(brk1='fix_version = "4.2"\npassword = "sezam"'))
    assert run("init", tmp_path, "--session", "BRK1").exit_code == 0
    settings = (tmp_path / "BRK1.cfg").read_text()
    assert "BeginString=FIX.4.2\n" in settings
    assert "sezam" not in settings
    assert "overwritten" in str(run("init", tmp_path, "--session", "BRK1").exception)
    assert "BRK1, BRK2" in str(run("init", tmp_path, "--session", "NOBODY").exception)


def test_dictionary_is_that_of_fix_44_unless_another_is_named():
    assert 'major="4" minor="4"' in run("dictionary").output
    assert 'servicepack="2"' in run("dictionary", "--fix-version", "5.0SP2").output
