"""Counts of the traffic, which show how broad it was and how much of it was accepted."""

import re
import textwrap
from collections import Counter, defaultdict

from tests.compare import wire
from tests.compare.side import HTTP
from tests.compare.steps import Request, Send

_CODE = re.compile(r"\x0158=([A-Z_]+):")
_MESSAGE_TYPE = re.compile(r"35=(\w\w?)")


class Tally:
    def __init__(self):
        self._counts = defaultdict(Counter)
        self._routes = defaultdict(Counter)

    def note(self, step, answers):
        counts = self._counts
        counts["Steps"][type(step).__name__] += 1
        if isinstance(step, Request):
            self._routes[f"{step.route} {step.method}"][answers[HTTP][0]] += 1
            counts["HTTP statuses"][answers[HTTP][0]] += 1
        elif isinstance(step, Send):
            for each in step.messages:
                kind = _MESSAGE_TYPE.fullmatch(each.fields[0])
                counts["FIX sent, by MsgType"][kind[1] if kind else "none"] += 1
        for channel, texts in answers.items():
            if channel.startswith("FIX"):
                for raw in texts:
                    if "\x01112=barrier-" not in raw:
                        self._note_received(raw)

    def _note_received(self, raw):
        counts, kind = self._counts, wire.value(raw, 35) or "close"
        counts["FIX received, by MsgType, without barriers"][kind] += 1
        if "\x0143=Y\x01" in raw:
            return
        if kind == "8":
            counts["ExecutionReports, by ExecType"][wire.value(raw, 150)] += 1
        elif kind == "3":
            counts["Rejects, by SessionRejectReason"][wire.value(raw, 373)] += 1
        if kind != "B" and (code := _CODE.search(raw)):
            counts["Reason codes"][code[1]] += 1

    def __str__(self):
        lines = []
        for title, counts in sorted(self._counts.items()):
            lines += [f"{title} ({counts.total()})", _wrapped(_listed(counts))]
        routes = (
            f"{route.removeprefix('/api')} {_listed(counts)};".replace(" ", "\xa0")
            for route, counts in sorted(self._routes.items())
        )
        return "\n".join([*lines, "HTTP routes", _wrapped(" ".join(routes)).replace("\xa0", " ")])


def _listed(counts):
    return " ".join(f"{name}:{count}" for name, count in counts.most_common())


def _wrapped(text):
    return textwrap.indent(textwrap.fill(text, 98, break_on_hyphens=False), "  ")
