"""Sends the same traffic to a commit and to the working tree, and compares their answers."""

import argparse
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from tests import CHECKOUT
from tests.compare.comparison import Comparison
from tests.compare.process import Process, Stuck
from tests.compare.side import Side
from tests.compare.tally import Tally
from tests.compare.traffic.days import play

_RELEASE = "ee10871"  # 0.1.1


class Differs(Exception):
    pass


def read_options():
    parser = argparse.ArgumentParser("python -m tests.compare", description=__doc__)
    add = parser.add_argument
    add("base", nargs="?", default=_RELEASE, help="a commit (default: %(default)s)")
    add("--tree", type=Path, default=CHECKOUT, help="a folder in place of the working tree")
    add("--seed", type=int, default=1, help="the first seed (default: %(default)s)")
    add("--seeds", type=int, default=1, help="how many seeds (default: %(default)s)")
    add("--steps", type=int, default=8000, help="about so many a seed (default: %(default)s)")
    add("--keep-going", action="store_true", help="show each kind of difference once, and count")
    add("--quiet", action="store_true", help="leave out the counts of the traffic")
    add("--python-options", type=shlex.split, default=[], help="for the tree, as for coverage")
    return parser.parse_args()


def export(commit, folder):
    archive = subprocess.run(["git", "archive", commit], cwd=CHECKOUT, stdout=subprocess.PIPE)
    if archive.returncode:
        raise Stuck(f"git cannot export {commit}")
    folder.mkdir()
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)


def report(kinds, options, seed, number, step, found):
    if new := [each for each in found if each.kind not in kinds]:
        print(f"Seed {seed}, step {number}: {step}", *new, "", sep="\n", flush=True)
    kinds.update(each.kind for each in found)
    if not options.keep_going:
        raise Differs


def compare(options, scratch, seed, tally, kinds):
    folder = scratch / f"seed-{seed}"
    base = Side("base", Process(scratch / "base", folder / "base"))
    tree = Side("tree", Process(options.tree.resolve(), folder / "tree", options.python_options))
    comparison = Comparison(base, tree, tally, partial(report, kinds, options, seed))
    with closing(base), closing(tree):
        try:
            play(comparison, seed, options.steps, folder)
        except Stuck as error:
            print(f"Seed {seed}, {error}\n")
            kinds["a venue failed, which ended the seed"] += 1
            if not options.keep_going:
                raise Differs from error
    shutil.rmtree(folder)
    print(f"Seed {seed}: {comparison.steps} steps", flush=True)


def main():
    options, tally, kinds = read_options(), Tally(), Counter()
    with tempfile.TemporaryDirectory(prefix="vistula-compare-") as scratch, suppress(Differs):
        export(options.base, Path(scratch, "base"))
        for seed in range(options.seed, options.seed + options.seeds):
            compare(options, Path(scratch), seed, tally, kinds)
        if not options.quiet:
            print(tally)
    print(f"{options.tree} {'differs from' if kinds else 'answers the same as'} {options.base}")
    for kind, count in kinds.most_common():
        print(f"{count:7} {kind}")
    return 1 if kinds else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Stuck as error:
        print(error, file=sys.stderr)
        sys.exit(2)
