"""Finding, naming and showing the differences between two sides' answers to one step."""

import re
from dataclasses import dataclass
from itertools import takewhile, zip_longest

from tests.compare import wire
from tests.compare.masks import BAD_ENVELOPE
from tests.compare.side import HTTP

_CONSEQUENT_TAGS = {"9", "34"}  # they differ wherever something else does
_WIDTH = 700


@dataclass(frozen=True)
class Difference:
    kind: str
    channel: str
    base: list[str]
    tree: list[str]
    place: int  # of the first text that differs

    def __str__(self):
        firsts = ["".join(each[self.place : self.place + 1]) for each in (self.base, self.tree)]
        same = sum(1 for _ in takewhile(bool, map(str.__eq__, *firsts)))
        start = max(same - _WIDTH // 2, 0)
        lines = [f"{self.channel}: {self.kind}"]
        for name, texts in (("base", self.base), ("tree", self.tree)):
            lines.append(f"  {name}, {len(texts)} in all:")
            for place in range(max(self.place - 2, 0), min(self.place + 3, len(texts))):
                mark, skip = (">", start) if place == self.place else (" ", 0)
                text = "..." * bool(skip) + wire.shown(texts[place][skip : skip + _WIDTH])
                lines.append(f"  {mark} {text}")
        return "\n".join(lines)


def differences(step, base, tree):
    """The first on each channel. A bad envelope counts as one, even if both sides sent it."""
    for channel in sorted(base.keys() | tree.keys()):
        ours, theirs = base.get(channel, []), tree.get(channel, [])
        for place, (old, new) in enumerate(zip_longest(ours, theirs)):
            if old != new:
                yield Difference(_kind(step, channel, old, new), channel, ours, theirs, place)
                break
            if BAD_ENVELOPE in new and not getattr(step, "spoils", 0):
                yield Difference("a bad envelope from both", channel, ours, theirs, place)
                break


def _kind(step, channel, old, new):
    if channel == HTTP:
        return f"{step.method} {step.route}" + (f" {old} became {new}" if old.isdigit() else "")
    if not channel.startswith("FIX"):
        return re.sub(r"\S+/", "", channel)
    if _name(old) != _name(new):
        return f"{_name(old)} became {_name(new)}"
    changed = set(old.split(wire.SOH)) ^ set(new.split(wire.SOH))
    tags = {field.partition("=")[0] for field in changed}
    named = sorted(tags - _CONSEQUENT_TAGS or tags, key=lambda tag: (len(tag), tag))
    return f"{_name(old)} differs in " + (", ".join(named) or "the order of its fields")


def _name(raw):
    if raw is None:
        return "nothing"
    found = (f"{tag}={wire.value(raw, tag)}" for tag in (35, 150) if wire.value(raw, tag))
    return " ".join(found) or "the close"
