import pytest

pytest.register_assert_rewrite("tests.vistula.procedures.floor")

from tests.vistula.procedures.floor import Floor  # noqa: E402


@pytest.fixture
def make_floor(tmp_path):
    return lambda *args, **keys: Floor(tmp_path, *args, **keys)


@pytest.fixture(params=["crash", "clean"])
def how(request):
    """How the venue restarts."""
    return request.param
