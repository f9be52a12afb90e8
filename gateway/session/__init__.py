"""The FIX session protocol. Only `acceptor` does any I/O."""
