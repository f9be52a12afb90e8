"""Whose token a request carries. The venue file's users, with the changes made while it runs."""

import hmac
import secrets
from collections.abc import Iterable, Mapping

from vistula.settings.venue_file import UserTable
from vistula.venue.inputs import ChangeUser, User

_SALT_BYTES = 16


class Users:
    """A change to a user of the venue file holds until that user's entry is edited."""

    def __init__(self, from_file: Iterable[UserTable], changes: Mapping[str, ChangeUser]) -> None:
        self._changes = changes
        self._from_file = {each.name: (each.build(), _secret(each)) for each in from_file}

    def all(self) -> list[User]:
        names = dict.fromkeys((*self._from_file, *self._changes))
        return [user for name in names if (user := self.named(name)) is not None]

    def named(self, name: str) -> User | None:
        if (change := self._change_to(name)) is not None:
            return change.user
        return self._from_file[name][0] if name in self._from_file else None

    def holding(self, token: bytes) -> User | None:
        for user in self.all():
            change = self._change_to(user.name)
            if change is None:
                if hmac.compare_digest(token, self._from_file[user.name][1]):
                    return user
            elif _fits(token, change.token_digest):
                return user
        return None

    def change(self, name: str, user: User | None, token: bytes = b"") -> ChangeUser:
        """The input that gives this name that user and token, or removes it."""
        replaces = _digest(self._entry(name)) if name in self._from_file else b""
        return ChangeUser(name, user, _digest(token), replaces)

    def _change_to(self, name: str) -> ChangeUser | None:
        change = self._changes.get(name)
        if change is None or (name in self._from_file) != bool(change.replaces):
            return None
        return change if not change.replaces or _fits(self._entry(name), change.replaces) else None

    def _entry(self, name: str) -> bytes:
        user, token = self._from_file[name]
        return f"{user.role} {user.member} ".encode() + token


def _secret(table: UserTable) -> bytes:
    assert table.token is not None
    return table.token.get_secret_value().encode()


def _digest(secret: bytes, salt: bytes | None = None) -> bytes:
    """It is quick, as every request needs it, so it protects only a token that is hard to guess."""
    salt = salt or secrets.token_bytes(_SALT_BYTES)
    return salt + hmac.digest(salt, secret, "sha256")


def _fits(secret: bytes, digest: bytes) -> bool:
    return hmac.compare_digest(_digest(secret, digest[:_SALT_BYTES]), digest)
