"""What the terminal and the console show of a run, and what a person types in either."""

from collections.abc import Callable
from queue import SimpleQueue
from typing import Any

from fastapi import APIRouter

from vistula.settings.models import Model
from vistula.storage.message_log import shown


class Progress:
    def __init__(self, rows: Callable[[], list[dict[str, str]]]) -> None:
        self.rows = rows  # each case's id, title, outcome and detail
        self.instruction = ""
        self.warning = ""
        self.typed: SimpleQueue[str] = SimpleQueue()

    def instruct(self, text: str) -> None:
        self.instruction, self.warning = text, ""

    def warn(self, text: str) -> None:
        """Once, however often an engine tries the same Logon."""
        if text != self.warning:
            self.warning = text
            print(f"    ! {printable(text)}", flush=True)


def printable(text: str) -> str:
    return shown(text.encode(errors="replace"))


class Typed(Model):
    text: str


def progress_routes(progress: Progress) -> APIRouter:
    """Only the venue of a run has them, and they are for its console."""
    router = APIRouter(prefix="/api/conformance", include_in_schema=False)

    @router.get("")
    async def read_progress() -> dict[str, Any]:
        return {
            "instruction": progress.instruction,
            "warning": progress.warning,
            "cases": progress.rows(),
        }

    @router.post("/answer")
    async def answer(body: Typed) -> None:
        progress.typed.put(body.text.strip())

    return router
