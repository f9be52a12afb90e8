"""A slow, plain model of the trading rules, and a seeded comparison with the engine.

The model is written from the rulebooks and the assumptions in docs/rules.md. It imports nothing of
the venue and holds its own tables, so that a mistake has to be made twice to go unnoticed.

- `rules`, `timetables`, `schedule`, `orders`, `book`, `prices`, `admission`, `trading` and `days`
  model GlobalConnect and NewConnect. `bondspot` and `tge` hold what those markets do otherwise.
- `supervision` models decisions, suspensions, undone trades and corporate actions.
- `setups` and each `commands` make up instruments and commands, which `driver` gives to the engine.
- `comparison` holds the engine against the model, and `properties` against what needs no model.
"""
