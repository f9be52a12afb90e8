"""What a version must say of itself beyond its dictionary."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from engine.model.causes import Reason, Refusal
from gateway.codec import tags
from gateway.codec.values import quoted
from gateway.dialects.parts import Part

Change = Callable[[Part], None]
# Gives the type and the fields of each message that takes this one's place.
Replacement = Callable[[Part], list[tuple[bytes, Part]]]


@dataclass(frozen=True)
class VersionMapping:
    """Each table is by MsgType(35). A message that none lists keeps the fields that fit."""

    # What a client sends, into FIX 4.4's terms. A change may raise `Refusal`.
    requests: Mapping[bytes, Change] = field(default_factory=dict)
    request_types: Mapping[bytes, bytes] = field(default_factory=dict)
    needed: Mapping[bytes, tuple[int, ...]] = field(default_factory=dict)  # though optional
    # What the venue sends, out of FIX 4.4's terms.
    answers: Mapping[bytes, Change] = field(default_factory=dict)
    replacements: Mapping[bytes, Replacement] = field(default_factory=dict)
    header: Mapping[int, bytes] = field(default_factory=dict)
    stand_ins: Mapping[int, bytes] = field(default_factory=dict)  # by tag, for values it lacks
    # What the venue has stored, back into FIX 4.4's terms.
    stored: Mapping[bytes, Change] = field(default_factory=dict)


def unserved(name: str, value: bytes, advice: str = "") -> Refusal:
    text = f"{name} {quoted(value)} is not served"
    return Refusal(Reason.UNSUPPORTED, f"{text}; {advice}" if advice else text)


def add_facts(part: Part, **facts: bytes | None) -> None:
    """To the pairs in Text(58), for what the version has no field for."""
    pairs = [b"%b=%b" % (name.encode(), value) for name, value in facts.items() if value]
    if pairs:
        part[tags.TEXT] = b" ".join([*pairs, part.get(tags.TEXT, b"")]).rstrip()
