"""The conformance suite. Its command, case files and adapter protocol are public; these modules
are internal."""
