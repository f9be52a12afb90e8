"""Seeded episodes, and the shortest list of commands that still shows a failure."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from random import Random
from typing import NamedTuple

from .bondspot.commands import BondSource, random_bond
from .bondspot.comparison import BondComparison
from .commands import Cancel, Modify, Source
from .comparison import Comparison
from .setups import random_setup
from .tge.commands import ForwardSource, random_forwards
from .tge.comparison import ForwardComparison

EPISODE_LENGTH = 250


class Kind(NamedTuple):
    name: str
    random_setup: Callable
    source: type
    comparison: type


GPW = Kind("GPW", random_setup, Source, Comparison)
KINDS = (
    GPW,
    GPW,
    Kind("BS", random_bond, BondSource, BondComparison),
    Kind("TGE", random_forwards, ForwardSource, ForwardComparison),
)


class Failure(AssertionError):
    pass


def run_episodes(commands, seed):
    """Each episode has a seed of its own, counting up from `seed`, which also picks its market."""
    counts = Counter()
    while counts["commands"] < commands:
        counts += run_episode(seed + counts["episodes"])
        counts["episodes"] += 1
    return counts


def run_episode(seed):
    random, kind = Random(seed), KINDS[seed % len(KINDS)]
    setup = kind.random_setup(random)
    start = partial(kind.comparison, setup)
    comparison = start()
    source = kind.source(random, comparison.days)
    commands = []
    for _ in range(EPISODE_LENGTH):
        commands.append(source.next())
        try:
            comparison.run(commands[-1])
        except Exception as error:
            raise Failure(report(seed, setup, start, shorten(start, commands))) from error
    named = {f"{kind.name} {name}": count for name, count in comparison.counts.items()}
    return Counter(named, commands=len(commands))


def replay(start, commands):
    """Gives the error, if any, and the id of the order that each command until then entered."""
    comparison, ids = start(), []
    for command in commands:
        last_id = comparison.model.last_id
        error = None
        try:
            comparison.run(command)
        except Exception as raised:
            error = raised
        ids.append(last_id + 1 if comparison.model.last_id > last_id else None)
        if error:
            return error, ids
    return None, ids


def shorten(start, commands):
    _, ids = replay(start, commands)
    length = None
    while length != len(commands):
        length = len(commands)
        for index in reversed(range(length)):
            if index < len(commands):
                fewer = without(commands, index, ids[index])
                error, their_ids = replay(start, fewer)
                if error:
                    commands, ids = fewer[: len(their_ids)], their_ids
    return commands


def without(commands, index, order_id):
    """Later orders move down by one id if the command entered an order."""
    kept = commands[:index]
    for command in commands[index + 1 :]:
        if order_id and isinstance(command, Modify | Cancel) and command.order_id >= order_id:
            if command.order_id == order_id:
                continue
            command = command._replace(order_id=command.order_id - 1)
        kept.append(command)
    return kept


def report(seed, setup, start, commands):
    error, ids = replay(start, commands)
    lines = [
        f"seed {seed}: python -m tests.naive --commands 1 --seed {seed}",
        f"{setup.keys}, from {setup.start}, automatic chairman: {setup.automatic_chairman}",
        *(
            f"{order_id or '':>4} {command}"
            for order_id, command in zip(ids, commands, strict=True)
        ),
        f"{type(error).__name__}: {error}",
    ]
    return "\n".join(lines)
