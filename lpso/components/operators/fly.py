"""The one update that all particle swarms share."""

import math
from typing import Literal

from lpso.components.declaration import Component, component
from lpso.components.roles import Exemplar, Operator, Schedule
from lpso.components.settings import setting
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
        x, v, factors = swarm.x[j], swarm.v[j], self.factors
        self.inertia.fill(swarm, j, factors)
        for d in range(v.size):
            v[d] *= factors[d]
        for k in range(len(self.pulls)):
            self.attract(swarm, j, self.pulls[k], self.targets[k])
        self.govern(swarm, v)
        for d in range(out.size):
            out[d] = x[d] + v[d]
        return True

    def tell(self, swarm: Swarm, i: int, x: Vector, f: float) -> bool:
        swarm.move_other(i, self.flyer[i], x, f)
        return False

    @helper
    def attract(self, swarm: Swarm, j: int, pull: Pull, target: Vector) -> None:
        x, v, weights = swarm.x[j], swarm.v[j], self.factors
        pull.weight.fill(swarm, j, weights)
        if pull.draw == "coordinate":
            r = swarm.uniforms(v.size)
            for d in range(v.size):
                v[d] += weights[d] * r[d] * (target[d] - x[d])
        else:
            shared = swarm.uniform() if pull.draw == "particle" else 1.0
            for d in range(v.size):
                v[d] += weights[d] * shared * (target[d] - x[d])

    @helper
    def govern(self, swarm: Swarm, v: Vector) -> None:
        kick, limit = self.kick, self.speed_limit
        if kick > 0:
            for d in range(v.size):
                if v[d] == 0:
                    v[d] = kick * swarm.width[d] * (2 * swarm.uniform() - 1)
        if limit > 0:
            for d in range(v.size):
                v[d] = min(max(v[d], -limit * swarm.width[d]), limit * swarm.width[d])
