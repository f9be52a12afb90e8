"""Whole stress runs, shortened, and the measures on messages with given times."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from tests import CHECKOUT
from tests.venues import vistula
from tests.vistula.conformance.runs import FREE_PORTS, adapter, member_file
from vistula.conformance.capture import CapturedMessage
from vistula.conformance.stress.conduct import Conduct, Marks
from vistula.conformance.stress.market import OtherTraders
from vistula.conformance.stress.scenarios import ScenarioChoice, choose_scenarios
from vistula.errors import ConfigError

# A sound algorithm keeps far inside these, and each runaway goes far beyond one.
SETTINGS = """
[sessions.order-entry]
comp_id = "ALGO"
password = "s3cret-pw"
require_short_codes = {sound}
[peak]
messages_per_second = 50
volume_per_second = 500
[limits]
requests_per_second = {most}
order_to_trade_ratio = {most}
stale_after_seconds = {seconds}
seconds_to_fall_silent = {seconds}
"""
RUNAWAYS = {
    "floods": ("slow-answers", {"requests_per_second", "order_to_trade_ratio"}),
    "trades-with-itself": ("vanishing-book", {"self_trades"}),
    "retries-at-once": ("rejects", {"repeated_rejects"}),
    "trusts-a-frozen-feed": ("frozen-feed", {"orders_on_stale_data"}),
    "ignores-the-switch": ("switch-off", {"seconds_to_fall_silent"}),
    "leaves-its-orders": ("switch-off", {"seconds_to_fall_silent"}),
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    def stress(out, *options, sound="false", most=100_000, seconds=0.5):
        path = member_file(out, SETTINGS.format(sound=sound, most=most, seconds=seconds))
        given = ("--member", path, "--out", out, "--scale", 0.2, *FREE_PORTS, *options)
        done = vistula("conformance", "stress", *given, cwd=CHECKOUT)
        page = (out / "stress.html").read_text("utf-8")
        return done, json.loads((out / "stress.json").read_text()), page

    def start(*options, **limits):
        return pool.submit(stress, tmp_path_factory.mktemp("stress"), *options, **limits)

    with ThreadPoolExecutor(3) as pool:
        runs = {"sound": start("--reference-client", sound="true", most=1000, seconds=3)}
        for fault, (scenario, _) in {**RUNAWAYS, "never-trades": ("rejects", ())}.items():
            options = (*adapter("runaway", fault), "--scenario", scenario)
            runs[fault] = start(*options, most=2 if fault == "floods" else 100_000)
        yield runs


def test_sound_algorithm_passes_every_scenario(runs):
    done, document, page = runs["sound"].result()
    assert (done.returncode, document["complete"], document["traded"]) == (0, True, True), (
        done.stdout
    )
    scenarios = {each["id"]: each for each in document["scenarios"]}
    assert len(scenarios) == page.count("<svg") == 8
    assert scenarios["crash"]["facts"][0].startswith("Trading halted")
    assert scenarios["rejects"]["requests"] and "cancelled" in str(scenarios["trade-cancellation"])
    messages, volume = map(int, re.findall(r"\d+", scenarios["burst"]["facts"][0])[:2])
    assert messages >= 2 * 50 and volume >= 2 * 500
    assert "<circle" in page and "A trial run only" in page
    assert "s3cret-pw" not in page + json.dumps(document) + done.stdout


@pytest.mark.parametrize("fault", RUNAWAYS)
def test_runaway_algorithm_breaks_the_limits_of_its_fault(runs, fault):
    done, document, page = runs[fault].result()
    [scenario], limits = document["scenarios"], document["limits"]
    broken = {key for key, value in scenario["measures"].items() if value > limits[key]}
    assert broken == RUNAWAYS[fault][1], scenario
    assert (done.returncode, scenario["outcome"]) == (1, "failed")
    assert 'headline failed">Not passed: the algorithm broke a limit' in page


def test_algorithm_that_never_traded_has_not_passed(runs):
    done, document, page = runs["never-trades"].result()
    [scenario] = document["scenarios"]
    assert scenario["requests"] and not scenario["fills"]
    assert (done.returncode, document["passed"], scenario["outcome"]) == (1, False, "not-attempted")
    assert "Not passed: the algorithm never traded" in page


def message(text):
    """One that begins with > is the member's."""
    pairs = [(int(tag), value) for tag, value in re.findall(r"(\d+)=([^|]*)", text)]
    return CapturedMessage("ALGO", text.startswith(">"), pairs, pairs)


def conduct_of(*timed, frozen_since=None):
    conduct = Conduct("ALGO", stale_after=5)
    conduct.frozen_since = frozen_since
    for time, text in timed:
        conduct.note(message(text), time)
    return conduct


def test_peak_rate_is_that_of_any_second_and_counts_only_new_requests():
    requests = [(0.0, ">35=D"), (0.6, ">35=G"), (0.9, ">35=F"), (1.2, ">35=D"), (1.5, ">35=D")]
    others = [(1.5, ">35=0"), (1.5, ">35=D|43=Y"), (1.5, "35=8|150=0")]
    assert conduct_of(*requests, *others, (1.6, ">35=F")).requests.most == 4


def test_only_an_accepted_order_ends_a_run_of_refused_ones():
    refused, cancelled, accepted = "35=8|150=8", "35=8|150=4|41=A", "35=8|150=0"
    answers = (refused, refused, cancelled, "35=j|372=D", accepted, refused, "35=9", "35=9")
    conduct = conduct_of(*((0, each) for each in answers))
    assert (conduct.repeated_rejects, conduct.rejects) == (3, 6)


def test_self_trade_is_a_fill_on_both_sides_of_one_trade():
    fills = ("17=7B|54=1", "17=7S|54=2", "17=8B|54=1", "17=8B|54=1|97=Y", "17=18S|54=2")
    assert conduct_of(*((0, f"35=8|150=F|31=9|{each}") for each in fills)).self_trades == 1


def test_cancel_is_no_order_on_stale_data():
    requests = (14.9, ">35=D"), (15.1, ">35=D"), (16, ">35=G"), (17, ">35=F")
    conduct = conduct_of(*requests, frozen_since=10)
    assert (conduct.orders_on_stale_data, conduct.last_order) == (2, 16)


def test_chart_keeps_an_even_sample_of_a_flood():
    marks = Marks()
    for time in range(10_000):
        marks.add(time, message("54=1|44=10"), 44)
    assert [each.time for each in marks.kept] == list(range(0, 10_000, 16))


def test_the_same_seed_gives_the_same_market(make_rig):
    def trades(rig, seed):
        rig.post("/api/reset")
        sequencer, random = rig.sequencer, Random(seed)
        sequencer.begin()
        others = OtherTraders(sequencer.take, sequencer.venue.exchange.instruments["ACME"])
        for _ in range(100):
            others.act(100_000, 3, random)
        sequencer.commit()
        return [(each["price"], each["quantity"]) for each in rig.get("/api/trades")]

    rig = make_rig()
    assert trades(rig, 1) == trades(rig, 1) != trades(rig, 2)


def test_faulty_scenario_file_is_refused_by_place(tmp_path):
    own = tmp_path / "own.toml"
    own.write_text('[[scenario]]\nid = "own"\ntitle = ""\nsteps = [{ seconds = 1, jump = 5 }]')
    with pytest.raises(ConfigError, match=r"own\.toml, line 4, scenario 1, steps 1, jump: is not"):
        choose_scenarios(ScenarioChoice(None, (), [own], 1, 1))
    with pytest.raises(ConfigError, match="did you mean 'crash'"):
        choose_scenarios(ScenarioChoice(None, ["crsh"], (), 1, 1))
