"""deploy/Caddyfile under Caddy itself, before the venues that deploy/compose.yml describes."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urljoin

import pytest
import yaml

from tests import CHECKOUT
from tests.fix_client import check
from tests.venues import Served, eventually
from vistula import ApiError, Venue

DEPLOY = CHECKOUT / "deploy"
SERVICES = yaml.safe_load((DEPLOY / "compose.yml").read_text())["services"]
TEAMS = [name for name in SERVICES if name != "proxy"]

pytestmark = pytest.mark.skipif(
    shutil.which("caddy") is None, reason="Caddy is not installed; Debian's package is caddy"
)


def start_venue(directory, service):
    """Each secret's value is the name of the variable that Compose would take it from."""
    directory.mkdir()
    secrets = {key: re.findall(r"\w+", text)[0] for key, text in service["environment"].items()}
    options = [each.replace("/config", str(DEPLOY)) for each in service["command"]]
    program = f"import sys, vistula.cli; sys.argv += {options}; vistula.cli.main()"
    return Served(directory, None, (sys.executable, "-c", program), env=os.environ | secrets)


@pytest.fixture(scope="module")
def venues(tmp_path_factory):
    home = tmp_path_factory.mktemp("venues")
    with ExitStack() as running, ThreadPoolExecutor() as pool:
        started = pool.map(lambda team: start_venue(home / team, SERVICES[team]), TEAMS)
        yield dict(zip(TEAMS, map(running.enter_context, map(closing, started)), strict=True))


@pytest.fixture(scope="module")
def proxy(venues, tmp_path_factory):
    """Gives its address. Only the addresses in its settings are changed, all to loopback."""
    home, settings = tmp_path_factory.mktemp("caddy"), (DEPLOY / "Caddyfile").read_text()
    for team, venue in venues.items():
        settings = settings.replace(f" {team}:8080 ", f" 127.0.0.1:{venue.http_port} ")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    settings = settings.replace("\n:8080 {", f"\n:{port} {{\n\tbind 127.0.0.1")
    assert not re.search(r":8080\b", settings)
    (home / "Caddyfile").write_text(settings)

    def listens():
        assert caddy.poll() is None
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen([shutil.which("caddy"), "run"], cwd=home, env={"HOME": home}) as caddy:
        try:
            eventually(listens)
            yield f"127.0.0.1:{port}"
        finally:
            caddy.kill()


def get(address, path, **headers):
    connection = HTTPConnection(address, timeout=30)
    connection.request("GET", path, headers={"Connection": "close", **headers})
    return connection.getresponse()


def test_each_team_has_its_own_token_password_and_book(proxy, venues):
    first, second = (Venue(f"{proxy}/team-{n}", f"TEAM_{n}_TOKEN") for n in (1, 2))
    client = venues["team-1"].log_on("BRK1", "554=TEAM_1_PASSWORD")
    check(client.buy(1, "99.00"), "150=0")
    assert [len(each.get("/api/orders", member="BRK1")) for each in (first, second)] == [1, 0]
    with pytest.raises(ApiError) as refusal:
        Venue(f"{proxy}/team-2", "TEAM_1_TOKEN").get("/api/clock")
    assert refusal.value.status == 401
    stranger = venues["team-2"].connect("BRK1")
    stranger.send("35=A|98=0|108=30|554=TEAM_1_PASSWORD")
    assert not (reply := stranger.next()) or reply.has("35=5")
    assert get(proxy, "/api/health").status == get(proxy, "/team-10/").status == 404


def test_the_console_loads_and_only_its_own_origin_is_served(proxy, venues):
    assert f":{venues['team-1'].http_port}/team-1/\n" in venues["team-1"].log
    assert get(proxy, "/team-1").headers["location"] == "/team-1/"
    links = re.findall(r'(?:src|<link .*href)="(.+?)"', get(proxy, "/team-1/").read().decode())
    assert {get(proxy, urljoin("/team-1/", each)).status for each in links} == {200}
    assert get(proxy, "/team-1/api/health", Origin=f"http://{proxy}").status == 200
    assert get(proxy, "/team-1/api/health", Origin="http://other.example").status == 403


def test_redirects_and_the_openapi_document_name_the_root(proxy, venues):
    token = {"Authorization": "Bearer TEAM_1_TOKEN"}
    for address, root in ((proxy, "/team-1"), (f"127.0.0.1:{venues['team-1'].http_port}", "")):
        moved = get(address, f"{root}/api/orders/?limit=1", **token)
        assert (moved.status, moved.headers["location"]) == (307, "/team-1/api/orders?limit=1")
    assert json.load(get(proxy, "/team-1/openapi.json", **token))["servers"] == [{"url": "/team-1"}]


def test_the_stream_brings_each_event_as_it_happens(proxy):
    with get(proxy, "/team-2/api/stream", Authorization="Bearer TEAM_2_TOKEN") as stream:
        assert stream.readline() == b"event: instrument\n"
        Venue(f"{proxy}/team-2", "TEAM_2_TOKEN").buy("ACME", 1)
        assert b"event: trade\n" in (stream.readline() for _ in range(30))
