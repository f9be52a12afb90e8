import gc
import os
import re
import sys

import pytest
import structlog
from hypothesis import settings

# Each process that the suite starts would otherwise compile the source anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
gc.set_threshold(100_000)  # most of what a test makes is freed without a collection
pytest.register_assert_rewrite("tests.fix_client", "tests.floor", "tests.venues")

from tests import fix_client  # noqa: E402
from tests.floor import Floor  # noqa: E402
from tests.layouts import objections, translations  # noqa: E402
from tests.venues import Rig, Served, venue_file  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# These take longest. They start first, so that no worker is left with one at the end.
LONG_FILES = (
    *("test_members.py", "test_stress.py"),
    *("test_comparison.py", "test_limits.py", "test_serve.py"),
    *("test_console.py", "test_command.py", "test_control.py", "test_quickfix_recovery.py"),
    *("test_quickfix_day.py", "test_proxy.py", "test_operating.py", "test_slices.py"),
)


def pytest_collection_modifyitems(items):
    places = {name: place for place, name in enumerate(LONG_FILES)}
    items.sort(key=lambda item: places.get(item.path.name, len(places)))
    gc.freeze()


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, as the worker with the conformance runs only waits for them."""
    return (os.cpu_count() or 1) + 1


def pytest_make_parametrize_id(val):
    """Workers must agree on a test's name, so it stops short of a message's first timestamp."""
    text = val.decode("latin-1") if isinstance(val, bytes) else val
    if isinstance(text, str) and (found := re.search(r"=\d{8}-\d\d:", text)):
        return text[: found.start() + 1].encode("unicode_escape").decode()
    return None


@pytest.fixture
def make_rig(tmp_path):
    return lambda **keys: Rig(tmp_path, venue_file(**keys))


@pytest.fixture
def rig(make_rig):
    return make_rig()


@pytest.fixture
def make_floor(tmp_path):
    return lambda *args, **keys: Floor(tmp_path, *args, **keys)


@pytest.fixture(params=["crash", "clean"])
def how(request):
    """How the venue restarts."""
    return request.param


@pytest.fixture
def serve(tmp_path):
    """Serves a venue file, or the sandbox for None."""
    started = []

    def start(text, **keys):
        started.append(Served(tmp_path, text, **keys))
        return started[-1]

    yield start
    for each in started:
        each.close()


@pytest.fixture(autouse=True)
def logs():
    with structlog.testing.capture_logs() as captured:
        yield captured


@pytest.fixture(scope="session", autouse=True)
def quickfix_accepts_every_layout_that_the_venue_sent():
    """And each of FIX 4.4 as a session of another version would have been sent it."""
    yield
    seen = [raw for raw in fix_client.LAYOUTS_SEEN.values() if raw.isascii()]
    translated = [each for raw in seen for each in translations(raw)]
    # QuickFIX takes seconds to load FIX 5.0 SP2, so these go to it only where it must do so anyway.
    if any(raw.startswith(b"8=FIXT") for raw in seen):
        seen += translated
    if seen:
        assert objections(seen) == ""
