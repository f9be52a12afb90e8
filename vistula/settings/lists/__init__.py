"""Lists of instruments: the exchanges' downloads, and people's own spreadsheets."""
