"""TGE. The model is `rules`, `series`, `prices`, `admission`, `trading` and `days`."""
