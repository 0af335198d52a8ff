"""Lines of descent. Of two starts that are about as good, one may be much easier to improve."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import attrs

from lpso.errors import InputError
from lpso.recipe import Recipe
from lpso.studies.design.breeding import Breeder
from lpso.studies.design.limits import Limits
from lpso.studies.design.rules import NewSeeds
from lpso.studies.tuning.search import Search, Trial
from lpso.toml_tables import within

#: The trials that each line gets before they are compared.
_TRY_OUT = 3 * Breeder.batch


@attrs.frozen
class Line:
    """The search from one starting recipe."""

    name: str
    start: Recipe
    limits: Limits
    breeder: Breeder
    search: Search

    @property
    def best(self) -> Recipe:
        return self.search.leader.recipe


class Lines:
    """The trials of all the lines, numbered as one search. The first line leads at first."""

    def __init__(self, lines: Sequence[Line], rules: NewSeeds) -> None:
        self.leading, *self._rivals = lines
        self._rules = rules
        self.trials = [self.leading.search.trials[0]]

    @property
    def tried(self) -> list[str]:
        """The names of the rivals that got trials."""
        return [rival.name for rival in self._rivals if len(rival.search.trials) > 1]

    def up_to(self, most: int, goes_on: Callable[[], bool]) -> Iterator[Trial]:
        yield self.trials[0]
        yield from self._further(self.leading, min(most, _TRY_OUT), goes_on)
        for rival in self._rivals:
            try:
                yield from self._try_out(rival, min(most - len(self.trials), _TRY_OUT), goes_on)
            except InputError:
                if not rival.search.leader.fault:  # a start that fails ends only its own line
                    raise
        yield from self._further(self.leading, most + 1 - len(self.trials), goes_on)

    def _further(self, line: Line, count: int, goes_on: Callable[[], bool]) -> Iterator[Trial]:
        done, aside = len(line.search.trials), line is not self.leading
        with within(line.name):
            for trial in islice(line.search.up_to(done - 1 + count, goes_on), done, None):
                change = f"in {line.name}: " * aside + trial.change
                leads = trial.leads and not aside
                yield self._numbered(attrs.evolve(trial, leads=leads, change=change))

    def _try_out(self, rival: Line, count: int, goes_on: Callable[[], bool]) -> Iterator[Trial]:
        """The last trial is the rival's best against the leader."""
        yield from self._further(rival, count * (count >= Breeder.batch), goes_on)
        if len(own := rival.search.trials) == 1:
            return
        best = rival.search.leader
        if leads := self._rules.wins_again(best, self.leading.search.leader, patience=1):
            self.leading = rival
        changes = [trial.change for trial in own[1:] if trial.leads]
        words = "; ".join([f"begin again from {rival.name}", *changes])
        trial = Trial(0, best.recipe, leads=leads, fault=best.fault, change=words)
        if not best.fault:
            trial = attrs.evolve(trial, score=rival.search.score(best), runs=len(best.costs))
        yield self._numbered(trial)

    def _numbered(self, trial: Trial) -> Trial:
        self.trials.append(attrs.evolve(trial, number=len(self.trials)))
        return self.trials[-1]
