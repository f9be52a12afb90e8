"""Two versions of the venue get the same seeded traffic, and must answer with the same bytes.

Both run as `vistula serve`, and nothing here imports their code. `traffic` chooses each step from
the seed and the base's earlier answers. A `Side` performs it and collects all that it caused,
`masks` hides what follows the wall clock, and `Comparison` holds the two against each other.
"""
