"""The running venue: its sequencer, its FIX port and its start. Internal."""
