"""What each role's token sees and does, and changing sessions and users while the venue runs."""

import json
import re
from urllib.request import Request, urlopen

import pytest

from tests.fix_client import check
from tests.floor import Floor
from tests.venues import venue_file
from vistula import Venue
from vistula.errors import ConfigError
from vistula.settings.loading import load_config

USERS = """
[http]
token = "root"
[[user]]
name = "team-1"
member = "BRK1"
token = "one"
[[user]]
name = "team-2"
member = "BRK2"
token = "two"
[[user]]
name = "screen"
role = "viewer"
token = "eye"
"""
PUBLIC = {
    *("GET /api/health", "GET /metrics", "GET /api/me", "GET /api/venue", "GET /api/clock"),
    *("GET /api/news", "GET /api/trades", "GET /api/instruments", "GET /api/instruments/{}"),
    *("GET /api/instruments/{}/schedule", "GET /api/instruments/{}/prices"),
    "GET /api/instruments/{}/corporate-actions",
}
OWN = re.compile(
    r"GET /api/(orders|cancellations|records|messages|refused-logons|sessions)"
    r"|GET /api/(orders|cancellations|sessions)/{}|GET /api/orders/{}/history"
    r"|GET /api/orders/(search|histories)"
    r"|GET /api/records/{}/{}.csv|GET /api/instruments/{}/(positions|delivery)"
    r"|POST /api/(orders|cancellations)|POST /api/orders/{}/(modify|cancel)"
    r"|POST /api/cancellations/{}/(answers|withdraw)|POST /api/trades/{}/objections"
    r"|(GET|POST) /api/trades/{}/correction|POST /api/members/{}/long-codes"
    r"|POST /api/sessions/{}/faults/.*|GET /api/sessions/{}/settings"
)


class Shared(Floor):
    """A request is the admin's, unless it is given another token."""

    def http(self, method, path, body=None, headers=None, token="root"):
        headers = {"authorization": f"Bearer {token}", **(headers or {})}
        return super().http(method, path, body, headers)

    def ask(self, token, request, body=None):
        return self.http(*request.split(), body, token=token)

    def seen(self, token, path):
        status, answer = self.ask(token, f"GET {path}")
        assert status == 200, answer
        return answer


@pytest.fixture
def venue(tmp_path):
    return Shared(tmp_path, "GC", more=USERS)


def routes(venue):
    for path, methods in venue.get("/openapi.json")["paths"].items():
        if path != "/api/stream":  # it never ends
            yield from (f"{method.upper()} {path}" for method in methods)


def test_every_route_is_refused_unless_the_role_has_it_and_names_no_other_member(venue):
    """BRK2 and BRK3 have traded and applied to cancel. BRK1 asks about all that is theirs."""
    order = venue.trade(10, "11.50", venue.two, venue.three)
    resting = venue.order(venue.two, 1, 5, "9.00")
    case = venue.apply(order, "BRK2")[1]["id"]
    venue.connect("BRK2").ask("35=A|98=1|108=30")
    values = {"symbol": "X", "comp_id": "BRK2", "member": "BRK2", "day": "2027-01-05"}
    values |= {"market": "globalconnect", "name": "orders"}
    ids = {"orders": resting, "trades": 1, "cancellations": case}
    bodies = {
        "POST /api/orders": {"symbol": "X", "side": "buy", "quantity": 1, "member": "BRK2"},
        "POST /api/orders/{id}/modify": {"quantity": 1},
        "POST /api/cancellations": {"member": "BRK2", "order_id": order},
        "POST /api/cancellations/{id}/answers": {"member": "BRK3", "consent": True},
    }
    before = venue.get("/api/orders"), venue.get("/api/cancellations"), venue.get("/api/sessions")
    walked = list(routes(venue))
    for route in walked:
        shape = re.sub(r"{\w+}", "{}", route)
        request = route.format(**values, id=ids.get(route.split("/")[2 % route.count("/")], 1))
        assert venue.ask("wrong", request)[0] == 401 or shape == "GET /api/health"
        for token, is_allowed in (
            ("eye", shape in PUBLIC),
            ("one", shape in PUBLIC or OWN.fullmatch(shape)),
        ):
            status, answer = venue.ask(token, request, bodies.get(route))
            assert is_allowed or status == 403, request
            assert status == 200 if shape in PUBLIC else status != 200 or "GET" in route, request
            text = answer.decode() if isinstance(answer, bytes) else json.dumps(answer)
            assert status != 200 or not re.search("BRK[234]", text), request
    assert len(walked) > 100
    after = venue.get("/api/orders"), venue.get("/api/cancellations"), venue.get("/api/sessions")
    assert after == before


def test_member_sees_its_own_side_only(venue):
    venue.trade(10, "10.00")
    venue.trade(5, "10.00", venue.three, venue.four)

    def sides(token, query=""):
        keys = ("buyer", "seller", "buy_order_id", "sell_order_id")
        return [[each[key] for key in keys] for each in venue.seen(token, f"/api/trades{query}")]

    assert sides("one") == [["BRK1", None, 2, None]]
    assert sides("two", "?public=true") == [[None, "BRK2", None, 1], [None] * 4]
    assert sides("eye") == [[None] * 4] * 2
    assert [each["id"] for each in venue.seen("one", "/api/orders")] == [2]
    own = {"BRK1", "BRK1B", "DROP1"}
    assert {each["comp_id"] for each in venue.seen("one", "/api/sessions")} == own
    assert {each["session"] for each in venue.seen("one", "/api/messages")} == {"BRK1", "DROP1"}
    for name in venue.seen("one", "/api/records")["records"]:
        assert b"BRK2" not in venue.seen("one", f"/api/records/2027-01-05/{name}.csv")
    for path in ("orders", "trades", "records/2027-01-05/orders.csv"):
        assert venue.ask("one", f"GET /api/{path}?member=BRK2")[0] == 403
    assert venue.ask("eye", "GET /api/trades?member=BRK2&public=true")[0] == 403


def test_member_acts_for_itself(venue):
    """GC §79.3: the applicant is not named."""
    venue.order(venue.two, 2, 10, "11.50")
    order = {"symbol": "X", "side": "buy", "quantity": 10, "price": "11.50"}
    assert venue.ask("one", "POST /api/orders", {**order, "session": "BRK2"})[0] == 404
    placed = venue.ask("one", "POST /api/orders", order)[1]
    assert (placed["member"], placed["filled"]) == ("BRK1", 10)
    case = venue.ask("one", "POST /api/cancellations", {"member": "BRK1", "order_id": 2})[1]["id"]
    [seen] = venue.seen("two", "/api/cancellations")
    assert (seen["applicant"], seen["order_id"], seen["answers"]) == (None, None, {})
    assert venue.ask("two", f"POST /api/cancellations/{case}/withdraw")[0] == 403
    consent = {"member": "BRK2", "consent": True}
    assert venue.ask("two", f"POST /api/cancellations/{case}/answers", consent)[0] == 200
    assert venue.traded() == []
    assert venue.ask("one", "POST /api/sessions/BRK1/faults/reject")[1]["faults"]["reject"] == 1


def test_changes_to_users_outlast_a_restart_and_a_reset(venue, how):
    made = venue.post("/api/users", {"name": "team-3", "member": "BRK3"})["token"]
    assert venue.post("/api/users/team-1/token", {"token": "uno"})["token"] is None
    venue.post("/api/users/screen/remove")
    assert venue.status("/api/users", {"name": "x", "role": "viewer", "token": "uno"}) == 422
    assert venue.status("/api/users", {"name": "team-3", "role": "viewer"}) == 409
    venue.reopen(how)
    venue.post("/api/reset")
    names = [venue.ask(each, "GET /api/me")[1].get("name") for each in (made, "uno", "one", "eye")]
    assert names == ["team-3", "team-1", None, None]
    stored = b"".join(each.read_bytes() for each in venue.data.rglob("*") if each.is_file())
    assert made.encode() not in stored


def test_an_edit_of_the_file_takes_the_place_of_a_change(venue):
    venue.post("/api/users/team-1/token", {"token": "uno"})
    venue.post("/api/sessions/BRK3/settings", {"throttle": 5})
    venue.post("/api/sessions/BRK1/settings", {"throttle": 5})
    venue.edit('token = "one"', 'token = "jeden"')
    assert [venue.ask(each, "GET /api/me")[0] for each in ("jeden", "uno")] == [200, 401]
    venue.edit('comp_id = "BRK1"\n', 'comp_id = "BRK1"\nlenient = true\n')
    throttles = [
        venue.get(f"/api/sessions/{each}/settings")["throttle"] for each in ("BRK1", "BRK3")
    ]
    assert throttles == [None, 5]


def test_changed_password_holds_until_the_file_has_another(make_rig, how):
    rig = make_rig(brk1='password = "old"')

    def admitted():
        answers = {}
        for password in ("old", "new", "newer"):
            client = rig.connect("BRK1")
            answers[password] = client.ask(f"35=A|98=0|108=30|141=Y|554={password}")
            client.wire.hang_up()
        return [name for name, got in answers.items() if got and got[0].has("35=A")]

    rig.post("/api/sessions/BRK1/password", {"password": "new"})
    rig.post("/api/reset")
    (rig.start if how == "crash" else rig.restart)()
    assert admitted() == ["new"]
    rig.restart(venue_file(brk1='password = "newer"'))
    assert admitted() == ["newer"]


def test_settings_apply_to_a_live_connection(rig):
    client = rig.log_on("BRK1")
    assert rig.post("/api/sessions/BRK1/settings", {"pending_states": True})["pending_states"]
    check(client.buy(1, "10"), "150=A", "150=0")
    for keys in ({"execution_reports": True}, {"member": "BRK2"}, {"throttle": 0}):
        assert rig.http("POST", "/api/sessions/BRK1/settings", keys)[0] == 422


def test_removed_session_loses_its_orders_and_can_return(rig, how):
    client = rig.log_on("BRK2")
    client.buy(1, "10")
    rig.post("/api/sessions/BRK2/remove")
    check(client.take(), "150=4|58=CANCELLED_BY_EXCHANGE*", "35=5")
    (rig.start if how == "crash" else rig.restart)(venue_file(brk1="lenient = true"))
    assert rig.http("GET", "/api/sessions/BRK2")[0] == 404
    assert rig.get("/api/orders?live=true") == []
    assert rig.http("POST", "/api/sessions", {"comp_id": "BRK2", "member": "BRK1"})[0] == 409
    assert rig.post("/api/sessions", {"comp_id": "BRK2"})["next_out"] == 5


def test_reset_can_keep_what_was_added(rig, how):
    rig.post("/api/sessions", {"comp_id": "NEW", "password": "secret"})
    rig.post("/api/sessions/MD/remove")
    rig.post("/api/instruments", {"symbol": "N", "market": "newconnect", "reference_price": "5"})
    rig.post("/api/instruments/N/reference-price", {"price": "6"})
    rig.post("/api/reset", {"keep_sessions": True, "keep_instruments": True})
    (rig.start if how == "crash" else rig.restart)()
    assert rig.get("/api/instruments/N")["reference_price"] == "5.00"
    assert rig.get("/api/sessions/NEW")["has_password"]
    assert rig.http("GET", "/api/sessions/MD")[0] == 404
    rig.post("/api/reset")
    paths = ("instruments/N", "sessions/NEW", "sessions/MD")
    assert [rig.http("GET", f"/api/{each}")[0] for each in paths] == [404, 404, 200]


def test_secrets_come_from_the_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("SECRET", "from a file\n")
    monkeypatch.setenv("TOKEN", "t")
    more = '[http]\ntoken_env = "SECRET"\n[[user]]\nname = "u"\nrole = "admin"\ntoken_env = "TOKEN"'
    more += '\n[[session]]\ncomp_id = "S"\npassword = "${SECRET}"'
    (path := tmp_path / "venue.toml").write_text(
        venue_file(brk1='password_env = "SECRET"', more=more)
    )
    config = load_config(path)
    assert config.passwords() == {"BRK1": "from a file", "S": "${SECRET}"}
    assert config.file.user[0].token.get_secret_value() == "t"
    [warning] = config.warnings()
    assert "session S" in warning and 'password_env = "SECRET"' in warning


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('token = "one"', 'token_env = "NO_SUCH_NAME"', "variable NO_SUCH_NAME is not set"),
        ('token = "one"', 'token_env = "${HOME}"', "bare name"),
        ('token = "one"', "", "token: is missing"),
        ('token = "one"', 'token = "root"', "or the admin's"),
        ('token = "one"', 'token = "o ne"', "no space"),
        ('"BRK1"', '"BRK11"', "BRK11 has no session"),
        ('member = "BRK1"', "", "member: is missing"),
        ('"team-1"', '"team-2"', "a user team-2 already"),
    ],
)
def test_faulty_user_is_named(make_rig, old, new, message):
    with pytest.raises(ConfigError, match=message):
        make_rig(more=USERS.replace(old, new))


def test_stream_is_public_for_each_role_and_ends_with_its_token(serve):
    venue = serve(venue_file(more=USERS))
    url = f"http://127.0.0.1:{venue.http_port}"
    admin = Venue(url, "root")
    streams = [
        urlopen(Request(f"{url}/api/stream", headers={"Authorization": f"Bearer {each}"}), None, 30)
        for each in ("one", "eye")
    ]
    assert [each.readline() for each in streams] == [b"event: instrument\n"] * 2
    admin.sell("ACME", 1, "10", member="BRK2")
    Venue(url, "one").buy("ACME", 1, "10")
    for name, stream in zip(("team-1", "screen"), streams, strict=True):
        with stream:
            seen = b"".join(iter(stream.readline, b"event: trade\n"))
            admin.post(f"/api/users/{name}/remove")
            assert b"BRK" not in seen + stream.read()


def test_a_user_may_have_any_name_that_fits_in_a_path(venue):
    venue.post("/api/users", {"name": "Zespół Łódź", "role": "viewer", "token": "z"})
    assert venue.seen("z", "/api/me")["name"] == "Zespół Łódź"
    assert venue.post("/api/users/Zespół Łódź/remove")["role"] == "viewer"
    assert venue.status("/api/users", {"name": "a/b", "role": "viewer"}) == 422
