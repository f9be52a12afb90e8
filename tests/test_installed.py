"""The product as users get it: installed beside their own project, and through the example."""

import csv
import sys
import sysconfig
import tarfile
import venv
import zipfile
from pathlib import Path

import pytest

from tests import CHECKOUT
from tests.installs import get_a_fill, run, user_environment
from tests.versions import lowest
from vistula import __version__

NAMES = ("engine", "gateway", "marketdata")
BROKERS_PROJECT = f"""
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
[project]
name = "broker"
version = "1"
[tool.hatch.build.targets.wheel]
packages = {[f"src/{name}" for name in NAMES]}
dev-mode-dirs = ["src"]
"""
BROKERS_IMPORTS = """
import engine, gateway, marketdata
assert {engine.OWNER, gateway.OWNER, marketdata.OWNER} == {"broker"}
"""
# Vistula's plugin is loaded, and its venue used, before their packages are first imported.
BROKERS_TEST = f"""
import vistula

def test_fill(vistula_venue):
    assert all(getattr(vistula, name) for name in vistula.__all__)
    assert isinstance(vistula_venue, vistula.VenueProcess)
    vistula_venue.sell("ACME", 60, "100.00")
    assert vistula_venue.buy("ACME", 100, "100.00").filled == 60
    exec({BROKERS_IMPORTS!r})
"""


def build(project, kind, out):
    """Gives the sdist, wheel or editable wheel, as a machine with no compiler makes it."""
    code = f"import sys, hatchling.build as backend; print(backend.build_{kind}(sys.argv[1]))"
    env = user_environment(CC="no-such-compiler")
    env.pop("VISTULA_COMPILE", None)
    return out / run(sys.executable, "-c", code, out, cwd=project, env=env).strip()


@pytest.fixture(scope="module")
def vistula_wheels(tmp_path_factory):
    """Both are made from the sdist, which shows that it is whole."""
    directory = tmp_path_factory.mktemp("vistula")
    with tarfile.open(build(CHECKOUT, "sdist", directory)) as archive:
        archive.extractall(directory, filter="data")
    source = directory / f"vistula-{__version__}"
    return {kind: build(source, kind, directory / kind) for kind in ("editable", "wheel")}


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    project = tmp_path_factory.mktemp("broker")
    (project / "pyproject.toml").write_text(BROKERS_PROJECT)
    for name in NAMES:
        (project / "src" / name).mkdir(parents=True)
        (project / "src" / name / "__init__.py").write_text("OWNER = 'broker'")
    return project


class Environment:
    """It borrows the dependencies of ours. A folder named in a .pth file has its own .pth files
    left unread, so the checkout's editable install is out of sight."""

    def __init__(self, directory):
        venv.create(directory, symlinks=True)
        self.python, self.vistula = directory / "bin" / "python", directory / "bin" / "vistula"
        [self.site] = directory.glob("lib/*/site-packages")
        (self.site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    def pip(self, *arguments):
        run(self.python, "-m", "pip", "--isolated", "--disable-pip-version-check", *arguments)

    def install(self, *wheels):
        self.pip("install", "--no-index", "--no-deps", "--no-compile", "-I", *wheels)

    def top_level_names(self):
        [record] = self.site.glob("vistula-*.dist-info/RECORD")
        return {
            path if path.startswith("..") else Path(path).parts[0]
            for path, *_ in csv.reader(record.read_text().splitlines())
        }


def test_wheel_holds_one_package(vistula_wheels):
    assert vistula_wheels["wheel"].name.endswith("-none-any.whl")
    with zipfile.ZipFile(vistula_wheels["wheel"]) as archive:
        names = {Path(each).parts[0] for each in archive.namelist()}
        assert "vistula/pytest_plugin.py" in archive.namelist()
    assert names == {"vistula", f"vistula-{__version__}.dist-info"}


@pytest.mark.parametrize(
    ("ours", "theirs"), [("wheel", "wheel"), ("wheel", "editable"), ("editable", "editable")]
)
def test_brokers_packages_keep_their_names(vistula_wheels, broker, serve, tmp_path, ours, theirs):
    environment = Environment(tmp_path / "venv")
    environment.install(build(broker, theirs, tmp_path), vistula_wheels[ours])
    [code] = environment.top_level_names() - {
        f"vistula-{__version__}.dist-info",
        "../../../bin/vistula",
    }
    if ours == "wheel":
        assert code == "vistula"
    else:
        [folder] = (environment.site / code).read_text().splitlines()
        assert [each.name for each in Path(folder).iterdir()] == ["vistula"]

    (tmp_path / "vistula").mkdir()  # as when they keep a clone in their project
    (tmp_path / "test_broker.py").write_text(BROKERS_TEST)
    assert "1 passed" in run(environment.python, "-m", "pytest", "test_broker.py", cwd=tmp_path)
    if ours == theirs == "wheel":
        get_a_fill(serve(None, command=[environment.vistula], env=user_environment()))

    environment.pip("uninstall", "--yes", "vistula")
    assert not environment.vistula.exists()
    run(environment.python, "-c", BROKERS_IMPORTS, cwd=tmp_path)


def test_brokers_packages_in_the_current_folder_and_on_pythonpath_do_not_hide_ours(
    vistula_wheels, broker, serve, tmp_path
):
    environment = Environment(tmp_path / "venv")
    environment.install(vistula_wheels["wheel"])
    code = f"from importlib.util import find_spec; print([*map(find_spec, {NAMES})])"
    assert run(environment.python, "-c", code, cwd=tmp_path) == "[None, None, None]\n"

    for name in NAMES:
        (tmp_path / name).symlink_to(broker / "src" / name)
    env = user_environment(PYTHONPATH=str(broker / "src"))
    (tmp_path / "test_broker.py").write_text(BROKERS_TEST)
    output = run(environment.python, "-m", "pytest", "test_broker.py", cwd=tmp_path, env=env)
    assert "1 passed" in output
    get_a_fill(serve(None, command=[environment.python, "-m", "vistula"], env=env))


def test_a_dependency_is_pinned_at_its_lower_bound():
    assert lowest('a[b]>=1.2,<3; os_name == "posix"') == 'a[b]==1.2; os_name == "posix"'
    with pytest.raises(ValueError, match="a<3 needs one lower bound"):
        lowest("a<3")


def test_example_client_gets_a_fill_from_the_sandbox(serve, tmp_path):
    venue = serve(None)
    settings = (
        (CHECKOUT / "examples" / "client.cfg").read_text().replace("9878", str(venue.fix_port))
    )
    (tmp_path / "client.cfg").write_text(settings)
    for _ in range(2):
        output = run(
            sys.executable, CHECKOUT / "examples" / "client.py", "client.cfg", cwd=tmp_path
        )
        assert output.splitlines()[-1].startswith("Filled: ")
