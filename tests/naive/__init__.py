"""A slow, plain model of the order-book rules, and a seeded comparison with the engine.

`bondspot` and `tge` hold the model, the commands and the comparison of those two markets.

The model (`rules`, `timetables`, `orders`, `book`, `admission`, `trading`, `days`) is written from
the rulebooks and the assumptions in docs/rules.md. It imports nothing of the venue and holds its
own tables, so that a mistake has to be made twice to go unnoticed.
"""
