"""A FIX port that a tester can take down, to rehearse a client's failover."""

from typing import Final, Protocol

PRIMARY: Final = "primary"
BACKUP: Final = "backup"


class SwitchablePort(Protocol):
    @property
    def number(self) -> int: ...

    @property
    def is_up(self) -> bool: ...

    def take_down(self) -> None:
        """Within a batch. Its connections break, and new ones are refused."""

    def bring_up(self) -> None: ...
