"""The path under which a proxy serves a venue."""

import re

_FORM = re.compile(r"(/[\w~-][\w.~-]*)*", re.ASCII)
# Under one of these, there would be no telling whether a proxy has taken the root path off.
_OWN_PATHS = ("api", "console", "metrics", "openapi.json")


def read_root_path(text: str) -> str:
    """Gives it with no slash at its end, and so the top as nothing."""
    path = text.removesuffix("/")
    if not _FORM.fullmatch(path):
        raise ValueError(f"{text!r} is not a path like '/team-1', of letters, digits and - _ . ~")
    if path and (first := path.split("/")[1]) in _OWN_PATHS:
        raise ValueError(f"may not begin with /{first}, which is one of the venue's own paths")
    return path
