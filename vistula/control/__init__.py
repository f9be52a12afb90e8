"""Driving a venue from another process. It needs only the standard library, and never imports
`engine`, `gateway` or `marketdata`, as a user's project may have modules of those names.

Use the names that `vistula` exports; these modules are internal.
"""
