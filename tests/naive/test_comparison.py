"""The engine against the naive model. `python -m tests.naive` runs the same for longer."""

import ast
from pathlib import Path

import pytest

from .episodes import Failure, run_episode, run_episodes

MODEL = ("rules", "timetables", "orders", "book", "admission", "trading", "days")
EXERCISED = (
    "accepted",
    "auctions with trades",
    "cancelled ASKED",
    "cancelled COLLAR_REACHED",
    "cancelled FAK_REMAINDER",
    "cancelled NOT_ENOUGH_TO_FILL",
    "cancelled PEG_VOID",
    "cancelled SELF_TRADE_PREVENTED",
    "confirmed remainders",
    "expired Day",
    "expired GTC",
    "expired GTD",
    "expired GTT",
    "expired VFA",
    "expired VFC",
    "phase closed",
    "phase closing-call",
    "phase continuous",
    "phase halted",
    "phase opening-call",
    "phase trade-at-last",
    "refused",
    "replaced",
    "restated MTL_CONVERTED",
    "restated PEG_REPRICED",
    "restated STOP_TRIGGERED",
    "restores",
    "trades",
    "trades with an iceberg",
)


def test_engine_agrees_with_the_model_on_every_kind_of_event():
    counts = run_episodes(40_000, seed=1)
    assert [name for name in EXERCISED if not counts[name]] == []


def test_a_seed_repeats_its_episode():
    assert run_episode(7) == run_episode(7)


def test_a_fault_in_the_engine_is_reported_with_its_seed_and_commands(monkeypatch):
    monkeypatch.setattr("engine.placing.can_fill", lambda *arguments: True)
    with pytest.raises(Failure, match=r"(?s)--seed \d+.*Enter\(.*expected.*got"):
        run_episodes(5_000, seed=1)


@pytest.mark.parametrize("module", MODEL)
def test_model_imports_nothing_of_the_venue(module):
    source = Path(__file__).with_name(f"{module}.py").read_text("utf-8")
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            named = getattr(node, "module", None)
            for name in [named] if named else [alias.name for alias in node.names]:
                assert name.split(".")[0] not in ("engine", "marketdata", "vistula", "tests")
