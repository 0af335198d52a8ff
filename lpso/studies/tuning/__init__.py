"""Searching a recipe's settings and slots: a `space`, `racing` on problems, and the `search`."""
