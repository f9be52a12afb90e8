"""BondSpot. The model is `rules`, `admission`, `trading` and `days`."""
