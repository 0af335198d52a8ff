"""Topologies that follow the particles' values or places."""

import math
from typing import Literal

from lpso.components.base.declaration import component
from lpso.components.base.settings import setting
from lpso.components.topologies.fixed import Local, include
from lpso.engine.core.swarm import Swarm
from lpso.engine.numerics.vectors import squared_distance
from lpso.engine.part import Indices, helper, state


@component("hierarchical")
class Hierarchical(Local):
    """The particles form a tree, and each sees its parent.

    In each generation, from the top down, a parent changes places with its best child if the child
    has the better personal best. Janson and Middendorf (2005).
    """

    children: int = setting(
        4,
        "the branching degree: the number of children of each parent",
        within=(1, math.inf),
        tune=(2, 20),
    )

    #: The particle at each place of the tree, top first, and each particle's place.
    seating = state("size", dtype=int, lasting=False)
    seat = state("size", dtype=int, lasting=False)
    seated = state(dtype=bool, lasting=False)

    def prepare(self, swarm: Swarm) -> None:
        seating = self.seating
        for place in range(0 if self.seated else swarm.size):
            seating[place] = place
        self.seated = True
        for place in range(swarm.size):
            best, first = place, place * self.children + 1
            for child in range(first, min(first + self.children, swarm.size)):
                best = child if swarm.best_f[seating[child]] < swarm.best_f[seating[best]] else best
            seating[place], seating[best] = seating[best], seating[place]
            self.seat[seating[place]] = place

    def neighbours(self, swarm: Swarm, i: int, out: Indices) -> int:
        out[0], place = i, self.seat[i]
        return 1 if place == 0 else include(out, 1, self.seating[(place - 1) // self.children])


@component("levels")
class Levels(Local):
    """In each generation the swarm is sorted into levels. A particle sees two from better levels.

    Level 1 is the best, and its particles see only themselves. A particle of level 2 sees two of
    level 1. Any other sees two particles of two different better levels. The last level also takes
    the particles that are left over. Yang et al. (2018).
    """

    levels: float = setting(
        4.0, "the number of levels, rounded down", within=(2, math.inf), tune=(2, 20)
    )
    by: Literal["current", "best"] = setting(
        "current", "rank the particles by their current value or by their personal best"
    )

    teachers = state("size", 2, dtype=int, fill=-1, lasting=False)

    def prepare(self, swarm: Swarm) -> None:
        order, levels = swarm.order(self.by == "best"), int(min(max(self.levels, 2.0), swarm.size))
        members = swarm.size // levels
        for own in range(levels):
            for place in range(
                own * members, swarm.size if own == levels - 1 else (own + 1) * members
            ):
                a, b = _two_of(swarm, own if own > 1 else members)
                if own > 1:
                    a, b = (
                        a * members + swarm.integer(members),
                        b * members + swarm.integer(members),
                    )
                teachers = self.teachers[order[place]]
                teachers[0], teachers[1] = (order[a], order[b]) if own > 0 else (-1, -1)

    def neighbours(self, swarm: Swarm, i: int, out: Indices) -> int:
        out[0], count = i, 1
        for teacher in self.teachers[i]:
            count = count if teacher < 0 else include(out, count, teacher)
        return count


@helper
def _two_of(swarm: Swarm, count: int) -> tuple[int, int]:
    """Two different numbers below `count`, if there are two."""
    first, other = swarm.integer(count), swarm.integer(count - 1)
    return first, min(other + int(other >= first), count - 1)


@component("nearest")
class Nearest(Local):
    """A particle sees the few others whose personal bests are nearest to its position.

    Each use costs about N D operations. Qu, Suganthan and Das (2013).
    """

    count: int = setting(
        3,
        "the number of neighbours, without the particle itself",
        within=(1, math.inf),
        tune=(1, 8),
    )

    distances = state("size")

    def neighbours(self, swarm: Swarm, i: int, out: Indices) -> int:
        distances, found = self.distances, 1
        out[0] = i
        for k in range(swarm.size):
            if k == i:
                continue
            distance, place = squared_distance(swarm.x[i], swarm.best_x[k]), found
            while place > 1 and distance < distances[place - 1]:
                if place <= self.count:
                    out[place], distances[place] = out[place - 1], distances[place - 1]
                place -= 1
            if place <= self.count:
                out[place], distances[place], found = k, distance, min(found, self.count) + 1
        return found
