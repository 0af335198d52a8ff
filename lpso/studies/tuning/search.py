"""The search: a proposer offers candidates in batches, and they race against the leader.

Nothing is kept but the runs. The proposals depend only on the seed and on earlier scores, so a
search that is started again retraces its steps through stored runs, and then goes on.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

import attrs
import numpy as np

from lpso.errors import InputError
from lpso.recipe import Recipe
from lpso.studies.tuning.courses import Course
from lpso.studies.tuning.racing import Entrant, Gain, Race


@attrs.frozen
class Trial:
    """One candidate of a tuning or a design.

    Attributes
    ----------
    number : int
        Trial 0 is the recipe that the search started from.
    recipe : Recipe or None
        The candidate. None if its settings are not valid.
    score : float
        The share of targets that it reached in training. With the measure "ranks", it is the chance
        that one of its runs beats a run of trial 0. This is an estimate if the candidate was
        dropped before it had made all the runs.
    runs : int
        The number of runs that it made.
    leads : bool
        Whether it was the best so far.
    fault : str or None
        The reason, if it is not valid or one of its runs failed.
    change : str
        In a design, how it was made from an earlier recipe.
    """

    number: int
    recipe: Recipe | None
    score: float = 0.0
    runs: int = 0
    leads: bool = False
    fault: str | None = None
    change: str = ""


class Candidate(NamedTuple):
    recipe: Recipe | None
    change: str = ""
    fault: str | None = None
    expected: Gain | None = None


class Proposer(Protocol):
    #: The candidates that race together. It is not the number of workers, which must not matter.
    batch: int

    def ask(self, number: int, leader: Entrant) -> Candidate: ...

    def tell(self, trial: Trial, gain: float, entrant: Entrant | None) -> None:
        """`gain` is its score less the leader's. It is told trial 0 too, and all in order."""


class Rules(Protocol):
    """What tuning and design do differently."""

    def course(self, number: int) -> Course:
        """The course of the batch that begins with this trial."""

    def sieve(self, racing: list[Entrant], leader: Entrant) -> list[Entrant]:
        """Those who go on to the next stage."""

    def shortlist(self, finishers: list[Entrant], leader: Entrant) -> list[Entrant]:
        """Those who take the lead, in turn, if they are ahead."""


class Search:
    """`start` has done its first runs. The leader is the last of `leaders`.

    A score by rank is the chance to beat `base`, or else `start`.
    """

    def __init__(
        self,
        race: Race,
        rules: Rules,
        proposer: Proposer,
        start: Entrant,
        base: Entrant | None = None,
    ) -> None:
        self._race, self._rules, self._proposer = race, rules, proposer
        self._dims = {task.problem.dim for task in race.tasks}
        self._start_costs: dict[int, list[float]] = {}
        for leg, cost in (base or start).costs.items():
            self._start_costs.setdefault(leg.task, []).append(cost)
        self.leaders = [start]
        #: The entrants of the last batch.
        self.latest: list[Entrant] = []
        score = self.score(start)
        self.trials = [Trial(0, start.recipe, score, len(start.costs), leads=True)]
        proposer.tell(self.trials[0], 0.0, start)

    @property
    def leader(self) -> Entrant:
        return self.leaders[-1]

    def up_to(self, trials: int, goes_on: Callable[[], bool] = lambda: True) -> Iterator[Trial]:
        """Trial 0, then so many more. It asks `goes_on` before each batch."""
        yield from self.trials
        while (first := len(self.trials)) <= trials and goes_on():
            yield from self._batch(range(first, min(first + self._proposer.batch, trials + 1)))

    def _batch(self, numbers: Sequence[int]) -> list[Trial]:
        asked = (self._proposer.ask(number, self.leader) for number in numbers)
        candidates = list(map(self._checked, asked))
        entrants = [
            Entrant(each.recipe, expected=each.expected) if each.recipe else None
            for each in candidates
        ]
        self.latest = list(filter(None, entrants))
        shortlist = self._shortlist(self.latest, numbers[0])
        for number, candidate, entrant in zip(numbers, candidates, entrants, strict=True):
            fault, gain = entrant.fault if entrant else candidate.fault, 0.0
            trial = Trial(number, candidate.recipe, fault=fault, change=candidate.change)
            if entrant and entrant.costs and not fault:
                gain = self._race.gain(entrant, self.leader).mean
                leads = entrant in shortlist and gain > 1e-12
                score = self.score(entrant, gain)
                trial = attrs.evolve(trial, score=score, runs=len(entrant.costs), leads=leads)
                self.leaders += [entrant] * leads
            self._proposer.tell(trial, gain, entrant)
            self.trials.append(trial)
        self._race.heats.forget([self.leader.recipe])
        return self.trials[numbers[0] :]

    def _shortlist(self, entrants: list[Entrant], number: int) -> list[Entrant]:
        rules, leader = self._rules, self.leader
        finishers = self._race.run(
            entrants, rules.course(number), lambda racing: rules.sieve(racing, leader), leader
        )
        shortlist = rules.shortlist(finishers, leader)
        if not leader.fault:
            return shortlist
        if len(self.leaders) == 1:
            raise InputError(
                f"a run of the starting recipe {leader.fault}. If the cause is an objective that "
                "has no value at some points, let it return NaN there"
            )
        self.leaders.pop()  # on a new seed it failed, so the one before it leads again
        return []

    def _checked(self, candidate: Candidate) -> Candidate:
        try:
            for dim in self._dims if candidate.recipe else ():
                candidate.recipe.check(dim)  # type: ignore[union-attr]
        except InputError as error:
            return Candidate(None, candidate.change, f"invalid: {error}")
        return candidate

    def score(self, entrant: Entrant, gain: float = 0.0) -> float:
        """As in a `Trial`. `gain` is over the leader."""
        if self._race.measure.name == "targets":
            return float(np.clip(self._race.score(self.leader) + gain, 0, 1))
        chances = [
            np.mean([(cost < other) + (cost == other) / 2 for other in self._start_costs[leg.task]])
            for leg, cost in entrant.costs.items()
        ]
        return float(np.mean(chances))
