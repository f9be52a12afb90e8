"""The decisions of the chairman of the session and of the Board."""
