"""A floor with a trading session and a drop copy of one more member, in another version."""

from tests.fix_client import FIX42, FIXT

BEGIN_STRINGS = {"4.2": FIX42, "4.4": "FIX.4.4", "5.0SP2": FIXT}


def sessions(version):
    return f"""
[[session]]
comp_id = "OWN"
fix_version = "{version}"
[[session]]
comp_id = "COPY"
member = "OWN"
role = "drop-copy"
fix_version = "{version}"
[[session]]
comp_id = "COPY44"
member = "OWN"
role = "drop-copy"
execution_reports = true
"""


def floor_with(make_floor, version, kind="GC", **keys):
    """Gives the floor and OWN's client."""
    floor = make_floor(kind, more=sessions(version), **keys)
    return floor, floor.log_on("OWN", begin=BEGIN_STRINGS[version])


def outcomes(floor, client, expected):
    """Checks the reason code, or "waits", for a buy with each of these further fields."""
    for fields, outcome in expected.items():
        assert floor.place(1, 6000, "9.90", fields, by=client) == outcome, fields
