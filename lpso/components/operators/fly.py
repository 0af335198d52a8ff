"""The one update that all particle swarms share."""

import math
from typing import Literal

from lpso.components.declaration import Component, component
from lpso.components.roles import Exemplar, Operator, Schedule
from lpso.components.settings import setting
from lpso.engine.contracts import level
from lpso.engine.parts import Named, Vector, helper, state
from lpso.engine.swarm import Swarm


@component("pull")
class Pull(Component):
    """One term of a flight: weight r (exemplar - x)."""

    role = "pull"

    exemplar: Exemplar = setting(doc="the point that pulls")
    weight: Schedule = setting(
        1.49618, "c, read for each coordinate", within=(-10, 10), tune=(0.2, 2.5), neutral=0.0
    )
    draw: Literal["coordinate", "particle", "none"] = setting(
        "coordinate", "r is uniform for each coordinate, uniform once, or 1"
    )


@component("fly")
class Fly(Operator):
    """The particle flies towards its exemplars.

        v <- inertia v + sum over the pulls of  weight r (exemplar - x),    x <- x + v

    Kennedy and Eberhart (1995), with the inertia of Shi and Eberhart (1998).
    """

    pulls: Named[Pull] = setting(doc="the terms of the sum")
    inertia: Schedule = setting(
        0.7298, "w, read for each coordinate", within=(-10, 10), tune=(0, 1), neutral=0.0
    )
    speed_limit: float = setting(
        0.0,
        "in widths of the box; 0 is no limit",
        within=(0, math.inf),
        tune=(0.05, 1),
        neutral=0.0,
    )
    kick: float = setting(
        0.0,
        "a velocity of exactly 0 is drawn anew within this many widths (Ratnaweera et al. 2004)",
        within=(0, math.inf),
        neutral=0.0,
    )

    targets = state("pulls", "dim")
    factors = state("dim")
    flyer = state("size", dtype=int, lasting=False)

    def propose(self, swarm: Swarm, i: int, out: Vector) -> bool:
        swarm.mover = i
        for k in range(len(self.pulls)):
            self.pulls[k].exemplar.build(swarm, i, self.targets[k])
        j = self.flyer[i] = swarm.launch()
        x, v, inertia = swarm.x[j], swarm.v[j], 1.0
        if self.inertia.is_vector:
            self.inertia.fill(swarm, j, self.factors)
            _multiply(v, self.factors)
        else:
            inertia = level(self.inertia, swarm, j)
        for k in range(len(self.pulls)):
            weight, r = self.strength(swarm, j, self.pulls[k])
            _accelerate(v, inertia, weight, r, self.targets[k], x)
            inertia = 1.0
        self.govern(swarm, v)
        for d in range(out.size):
            out[d] = x[d] + v[d]
        return True

    def tell(self, swarm: Swarm, i: int, x: Vector, f: float) -> bool:
        swarm.move_other(i, self.flyer[i], x, f)
        return False

    @helper
    def strength(self, swarm: Swarm, j: int, pull: Pull) -> tuple[float, Vector]:
        """A pull's weight times r, as a number and a vector whose product that is."""
        if pull.draw == "coordinate" and not pull.weight.is_vector:
            return level(pull.weight, swarm, j), swarm.uniforms(swarm.dim)
        pull.weight.fill(swarm, j, self.factors)
        if pull.draw == "coordinate":
            _multiply(self.factors, swarm.uniforms(swarm.dim))
        return swarm.uniform() if pull.draw == "particle" else 1.0, self.factors

    @helper
    def govern(self, swarm: Swarm, out: Vector) -> None:
        kick, limit = self.kick, self.speed_limit
        if kick > 0:
            for d in range(out.size):
                if out[d] == 0:
                    out[d] = kick * swarm.width[d] * (2 * swarm.uniform() - 1)
        if limit > 0:
            for d in range(out.size):
                out[d] = min(max(out[d], -limit * swarm.width[d]), limit * swarm.width[d])


@helper
def _multiply(out: Vector, factors: Vector) -> None:
    for d in range(out.size):
        out[d] *= factors[d]


@helper
def _accelerate(
    out: Vector, inertia: float, weight: float, r: Vector, target: Vector, x: Vector
) -> None:
    for d in range(out.size):
        out[d] = inertia * out[d] + weight * r[d] * (target[d] - x[d])
