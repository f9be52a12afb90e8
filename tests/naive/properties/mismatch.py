"""How a check fails."""


class Mismatch(AssertionError):
    pass


def same(what, expected, got):
    if expected != got:
        raise Mismatch(f"{what}\n  expected {expected}\n  got      {got}")


def holds(condition, what):
    if not condition:
        raise Mismatch(what)
