"""The stages of a design on its training problems: start, search, prune and weigh."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from lpso.problems import Problem
from lpso.recipe import Recipe
from lpso.studies.design import starts
from lpso.studies.design.allowance import Allowance
from lpso.studies.design.breeding import Breeder
from lpso.studies.design.evidence import worth
from lpso.studies.design.limits import Kept, Limits, Without
from lpso.studies.design.lines import Line, Lines
from lpso.studies.design.places import size_of
from lpso.studies.design.pruning import Pruned, Pruner
from lpso.studies.design.record import kinds_of_fault
from lpso.studies.design.rules import NewSeeds, course_length
from lpso.studies.design.stock import Stock
from lpso.studies.design.turning import needless
from lpso.studies.tuning.courses import FreshCourses
from lpso.studies.tuning.racing import Entrant, Race
from lpso.studies.tuning.search import Search, Trial


@attrs.frozen(kw_only=True)
class Brief:
    """What a design may begin from, and build with."""

    starts: Mapping[str, Recipe]
    donors: Sequence[Recipe]
    without: Without
    keep: Sequence[str]
    #: The training problems and the test problems.
    problems: Sequence[Problem]
    seed: int


class Stages:
    """Making it holds the race of the starting recipes."""

    def __init__(self, brief: Brief, race: Race, allowance: Allowance) -> None:
        self._brief, self._race, self._allowance = brief, race, allowance
        randoms = map(np.random.default_rng, np.random.SeedSequence(brief.seed).spawn(3))
        stock = Stock(brief.donors, brief.without, next(randoms))
        courses, self._last_courses = (FreshCourses(len(race.tasks), each) for each in randoms)
        self._outcome = starts.best_of(brief.starts, race, courses, allowance.may_compare_starts)
        stock.favour(self._outcome.best_few)
        rules, finalists = NewSeeds(race, courses), self._outcome.finalists
        self.name, best = next(iter(finalists.items()))
        self.start = best.recipe

        def line(name: str, first: Entrant) -> Line:
            kept = Kept.of(first.recipe, brief.keep) or Kept({})
            limits = Limits(brief.without, kept, brief.problems)
            breeder = Breeder(first, race, stock, limits)
            search = Search(race, rules, breeder, first, base=best)
            return Line(name, first.recipe, limits, breeder, search)

        self._lines = Lines([line(*each) for each in finalists.items()], rules)
        self.trials = self._lines.trials

    @property
    def line(self) -> Line:
        """That of the leader."""
        return self._lines.leading

    def search(self, most: int) -> Iterator[Trial]:
        return self._lines.up_to(most, lambda: self._allowance.may_search(size_of(self.line.best)))

    def prune(self) -> Pruned:
        line, limits, length = self.line, self.line.limits, 2 * course_length(len(self.trials))
        now, before = limits.open_places(limits.fitted(line.best)), limits.open_places(line.start)
        has_time = self._allowance.for_pruning()
        pruner = Pruner(self._race, limits, self._last_courses, length, has_time)
        return pruner.pruned(line.best, needless(now, before, line.breeder.response))

    def weigh(self, pruned: Pruned) -> dict[str, Any]:
        """Measure what each part is worth. It gives its share of a `DesignRecord`."""
        race, trials, runs = self._race, self.trials, self._allowance.runs_to_finish()
        line = self.line
        found = worth(pruned.recipe, line.start, line.limits, race, self._last_courses, runs)
        return {
            "start": self.name,
            "grew_from": line.name,
            "rivals": self._lines.tried,
            "starts": len(self._brief.starts) - len(self._outcome.faults),
            "unfit": self._outcome.faults,
            "is_blind": race.is_blind,
            "training": [task.name for task in race.tasks],
            "trials": [[round(trial.score, 4), trial.runs] for trial in trials],
            "faults": kinds_of_fault([trial.fault for trial in trials if trial.fault]),
            "leaders": [[t.number, t.change, t.score, t.runs] for t in trials if t.leads],
            "runs": race.heats.runs,
            "cuts": list(pruned.cuts),
            "parts": [size_of(line.best) - 1, size_of(pruned.recipe) - 1],
            "choices": found.choices,
            "knock_outs": found.knock_outs,
            "effect_runs": found.runs,
            "skipped": list(map(list, found.skipped)),
        }
