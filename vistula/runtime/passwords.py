"""Sessions' passwords. The venue file's are only in memory; one set over HTTP is kept hashed."""

import secrets
from collections.abc import Callable, Mapping
from hashlib import pbkdf2_hmac, sha256
from hmac import compare_digest

from vistula.venue.inputs import ChangePassword

_SALT_BYTES = 16
_ROUNDS = 20_000  # a Logon is checked on the thread that trades


def salted_digest(secret: bytes, hashed: Callable[[bytes, bytes], bytes]) -> bytes:
    """As it is stored: a new salt, and then what `hashed` makes of the secret and that salt."""
    salt = secrets.token_bytes(_SALT_BYTES)
    return salt + hashed(secret, salt)


def fits_digest(secret: bytes, digest: bytes, hashed: Callable[[bytes, bytes], bytes]) -> bool:
    return compare_digest(hashed(secret, digest[:_SALT_BYTES]), digest[_SALT_BYTES:])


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
        replaces = b"" if in_file is None else salted_digest(in_file.encode(), _slow_hash)
        return ChangePassword(comp_id, salted_digest(password, _slow_hash), replaces)

    def protects(self, comp_id: str) -> bool:
        return comp_id in self._from_file or comp_id in self._digests

    def accepts(self, comp_id: str, given: bytes) -> bool:
        password, replaced = self._from_file.get(comp_id), self._replaced.get(comp_id)
        if password is not None and not (
            replaced and fits_digest(password.encode(), replaced, _slow_hash)
        ):
            # Digests are of one length, so the comparison gives away none.
            return compare_digest(sha256(given).digest(), sha256(password.encode()).digest())
        if (digest := self._digests.get(comp_id)) is not None:
            return fits_digest(given, digest, _slow_hash)
        return True


def _slow_hash(password: bytes, salt: bytes) -> bytes:
    return pbkdf2_hmac("sha256", password, salt, _ROUNDS)
