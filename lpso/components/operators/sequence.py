"""Combinators that put steps one after another within a turn."""

import math
from typing import Literal

from lpso.components.base.component import Schedule
from lpso.components.base.declaration import component
from lpso.components.base.roles import Operator, Refiner
from lpso.components.base.settings import setting
from lpso.engine.core.interfaces import level
from lpso.engine.core.swarm import Swarm
from lpso.engine.core.turns import InOrder
from lpso.engine.numerics.vectors import copy
from lpso.engine.part import Named, Vector, helper, state


@component("sequence")
class Sequence(InOrder, Operator):
    """Several operators that run one after another in each turn."""

    steps: Named[Operator] = setting(doc="the operators, in the order in which they run")


@component("sometimes")
class Sometimes(Operator):
    """A particle uses the operator only with some probability. The best particles can be left out.

    Cheng and Jin (2015).
    """

    operator: Operator = setting(doc="what the particle may do")
    probability: Schedule = setting(
        1.0,
        "the probability that the particle uses the operator in a turn",
        within=(0, 1),
        tune=(0.1, 1),
        neutral=1.0,
    )
    elite: int = setting(
        0, "the number of best particles that never use it", within=(0, math.inf), neutral=0
    )
    by: Literal["current", "best"] = setting(
        "current", "rank the particles by their current value or by their personal best"
    )
    charges_idle: bool = setting(
        False,
        "a particle that does not move because of the draw is evaluated again, at a cost",
        neutral=False,
    )

    acting = state("size", dtype=bool)

    def propose(self, swarm: Swarm, i: int, out: Vector) -> bool:
        if not self.acting[i]:
            if self.elite > 0 and swarm.rank(self.by == "best")[i] < self.elite:
                return False
            if swarm.uniform() >= level(self.probability, swarm, i):
                copy(out, swarm.x[i])
                return self.charges_idle
        self.acting[i] = self.operator.propose(swarm, i, out)
        return self.acting[i]

    def tell(self, swarm: Swarm, i: int, x: Vector, f: float) -> bool:
        if self.acting[i]:
            self.acting[i] = self.operator.tell(swarm, i, x, f)
        else:
            swarm.move(i, x, f)
        return self.acting[i]

    def least_size(self) -> int:
        return max(self.operator.least_size(), self.elite + 1)

    def stand_in(self) -> Operator:
        return self.operator


@component("refine")
class Refine(Operator):
    """An operator, followed by a refiner if the operator improved a particle.

    A recipe's own `refiner` does this for the whole swarm. Use `refine` for one group or option.
    """

    operator: Operator = setting(doc="what the particle does")
    refiner: Refiner = setting(doc="what follows an improvement")

    refining = state("size", dtype=bool)

    def propose(self, swarm: Swarm, i: int, out: Vector) -> bool:
        if not self.refining[i]:
            if self.operator.propose(swarm, i, out):
                return True
            if not self.begins(swarm, i):
                return False
        self.refining[i] = self.refiner.propose(swarm, i, out)
        return self.refining[i]

    def tell(self, swarm: Swarm, i: int, x: Vector, f: float) -> bool:
        if self.refining[i]:
            self.refining[i] = self.refiner.tell(swarm, i, x, f)
            return self.refining[i]
        return self.operator.tell(swarm, i, x, f) or self.begins(swarm, i)

    @helper
    def begins(self, swarm: Swarm, i: int) -> bool:
        # An earlier step of the turn may have moved a particle of another group.
        self.refining[i] = swarm.gain[i] > 0 and 0 <= i + swarm.moved[i] < swarm.size
        if self.refining[i]:
            self.refiner.begin(swarm, i)
        return self.refining[i]

    def stand_in(self) -> Operator:
        return self.operator
