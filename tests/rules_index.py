"""Writes tests/rules-index.md: for each paragraph in docs/rules.md, the tests that cite it.

python -m tests.rules_index
"""

import ast
import re
from collections import defaultdict
from pathlib import Path

TESTS = Path(__file__).resolve().parent
RULES = TESTS.parent / "docs" / "rules.md"
INDEX = TESTS / "rules-index.md"
_RULEBOOKS = {
    "GC": "GlobalConnect",
    "NC": "NewConnect and Catalyst",
    "BS": "BondSpot",
    "TGE": "TGE",
}
_PARAGRAPH = r"§(\d+[a-zł]*)"
_INTRODUCTION = """\
# Tests by rulebook paragraph

For each paragraph in [docs/rules.md](../docs/rules.md), this index lists the tests whose docstrings
cite it. Paths are relative to this folder. Do not edit it: `python -m tests.rules_index` writes it.
"""


def citations():
    """The tests that cite each (rulebook, paragraph), as pytest names them."""
    cited = defaultdict(set)
    for path in TESTS.rglob("test_*.py"):
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.FunctionDef) and node.name.startswith("test_"):
                rulebook = None
                text = ast.get_docstring(node) or ""
                for name, paragraph in re.findall(rf"\b(GC|NC|BS|TGE)\b|{_PARAGRAPH}", text):
                    rulebook = name or rulebook
                    if paragraph:
                        cited[rulebook, paragraph].add(f"{path.relative_to(TESTS)}::{node.name}")
    return cited


def paragraphs():
    """The paragraphs in the first column of each rulebook's tables in docs/rules.md."""
    by_heading = {f"## {title}": rulebook for rulebook, title in _RULEBOOKS.items()}
    found, rulebook = {each: [] for each in _RULEBOOKS}, None
    for line in RULES.read_text("utf-8").splitlines():
        if line.startswith("## "):
            rulebook = by_heading.get(line)
        if rulebook and line.startswith("| §"):
            found[rulebook] += re.findall(_PARAGRAPH, line.split("|")[1])
    return found


def untested():
    """The paragraphs of docs/rules.md that no test cites."""
    cited = citations()
    return [
        f"{rulebook} §{number}"
        for rulebook, numbers in paragraphs().items()
        for number in numbers
        if not cited[rulebook, number]
    ]


def index():
    """The index as it should be."""
    cited, parts = citations(), [_INTRODUCTION]
    for rulebook, numbers in paragraphs().items():
        parts.append(f"## {_RULEBOOKS[rulebook]}\n")
        for number in sorted(set(numbers), key=_in_order):
            tests = "".join(f"- `{test}`\n" for test in sorted(cited[rulebook, number]))
            parts.append(f"### {rulebook} §{number}\n\n{tests}")
    return "\n".join(parts)


def _in_order(number):
    return int(re.match(r"\d+", number)[0]), number


if __name__ == "__main__":
    INDEX.write_text(index(), "utf-8")
    for paragraph in untested():
        print(f"no test cites {paragraph}")
