"""Seeded episodes, and the shortest list of commands that still shows a failure."""

from collections import Counter
from collections.abc import Callable
from random import Random
from typing import NamedTuple

from .bondspot.commands import BondSource, random_bond
from .bondspot.comparison import BondComparison
from .commands import Cancel, Modify, Source
from .comparison import Comparison
from .setups import random_setup
from .supervision.commands import Decide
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


def run_episodes(commands, seed, with_model=True):
    """Each episode has a seed of its own, counting up from `seed`, which also picks its market."""
    counts = Counter()
    while counts["commands"] < commands:
        episode = Episode(seed + counts["episodes"], with_model)
        if error := episode.run():
            raise Failure(episode.report(error)) from error
        counts.update(episode.counts())
        counts["episodes"] += 1
    return counts


class Episode:
    """Without the model, only the invariants judge the engine."""

    def __init__(self, seed, with_model=True):
        self.seed, self.with_model = seed, with_model
        self.random, self.kind = Random(seed), KINDS[seed % len(KINDS)]
        self.setup = self.kind.random_setup(self.random)
        self.comparison = self.kind.comparison(self.setup)
        self.commands = []

    def run(self):
        """Gives the error, if any."""
        source = self.kind.source(self.random, self.comparison.days)
        while len(self.commands) < EPISODE_LENGTH and not source.has_run_out():
            self.commands.append(source.next())
            try:
                self.comparison.run(self.commands[-1], self.with_model)
            except Exception as error:
                return error
        return None

    def counts(self):
        """A decision is counted as (market, name, phase, outcome)."""
        counts, market = Counter(commands=len(self.commands)), self.kind.name
        for name, count in self.comparison.counts.items():
            counts[(market, *name) if type(name) is tuple else f"{market} {name}"] = count
        return +counts

    def replay(self, commands):
        """Gives the error, if any, and the orders and trades that each command until then made."""
        comparison, made = self.kind.comparison(self.setup), []
        for command in commands:
            before, error = last_ids(comparison), None
            try:
                comparison.run(command, self.with_model)
            except Exception as raised:
                error = raised
            ids = zip(before, last_ids(comparison), strict=True)
            made.append([range(old + 1, new + 1) for old, new in ids])
            if error:
                return error, made
        return None, made

    def shortened(self, error):
        commands, (_, made) = self.commands, self.replay(self.commands)
        for size in (32, 8, 3, 1, 1):
            for end in range(len(commands) - 1, 0, -size):
                if end < len(commands):
                    fewer = without(commands, max(0, end - size), end, made)
                    found, their_made = self.replay(fewer)
                    if found and headline(found) == headline(error):
                        commands, made = fewer[: len(their_made)], their_made
        return commands

    def report(self, error):
        commands, setup = self.shortened(error), self.setup
        error, made = self.replay(commands)
        option = "" if self.with_model else " --without-model"
        lines = [
            f"seed {self.seed}: python -m tests.naive --commands 1 --seed {self.seed}{option}",
            setup.description,
            *(
                f"{orders[0] if orders else '':>4} {command}"
                for (orders, _), command in zip(made, commands, strict=True)
            ),
            f"{type(error).__name__}: {error}",
        ]
        return "\n".join(lines)


def headline(error):
    return type(error), str(error).partition("\n")[0]


def last_ids(comparison):
    ids = comparison.driver.exchange.ids
    return ids.last_order_id, ids.last_trade_id


def without(commands, start, end, made):
    """Later orders and trades move down by as many ids as the commands left out had taken."""
    orders, trades = ([n for each in made[start:end] for n in each[kind]] for kind in (0, 1))

    def moved(number, gone):
        return number - sum(each < number for each in gone)

    kept = commands[:start]
    for command in commands[end:]:
        if isinstance(command, Modify | Cancel):
            if command.order_id in orders:
                continue
            command = command._replace(order_id=moved(command.order_id, orders))
        elif isinstance(command, Decide):
            terms = dict(command.terms)
            for name, gone in (("order_id", orders), ("trade_id", trades)):
                if name in terms:
                    terms[name] = moved(terms[name], gone)
            command = command._replace(terms=terms)
        kept.append(command)
    return kept
