"""Assembling a recipe: `moves` change it at its `places`, and `pruning` cuts what does not pay.

Each of the `lines` is a search. Its candidates come from `breeding`: new moves from `scouting`, and
from `turning` what the `response` has learned to expect. They race by the `rules`.
"""
