"""Operators: what a particle does in its turn. A combinator takes operators and is one."""

from lpso.components.operators import choose, fly, groups, sampling, sequence

__all__ = ["choose", "fly", "groups", "sampling", "sequence"]
