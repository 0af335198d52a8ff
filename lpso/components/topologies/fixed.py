"""Topologies that never change."""

import math

from lpso.components.base.declaration import component
from lpso.components.base.roles import Topology
from lpso.components.base.settings import setting
from lpso.engine.core.swarm import Swarm
from lpso.engine.part import Indices, helper


@component("global")
class Global(Topology):
    """Every particle is a neighbour of every other: the fully connected or gbest topology."""

    def neighbours(self, swarm: Swarm, i: int, out: Indices) -> int:
        return everyone(swarm, out)

    def best(self, swarm: Swarm, i: int) -> int:
        return swarm.leader


class Local(Topology):
    def stand_in(self) -> Topology:
        return Global()


@component("ring")
class Ring(Local):
    """The particles form a ring, and each sees those beside it: the lbest topology.

    Kennedy and Mendes (2002).
    """

    radius: int = setting(
        1, "the number of neighbours on each side", within=(1, math.inf), tune=(1, 5)
    )

    def neighbours(self, swarm: Swarm, i: int, out: Indices) -> int:
        count = 2 * self.radius + 1
        if count >= swarm.size:
            return everyone(swarm, out)
        for k in range(count):
            out[k] = _round_the_circle(i - self.radius + k, swarm.size)
        return count


@component("von-neumann")
class VonNeumann(Local):
    """The particles form a grid, and each sees those to its left, to its right, above and below.

    A row has floor(sqrt(size)) particles, and the grid wraps around at its edges. Kennedy and
    Mendes (2002).
    """

    def neighbours(self, swarm: Swarm, i: int, out: Indices) -> int:
        row, count = int(math.sqrt(swarm.size)), 0
        for step in (0, -1, 1, -row, row):
            count = include(out, count, _round_the_circle(i + step, swarm.size))
        return count


@component("wheel")
class Wheel(Local):
    """The first particle is a hub that sees all the others. They see only the hub.

    Kennedy (1999).
    """

    def neighbours(self, swarm: Swarm, i: int, out: Indices) -> int:
        if i == 0:
            return everyone(swarm, out)
        out[0], out[1] = i, 0
        return 2


@helper
def everyone(swarm: Swarm, out: Indices) -> int:
    for k in range(swarm.size):
        out[k] = k
    return swarm.size


@helper
def _round_the_circle(k: int, size: int) -> int:
    return k + size if k < 0 else k - size if k >= size else k


@helper
def include(out: Indices, count: int, particle: int) -> int:
    for k in range(count):
        if out[k] == particle:
            return count
    out[count] = particle
    return count + 1
