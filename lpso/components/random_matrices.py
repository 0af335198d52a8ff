"""Random matrices, which multiply exemplar - x. A pull's `draw` gives the diagonal ones."""

import math
from typing import Literal

from lpso.components.base.declaration import component, with_settings
from lpso.components.base.roles import RandomMatrix
from lpso.components.base.settings import setting
from lpso.components.schedules.time import Linear
from lpso.engine.core.swarm import Swarm
from lpso.engine.numerics.vectors import copy, dot
from lpso.engine.part import Vector, helper, state


@component("identity")
class Identity(RandomMatrix):
    """The vector from the particle to its exemplar is not changed."""

    def multiply(self, swarm: Swarm, i: int, out: Vector) -> None:
        pass


class Turning(RandomMatrix):
    def stand_in(self) -> RandomMatrix:
        return Identity()


@component("hypersphere")
class Hypersphere(Turning):
    """The exemplar is replaced by a random point in the ball around it that reaches the particle.

        d + ||d|| u s,    s a uniform direction, and u uniform in [0, 1)

    d is exemplar - x. The result does not depend on the coordinate axes. Clerc's Standard PSO 2011.
    """

    uniform: Literal["radius", "volume"] = setting(
        "radius", "the point is uniform in its radius, or in the volume, where u becomes u^(1 / D)"
    )

    direction = state("dim")

    def multiply(self, swarm: Swarm, i: int, out: Vector) -> None:
        direction, u = self.direction, swarm.uniform()
        swarm.normals(direction)
        u = u if self.uniform == "radius" else u ** (1 / out.size)
        reach = u * math.sqrt(dot(out, out) / max(dot(direction, direction), 1e-100))
        for d in range(out.size):
            out[d] += reach * direction[d]


@with_settings
class ByAngle(Turning):
    angle: float = setting(
        5.0, "the angle of rotation, in degrees", within=(-360, 360), tune=(1, 45), log=True
    )

    @helper
    def rotate(self, x: Vector, d: int, e: int) -> None:
        angle = math.radians(self.angle)
        cosine, sine = math.cos(angle), math.sin(angle)
        x[d], x[e] = cosine * x[d] - sine * x[e], sine * x[d] + cosine * x[e]


@component("one-plane")
class OnePlane(ByAngle):
    """A rotation in the plane of two random coordinates.

    Camacho-Villalon et al. (2022).
    """

    def multiply(self, swarm: Swarm, i: int, out: Vector) -> None:
        if out.size > 1:
            d, other = swarm.integer(out.size), swarm.integer(out.size - 1)
            self.rotate(out, d, other + int(other >= d))


@component("all-planes")
class AllPlanes(ByAngle):
    """A rotation in the plane of every pair of coordinates, one pair after another.

    If the angle is a schedule, it is read again for each pair. Each use costs about D^2 operations.
    Bonyadi, Michalewicz and Li (2014).
    """

    def multiply(self, swarm: Swarm, i: int, out: Vector) -> None:
        for d in range(out.size):
            for e in range(d + 1, out.size):
                self.rotate(out, d, e)


@component("exponential-map")
class ExponentialMap(ByAngle):
    """An approximate random rotation, which is accurate for a small angle.

        I + angle (A - A'),    with the entries of A uniform within +-1/2

    Each use costs about D^2 operations. Wilke, Kok and Groenwold (2007).
    """

    before = state("dim")

    def multiply(self, swarm: Swarm, i: int, out: Vector) -> None:
        before, angle = self.before, math.radians(self.angle)
        copy(before, out)
        for d in range(1, out.size):
            r, gained = swarm.uniforms(2 * d), 0.0
            for e in range(d):
                entry = angle * (r[e] - r[d + e])
                gained += entry * before[e]
                out[e] -= entry * before[d]
            out[d] += gained


@component("coordinate-groups")
class CoordinateGroups(Turning):
    """The coordinates form consecutive groups, and each group is scaled by one uniform number r.

    All particles use the same numbers during a generation. There are floor(1 + (D - 1) share)
    groups, and the last one takes the coordinates that are left over. Give the pull
    `draw = "none"`. Van Zyl and Engelbrecht (2016).
    """

    share: float = setting(
        Linear(start=0.0, end=1.0),
        "sets the number of groups: 0 gives one group, and 1 gives one for each coordinate",
        within=(0, 1),
    )

    factors = state("dim", fill=0.5)

    def prepare(self, swarm: Swarm) -> None:
        runs = int(1 + (swarm.dim - 1) * min(max(self.share, 0.0), 1.0))
        r, length = swarm.uniforms(runs), swarm.dim // runs
        for d in range(swarm.dim):
            self.factors[d] = r[min(d // length, runs - 1)]

    def multiply(self, swarm: Swarm, i: int, out: Vector) -> None:
        for d in range(out.size):
            out[d] *= self.factors[d]
