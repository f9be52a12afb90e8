"""TGE's forward market. The model is `rules`, `series`, `prices`, `admission`, `trading`, `days`."""
