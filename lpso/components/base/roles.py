"""The roles. Any kind of a role fits any slot of that role. `Schedule` is beside `Component`."""

from lpso.components.base import guards
from lpso.components.base.component import Component
from lpso.components.base.guards import OFFSPRING as OFFSPRING
from lpso.engine.core import interfaces
from lpso.engine.core.swarm import Swarm
from lpso.engine.fingerprint import class_fingerprint
from lpso.engine.part import Indices, Vector, is_built_in, slot, state


class Proposer(guards.Proposer, interfaces.Proposer):
    """What operators, exemplars and refiners have in common."""


class Operator(Proposer, interfaces.Operator, Component):
    """What a particle does in its turn."""

    role = "operator"
    required = ("propose",)

    def tell(self, swarm: Swarm, i: int, x: Vector, f: float) -> bool:
        """Take the proposal and its value. By default the particle moves there."""
        swarm.move(i, x, f)
        return False


class Exemplar(guards.Exemplar, Proposer, interfaces.Exemplar, Component):
    """The point that a particle learns from.

    One that costs evaluations also defines `propose` and `tell`, which run before its operator.
    """

    role = "exemplar"
    required = ("build",)

    @slot
    def build(self, swarm: Swarm, i: int, out: Vector) -> None:
        """Write particle i's exemplar to `out`."""
        raise NotImplementedError

    @slot
    def whose_best(self, swarm: Swarm, i: int) -> int:
        """The particle whose personal best `build` would copy, or -1. It saves making the copy."""
        return -1


class Selection(guards.Selection, Component):
    """Which particle is drawn."""

    role = "selection"
    required = ("pick",)

    @slot
    def pick(self, swarm: Swarm, i: int) -> int:
        """A particle, drawn on behalf of particle i."""
        raise NotImplementedError

    @slot
    def draw(self, swarm: Swarm, i: int, out: Indices) -> None:
        """An independent pick for each coordinate."""
        for d in range(out.size):
            out[d] = self.pick(swarm, i)


class Survival(guards.Survival, Component):
    """Whether a bred exemplar is kept."""

    role = "survival"
    required = ("judge",)
    array_length = "size"

    @slot
    def judge(self, swarm: Swarm, i: int, f: float, scores: Vector) -> int:
        """Whose exemplar particle i now holds, or -1 for its offspring, whose value is `f`.

        `scores` are the exemplars' values, infinite for a particle that has none yet.
        """
        raise NotImplementedError


class Crossover(guards.Crossover, Component):
    """How an offspring is made from its parents."""

    role = "crossover"
    required = ("cross",)

    @slot
    def cross(self, swarm: Swarm, i: int, best: int, mates_f: Vector, out: Vector) -> None:
        """Turn `out` into particle i's offspring.

        Each coordinate of `out` starts as that of a mate's personal best, whose value is in
        `mates_f`. `best` is the best particle that i sees.
        """
        raise NotImplementedError


class Mutation(guards.Mutation, Component):
    """How some coordinates of an offspring are changed at random."""

    role = "mutation"
    required = ("mutate",)

    @slot
    def mutate(self, swarm: Swarm, i: int, rate: float, out: Vector) -> None:
        """Change each coordinate of `out` with probability `rate`."""
        raise NotImplementedError


class Perturbation(guards.Perturbation, Component):
    """The distribution of a random displacement."""

    role = "perturbation"
    required = ("draw",)

    @slot
    def draw(self, swarm: Swarm, i: int, out: Vector) -> None:
        """Write a displacement of unit scale to each coordinate."""
        raise NotImplementedError


class RandomMatrix(guards.RandomMatrix, Component):
    """What turns or stretches the way from a particle to its exemplar."""

    role = "random-matrix"
    required = ("multiply",)

    @slot
    def multiply(self, swarm: Swarm, i: int, out: Vector) -> None:
        """Multiply `out`, which is exemplar - x, by a fresh matrix."""
        raise NotImplementedError


class Controller(guards.Controller, Component):
    """Which operator of a pool comes next. Its state may have the axis "options"."""

    role = "controller"
    required = ("choose",)
    array_length = None

    @slot
    def choose(self, swarm: Swarm, i: int, odds: Vector) -> int:
        """An option for particle i. `odds` are the recipe's, 0 where barred, and may be changed."""
        raise NotImplementedError

    @slot
    def reward(self, swarm: Swarm, i: int, option: int, gain: float, evaluations: int) -> None:
        """The option improved particle i by `gain`, which is 0 on failure."""

    @slot
    def admit(self, swarm: Swarm, i: int, option: int, admitted: bool) -> None:
        """The option has just been opened to particle i, or barred."""


class Topology(guards.Topology, Component):
    """Who sees whom."""

    role = "topology"
    required = ("neighbours",)
    array_length = "size"

    seen = state("size", dtype=int, lasting=False)

    @slot
    def neighbours(self, swarm: Swarm, i: int, out: Indices) -> int:
        """Write the particles that i sees, itself included, to `out`. Return how many."""
        raise NotImplementedError

    @slot
    def best(self, swarm: Swarm, i: int) -> int:
        """The neighbour with the best personal best."""
        best = i
        for k in range(self.neighbours(swarm, i, self.seen)):
            if swarm.best_f[self.seen[k]] < swarm.best_f[best]:
                best = self.seen[k]
        return best


class Boundary(guards.Boundary, interfaces.Boundary, Component):
    """What happens to a point outside the box."""

    role = "boundary"
    required = ("repair",)


class Refiner(Proposer, Component):
    """What follows a move that improved a particle, which is `i + swarm.moved[i]`."""

    role = "refiner"

    @slot
    def begin(self, swarm: Swarm, i: int) -> None:
        """Particle i's turn has just brought a success. `propose` comes next."""


class Exchange(Component):
    """What groups share. Its state may have the axis "groups"."""

    role = "exchange"
    required = ("share",)

    @slot
    def share(self, first: Swarm, other: Swarm, k: int) -> None:
        """Called as a generation begins, with the first group and each other, number k."""
        raise NotImplementedError


class Restart(interfaces.Restart, Component):
    """When the search begins again, and with how many particles."""

    role = "restart"
    required = ("due",)


class Population(guards.Population, interfaces.Population, Component):
    """How many particles there are as the budget is spent."""

    role = "population"
    required = ("wanted",)

    def fitting_size(self, budget: int) -> int | None:
        """The largest first swarm that suits the budget, if the swarm is to be fitted to the run.

        Such a swarm also keeps a particle for each worker. A size given as a number is obeyed.
        """
        return None


class ConstraintHandling(guards.ConstraintHandling, interfaces.ConstraintHandling, Component):
    """How far equality constraints are relaxed during a run. The result is judged without that."""

    role = "constraint-handling"
    required = ("allowance",)


class Initialiser(interfaces.Initialiser, Component):
    """Where a swarm starts."""

    role = "initialiser"
    required = ("positions",)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if not is_built_in(type(self)):
            self._review(class_fingerprint(type(self)))  # it is never linked, as others are
