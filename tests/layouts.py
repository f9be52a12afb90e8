"""QuickFIX's judgement of messages."""

import subprocess
import sys

from gateway.codec.message_types import SESSION_LEVEL, SNAPSHOT
from gateway.codec.versions import fix_version
from gateway.dialects.dialect import dialect
from gateway.session.resending import sent_messages
from tests.fix_client import stock_parser


def objections(frames, dictionary=None):
    """By the stock dictionaries, unless another is given."""
    command = [sys.executable, "-m", "tests.quickfix_process", "validate"]
    judged = subprocess.run(
        [*command, dictionary] if dictionary else command,
        input="".join(f"{raw.hex()}\n" for raw in frames),
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert judged.returncode == 0, judged.stderr
    return judged.stdout


def translations(raw):
    """A FIX 4.4 application message of the venue's, in each of the other versions."""
    (sent,) = sent_messages(raw)
    if sent.begin_string != b"FIX.4.4" or sent.type in SESSION_LEVEL:
        return
    body = sent.body + b"779=%b\x01" % sent.sending_time * (sent.type == SNAPSHOT)
    for name in ("4.2", "5.0SP2"):
        write = fix_version(name).write_message
        for kind, translated in dialect(name).write(sent.type, body):
            frame = write(kind, b"49=VISTULA\x0156=BRK1\x01", 1, sent.sending_time, translated)
            fault = stock_parser(fix_version(name).begin_string).parse(frame).fault
            assert fault is None, (fault, frame)
            yield frame
