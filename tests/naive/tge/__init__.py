"""TGE. The model is `rules`, `series`, `prices`, `admission`, `trading`, `days` and `chairman`."""
