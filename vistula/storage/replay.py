"""Running journal records again, and checking that they give the output that was recorded.

What this release wrote must come out byte for byte. An earlier release may have described the
market otherwise, as this one corrects results. But whatever it told a member about an order or a
trade must come out again, or the venue would contradict it.
"""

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

_BINDING = (
    message_types.EXECUTION_REPORT,
    message_types.ORDER_CANCEL_REJECT,
    message_types.MASS_CANCEL_REPORT,
    message_types.TRADE_REPORT,
    message_types.TRADE_REPORT_ACK,
    message_types.BUSINESS_REJECT,
)
# A note sent again, or one that amends another, only repeats what other messages have bound.
_REPEATS = (b"\x01570=Y\x01", b"\x01487=1\x01150=H\x01", b"\x01487=2\x01150=G\x01")
_MAY_DIFFER = tuple(
    b"%d=" % tag
    for tag in (tags.TEXT, tags.BUSINESS_REJECT_REF_ID, tags.MIN_QTY, tags.ORD_REJ_REASON)
)
_REPEATED_ID = b"\x01103=6\x01"
_MASS_CANCEL_REPORT, _NO_ORDER_ID = b"35=r\x01", b"\x0137=NONE\x01"
_COMMITS = {"0.1.1": "ee10871"}
_SHOWN_BYTES = 400


class ReplayDiffers(StorageError):
    def __init__(self, position: int, release: str, detail: str) -> None:
        super().__init__(
            f"replaying the journal record at byte {position} does not give its recorded output.\n"
            f"{detail}\nNothing has been changed. {_advice(release)}"
        )


def apply_record(venue: Venue, record: Record) -> None:
    venue.outbox.sending_time = write_instant(record.wall_time)
    if not (record.inputs and isinstance(record.inputs[0], Reset)):
        venue.advance(record.time)
    for entry in record.inputs:
        venue.apply(entry)


def replay_record(venue: Venue, record: Record, position: int) -> None:
    try:
        apply_record(venue, record)
    except Refusal as refusal:
        raise ReplayDiffers(
            position, venue.release, f"a decision that was carried out is refused: {refusal}"
        ) from None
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
        before, after = list(filter(_is_binding, before)), list(filter(_is_binding, after))
    for was, now in zip_longest(before, after, fillvalue=b""):
        if was != now and not (is_other_release and _says_the_same(was, now)):
            raise ReplayDiffers(
                position, venue.release, f"recorded: {_shown(was)}\nreplayed: {_shown(now)}"
            )


def _application(data: bytes) -> list[bytes]:
    """Without what the session layer sent of its own accord, which follows the wall clock."""
    return [
        b"35=%b\x01%b" % (message.type, message.body)
        for message in sent_messages(data)
        if message.type not in message_types.SESSION_LEVEL
        and not message.body.startswith(POSS_RESEND)
    ]


def _is_binding(message: bytes) -> bool:
    kind = message.partition(SOH)[0].removeprefix(b"35=")
    return kind in _BINDING and not any(each in message for each in _REPEATS)


def _says_the_same(recorded: bytes, replayed: bytes) -> bool:
    """A later release may add fields and explain otherwise, but must give every other value."""
    if _REPEATED_ID in recorded and _REPEATED_ID in replayed:  # a refusal, however it is put
        return True
    if recorded.startswith(_MASS_CANCEL_REPORT):
        recorded = recorded.replace(_NO_ORDER_ID, SOH)
    fields = iter(replayed.split(SOH))
    kept = (field for field in recorded.split(SOH) if not field.startswith(_MAY_DIFFER))
    return bool(recorded) and all(field in fields for field in kept)


def _shown(message: bytes) -> str:
    return ascii(readable(message[:_SHOWN_BYTES].replace(SOH, b"|"))) if message else "nothing"


def _advice(release: str) -> str:
    if release == __version__:
        return "Restore the data directory from a backup, or use another."
    commit = f" (in a clone: git checkout {_COMMITS[release]})" if release in _COMMITS else ""
    return (
        f"Release {release} wrote this record and was not stopped cleanly, and release "
        f"{__version__} gives another result there. To open the data with nothing lost:\n"
        f"  1. Install release {release}{commit}.\n"
        "  2. With it, run `vistula serve` with its last --config and --data.\n"
        "  3. Once it prints its ready line, stop it with Ctrl-C or SIGTERM.\n"
        f"  4. Start release {__version__} again. There is then nothing to replay."
    )
