import asyncio

import pytest

from gateway import limits
from gateway.session.acceptor import Link

pytestmark = pytest.mark.asyncio


class Peer(asyncio.Transport):
    """A transport and a link's user in one. It holds what is written until `read` is called."""

    def __init__(self):
        super().__init__({"peername": ("127.0.0.1", 1)})
        self.unread, self.aborted, self.at_end = [], False, False
        self.link = Link(self)
        self.link.connection_made(self)

    def opened(self, link):
        pass

    def write(self, data):
        self.unread.append(data)

    def get_write_buffer_size(self):
        return sum(map(len, self.unread))

    def is_closing(self):
        return self.aborted

    def abort(self):
        self.aborted = True

    def can_write_eof(self):
        return True

    def write_eof(self):
        self.at_end = True


async def test_resend_gives_way_after_each_piece_and_later_output_waits_for_it():
    peer, written = Peer(), []
    peer.link.stream(iter([b"1", b"2", b"3"]))
    peer.link.write(b"later")
    peer.link.close()
    for _ in range(4):
        written.append(len(peer.unread))
        await asyncio.sleep(0)
    assert (written, peer.unread, peer.at_end) == ([0, 1, 2, 3], [b"1", b"2", b"3", b"later"], True)


async def test_resend_goes_no_faster_than_the_client_reads():
    peer = Peer()
    peer.link.pause_writing()
    peer.link.stream(iter([b"1"]))
    await asyncio.sleep(0)
    before = list(peer.unread)
    peer.link.resume_writing()
    await asyncio.sleep(0)
    assert (before, peer.unread) == ([], [b"1"])


async def test_client_that_has_stopped_reading_is_cut_off_and_a_slow_one_is_not():
    stopped, slow, idle = Peer(), Peer(), Peer()
    idle.link.write(b"x" * limits.BACKLOG_BYTES)
    for _ in range(20):
        stopped.link.write(b"x" * 2**20)
        slow.link.write(b"x" * 2**20)
    for second in range(4):
        assert not stopped.aborted
        slow.unread.pop()
        for peer in (stopped, slow, idle):
            peer.link.check_backlog(second)
    assert (stopped.aborted, slow.aborted, idle.aborted) == (True, False, False)


async def test_paced_output_waits_in_the_journal_for_a_client_that_keeps_reading():
    slow, stopped, piece = Peer(), Peer(), b"x" * 2**20
    for peer in (slow, stopped):
        peer.link.write(piece * 10)
        peer.link.pause_writing()
    for second in range(5):
        slow.unread = [b"x" * (1000 - second)]
        for peer in (slow, stopped):
            for _ in range(20):
                peer.link.write_paced(piece, iter([b"stored"]))
            peer.link.check_backlog(second)
    slow.unread = []
    slow.link.resume_writing()
    for _ in range(200):
        await asyncio.sleep(0)
    assert (slow.aborted, stopped.aborted, slow.unread.count(b"stored"), len(slow.unread)) == (
        False,
        True,
        96,
        100,
    )
