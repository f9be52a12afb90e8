import pytest

from tests.venues import venue_file
from vistula.api.access import access_for, check_sessions
from vistula.errors import ConfigError


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"host": "localhost:8080"}, 200),
        ({"host": "[::1]:8080"}, 200),
        ({"host": "venue.example"}, 200),
        ({"origin": "http://127.0.0.1:8080"}, 200),
        ({"host": "rebound.example:8080"}, 403),
        ({"host": "127.0.0.1.rebound.example"}, 403),
        ({"host": "[oops"}, 403),
        ({"origin": "http://other.example"}, 403),
        ({"origin": "http://127.0.0.1:3000"}, 403),
        ({"origin": "null"}, 403),
    ],
)
def test_another_page_cannot_drive_a_loopback_venue(make_rig, headers, status):
    rig = make_rig(more='[http]\nallowed_hosts = ["venue.example"]')
    assert rig.http("POST", "/api/instruments/ACME/halt", None, headers)[0] == status
    assert (rig.get("/api/instruments/ACME")["phase"] == "halted") == (status == 200)


def test_beyond_loopback_all_but_health_and_the_consoles_files_need_a_token(rig):
    assert len(access_for(rig.config, loopback=False).token) >= 32
    rig.loopback = False
    for path in ("/api/clock", "/metrics", "/openapi.json", "/api/stream", "/api/messages"):
        assert rig.http("GET", path)[0] == 401
    assert rig.http("GET", "/api/health")[0] == 200
    assert rig.http("GET", "/console/../api/clock")[0] == 404
    headers = {"authorization": "Bearer token", "host": "venue.example"}
    assert rig.http("GET", "/api/clock", None, headers)[0] == 200
    status, answer = rig.http("POST", "/api/sessions", {"comp_id": "NEW"}, headers)
    assert (status, answer["detail"]) == (422, "password: is needed beyond loopback")


def test_beyond_loopback_sessions_need_passwords_unless_allowed(make_rig):
    rig = make_rig(brk1='password = "secret"')
    with pytest.raises(ConfigError, match="these have none: BRK2, BRK1B, DROP1, MD"):
        check_sessions(rig.simulator, access_for(rig.config, loopback=False))
    assert not access_for(rig.config, loopback=False, allow_open_sessions=True).needs_passwords
    rig.restart(venue_file(venue="allow_open_sessions = true"))
    assert not access_for(rig.config, loopback=False).needs_passwords


def test_request_sizes_are_limited(rig):
    assert rig.http("POST", "/api/clock/pause", b" " * 2**20)[0] == 200
    assert rig.http("POST", "/api/clock/pause", b" " * (2**20 + 1))[0] == 413
    assert rig.http("POST", "/api/members/BRK1/long-codes", b" " * (2**24 + 1))[0] == 413
