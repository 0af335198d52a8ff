"""The swarm as components see it. A group is a swarm too, over a slice of the same arrays."""

from __future__ import annotations

import math

from lpso.engine.core.ledger import Ledger
from lpso.engine.numerics.random import Random
from lpso.engine.numerics.vectors import argsort, copy
from lpso.engine.part import Indices, Part, Vector, helper, optional, part, state

#: The state that a group shares with the whole swarm.
SHARED = ("x", "v", "f", "best_x", "best_f", "gain", "moved", "last_f")


class Clock(Part):
    """Where the loop has got to, as far as a swarm needs to know."""

    generation = state(dtype=int)
    #: The particle whose turn it is, and the one whose velocity led to the proposal, if any.
    turn = state(dtype=int, lasting=False)
    flyer = state(dtype=int, lasting=False)
    #: Where the proposal started from, if it has `departed` from elsewhere than a position.
    origin = optional(state("dim"))
    departed = optional(state(dtype=bool))
    #: Whether an operator's own boundary has ruled that the proposal is not evaluated.
    withheld = optional(state(dtype=bool))
    #: How many particles the user placed, and the scale that their points give each coordinate.
    given = optional(state(dtype=int))
    reach = optional(state("dim"))


@part
class Swarm(Part):
    """Particles numbered from 0. Lower values are better, and every told value is finite."""

    size: int
    dim: int
    #: The number, in the whole swarm, of this group's particle 0.
    first: int
    lower: Vector
    upper: Vector
    width: Vector
    #: Whether some width is 0.
    has_fixed: bool
    #: If not, the box gives only the scale of the search.
    bounded: bool
    #: No point outside these limits is ever evaluated.
    floor: Vector
    ceiling: Vector
    random: Random
    ledger: Ledger
    run: Clock
    #: The whole swarm, then every group.
    groups: tuple[Swarm, ...]

    x = state("size", "dim")
    v = state("size", "dim")
    f = state("size", fill=math.inf)
    best_x = state("size", "dim")
    best_f = state("size", fill=math.inf)
    #: The particle with the best personal best.
    leader = state(dtype=int, lasting=False)

    #: The group's own best point. Refiners and exchanges may write to it.
    archive_x = state("dim")
    archive_f = state(fill=math.inf)
    #: The generation in which the archive last took a personal best.
    archive_since = state(dtype=int)
    #: Improved personal bests that have failed to beat the archive since then.
    archive_misses = state(dtype=int)
    contender = state(dtype=int, fill=-1)

    #: By how much the last move of particle i's turn improved the particle that made it,
    gain = state("size")
    #: and that particle's number less i.
    moved = state("size", dtype=int, lasting=False)
    #: The value of the last point evaluated in particle i's turn.
    last_f = optional(state("size", fill=math.inf))
    #: The particle about to fly. An exemplar may change it, to hand the move to another.
    mover = state(dtype=int, lasting=False)

    orders = state(2, "size", dtype=int)
    ranks = state(2, "size", dtype=int)
    ranked_in = state(2, dtype=int, fill=-1, lasting=False)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        return self.ledger.spent / self.ledger.budget

    @property
    def generation(self) -> int:
        """Generations since the swarm was placed. The first moves are made in generation 1."""
        return self.run.generation

    @helper
    def uniform(self) -> float:
        """A number in [0, 1)."""
        return self.random.uniform()

    @helper
    def uniforms(self, n: int) -> Vector:
        """A view of n such numbers, to be used at once."""
        return self.random.uniforms(n)

    @helper
    def normal(self) -> float:
        """A standard normal number."""
        return self.random.normal()

    def normals(self, out: Vector) -> None:
        """Fill `out` with such numbers, several times faster than one by one."""
        self.random.normals(out)

    @helper
    def happens(self, chance: float) -> bool:
        """True with this probability. A certainty takes no draw."""
        return chance >= 1 or (chance > 0 and self.uniform() < chance)

    @helper
    def integer(self, n: int) -> int:
        """A whole number in [0, n)."""
        return int(self.random.uniform() * n)

    def shuffle(self, items: Indices) -> None:
        """Fill `items` with 0, 1, ... in a random order."""
        for k in range(items.size):
            other = self.integer(k + 1)
            items[k] = items[other]
            items[other] = k

    def roulette(self, odds: Vector) -> int:
        """An index drawn in proportion to `odds`; any index if none is positive."""
        left = 0.0
        for k in range(odds.size):
            left += max(odds[k], 0.0)
        if not left > 0:
            return self.integer(odds.size)
        left *= self.uniform()
        chosen = 0
        for k in range(odds.size):
            if odds[k] > 0 and left >= 0:
                chosen = k
                left -= odds[k]
        return chosen

    @helper
    def order(self, by_best: bool) -> Indices:
        """Particles, best first, by current value or personal best. Sorted once a generation."""
        self._sort(int(by_best))
        return self.orders[int(by_best)]

    @helper
    def rank(self, by_best: bool) -> Indices:
        """Each particle's place in `order`."""
        self._sort(int(by_best))
        return self.ranks[int(by_best)]

    @helper
    def forget_ranks(self) -> None:
        """Have every group sorted again, after values have changed between two rounds of turns."""
        for group in self.groups:
            group.ranked_in[0] = group.ranked_in[1] = -1

    @helper
    def find_leader(self) -> None:
        self.leader = 0
        for k in range(self.size):
            if self.best_f[k] < self.best_f[self.leader]:
                self.leader = k

    def best_given(self) -> int:
        """The best of the particles that started on `x0`, or -1 if there are none."""
        best = -1
        for k in range(min(self.run.given - self.first, self.size)):
            if best < 0 or self.best_f[k] < self.best_f[best]:
                best = k
        return best

    @helper
    def scale_near(self, x: Vector, d: int) -> float:
        """The width of coordinate d, or less if `x0` suggests that the box is far too wide."""
        if self.run.given == 0:
            return self.width[d]
        return min(self.width[d], max(self.run.reach[d], abs(x[d])))

    @helper
    def _sort(self, row: int) -> None:
        if self.ranked_in[row] != self.generation:
            self.ranked_in[row] = self.generation
            order, rank = self.orders[row], self.ranks[row]
            argsort(self.best_f if row else self.f, order, rank)
            for place in range(self.size):
                rank[order[place]] = place

    @helper
    def move(self, i: int, x: Vector, f: float) -> None:
        """Put particle i on an evaluated point, and update its personal best."""
        self.move_other(i, i, x, f)

    @helper
    def move_other(self, i: int, j: int, x: Vector, f: float) -> None:
        """Move particle j during particle i's turn."""
        self._expect(i, x)
        self._expect(j, x)
        before = self.f[j]
        self.gain[i], self.moved[i] = max(before - f, 0.0), j - i
        self.f[j] = f
        copy(self.x[j], x)
        if f < self.best_f[j]:
            self.remember(j, x, f)

    def offer(self, i: int, x: Vector, f: float) -> None:
        """Make an evaluated point particle i's personal best, if it is at least as good."""
        self._expect(i, x)
        self.gain[i], self.moved[i] = max(self.best_f[i] - f, 0.0), 0
        self.remember(i, x, f)

    @helper
    def launch(self) -> int:
        """Say that the proposal is a flight of `mover`, whose velocity a boundary may change."""
        self._expect(self.mover, self.lower)
        self.run.flyer, self.run.departed = self.first + self.mover, False
        return self.mover

    @helper
    def depart(self, x: Vector) -> None:
        """Say that the proposal is a step from `x`, and not from the particle's position."""
        self._expect(0, x)
        copy(self.run.origin, x)
        self.run.departed = True

    @helper
    def origin(self, i: int) -> Vector:
        """The point from which particle i's proposal started."""
        self._expect(i, self.lower)
        return self.run.origin if self.run.departed else self.x[i]

    @helper
    def _expect(self, i: int, x: Vector) -> None:
        if i < 0 or i >= self.size or x.size != self.dim:
            raise IndexError("no such particle in the swarm, or a point of the wrong length")

    def remember(self, i: int, x: Vector, f: float) -> None:
        """As `offer`, but it does not count as the outcome of particle i's turn."""
        self._expect(i, x)
        if f > self.best_f[i]:
            return
        self.best_f[i] = f
        copy(self.best_x[i], x)
        for group in self.groups:
            k = self.first + i - group.first
            if 0 <= k < group.size:
                if f < group.best_f[group.leader]:
                    group.leader = k
                if f >= group.archive_f:
                    group.archive_misses += 1
                elif group.contender < 0 or f < group.best_f[group.contender]:
                    group.contender = k

    @helper
    def settle(self) -> None:
        """Let the archive take the best new personal best. It waits for the end of the turn, so
        that a refiner sees the archive as it was."""
        k = self.contender
        if k >= 0:
            self.contender = -1
            if self.best_f[k] < self.archive_f:
                copy(self.archive_x, self.best_x[k])
                self.archive_f = self.best_f[k]
                self.archive_since, self.archive_misses = self.generation, 0
