"""Who may reach a venue: little is asked on loopback, and more beyond it."""

import secrets
from dataclasses import dataclass

from vistula.errors import ConfigError
from vistula.runtime.simulator import Simulator
from vistula.settings.loading import Config


@dataclass(frozen=True)
class Access:
    token: str | None
    token_is_new: bool
    hosts: frozenset[str] | None  # what Host may be, besides loopback; none for any
    needs_passwords: bool


def access_for(
    config: Config, token: str | None = None, *, loopback: bool, allow_open_sessions: bool = False
) -> Access:
    http = config.file.http
    token = token or (http.token.get_secret_value() if http.token else None)
    is_new = token is None and (bool(config.file.user) or not loopback)
    hosts = frozenset(host.lower() for host in http.allowed_hosts)
    return Access(
        secrets.token_urlsafe(24) if is_new else token,
        is_new,
        hosts if loopback or hosts else None,
        not (loopback or allow_open_sessions or config.file.venue.allow_open_sessions),
    )


def check_sessions(simulator: Simulator, access: Access) -> None:
    sessions = simulator.sequencer.venue.sessions
    unprotected = [name for name in sessions if not simulator.port.passwords.protects(name)]
    if unprotected and access.needs_passwords:
        raise ConfigError(
            f"{simulator.sequencer.config.path}: beyond loopback every session needs a password, "
            f"and these have none: {', '.join(unprotected)}. To let anyone log on as them, set "
            "allow_open_sessions = true under [venue], or pass --allow-open-sessions."
        )
