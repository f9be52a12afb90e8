"""Which key a heading spells, or misspells."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher

_ALIKE = 0.8


def key_of(heading: str) -> str:
    heading = heading.strip("\"'#\ufeff \u00a0")
    words = heading if heading.isupper() else re.sub(r"(?<=[a-z])(?=[A-Z])", "_", heading)
    return re.sub(r"[\s_-]+", "_", words).lower()


def misspelt(heading: str, keys: Iterable[str]) -> str | None:
    """The key that an unknown heading was probably meant to be."""
    given = key_of(heading)
    likeness, key = max(((_likeness(given, key), key) for key in keys), default=(0, None))
    return key if likeness >= _ALIKE else None


def _likeness(given: str, key: str) -> float:
    if "_" not in key and given.startswith(f"{key}_"):
        return 0  # `market_cap` is another thing than `market`
    is_slip = len(given) == len(key) > 3 and (
        sorted(given) == sorted(key) or sum(a != b for a, b in zip(given, key, strict=True)) == 1
    )
    is_cut_short = "_" in given and key.startswith(given)
    ratio = SequenceMatcher(None, given[:100], key).ratio()
    return max(ratio, _ALIKE) if is_slip or is_cut_short else ratio
