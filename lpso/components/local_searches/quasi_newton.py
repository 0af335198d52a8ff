"""L-BFGS on finite differences. It works in widths of the box, so units do not matter."""

import math
from typing import Any

from lpso.components.base.declaration import component
from lpso.components.base.settings import setting
from lpso.components.local_searches.common import LocalSearch, searches
from lpso.engine.core.bounds import clamp
from lpso.engine.core.swarm import Swarm
from lpso.engine.numerics.vectors import copy, dot
from lpso.engine.part import Extents, Vector, helper, seldom, state

# A step must gain this share of what the slope promises (Armijo's rule).
_ENOUGH = 1e-4
_MOST_TRIES = 12
# A step is not tried again if the line's least point seems this near to it.
_CLOSE = 0.2
_PROBING, _ON_LINE, _CONVERGED = range(3)


def _slots(search: Any, extents: Extents) -> int:
    return search.memory + 1


@component("quasi-newton")
class QuasiNewton(LocalSearch):
    """A local search by L-BFGS, with gradients from finite differences.

    Each iteration spends D evaluations on forward differences, and a few on a line search. After a
    line search fails, it uses central differences, which cost 2 D. A coordinate stays on a bound
    while the gradient pushes it outwards. The particle itself does not move. It uses the two-loop
    recursion of Nocedal (1980).
    """

    memory: int = setting(
        20,
        "m, the number of past steps from which the curvature is estimated",
        within=(1, 1000),
        tune=(3, 200),
        log=True,
    )
    rescales: bool = setting(
        True, "scale the initial Hessian by the latest step, as L-BFGS does, and not by the first"
    )
    difference: float = setting(
        1.5e-8,
        "the finite-difference step, relative to the larger of |x| and a tenth of the box's width",
        within=(1e-15, 0.1),
        fixed=True,
    )
    tolerance: float = setting(
        0.0,
        "the search ends when the relative improvement of a step is at most this",
        within=(0, 1),
    )
    gives_up: float = setting(
        0.0,
        "the search ends when a step gains less than this share of the remaining gap to the "
        "run's best value",
        within=(0, 1),
        neutral=0.0,
    )

    stage = state(searches, dtype=int)
    #: Probes are numbered 2 d for a step forward and 2 d + 1 for one back. These are the next to be
    #: proposed, and the next to be told.
    proposed = state(searches, dtype=int)
    told = state(searches, dtype=int)
    central = state(searches, dtype=bool)
    #: Values are divided by this, so that products of gradients stay finite.
    height = state(searches)
    gradient = state(searches, "dim")
    direction = state(searches, "dim")
    slope = state(searches)
    length = state(searches)
    tries = state(searches, dtype=int)
    #: The best length of this line search, or 0, and its value.
    found = state(searches, 2)

    #: Steps s and changes of gradient y, in a ring. The slot after the last holds the next pair.
    steps = state(searches, _slots, "dim")
    changes = state(searches, _slots, "dim")
    products = state(searches, _slots)
    pairs = state(searches, dtype=int)
    has_stepped = state(searches, dtype=bool)
    #: The inverse of the curvature in the directions that no step has taken.
    scale = state(searches)
    weights = state(_slots)
    free = state("dim")

    def begin(self, swarm: Swarm, row: int) -> None:
        self.pairs[row], self.has_stepped[row], self.central[row] = 0, False, False
        self.height[row] = max(abs(self.value[row]), 1e-100)
        self.begin_gradient(swarm, row)

    @seldom
    def begin_gradient(self, swarm: Swarm, row: int) -> None:
        self.proposed[row] = self.told[row] = self.next_probe(swarm, row, 0)
        self.stage[row] = _PROBING if self.told[row] < 2 * swarm.dim else _CONVERGED
        gradient, change = (
            self.gradient[row],
            self.changes[row, self.pairs[row] % self.weights.size],
        )
        for d in range(swarm.dim):
            change[d], gradient[d] = -gradient[d], 0.0

    @helper
    def probe(self, swarm: Swarm, row: int, number: int) -> float:
        """The signed length of a probe, or 0 if it is not needed or has no room."""
        d = number // 2
        x, unit = self.point[row, d], self.units[row, d]
        length = self.difference * max(abs(x), unit / 10) if unit > 0 else 0.0
        forward, back = x + length <= swarm.ceiling[d], x - length >= swarm.floor[d]
        if number % 2 == 0:
            return length if forward else 0.0
        return -length if back and (self.central[row] or not forward) else 0.0

    def next_probe(self, swarm: Swarm, row: int, number: int) -> int:
        while number < 2 * swarm.dim and self.probe(swarm, row, number) == 0:
            number += 1
        return number

    def suggest(self, swarm: Swarm, row: int, out: Vector) -> bool:
        number = self.proposed[row]
        if self.stage[row] == _PROBING and number < 2 * out.size:
            copy(out, self.point[row])
            out[number // 2] += self.probe(swarm, row, number)
            self.proposed[row] = self.next_probe(swarm, row, number + 1)
            return True
        self.along(swarm, row, self.length[row], out)
        return self.stage[row] == _ON_LINE and self.waiting[row] == 0

    def learn(self, swarm: Swarm, row: int, x: Vector, f: float) -> None:
        rise = (f - self.value[row]) / self.height[row]
        if self.stage[row] == _ON_LINE:
            self.search_line(swarm, row, f, rise)
            return
        number = self.told[row]
        d, sides = number // 2, 1 if self.probe(swarm, row, number ^ 1) == 0 else 2
        slope = rise * self.units[row, d] / (x[d] - self.point[row, d])
        # A probe that falls off a cliff, such as a constraint, says nothing of the slope.
        self.gradient[row, d] += slope / sides if abs(slope) < 1e50 else 0.0
        self.told[row] = self.next_probe(swarm, row, number + 1)
        if self.told[row] == 2 * x.size:
            self.aim(swarm, row)

    @seldom
    def aim(self, swarm: Swarm, row: int) -> None:
        """Set the direction -H g over the free coordinates, and begin a line search along it."""
        point, gradient, direction = self.point[row], self.gradient[row], self.direction[row]
        steepest = 0.0
        for d in range(point.size):
            low, high = point[d] <= swarm.floor[d], point[d] >= swarm.ceiling[d]
            self.free[d] = 0.0 if (low if gradient[d] > 0 else high) else 1.0
            direction[d] = -gradient[d] * self.free[d]
            steepest = max(steepest, abs(direction[d]))
        self.remember_pair(row)
        if self.pairs[row] == 0:
            self.scale[row] = self.step / steepest
        self.bend(row, direction)
        for d in range(point.size):
            direction[d] *= self.free[d]
        self.slope[row], self.length[row], self.tries[row] = dot(gradient, direction), 1.0, 0
        self.found[row, 0], self.found[row, 1], self.stage[row] = 0.0, self.value[row], _ON_LINE
        if not -math.inf < self.slope[row] < 0:
            self.give_up_direction(swarm, row)

    @helper
    def remember_pair(self, row: int) -> None:
        slot = self.pairs[row] % self.weights.size
        s, y = self.steps[row, slot], self.changes[row, slot]
        for d in range(y.size):
            y[d] = (y[d] + self.gradient[row, d]) * (1.0 if s[d] != 0 else self.free[d])
        self.products[row, slot] = product = dot(s, y)
        if self.has_stepped[row] and product > 1e-10 * math.sqrt(dot(s, s) * dot(y, y)):
            self.pairs[row] += 1
            if self.rescales or self.pairs[row] > self.memory:
                self.scale[row] = product / dot(y, y)

    @helper
    def bend(self, row: int, q: Vector) -> None:
        pairs, slots = self.pairs[row], self.weights.size
        oldest = max(pairs - self.memory, 0)
        for k in range(pairs - 1, oldest - 1, -1):
            slot = k % slots
            self.weights[slot] = dot(self.steps[row, slot], q) / self.products[row, slot]
            _add(q, -self.weights[slot], self.changes[row, slot])
        for d in range(q.size):
            q[d] *= self.scale[row]
        for k in range(oldest, pairs):
            slot = k % slots
            back = dot(self.changes[row, slot], q) / self.products[row, slot]
            _add(q, self.weights[slot] - back, self.steps[row, slot])

    @seldom
    def give_up_direction(self, swarm: Swarm, row: int) -> None:
        """Measure the gradient better; if that has been tried, forget the curvature; then stop."""
        hopeless = self.central[row] and self.pairs[row] == 0
        self.pairs[row] = 0 if self.central[row] else self.pairs[row]
        self.central[row], self.has_stepped[row] = True, False
        self.begin_gradient(swarm, row)
        self.stage[row] = _CONVERGED if hopeless else self.stage[row]

    @seldom
    def search_line(self, swarm: Swarm, row: int, f: float, rise: float) -> None:
        length, found, first = self.length[row], self.found[row], self.found[row, 0] == 0
        promised = self.slope[row] * length
        # The least of the parabola through what is known, as a multiple of this length.
        least = 0.5 * promised / (promised - rise) if rise > promised else math.inf
        helped = rise <= _ENOUGH * promised and f < found[1]
        if helped:
            found[0], found[1] = length, f
        self.tries[row] += 1
        if self.tries[row] < _MOST_TRIES:
            if found[0] == 0:
                self.length[row] *= min(max(least, 0.05), 0.5)
                return
            if helped and (least > 4 or (first and abs(least - 1) > _CLOSE)):
                self.length[row] *= min(least, 4.0)
                return
        if found[0] > 0:
            self.take_step(swarm, row)
        else:
            self.give_up_direction(swarm, row)

    @helper
    def take_step(self, swarm: Swarm, row: int) -> None:
        step, new = self.steps[row, self.pairs[row] % self.weights.size], self.free
        point, units, f = self.point[row], self.units[row], self.found[row, 1]
        self.along(swarm, row, self.found[row, 0], new)
        for d in range(point.size):
            step[d] = (new[d] - point[d]) / units[d] if units[d] > 0 else 0.0
        least = max(self.tolerance * abs(f), self.gives_up * (f - swarm.ledger.best_score))
        settled = self.value[row] - f <= least
        self.stand_on(row, new, f)
        self.has_stepped[row] = True
        self.begin_gradient(swarm, row)
        self.stage[row] = _CONVERGED if settled else self.stage[row]

    def along(self, swarm: Swarm, row: int, length: float, out: Vector) -> None:
        point, direction, units = self.point[row], self.direction[row], self.units[row]
        for d in range(out.size):
            out[d] = point[d] + length * direction[d] * units[d]
        clamp(out, swarm.floor, swarm.ceiling)


@helper
def _add(out: Vector, factor: float, other: Vector) -> None:
    for d in range(out.size):
        out[d] += factor * other[d]
