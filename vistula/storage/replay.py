"""SequencerDep journal records again, and checking that they give the output that was recorded."""

from itertools import zip_longest

from engine.model.causes import Refusal
from gateway.codec import message_types, tags
from gateway.codec.framing import SOH
from gateway.codec.values import readable, write_instant
from gateway.session.resending import POSS_RESEND, sent_messages
from vistula import __version__
from vistula.errors import StorageError
from vistula.storage.records import Record
from vistula.venue.inputs import Reset
from vistula.venue.state import Venue

_EXPLANATIONS = (b"%d=" % tags.TEXT, b"%d=" % tags.BUSINESS_REJECT_REF_ID)
_SHOWN_BYTES = 400


def replay_record(venue: Venue, record: Record, position: int) -> None:
    venue.outbox.sending_time = write_instant(record.wall_time)
    try:
        if not (record.inputs and isinstance(record.inputs[0], Reset)):
            venue.advance(record.time)
        for entry in record.inputs:
            venue.apply(entry)
    except Refusal as refusal:
        raise _differs(position, f"a decision that was carried out is refused: {refusal}") from None
    replayed = {comp_id: each.drain()[1] for comp_id, each in venue.outbox.sessions.items()}
    venue.outbox.sessions.clear()
    recorded = {sent.session: sent.data for sent in record.sent}
    if replayed != recorded:
        for comp_id in sorted(replayed.keys() | recorded.keys()):
            _compare(venue, position, recorded.get(comp_id, b""), replayed.get(comp_id, b""))
    for sent in record.sent:
        if sent.session in venue.sessions:
            venue.sessions[sent.session].numbers = sent.numbers


def _compare(venue: Venue, position: int, recorded: bytes, replayed: bytes) -> None:
    before, after = _application(recorded), _application(replayed)
    is_other_release = venue.release != __version__
    if is_other_release:
        before.sort(key=_subscription)
        after.sort(key=_subscription)
    for was, now in zip_longest(before, after, fillvalue=b""):
        if was != now and not (is_other_release and _says_the_same(was, now)):
            raise _differs(position, f"recorded: {_shown(was)}\nreplayed: {_shown(now)}")


def _application(data: bytes) -> list[bytes]:
    """Without what the session layer sent of its own accord, which follows the wall clock."""
    return [
        b"35=%b\x01%b" % (message.type, message.body)
        for message in sent_messages(data)
        if message.type not in message_types.SESSION_LEVEL
        and not message.body.startswith(POSS_RESEND)
    ]


def _subscription(message: bytes) -> bytes:
    """Its MDReqID, if any. A later release may serve a session's subscriptions in another order."""
    return message.partition(b"\x01%d=" % tags.MD_REQ_ID)[2].partition(SOH)[0]


def _says_the_same(recorded: bytes, replayed: bytes) -> bool:
    """A later release may add fields and explain otherwise, but must give every other value."""
    fields = iter(replayed.split(SOH))
    kept = (field for field in recorded.split(SOH) if not field.startswith(_EXPLANATIONS))
    return bool(recorded) and all(field in fields for field in kept)


def _shown(message: bytes) -> str:
    return ascii(readable(message[:_SHOWN_BYTES].replace(SOH, b"|"))) if message else "nothing"


def _differs(position: int, detail: str) -> StorageError:
    return StorageError(
        f"replaying the journal record at byte {position} does not give its recorded output.\n"
        f"{detail}\nNothing has been changed. If another release wrote this directory, "
        "start and stop that release once, so that there is nothing left to replay."
    )
