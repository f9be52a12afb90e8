"""The reference client: a small member system on QuickFIX, and the example of an adapter.

It shares no code with the venue. `adapter` turns instructions into FIX messages, `ledger` keeps
what the venue reports, and `quickfix_engine` carries the sessions, through `tunnel` where they need
TLS. `algorithm` is a separate program, which trades through the stress scenarios.
"""
