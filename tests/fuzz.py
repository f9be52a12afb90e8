"""Coverage-guided fuzzing of the codec: `pip install atheris; python -m tests.fuzz SECONDS`."""

import sys

import atheris

with atheris.instrument_imports(include=["gateway"]):
    from gateway.codec.framing import Framer, frame
    from gateway.codec.message import Garbled
    from gateway.codec.parser import inbound_parser

import tempfile
from pathlib import Path

_HEAD = "49=A|56=B|34=2|52=20270105-09:00:00.000|"
SEEDS = [
    f"35=A|{_HEAD}98=0|108=30|95=3|96=a|b|554=x|",
    f"35=D|{_HEAD}11=A|453=1|448=X|447=D|452=3|55=S|54=1|60=20270105-09:00:00|38=1|40=2|44=1.5|",
    f"35=V|{_HEAD}262=A|263=1|264=0|267=2|269=0|269=1|146=1|55=S|",
    f"35=AE|{_HEAD}571=A|570=N|55=S|32=1|31=1|75=20270105|60=20270105-09:00:00|552=1|54=1|37=N|",
]


def feed(data):
    """As it is, and in a correct envelope so that it reaches the parser; whole and in two."""
    for stream in (data, frame(data + b"\x01")):
        framer, half = Framer(), len(stream) // 2
        frames = framer.feed(stream[:half]) + framer.feed(stream[half:])
        whole = [each for each in frames if isinstance(each, bytes)]
        assert whole == [each for each in Framer().feed(stream) if isinstance(each, bytes)]
        for raw in whole:
            try:
                inbound_parser(False).parse(raw).reply_route()
            except Garbled:
                continue


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(SEEDS):
            Path(corpus, str(number)).write_text(seed.replace("|", "\x01")[:-1])
        options = [f"-max_total_time={sys.argv[1]}", "-timeout=5", "-seed=1"]
        atheris.Setup([sys.argv[0], corpus, *options], feed)
        atheris.Fuzz()
