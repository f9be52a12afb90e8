import pytest

from tests.venues import Rig, venue_file
from vistula.api.root_path import RootPath
from vistula.errors import ConfigError


class RigUnderARoot(Rig):
    loopback = False

    @property
    def _app(self):
        return RootPath(super()._app, self.config.file.http.root_path)


@pytest.fixture
def rig(tmp_path):
    table = '[http]\nroot_path = "/fix/team-1/"\nallowed_hosts = ["venue.example"]'
    return RigUnderARoot(tmp_path, venue_file(more=table))


@pytest.mark.parametrize("root", ["/fix/team-1", ""])
def test_routes_and_their_guard_are_the_same_whether_or_not_a_proxy_strips_the_root(rig, root):
    def status(path, **headers):
        return rig.http("GET", root + path, None, headers)[0]

    assert [status(each) for each in ("/", "/console/main.js", "/api/health")] == [200] * 3
    assert [status(each) for each in ("/api/clock", "/metrics", "/openapi.json")] == [401] * 3
    token = {"authorization": "Bearer token"}
    assert (
        status("/api/clock", **token, host="venue.example", origin="https://venue.example") == 200
    )
    assert (
        status("/api/clock", **token, host="venue.example", origin="https://other.example") == 403
    )
    assert status("/api/clock", **token, host="other.example") == 403
    forwarded = {"x-forwarded-host": "venue.example"}
    assert status("/api/clock", **token, **forwarded, host="other.example") == 403


@pytest.mark.parametrize(
    "path", ["/fix/team-10/api/health", "/fix/team-1/fix/team-1/api/health", "/fix/api/health"]
)
def test_only_the_whole_root_is_taken_off_and_only_once(rig, path):
    assert rig.http("GET", path)[0] == 401
    assert rig.http("GET", path, None, {"authorization": "Bearer token"})[0] == 404


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ('root_path = "team-1"', "root_path: 'team-1' is not a path like '/team-1'"),
        ('root_path = "//other.example"', "is not a path like"),
        ('root_path = "/a/../b"', "is not a path like"),
        ('root_path = "/zespół"', "is not a path like"),
        ('root_path = "/api/team-1"', "may not begin with /api"),
        ("https = true", r"https: needs a certificate under \[tls\]"),
    ],
)
def test_a_faulty_http_table_is_explained(make_rig, table, cause):
    with pytest.raises(ConfigError, match=cause):
        make_rig(more=f"[http]\n{table}")
