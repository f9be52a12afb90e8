"""The FIX port: joins each socket to its session protocol, and both to the sequencer."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from time import monotonic
from typing import Final

import structlog

from engine.model.causes import Reason, Refusal
from gateway import limits
from gateway.codec import message_types, tags
from gateway.codec.message import Message
from gateway.codec.values import field, write_instant
from gateway.session.acceptor import Link
from gateway.session.connection import Connection, Signals, State
from gateway.session.logon import Authenticator
from gateway.session.refusals import refusing_logout
from gateway.session.resending import resend
from gateway.session.resets import scheduled_reset
from gateway.session.session import Session
from gateway.session.signals import (
    Admitted,
    Ended,
    Handled,
    Ignored,
    InStep,
    LoggedOn,
    Now,
    Refused,
    Resend,
    Signal,
    Stale,
    Telling,
    Throttled,
)
from vistula.faults.transmission import Faults
from vistula.runtime.missed_reports import (
    are_few,
    carry_over,
    count_as_missed,
    keep_missed,
    take_missed,
)
from vistula.runtime.passwords import Passwords
from vistula.runtime.peers import HeldInput, Peer, Peers
from vistula.runtime.sequencer import Sequencer
from vistula.venue.batch import TURN_SECONDS
from vistula.venue.clock import wall_time
from vistula.venue.inputs import (
    Connected,
    Disconnected,
    ResetOnSchedule,
    SessionMessage,
    StaleMessage,
    ThrottledMessage,
)

_REFUSALS_KEPT: Final = 100
# Reads are answered together, up to this much. So clients work on one batch of answers while the
# venue makes the next. With fsync, the fewer batches the better.
_BATCH_BYTES: Final = 14 * 1024
# A batch ends in a write to each session that it has output for, so with many it may grow.
_MANY_SESSIONS: Final = 8
_WIDE_BATCH_BYTES: Final = 4 * _BATCH_BYTES
_AWAITING_LOGON: Final = State.AWAITING_LOGON
_log = structlog.get_logger()


@dataclass(frozen=True)
class Disconnection:
    """Of a connection: its Logon was refused, or it was logged on and is no more."""

    wall_time: int
    session: str | None
    peer: str
    cause: str


class FixPort:
    def __init__(self, sequencer: Sequencer, peers: Peers) -> None:
        venue = sequencer.venue
        self.passwords = Passwords(
            sequencer.config.passwords(), venue.password_digests, venue.replaced_passwords
        )
        self.refused_logons: deque[Disconnection] = deque(maxlen=_REFUSALS_KEPT)
        self.disconnections: dict[str, Disconnection] = {}  # each session's last
        self._sequencer = sequencer
        self._authenticator = Authenticator(
            venue.setup.comp_id, venue.sessions, self.passwords.accepts
        )
        self.peers = peers
        self._gathered = 0  # bytes read in the present batch
        self._turn_ends = 0.0  # input that is not read by then is held

    @property
    def anyone_logged_on(self) -> bool:
        return bool(self.peers.by_session)

    def has_no_session(self, link: Link) -> bool:
        peer = self.peers.by_link.get(link)
        return peer is None or link in self.peers.awaiting_logon

    def opened(self, link: Link) -> None:
        peer = Peer(link, Connection(self._authenticator, self._now()))
        self.peers.by_link[link] = self.peers.awaiting_logon[link] = peer
        if len(self.peers.awaiting_logon) > limits.CONNECTIONS_AWAITING_LOGON:
            oldest = self.peers.awaiting_logon.pop(next(iter(self.peers.awaiting_logon)))
            cause = f"{limits.CONNECTIONS_AWAITING_LOGON} newer connections also await a Logon"
            self._note_refusal(oldest.link.peer, Refused(cause))
            oldest.link.abort()

    def received(self, link: Link, data: bytes) -> bool:
        peer, sequencer = self.peers.by_link[link], self._sequencer
        if peer.held is not None:
            peer.held.unread += data
            return False
        was_gathering, self._turn_ends = sequencer.is_gathering, monotonic() + TURN_SECONDS
        try:
            self._read(peer, data)
        except Exception as error:
            sequencer.fail(error)
        if len(self.peers.by_session) < 2:  # there is no one else to wait for
            self.answer()
        return sequencer.is_gathering and not was_gathering

    def answer(self) -> None:
        try:
            if self._sequencer.is_gathering:
                self._sequencer.conclude()
        except Exception as error:
            self._sequencer.fail(error)

    def take_held_input(self) -> None:
        """For one turn, of those that may go on."""
        self._turn_ends = monotonic() + TURN_SECONDS
        for peer in list(self.peers.held.values()):
            self._gather()
            if peer.carrying_over is not None:
                self._carry_over(peer, peer.carrying_over)
            elif peer.held is not None and self._may_go_on(peer, peer.held):
                self._go_on(peer, peer.held)
                if monotonic() > self._turn_ends:
                    break
        self.answer()

    def lost(self, link: Link, cause: str) -> None:
        peer = self.peers.by_link.pop(link)
        self.peers.awaiting_logon.pop(link, None)
        self._drop_held_input(peer)
        if not peer.connection.logged_on:
            return
        try:
            self._sequencer.begin(catch_up=False)  # or what is due would be sent to no one
            self._follow(peer, peer.connection.lose(cause))
            for waiting in list(self.peers.awaiting_logon.values()):
                if waiting.connection.state is State.AWAITING_TURN:
                    self._reset_on_schedule()
                    self._follow(waiting, waiting.connection.tick(self._now()))
            self._sequencer.commit()
        except Exception as error:
            self._sequencer.fail(error)

    def tick(self) -> None:
        """Within a batch."""
        now = self._now()
        self._reset_on_schedule()
        for peer in list(self.peers.by_link.values()):
            if peer.held is not None:  # the silence is the venue's doing
                peer.connection.heartbeats.hear(now.steady)
            if peer.connection.state is State.AWAITING_TURN:  # its session may just have ended
                self._reset_on_schedule()
            self._follow(peer, peer.connection.tick(now))
            peer.release(now.steady)
            peer.link.check_backlog(now.steady)

    def log_everyone_out(self, cause: str) -> None:
        """Within a batch."""
        for peer in list(self.peers.awaiting_logon.values()):
            peer.link.abort()
        for peer in self.peers.by_session.values():
            peer.connection.log_out(cause, self._now())

    def address_of(self, comp_id: str) -> str | None:
        return (
            self.peers.by_session[comp_id].link.peer if comp_id in self.peers.by_session else None
        )

    def set_faults(self, comp_id: str, faults: Faults) -> None:
        self.peers.faults[comp_id] = faults
        if (peer := self.peers.by_session.get(comp_id)) is not None:
            peer.connection.heartbeats.withheld = faults.withhold_heartbeats
            peer.connection.withholds_answers = faults.withhold_answers

    def take_settings(self, comp_id: str) -> None:
        if (peer := self.peers.by_session.get(comp_id)) is not None:
            peer.connection.take_settings()

    def drop(self, comp_id: str) -> None:
        """Within a batch: the connection breaks, with no Logout."""
        peer = self._connected(comp_id)
        peer.link.abort()
        self._follow(peer, peer.connection.lose("the operator dropped the connection"))

    def cut(self, links: list[Link], cause: str) -> None:
        """Within a batch: these connections break, with no Logout."""
        for link in links:
            if (peer := self.peers.by_link.get(link)) is not None:
                link.abort()
                self._follow(peer, peer.connection.lose(cause))

    def refuse_early(self, address: str, cause: str, opening: bytes = b"") -> bytes:
        """A connection that never became a link. Gives what it is to be told, if anything."""
        refused = Refused(cause)
        self._note_refusal(address, refused)
        return self._logout(opening, refused) if self._explains else b""

    def log_out(self, comp_id: str) -> None:
        """Within a batch."""
        self._connected(comp_id).connection.log_out("the operator ended the session", self._now())

    def dismiss(self, comp_id: str, cause: str) -> None:
        """Within a batch: a Logout, if it is logged on, whose answer is not waited for."""
        self.peers.faults.pop(comp_id, None)
        if (peer := self.peers.by_session.get(comp_id)) is not None:
            peer.connection.log_out(cause, self._now())
            self._follow(peer, peer.connection.lose(cause))

    def send_duplicates(self, comp_id: str, count: int) -> None:
        """Within a batch: the last messages again, unasked, with PossDupFlag(43)."""
        peer = self._connected(comp_id)
        last = peer.connection.session.numbers.next_out - 1
        self._act(peer, Resend(max(last - count + 1, 1), last))

    def reset(self, cause: str) -> None:
        """Within a batch. No one is waited for."""
        self.peers.faults.clear()
        self.log_everyone_out(cause)
        for peer in list(self.peers.by_link.values()):
            self._follow(peer, peer.connection.lose(cause))
        self.refused_logons.clear()
        self.disconnections.clear()

    @property
    def _explains(self) -> bool:
        return self._sequencer.config.file.venue.explain_refused_logons

    def _connected(self, comp_id: str) -> Peer:
        if comp_id not in self.peers.by_session:
            raise Refusal(Reason.DECISION_NOT_POSSIBLE, f"{comp_id} is not logged on")
        return self.peers.by_session[comp_id]

    def _now(self) -> Now:
        sequencer = self._sequencer
        return Now(
            sequencer.wall_time / 1000, self.peers.steady_clock(), sequencer.venue.exchange.day
        )

    def _read(self, peer: Peer, data: bytes) -> None:
        sequencer = self._sequencer
        for start in range(0, len(data), _BATCH_BYTES):
            if peer.held is not None or (start and monotonic() > self._turn_ends):
                self._hold(peer).unread = data[start:]
                return
            self._gather()
            if peer.connection.state is _AWAITING_LOGON:
                self._reset_on_schedule()
            piece = data[start : start + _BATCH_BYTES]
            self._follow(peer, peer.connection.receive(piece, self._now()))
            self._gathered += len(piece)
            is_wide = len(sequencer.venue.outbox.sessions) >= _MANY_SESSIONS
            is_full = self._gathered >= (_WIDE_BATCH_BYTES if is_wide else _BATCH_BYTES)
            if is_full and not sequencer.config.file.venue.fsync:
                sequencer.conclude()

    def _gather(self) -> None:
        if not self._sequencer.is_gathering:
            self._sequencer.begin()
            self._sequencer.is_gathering, self._gathered = True, 0

    def _follow(self, peer: Peer, signals: Signals) -> None:
        batch, pacing = self._sequencer.batch, self._sequencer.venue.pacing
        for signal in signals:
            if type(signal) is not Message:
                self._act(peer, signal)
                if peer.carrying_over is not None and peer.held is None:
                    self._hold(peer).signals = signals
                    return
                continue
            session = peer.connection.session
            if pacing.in_use and not batch.make_way(session, signal):
                held = self._hold(peer)
                held.message, held.signals = signal, signals
                session.numbers.next_in -= 1  # if it is never taken, it will be asked for again
                return
            batch.take_message(session, signal)
            if pacing.in_use and (
                session.comp_id in pacing.unfinished or monotonic() > self._turn_ends
            ):
                self._hold(peer).signals = signals
                return

    def _hold(self, peer: Peer) -> HeldInput:
        """No more is read from its socket, so what is held stays small."""
        held = peer.held
        if held is None:
            held = HeldInput()
            peer.held = held
            self.peers.held[peer.link] = peer
            peer.link.pause_reading()
            self._sequencer.wake()
        return held

    def _may_go_on(self, peer: Peer, held: HeldInput) -> bool:
        venue, connection = self._sequencer.venue, peer.connection
        if held.message is not None:
            return not venue.application.must_wait(connection.session, held.message)
        if venue.pacing.unfinished and self._sequencer.is_snapshot_overdue:
            return False  # long answers that always overlap would leave no moment for it
        return not (connection.logged_on and connection.session.comp_id in venue.pacing.unfinished)

    def _go_on(self, peer: Peer, held: HeldInput) -> None:
        peer.held = None
        del self.peers.held[peer.link]
        if held.signals is not None:
            first: list[Signal] = [] if held.message is None else [held.message]
            peer.connection.session.numbers.next_in += len(first)
            self._follow(peer, chain(first, held.signals) if first else held.signals)
        self._read(peer, held.unread)
        if peer.link not in self.peers.held:
            peer.link.resume_reading()

    def _carry_over(self, peer: Peer, steps: Iterator[None]) -> None:
        self._sequencer.venue.pacing.in_use = True
        for _ in steps:
            if monotonic() > self._turn_ends:
                return
        peer.carrying_over = None

    def _drop_held_input(self, peer: Peer) -> None:
        peer.carrying_over = None
        if self.peers.held.pop(peer.link, None) is not None:
            peer.held = None
            peer.link.resume_reading()

    def _act(self, peer: Peer, signal: Signal) -> None:
        sequencer = self._sequencer
        if isinstance(signal, Refused):
            self._refuse(peer, signal)
            return
        session = peer.connection.session
        session.touch()
        match signal:
            case Handled():
                sequencer.take(SessionMessage(session.comp_id, signal.raw))
            case Throttled():
                sequencer.take(ThrottledMessage(session.comp_id, signal.message.raw))
            case Stale():
                sequencer.take(StaleMessage(session.comp_id, signal.message.raw))
            case Admitted():
                self._admit(peer, session, signal)
            case LoggedOn():
                self._send_missed(peer, session, signal)
            case InStep():
                if session.may_pass_over_missed:
                    session.may_pass_over_missed = False
                    keep_missed(sequencer.store.sent, session)
                if session.numbers.carried_over:
                    peer.carrying_over = carry_over(sequencer.store.sent, session)
            case Resend():
                session.note_resend(signal.first, signal.last)
                sequencer.commit()
                session.touch()  # what waited behind a gap may yet move its numbers
                faults = self.peers.faults.get(session.comp_id)
                peer.write(self._resend(session, signal), faults, self.peers.steady_clock())
            case Ignored():
                peer.garbled += 1
                if peer.garbled.bit_count() == 1:  # ever more rarely, so as not to flood the log
                    count, cause = peer.garbled, signal.cause
                    _log.warning(
                        "garbled message", session=session.comp_id, cause=cause, count=count
                    )
            case Ended():
                sequencer.commit()
                del self.peers.by_session[session.comp_id]
                self._drop_held_input(peer)
                peer.close()
                if peer.doubtful_from and not peer.connection.is_in_step:
                    count_as_missed(sequencer.store.sent, session, peer.doubtful_from)
                sequencer.take(Disconnected(session.comp_id))
                self.disconnections[session.comp_id] = Disconnection(
                    sequencer.wall_time, session.comp_id, peer.link.peer, signal.cause
                )
                _log.info("disconnected", session=session.comp_id, cause=signal.cause)

    def _reset_on_schedule(self) -> None:
        """Within a batch. A session that is logged on is logged out first, by its connection."""
        sequencer = self._sequencer
        for session in sequencer.venue.sessions.values():
            due = scheduled_reset(session, sequencer.wall_time)
            if due is not None and not session.online:
                sequencer.commit()
                keep_missed(sequencer.store.sent, session)
                instant = max(due, session.numbers.disconnection_time)
                sequencer.take(ResetOnSchedule(session.comp_id, instant))
                _log.info("sequence numbers reset", session=session.comp_id)

    def _send_missed(self, peer: Peer, session: Session, logged_on: LoggedOn) -> None:
        """A client whose Logon was ahead of its turn gets them once it is in step."""
        numbers = session.numbers
        has_few = bool(numbers.carried_over) and are_few(numbers.carried_over)
        is_doubtful = has_few or bool(peer.missed) or numbers.is_out_of_step
        peer.doubtful_from = logged_on.number if is_doubtful else 0
        session.may_pass_over_missed |= numbers.is_out_of_step
        for message_type, body in peer.missed:
            session.send(message_type, body, is_translated=True)
        peer.missed = []
        if numbers.carried_over and logged_on.is_in_turn:
            peer.carrying_over = carry_over(self._sequencer.store.sent, session)

    def _admit(self, peer: Peer, session: Session, admitted: Admitted) -> None:
        sequencer, reset = self._sequencer, admitted.reset
        sequencer.commit()
        if reset and admitted.is_in_turn:
            peer.missed = take_missed(sequencer.store.sent, session)
        elif reset:
            keep_missed(sequencer.store.sent, session)
        sequencer.take(Connected(session.comp_id, reset))
        self.peers.awaiting_logon.pop(peer.link, None)
        self.peers.by_session[session.comp_id] = peer
        if session.comp_id in self.peers.faults:
            self.set_faults(session.comp_id, self.peers.faults[session.comp_id])
        _log.info("logon", session=session.comp_id, peer=peer.link.peer, reset=reset)

    def _note_refusal(self, address: str, refused: Refused) -> None:
        _log.warning("logon refused", session=refused.comp_id, peer=address, cause=refused.cause)
        now = self._sequencer.wall_time
        self.refused_logons.append(Disconnection(now, refused.comp_id, address, refused.cause))

    def _refuse(self, peer: Peer, refused: Refused) -> None:
        self._note_refusal(peer.link.peer, refused)
        if refused.telling is Telling.IN_SEQUENCE and not self._explains:
            session = peer.connection.session
            self._sequencer.commit()
            session.send(message_types.LOGOUT, field(tags.TEXT, refused.cause))
            self.peers.by_session[session.comp_id] = peer
            self._sequencer.commit()
            del self.peers.by_session[session.comp_id]
        elif refused.telling is Telling.ALWAYS or self._explains:
            peer.link.write(self._logout(peer.connection.opening, refused))
            # Some engines, QuickFIX among them, count this Logout as one of the session's messages.
            named = self._sequencer.venue.sessions.get(refused.comp_id or "")
            if named is not None and not named.online:
                named.may_pass_over_missed = True
        peer.close()

    def _logout(self, opening: bytes, refused: Refused) -> bytes:
        return refusing_logout(opening, refused, self._authenticator.comp_id, wall_time())

    def _resend(self, session: Session, request: Resend) -> Iterator[bytes]:
        def sending_time() -> bytes:
            return write_instant(wall_time())

        stored = self._sequencer.store.sent.read(session.comp_id, request.first, request.last)
        pieces = resend(session, stored, request.first, request.last, sending_time)
        return self._sequencer.guarded(pieces)
