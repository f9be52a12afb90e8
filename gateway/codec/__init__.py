"""FIX messages to and from bytes: framing, the dictionary, and values."""
