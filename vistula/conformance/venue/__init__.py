"""The private venue of a run: its set-up, its serving, and the suite's hold on its sockets."""
