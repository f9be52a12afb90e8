from vistula.server.polling import Poller


class Loop:
    def __init__(self):
        self.now, self.waiting, self.taken = 100.0, [], []
        self.poller = Poller(self.waiting.append, lambda: self.now, awake_seconds=1)

    def message_after(self, seconds):
        self.now += seconds
        self.poller.read(self.taken.append, b"8=FIX")

    def turn_after(self, seconds):
        self.now += seconds
        self.waiting.pop()()


def test_loop_sleeps_between_the_messages_of_a_slow_client():
    loop = Loop()
    for _ in range(3):
        loop.message_after(2)
    assert (loop.taken, loop.waiting) == ([b"8=FIX"] * 3, [])


def test_loop_stays_awake_for_a_prompt_client_until_it_pauses():
    loop = Loop()
    for _ in range(3):
        loop.message_after(0.5)
    loop.turn_after(0.75)
    assert len(loop.waiting) == 1
    loop.turn_after(0.5)
    assert loop.waiting == []
