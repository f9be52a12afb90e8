"""Seeded messages of every type in the dictionary: good ones, and ones that are slightly wrong."""

from gateway.codec.wire.tables import Grammar
from tests.fix_client import wrap

_DATES = [b"20270105", b"20280229", b"20000229", b"00010101", b"99991231", b"20270430"]
_TIMES = [b"09:00:00", b"23:59:60", b"19:59:59.1", b"00:00:00.123456789"]
_GOOD = {
    Grammar.COUNTER: [b"1", b"007", b"9" * 18],
    Grammar.INTEGER: [b"0", b"-3", b"12", b"-" + b"9" * 17],
    Grammar.DECIMAL: [b"1", b"-1.5", b".5", b"8.", b"0.00001", b"9" * 40],
    Grammar.CHARACTER: [b"1", b"=", b"\xff"],
    Grammar.BOOLEAN: [b"Y", b"N"],
    Grammar.TIMESTAMP: [day + b"-" + time for day in _DATES for time in _TIMES],
    Grammar.TIME: _TIMES,
    Grammar.DATE: _DATES,
    Grammar.MONTH: [b"202701", b"20271231", b"202706w5", b"00000100"],
}
_TEXTS = [b"A", b"a=b c", b"\xc5\xbc\x00", b"%d%", b"x" * 512]
_BYTES = b"00112233456789-.:= wYN\x01\x00\n\xff"
_TAGS = [b"", b"0", b"-1", b"011", b"x", b"4999", b"5000", b"20001", b"9" * 9, b"4294967307"]
_USUAL = [b"D", b"F", b"G", b"V", b"s", b"AE", b"A"]


def good_fields(dictionary, chance):
    """From MsgType(35) to before the trailer."""
    kind = chance.choice(_USUAL if chance.random() < 0.6 else sorted(dictionary.message_names))
    share = chance.choice((0, 0.03, 0.1))
    fields = _fill(dictionary, dictionary.message(kind), chance, share, is_entry=False)
    return [(b"35", kind), *(each for each in fields if each[0] not in (b"8", b"9", b"10", b"35"))]


def random_frame(dictionary, chance):
    fields = good_fields(dictionary, chance)
    for _ in range(chance.choice((0, 1, 1, 1, 2))):
        _spoil(fields, chance)
    return wrap(b"".join(b"%b=%b\x01" % each for each in fields))


def spoiled(value, chance):
    place = chance.randrange(len(value) + 1)
    new = bytes(chance.choices(_BYTES, k=chance.choice((0, 1, 1, 1, 2))))
    return value[:place] + new + value[place + chance.choice((0, 1, len(new))) :]


def _fill(dictionary, block, chance, share, is_entry):
    for tag, rank in block.positions.items():
        field = dictionary.fields[tag]
        likelihood = share * (0.05 if field.type == "data" else 3 if tag in block.groups else 1)
        if not (tag in block.required or (is_entry and not rank) or chance.random() < likelihood):
            continue
        if tag in block.groups:
            count = chance.choice((1, 2) if field.values else (0, 1, 2, 3))
            yield b"%d" % tag, b"%d" % count
            for _ in range(count):
                yield from _fill(dictionary, block.groups[tag], chance, 1.5 * share, is_entry=True)
        elif field.values:
            words = chance.randint(1, 3) if field.grammar is Grammar.WORDS else 1
            yield b"%d" % tag, b" ".join(chance.choices(sorted(field.values), k=words))
        else:
            yield b"%d" % tag, chance.choice(_GOOD.get(field.grammar, _TEXTS))


def _spoil(fields, chance):
    place, other = chance.randrange(len(fields)), chance.randrange(len(fields))
    tag, value = fields[place]
    match chance.randrange(9):
        case 0 if len(fields) > 1:
            del fields[place]
        case 1:
            fields.insert(other, fields[place])
        case 2:
            fields.insert(other, fields.pop(place))
        case 3:
            fields.insert(max(place - 1, 0), fields.pop(place))
        case 4:
            new = chance.choice(_TAGS) if chance.random() < 0.7 else b"%d" % chance.randrange(999)
            fields.insert(place + 1, (new, chance.choice((value, b"", b"x" * 513))))
        case 5:
            fields[place + 1 : place + 1] = [(b"9001", b"x" * chance.choice((1, 30)))] * (
                chance.randint(225, 255)
            )
        case _:
            fields[place] = (tag, spoiled(value, chance))
