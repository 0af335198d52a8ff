"""Exemplars: the points that particles learn from."""

from lpso.components.exemplars import (
    bests,
    comprehensive,
    differential,
    distribution,
    genetic,
    orthogonal,
    social,
)

__all__ = [
    "bests",
    "comprehensive",
    "differential",
    "distribution",
    "genetic",
    "orthogonal",
    "social",
]
