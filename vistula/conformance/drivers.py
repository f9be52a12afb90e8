"""The member's side of a run: a person at the terminal or the console, or an adapter program."""

import json
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, Protocol

from vistula.conformance.progress import Progress
from vistula.conformance.questions import QUESTIONS
from vistula.conformance.reports.results import Skipped
from vistula.errors import VenueError
from vistula.storage.message_log import shown

Instruction = dict[str, Any]
_GRACE_SECONDS = 5
_PERSON_SECONDS, _ADAPTER_SECONDS, _ADAPTER_CONNECT_SECONDS = 300, 10, 60


@dataclass(frozen=True)
class Driving:
    """Who is to drive the member's system, and how long they have."""

    command: Sequence[str]  # an adapter's; none for a person
    name: str
    timeout: float | None

    @property
    def step_seconds(self) -> float:
        return self.timeout or (_ADAPTER_SECONDS if self.command else _PERSON_SECONDS)

    @property
    def connect_seconds(self) -> float:
        return self.timeout or (_ADAPTER_CONNECT_SECONDS if self.command else _PERSON_SECONDS)

    def start(self, progress: Progress) -> "Driver":
        return Adapter(self.command) if self.command else Person(progress)


class Unanswered(Exception):
    pass


class Driver(Protocol):
    may_be_asked_again: bool

    def tell(self, instruction: Instruction) -> None:
        """Does not wait. The capture shows whether it was followed."""

    def look(self) -> None:
        """Raises `Skipped` or `Unanswered` if the member has given up on the case."""

    def ask(self, question: Instruction, seconds: float) -> object: ...

    def close(self) -> None: ...


class Person:
    may_be_asked_again = False

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        Thread(target=self._read_terminal, daemon=True).start()

    def tell(self, instruction: Instruction) -> None:
        with suppress(Empty):
            while True:  # what was typed before is no answer to this
                self._progress.typed.get_nowait()
        if instruction["do"] != "begin":
            print(f"    > {instruction['text']}", flush=True)

    def look(self) -> None:
        with suppress(Empty):
            self._take(0)

    def ask(self, question: Instruction, seconds: float) -> object:
        self.tell(question)
        form = QUESTIONS[question["question"]].form
        try:
            while not form.fits(typed := self._take(seconds)):
                self._progress.warning = ""
                self._progress.warn(f"{typed[:80]!r} cannot be read. Type {form.advice}.")
                print(f"    > {question['text']}", flush=True)
        except Empty:
            raise Unanswered(f"no answer within {seconds:g} s") from None
        return typed

    def close(self) -> None:
        self._progress.instruct("")

    def _take(self, seconds: float) -> str:
        line = self._progress.typed.get(timeout=seconds)
        if line.lower() == "skip":
            raise Skipped("skipped by the member")
        return line

    def _read_terminal(self) -> None:
        # Unbuffered, as a buffer's lock would be held against the interpreter when it exits.
        with suppress(OSError, ValueError), open(0, "rb", buffering=0, closefd=False) as terminal:
            for line in terminal:
                if line.strip():
                    self._progress.typed.put(line.decode(errors="replace").strip())


class Adapter:
    """Reads one JSON object a line, and writes one in reply to each."""

    may_be_asked_again = True

    def __init__(self, command: Sequence[str]) -> None:
        try:
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        except OSError as error:
            raise VenueError(f"cannot start the adapter {command[0]}: {error.strerror}") from None
        self._replies: SimpleQueue[dict[str, Any] | None] = SimpleQueue()
        self._ids = count(1)
        self._first_of_case = self._last = 0
        Thread(target=self._read_replies, daemon=True).start()

    def tell(self, instruction: Instruction) -> None:
        self._last = next(self._ids)
        if instruction["do"] in ("begin", "trade"):
            self._first_of_case = self._last
        assert self._process.stdin is not None
        with suppress(OSError, ValueError):  # that it has gone shows in its replies
            self._process.stdin.write(
                json.dumps({"id": self._last, **instruction}).encode() + b"\n"
            )
            self._process.stdin.flush()

    def look(self) -> None:
        with suppress(Empty):
            while True:
                self._take(0)

    def ask(self, question: Instruction, seconds: float) -> object:
        self.tell(question)
        try:
            while (reply := self._take(seconds))["id"] != self._last:
                pass
        except Empty:
            raise Unanswered(f"no answer from the adapter within {seconds:g} s") from None
        if "answer" not in reply:
            raise Unanswered(f'a reply with no "answer": {json.dumps(reply)}')
        return reply["answer"]

    def close(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()
        try:
            self._process.wait(_GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _take(self, seconds: float) -> dict[str, Any]:
        reply = self._replies.get(timeout=seconds)
        if reply is None:
            self._replies.put(None)
            raise Skipped("the adapter has exited")
        if reply["id"] >= self._first_of_case:
            if "skip" in reply:
                raise Skipped(f"skipped by the adapter: {reply['skip']}")
            if "error" in reply:
                raise Unanswered(f"an error from the adapter: {reply['error']}")
        return reply

    def _read_replies(self) -> None:
        assert self._process.stdout is not None
        for line in self._process.stdout:
            try:
                reply = json.loads(line, parse_float=str)
            except ValueError:
                reply = None
            if isinstance(reply, dict) and isinstance(reply.get("id"), int):
                self._replies.put(reply)
            else:
                print(f"adapter: {shown(line.rstrip())}", file=sys.stderr)
        self._replies.put(None)
