"""Whose token a request carries. The venue file's users, with the changes made while it runs."""

import hmac
from collections.abc import Iterable, Mapping

from vistula.runtime.passwords import fits_digest, salted_digest
from vistula.settings.venue_file import UserTable
from vistula.venue.inputs import ChangeUser, User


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
            elif fits_digest(token, change.token_digest, _quick_hash):
                return user
        return None

    def change(self, name: str, user: User | None, token: bytes = b"") -> ChangeUser:
        """The input that gives this name that user and token, or removes it."""
        replaces = salted_digest(self._entry(name), _quick_hash) if name in self._from_file else b""
        return ChangeUser(name, user, salted_digest(token, _quick_hash), replaces)

    def _change_to(self, name: str) -> ChangeUser | None:
        change = self._changes.get(name)
        if change is None or (name in self._from_file) != bool(change.replaces):
            return None
        if change.replaces and not fits_digest(self._entry(name), change.replaces, _quick_hash):
            return None
        return change

    def _entry(self, name: str) -> bytes:
        user, token = self._from_file[name]
        return f"{user.role} {user.member} ".encode() + token


def _secret(table: UserTable) -> bytes:
    assert table.token is not None
    return table.token.get_secret_value().encode()


def _quick_hash(secret: bytes, salt: bytes) -> bytes:
    """Every request needs it, so it protects only a token that is hard to guess."""
    return hmac.digest(salt, secret, "sha256")
