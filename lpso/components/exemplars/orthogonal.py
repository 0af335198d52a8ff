"""Orthogonal learning."""

import math

from lpso.components.base.declaration import component
from lpso.components.base.roles import Topology
from lpso.components.base.settings import setting
from lpso.components.exemplars.comprehensive import Refreshed
from lpso.components.selections import another
from lpso.components.topologies import Global
from lpso.engine.core.swarm import Swarm
from lpso.engine.part import Vector, helper, state

IDLE = -1


@component("orthogonal")
class Orthogonal(Refreshed):
    """Orthogonal learning: each coordinate follows the personal best or the neighbourhood best.

    An orthogonal experiment decides which. It evaluates the 2^ceil(log2(D + 1)) rows of a two-level
    orthogonal array, and then the combination that their main effects predict. The best of these is
    kept. A particle that is itself the best of its neighbourhood takes a random other particle as
    its partner. Zhan et al. (2011).
    """

    topology: Topology = setting(Global(), "the topology that gives each particle its neighbours")
    gap: int = setting(
        5,
        "G, the reconstruction gap: turns without improvement before a new experiment",
        within=(1, math.inf),
        tune=(1, 20),
    )
    keeps_partner: bool = setting(
        False, "follow the same neighbour until the next experiment, even if another becomes better"
    )

    social = state("size", "dim", dtype=bool)
    partner = state("size", dtype=int, lasting=False)
    row = state("size", dtype=int, fill=IDLE)
    effects = state("size", "dim")
    best_row = state("size", dtype=int)
    best_value = state("size")

    def propose(self, swarm: Swarm, i: int, out: Vector) -> bool:
        if self.row[i] == IDLE:
            if not self.is_stale(swarm, i, self.gap, True, True):
                return False
            best = self.topology.best(swarm, i)
            self.partner[i] = another(swarm, i) if best == i else best
            self.row[i], self.best_value[i] = 0, math.inf
            for d in range(out.size):
                self.effects[i, d] = 0.0
        if self.row[i] < _rows(swarm.dim):
            self.take_row(i, self.row[i])
        else:
            for d in range(out.size):
                self.social[i, d] = self.effects[i, d] < 0
        self.combine(swarm, i, self.partner[i], out)
        return True

    def tell(self, swarm: Swarm, i: int, x: Vector, f: float) -> bool:
        if self.row[i] == _rows(swarm.dim):
            if self.best_value[i] < f:
                self.take_row(i, self.best_row[i])
            self.row[i] = IDLE
            return False
        for d in range(x.size):
            self.effects[i, d] += f if self.social[i, d] else -f
        if f < self.best_value[i]:
            self.best_row[i], self.best_value[i] = self.row[i], f
        self.row[i] += 1
        return True

    def build(self, swarm: Swarm, i: int, out: Vector) -> None:
        best = i if self.keeps_partner else self.topology.best(swarm, i)
        self.combine(swarm, i, self.partner[i] if best == i else best, out)

    @helper
    def combine(self, swarm: Swarm, i: int, partner: int, out: Vector) -> None:
        own, other, social = swarm.best_x[i], swarm.best_x[partner], self.social[i]
        for d in range(out.size):
            mine, theirs = own[d], other[d]
            out[d] = theirs if social[d] else mine

    def take_row(self, i: int, row: int) -> None:
        """Column d of the array is the parity of the bits that the row shares with d + 1."""
        social = self.social[i]
        for d in range(social.size):
            bits = row & (d + 1)
            bits ^= bits >> 16
            bits ^= bits >> 8
            bits ^= bits >> 4
            social[d] = (0x6996 >> (bits & 15)) & 1


@helper
def _rows(dim: int) -> int:
    rows = 2
    while rows <= dim:
        rows *= 2
    return rows
