"""Exemplars that are remembered points, and blends of other exemplars."""

from lpso.components.base.component import Schedule
from lpso.components.base.declaration import component
from lpso.components.base.roles import Exemplar, Topology
from lpso.components.base.settings import setting
from lpso.components.topologies import Global
from lpso.engine.core.swarm import Swarm
from lpso.engine.numerics.vectors import copy
from lpso.engine.part import Vector, helper, state


@component("personal-best")
class PersonalBest(Exemplar):
    """The best point that the particle has visited: pbest.

    Kennedy and Eberhart (1995).
    """

    def build(self, swarm: Swarm, i: int, out: Vector) -> None:
        copy(out, swarm.best_x[i])

    def whose_best(self, swarm: Swarm, i: int) -> int:
        return i


@component("position")
class Position(Exemplar):
    """The particle's current position. It is useful inside `perturbed` or `mix`."""

    def build(self, swarm: Swarm, i: int, out: Vector) -> None:
        copy(out, swarm.x[i])


@helper
def point_of(exemplar: Exemplar, swarm: Swarm, i: int, spare: Vector) -> Vector:
    """Particle i's exemplar, only to be read: a personal best itself, or else built in `spare`."""
    holder = exemplar.whose_best(swarm, i)
    if holder < 0:
        exemplar.build(swarm, i, spare)
    return spare if holder < 0 else swarm.best_x[holder]


class Learned(Exemplar):
    """Without it, a particle would have only its own past to learn from."""

    def stand_in(self) -> Exemplar:
        return PersonalBest()


@component("neighbourhood-best")
class NeighbourhoodBest(Learned):
    """The best personal best among the particle's neighbours: gbest or lbest.

    Kennedy and Eberhart (1995).
    """

    topology: Topology = setting(Global(), "the topology that gives each particle its neighbours")
    pulls_holder: bool = setting(
        True, "the best particle is pulled too; if false, its exemplar is its own position"
    )

    def build(self, swarm: Swarm, i: int, out: Vector) -> None:
        best = self.topology.best(swarm, i)
        copy(out, swarm.best_x[best] if best != i or self.pulls_holder else swarm.x[i])

    def whose_best(self, swarm: Swarm, i: int) -> int:
        return self.topology.best(swarm, i) if self.pulls_holder else -1


@component("archive-best")
class ArchiveBest(Learned):
    """The archive of the swarm or group: its best personal best, unless that has been replaced.

    A refiner or an exchange can put another point in the archive. Li, Yang and Nguyen (2012) call
    it abest.
    """

    def build(self, swarm: Swarm, i: int, out: Vector) -> None:
        copy(out, swarm.archive_x)


@component("blend")
class Blend(Exemplar):
    """A point on the line between two exemplars.

        share first + (1 - share) second

    Shen et al. (2016), where the share is the learning factor.
    """

    first: Exemplar = setting(PersonalBest(), "the exemplar that has the weight `share`")
    second: Exemplar = setting(ArchiveBest(), "the exemplar that has the weight 1 - `share`")
    share: Schedule = setting(
        0.5,
        "the weight of `first`; a schedule is read for each coordinate",
        within=(-1, 2),
        tune=(0, 1),
    )

    other = state("dim")
    shares = state("dim")

    def build(self, swarm: Swarm, i: int, out: Vector) -> None:
        other, shares = self.other, self.shares
        self.first.build(swarm, i, out)
        self.second.build(swarm, i, other)
        self.share.fill(swarm, i, shares)
        for d in range(out.size):
            out[d] = other[d] + shares[d] * (out[d] - other[d])

    def stand_in(self) -> Exemplar:
        return self.first
