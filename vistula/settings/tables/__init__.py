"""Tables as people save them: CSV, workbooks and HTML."""

from vistula.settings.tables.records import iter_table, read_table

__all__ = ["iter_table", "read_table"]
