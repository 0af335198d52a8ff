"""Scoring candidates on a few runs first, and on the rest only if they keep up."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence

import attrs
import numpy as np

from lpso.recipe import Recipe
from lpso.studies.execution.run import StudyRunner
from lpso.studies.spec.cases import Case
from lpso.studies.statistics.summary import Floats
from lpso.studies.tuning.courses import Course
from lpso.studies.tuning.heats import Heats, Leg
from lpso.studies.tuning.scores import Measure, cost_of

_FEWEST_TO_JUDGE = 5


@attrs.define(eq=False)
class Entrant:
    """A recipe and the costs of its runs so far. If one failed, `fault` says why."""

    recipe: Recipe
    costs: dict[Leg, float] = attrs.field(factory=dict)
    fault: str | None = None
    #: What its proposer expects it to gain, in the unit of the race's rules.
    expected: "Gain | None" = None

    def on(self, legs: Iterable[Leg]) -> Floats:
        return np.array([self.costs[leg] for leg in legs])

    def repeats(self, other: "Entrant") -> bool:
        """True if each of its runs ended just as the other's did."""
        return all(cost == other.costs.get(leg) for leg, cost in self.costs.items())


@attrs.frozen
class Gain:
    """How far an entrant's scores are ahead of another's, and the standard error of that."""

    mean: float
    error: float

    @classmethod
    def of(cls, differences: Sequence[float]) -> "Gain":
        if len(differences) < 2:
            return cls(sum(differences), math.inf)
        spread = float(np.std(differences, ddof=1))
        return cls(float(np.mean(differences)), spread / math.sqrt(len(differences)))


Sieve = Callable[[list[Entrant]], list[Entrant]]


class Race:
    """Runs entrants on the training tasks, and compares them on the seeds that they share."""

    def __init__(self, runner: StudyRunner, tasks: Sequence[Case], measure: Measure) -> None:
        self.tasks, self.measure = tasks, measure
        self._targets = [measure.target(task.problem) for task in tasks]
        self.heats = Heats(runner, tasks, self._targets)
        self._extremes: dict[int, tuple[float, float]] = {}

    @property
    def is_blind(self) -> bool:
        """True if, on each task, all the runs so far have the same score."""
        score = self.measure.score
        return all(score(k, low) == score(k, high) for k, (low, high) in self._extremes.items())

    def enter(self, entrants: Iterable[Entrant], legs: Sequence[Leg]) -> None:
        """Do the runs, for those that have not done them all."""
        due = [e for e in entrants if not e.fault and any(leg not in e.costs for leg in legs)]
        outcomes = self.heats.run([entrant.recipe for entrant in due], legs) if due else []
        for entrant, outcome in zip(due, outcomes, strict=True):
            if isinstance(outcome, str):
                entrant.fault = outcome
                continue
            for leg, row in zip(legs, outcome, strict=True):
                cost = cost_of(row, self.tasks[leg.task], self._targets[leg.task])
                entrant.costs[leg], seen = cost, (cost, *self._extremes.get(leg.task, ()))
                self._extremes[leg.task] = min(seen), max(seen)
                self.measure.note(leg.task, cost, self._targets[leg.task])

    def run(
        self, entrants: Sequence[Entrant], course: Course, sieve: Sieve, *others: Entrant
    ) -> list[Entrant]:
        """Those who finish. `sieve` thins them out between stages, and the `others` run along."""
        racing = list(entrants)
        for number, stage in enumerate(course):
            if not (racing := sieve(racing) if number else racing):
                break
            self.enter([*others, *racing], stage)
            if any(other.fault for other in others):
                return []
            racing = [entrant for entrant in racing if not entrant.fault]
        return racing

    def score(self, entrant: Entrant) -> float:
        scores = [self.measure.score(leg.task, cost) for leg, cost in entrant.costs.items()]
        return float(np.mean(scores))

    def gain(self, entrant: Entrant, other: Entrant, legs: Iterable[Leg] | None = None) -> Gain:
        """On these legs, or else on all of the entrant's that the other has run too."""
        score, theirs = self.measure.score, other.costs
        shared = [leg for leg in (entrant.costs if legs is None else legs) if leg in theirs]
        return Gain.of([score(g.task, entrant.costs[g]) - score(g.task, theirs[g]) for g in shared])

    def lead(self, entrant: Entrant, other: Entrant, legs: Sequence[Leg] | None = None) -> Gain:
        """Like `gain`, but against all the other's runs on each task, if that is more precise.

        It is, unless runs with the same seed end alike.
        """
        legs = list(entrant.costs) if legs is None else legs
        score, paired = self.measure.score, self.gain(entrant, other, legs)
        shares, theirs = Counter(leg.task for leg in legs), defaultdict(list)
        for leg, cost in other.costs.items():
            if leg.task in shares:
                theirs[leg.task].append(score(leg.task, cost))
        usual = {task: sum(scores) / len(scores) for task, scores in theirs.items()}
        pooled = Gain.of([score(leg.task, entrant.costs[leg]) - usual[leg.task] for leg in legs])
        of_theirs = sum(count**2 / len(theirs[task]) for task, count in shares.items()) / len(legs)
        pooled = Gain(pooled.mean, pooled.error * math.sqrt(1 + of_theirs))
        return pooled if pooled.error < paired.error else paired

    def is_behind(self, entrant: Entrant, leader: Entrant) -> bool:
        """True if it trails by over one standard error. A wrong drop costs little."""
        gain = self.gain(entrant, leader)
        return len(entrant.costs) >= _FEWEST_TO_JUDGE and gain.mean < -gain.error
