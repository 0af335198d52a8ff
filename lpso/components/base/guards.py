"""For each role, the guards that stand between a user's component and its callers.

Those callers do not check bounds, and would take an unwritten result for a point. The engine links
`checked_build` in place of `build`, and so on. Each message follows the name of the user's class.
"""

from typing import Any

from lpso.engine.compiler.guards import blame, clear_particles, close_result, has_nan, open_result
from lpso.engine.core.swarm import Swarm
from lpso.engine.part import Indices, Vector
from lpso.errors import InputError

#: What a survival answers to keep the offspring.
OFFSPRING = -1

_IN_PLACE = "Write in place, as in `out[:] = ...`: `out = ...` changes nothing for the caller"
_UNWRITTEN = (
    "must write a finite number to every place of `out`, but left one unwritten or NaN. "
    f"{_IN_PLACE}. `out` arrives empty, so do not read it first, and look for 0 / 0"
)
_SPOILT = f"must change `out`, leave no NaN in it and return nothing. {_IN_PLACE}"
_STRANGER = f"left a place unwritten, or named a particle that is not in the swarm. {_IN_PLACE}"

BUILD = f"build {_UNWRITTEN}"
PROPOSE = f"propose {_UNWRITTEN}"
FILL = f"fill {_UNWRITTEN}"
DISPLACE = f"draw {_UNWRITTEN}"
PLACE_NEWCOMER = f"place_newcomer {_UNWRITTEN}"
CROSS = f"cross {_SPOILT}"
MUTATE = f"mutate {_SPOILT}"
MULTIPLY = f"multiply {_SPOILT}"
DRAW = f"draw {_STRANGER}"
NEIGHBOURS = f"neighbours {_STRANGER}"
VALUE = "value must be finite, but it is NaN. Look for 0 / 0"
REPAIR = "repair must leave `x` and `v` finite, but wrote NaN. Look for 0 / 0"
ALLOWANCE = "allowance must be a number, but it is NaN. Look for 0 / 0 and inf - inf"


class Schedule:
    def checked_value(self: Any, swarm: Swarm, i: int) -> float:
        value = self.value(swarm, i)
        if value != value:
            blame(self, InputError, VALUE)
        return value

    def checked_fill(self: Any, swarm: Swarm, i: int, out: Vector) -> None:
        outer = open_result(self, swarm, out)
        self.fill(swarm, i, out)
        close_result(swarm, outer)
        if has_nan(swarm, out):
            blame(self, InputError, FILL)

    def checked_default_fill(self: Any, swarm: Swarm, i: int, out: Vector) -> None:
        out[:] = self.checked_value(swarm, i)


class Proposer:
    def checked_propose(self: Any, swarm: Swarm, i: int, out: Vector) -> bool:
        outer = open_result(self, swarm, out)
        proposed = self.propose(swarm, i, out)
        close_result(swarm, outer)
        if proposed and has_nan(swarm, out):
            blame(self, InputError, PROPOSE)
        return proposed

    def checked_default_propose(self: Any, swarm: Swarm, i: int, out: Vector) -> bool:
        return False


class Exemplar:
    def checked_whose_best(self: Any, swarm: Swarm, i: int) -> int:
        holder = self.whose_best(swarm, i)
        return -1 if holder < 0 else _particle(swarm, holder)

    def checked_build(self: Any, swarm: Swarm, i: int, out: Vector) -> None:
        outer = open_result(self, swarm, out)
        self.build(swarm, i, out)
        close_result(swarm, outer)
        if has_nan(swarm, out):
            blame(self, InputError, BUILD)


class Selection:
    def checked_pick(self: Any, swarm: Swarm, i: int) -> int:
        return _particle(swarm, self.pick(swarm, i))

    def checked_draw(self: Any, swarm: Swarm, i: int, out: Indices) -> None:
        clear_particles(out)
        self.draw(swarm, i, out)
        for k in out:
            if k < 0 or k >= swarm.size:
                blame(self, IndexError, DRAW)

    def checked_default_draw(self: Any, swarm: Swarm, i: int, out: Indices) -> None:
        for d in range(out.size):
            out[d] = self.checked_pick(swarm, i)


class Survival:
    def checked_judge(self: Any, swarm: Swarm, i: int, f: float, scores: Vector) -> int:
        kept = self.judge(swarm, i, f, scores)
        return OFFSPRING if kept == OFFSPRING else _particle(swarm, kept)


class Crossover:
    def checked_cross(
        self: Any, swarm: Swarm, i: int, best: int, mates_f: Vector, out: Vector
    ) -> None:
        returned = self.cross(swarm, i, best, mates_f, out)
        if returned is not None or has_nan(swarm, out):
            blame(self, InputError, CROSS)


class Mutation:
    def checked_mutate(self: Any, swarm: Swarm, i: int, rate: float, out: Vector) -> None:
        returned = self.mutate(swarm, i, rate, out)
        if returned is not None or has_nan(swarm, out):
            blame(self, InputError, MUTATE)


class Perturbation:
    def checked_draw(self: Any, swarm: Swarm, i: int, out: Vector) -> None:
        outer = open_result(self, swarm, out)
        self.draw(swarm, i, out)
        close_result(swarm, outer)
        if has_nan(swarm, out):
            blame(self, InputError, DISPLACE)


class RandomMatrix:
    def checked_multiply(self: Any, swarm: Swarm, i: int, out: Vector) -> None:
        returned = self.multiply(swarm, i, out)
        if returned is not None or has_nan(swarm, out):
            blame(self, InputError, MULTIPLY)


class Controller:
    def checked_choose(self: Any, swarm: Swarm, i: int, odds: Vector) -> int:
        option = self.choose(swarm, i, odds)
        if option < 0 or option >= odds.size:
            raise IndexError("a controller chose an option that does not exist")
        return option


class Topology:
    def checked_neighbours(self: Any, swarm: Swarm, i: int, out: Indices) -> int:
        clear_particles(out)
        count = self.neighbours(swarm, i, out)
        for k in range(count):
            if out[k] < 0 or out[k] >= swarm.size:
                blame(self, IndexError, NEIGHBOURS)
        return max(count, 0)

    def checked_best(self: Any, swarm: Swarm, i: int) -> int:
        return _particle(swarm, self.best(swarm, i))

    def checked_default_best(self: Any, swarm: Swarm, i: int) -> int:
        seen, best_f, best = self.seen, swarm.best_f, i
        clear_particles(seen)
        for k in range(self.neighbours(swarm, i, seen)):
            other = seen[k]
            if other < 0 or other >= best_f.size:
                blame(self, IndexError, NEIGHBOURS)
            if best_f[other] < best_f[best]:
                best = other
        return best


class Boundary:
    def checked_repair(self: Any, swarm: Swarm, i: int, x: Vector, v: Vector) -> bool:
        evaluated = self.repair(swarm, i, x, v)
        # Without a flight, `v` is a stand-in that nothing reads.
        if has_nan(swarm, x) or (swarm.run.flyer >= 0 and has_nan(swarm, v)):
            blame(self, InputError, REPAIR)
        return evaluated


class Population:
    def checked_place_newcomer(self: Any, swarm: Swarm, i: int, out: Vector) -> None:
        outer = open_result(self, swarm, out)
        self.place_newcomer(swarm, i, out)
        close_result(swarm, outer)
        if has_nan(swarm, out):
            blame(self, InputError, PLACE_NEWCOMER)

    def checked_default_place_newcomer(self: Any, swarm: Swarm, i: int, out: Vector) -> None:
        pass


class ConstraintHandling:
    def checked_allowance(self: Any, swarm: Swarm, misses: Vector) -> float:
        allowance = self.allowance(swarm, misses)
        if allowance != allowance:
            blame(self, InputError, ALLOWANCE)
        return allowance


def _particle(swarm: Swarm, k: int) -> int:
    if k < 0 or k >= swarm.size:
        raise IndexError("a component named a particle that is not in the swarm")
    return k
