"""Sessions' passwords. The venue file's are only in memory; one set over HTTP is kept hashed."""

import secrets
from collections.abc import Mapping
from hashlib import pbkdf2_hmac, sha256
from hmac import compare_digest

from vistula.venue.inputs import ChangePassword

_SALT_BYTES = 16
_ROUNDS = 20_000  # a Logon is checked on the thread that trades


def digest_of(password: bytes, salt: bytes | None = None) -> bytes:
    salt = salt or secrets.token_bytes(_SALT_BYTES)
    return salt + pbkdf2_hmac("sha256", password, salt, _ROUNDS)


class Passwords:
    """One that is set over HTTP holds until the session's password in the file is edited."""

    def __init__(
        self,
        from_file: Mapping[str, str],
        digests: Mapping[str, bytes],
        replaced: Mapping[str, bytes],
    ) -> None:
        self._from_file = from_file
        self._digests = digests
        self._replaced = replaced

    def change(self, comp_id: str, password: bytes) -> ChangePassword:
        in_file = self._from_file.get(comp_id)
        replaces = b"" if in_file is None else digest_of(in_file.encode())
        return ChangePassword(comp_id, digest_of(password), replaces)

    def protects(self, comp_id: str) -> bool:
        return comp_id in self._from_file or comp_id in self._digests

    def accepts(self, comp_id: str, given: bytes) -> bool:
        password, replaced = self._from_file.get(comp_id), self._replaced.get(comp_id)
        if password is not None and not (replaced and _fits(password.encode(), replaced)):
            # Digests are of one length, so the comparison gives away none.
            return compare_digest(sha256(given).digest(), sha256(password.encode()).digest())
        if (digest := self._digests.get(comp_id)) is not None:
            return _fits(given, digest)
        return True


def _fits(password: bytes, digest: bytes) -> bool:
    return compare_digest(digest_of(password, digest[:_SALT_BYTES]), digest)
