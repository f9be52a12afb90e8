"""What a schema cannot tell: that the files in deploy/ agree with each other and with the venue."""

import pytest
import yaml

from tests import CHECKOUT
from vistula.errors import ConfigError
from vistula.settings.loading import load_config

DEPLOY = CHECKOUT / "deploy"


def read(name):
    return yaml.safe_load((DEPLOY / name).read_text())


def test_the_secret_has_all_that_the_venue_needs_and_will_not_do_empty(monkeypatch):
    keys = read("kubernetes/secret.yaml")["stringData"]
    for key in keys:
        monkeypatch.setenv(key, "filled in")
    config = load_config(DEPLOY / "venue.toml")
    assert list(config.passwords()) == [each.comp_id for each in config.file.session]
    for key, as_shipped in keys.items():
        with monkeypatch.context() as patch, pytest.raises(ConfigError, match=key):
            patch.setenv(key, as_shipped)
            load_config(DEPLOY / "venue.toml")


def test_the_service_and_the_probes_reach_the_venue(make_rig):
    rig = make_rig(more='[http]\ntoken = "secret"\nallowed_hosts = ["venue.example"]')
    pod = read("kubernetes/statefulset.yaml")["spec"]["template"]
    service, (container,) = read("kubernetes/service.yaml")["spec"], pod["spec"]["containers"]
    ports = {each["name"]: each["containerPort"] for each in container["ports"]}
    assert service["selector"] == pod["metadata"]["labels"]
    assert [ports[each["targetPort"]] for each in service["ports"]] == [9878, 8080]
    for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
        request = container[probe]["httpGet"]
        headers = {each["name"].lower(): each["value"] for each in request["httpHeaders"]}
        assert ports[request["port"]] == 8080
        assert rig.http("GET", request["path"], None, headers)[0] == 200


def test_no_two_teams_share_a_port_or_a_volume():
    teams = [each for name, each in read("compose.yml")["services"].items() if name != "proxy"]
    for key in ("ports", "volumes"):
        assert len({each[key][0] for each in teams}) == len(teams) > 1
