"""Writes the Tests column of docs/rules.md from the paragraphs that the tests cite."""

import ast
import re
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RULES = ROOT / "docs" / "rules.md"
_HEADINGS = {"GlobalConnect": "GC", "NewConnect": "NC", "BondSpot": "BS", "TGE": "TGE"}
_PARAGRAPH = r"§(\d+[a-zł]*)"


def citations():
    """The tests that cite each (rulebook, paragraph)."""
    cited = defaultdict(list)
    for path in sorted((ROOT / "tests").rglob("test_*.py")):
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.FunctionDef) and node.name.startswith("test_"):
                rulebook = None
                text = ast.get_docstring(node) or ""
                for name, paragraph in re.findall(rf"\b(GC|NC|BS|TGE)\b|{_PARAGRAPH}", text):
                    rulebook = name or rulebook
                    if paragraph:
                        cited[rulebook, paragraph].append(node.name)
    return cited


def index():
    """The page as it should be, and the paragraphs that no test cites."""
    cited, lines, untested, rulebook = citations(), [], [], None
    for line in RULES.read_text("utf-8").splitlines():
        if line.startswith("## "):
            rulebook = _HEADINGS.get(line.split()[1])
        if rulebook and line.startswith("| §"):
            paragraphs, summary = (cell.strip() for cell in line.split("|")[1:3])
            keys = [(rulebook, each) for each in re.findall(_PARAGRAPH, paragraphs)]
            untested += [key for key in keys if not cited[key]]
            names = dict.fromkeys(name for key in keys for name in cited[key])
            line = f"| {paragraphs} | {summary} | {', '.join(f'`{name}`' for name in names)} |"
        lines.append(line)
    return "\n".join(lines) + "\n", untested


if __name__ == "__main__":
    page, missing = index()
    RULES.write_text(page, "utf-8")
    for book, number in missing:
        print(f"no test cites {book} §{number}")
