"""Sessions' passwords. The venue file's are only in memory; an added session's is kept hashed."""

import secrets
from collections.abc import Mapping
from hashlib import pbkdf2_hmac, sha256
from hmac import compare_digest

_SALT_BYTES = 16
_ROUNDS = 20_000  # a Logon is checked on the thread that trades


def digest_of(password: bytes, salt: bytes | None = None) -> bytes:
    salt = salt or secrets.token_bytes(_SALT_BYTES)
    return salt + pbkdf2_hmac("sha256", password, salt, _ROUNDS)


class Passwords:
    def __init__(self, from_file: Mapping[str, str], digests: Mapping[str, bytes]) -> None:
        self._from_file = from_file
        self._digests = digests

    def protects(self, comp_id: str) -> bool:
        return comp_id in self._from_file or comp_id in self._digests

    def accepts(self, comp_id: str, given: bytes) -> bool:
        if (password := self._from_file.get(comp_id)) is not None:
            # Digests are of one length, so the comparison gives away none.
            return compare_digest(sha256(given).digest(), sha256(password.encode()).digest())
        if (digest := self._digests.get(comp_id)) is not None:
            return compare_digest(digest_of(given, digest[:_SALT_BYTES]), digest)
        return True
