"""Running `vistula conformance` in a test."""

import json
import shlex
import sys

from tests import CHECKOUT
from tests.venues import vistula
from vistula.conformance.cases import read_cases

EXTENDED = {case.id for case in read_cases() if case.extended}
FREE_PORTS = ("--fix-port", 0, "--http-port", 0)
IDENTITY = """
[member]
firm = "Dom Maklerski Żuraw <S.A.>"
system = "Żuraw OMS"
version = "2.10"
tester = "QA"
"""


def run(out, *options):
    done = vistula("conformance", "run", *FREE_PORTS, "--out", out, *options, cwd=CHECKOUT)
    cases = json.loads((out / "results.json").read_text())["cases"]
    return done, {each["id"]: each for each in cases}, out


def not_passed(cases):
    return {name: each["detail"] for name, each in cases.items() if each["outcome"] != "passed"}


def adapter(module, *arguments):
    command = [sys.executable, "-m", f"tests.vistula.conformance.{module}", *arguments]
    return "--adapter", shlex.join(command)


def faulty(*faults):
    return adapter("faulty", *faults)


def member_file(directory, more="", identity=IDENTITY):
    path = directory / "member.toml"
    path.write_text(identity + more, "utf-8")
    return path
