"""Initialisers: where a swarm starts. They work in the unit cube, which stands for the box."""

import math
from typing import Literal

import numpy as np

from lpso.components.base.declaration import component, with_settings
from lpso.components.base.roles import Initialiser
from lpso.components.base.settings import setting
from lpso.engine.part import Matrix


@with_settings
class Moving(Initialiser):
    speed: float = setting(
        0.0,
        "the scale of the initial velocities; with 0 the particles start at rest",
        within=(0, 10),
        tune=(0, 1),
        neutral=0.0,
        fixed=True,
    )
    heading: Literal["anywhere", "inside"] = setting(
        "anywhere",
        'v is uniform within +-speed box widths ("anywhere"), or is speed times the vector to a '
        'random point in the box ("inside")',
    )

    def velocities(self, rng: np.random.Generator, positions: Matrix) -> Matrix:
        r = rng.random(positions.shape)
        return self.speed * (2 * r - 1 if self.heading == "anywhere" else r - positions)


@component("uniform")
class UniformStart(Moving):
    """Each particle starts at an independent, uniformly random point."""

    def positions(self, rng: np.random.Generator, size: int, dim: int) -> Matrix:
        return rng.random((size, dim))


class Stratified(Moving):
    def stand_in(self) -> Initialiser:
        return UniformStart(speed=self.speed, heading=self.heading)


@component("latin-hypercube")
class LatinHypercube(Stratified):
    """Each variable's range is cut into `size` equal intervals, with one particle in each."""

    def positions(self, rng: np.random.Generator, size: int, dim: int) -> Matrix:
        from scipy.stats import qmc

        return qmc.LatinHypercube(dim, rng=rng).random(size)


@component("sobol")
class Sobol(Stratified):
    """The first points of a scrambled Sobol sequence. It is most even if `size` is a power of 2."""

    def positions(self, rng: np.random.Generator, size: int, dim: int) -> Matrix:
        from scipy.stats import qmc

        return qmc.Sobol(dim, rng=rng).random_base2(math.ceil(math.log2(size)))[:size]
