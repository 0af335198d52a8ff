"""Noise, drawn afresh for each evaluation from the run's random numbers."""

from typing import Literal

from lpso.engine.core.interfaces import Function
from lpso.engine.numerics.random import Random
from lpso.engine.part import Vector, part, state


@part
class Noisy(Function):
    """inner(x), disturbed by `size` times a standard normal N or a uniform U in [0, 1).

    "normal" adds size N and "uniform" size U. "relative" multiplies by 1 + size |N|.
    """

    is_noisy = True

    inner: Function
    kind: Literal["normal", "uniform", "relative"]
    size: float

    def value(self, x: Vector, random: Random) -> float:
        value = self.inner.value(x, random)
        if self.kind == "relative":
            return value * (1.0 + self.size * abs(random.normal()))
        return value + self.size * (random.normal() if self.kind == "normal" else random.uniform())


@part
class Jittered(Function):
    """inner(x - size U), with a uniform U in [0, 1) for each coordinate."""

    is_noisy = True

    inner: Function
    size: float
    moved = state("dim")

    def value(self, x: Vector, random: Random) -> float:
        for i in range(len(x)):
            self.moved[i] = x[i] - self.size * random.uniform()
        return self.inner.value(self.moved, random)
