"""Random choices that follow from the venue's seed and from what is being chosen."""

from hashlib import sha256


def draw(lowest: int, highest: int, *keys: object) -> int:
    digest = sha256("/".join(map(str, keys)).encode()).digest()
    return lowest + int.from_bytes(digest[:8]) % (highest - lowest + 1)
