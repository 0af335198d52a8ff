"""Conditions: schedules that are 1 when something is so, and 0 when it is not."""

import math

from lpso.components.base.component import Schedule
from lpso.components.base.declaration import component, with_settings
from lpso.components.base.settings import setting
from lpso.components.schedules.common import indicator
from lpso.engine.core.swarm import Swarm
from lpso.engine.part import helper, state


@component("every")
class Every(Schedule):
    """A condition: 1 in every n-th generation, and otherwise 0."""

    generations: int = setting(10, "n, the period", within=(1, math.inf), tune=(2, 200), log=True)

    def value(self, swarm: Swarm, i: int) -> float:
        return indicator(swarm.generation % self.generations == 0)


@component("before")
class Before(Schedule):
    """A condition: 1 until a share of the budget is spent, and then 0."""

    share: float = setting(
        0.5, "the share of the budget", within=(0, 1), tune=(0.1, 1), neutral=1.0
    )

    def value(self, swarm: Swarm, i: int) -> float:
        return indicator(swarm.progress < self.share)


@component("after")
class After(Schedule):
    """A condition: 0 until a generation begins with a share of the budget spent, and then 1."""

    share: float = setting(0.5, "the share of the budget", within=(0, 1), tune=(0, 0.99))
    once: bool = setting(False, "be 1 only in that one generation")

    since = state(dtype=int)

    def prepare(self, swarm: Swarm) -> None:
        if self.since == 0 and swarm.progress >= self.share:
            self.since = swarm.generation

    def value(self, swarm: Swarm, i: int) -> float:
        return indicator(self.since > 0 and (self.since == swarm.generation or not self.once))


@with_settings
class Streak(Schedule):
    """1 in the generation after a run of like generations. Then the count begins again."""

    generations: int = setting(
        10,
        "the number of generations in a row; the count then begins again",
        within=(1, math.inf),
        tune=(1, 100),
        log=True,
    )
    tolerance: float = setting(
        0.0, "the smallest relative improvement that counts as progress", within=(0, 1)
    )

    record = state(fill=math.inf)
    count = state(dtype=int)
    counted_in = state(dtype=int)

    def counts(self, improved: bool) -> bool:
        raise NotImplementedError

    def prepare(self, swarm: Swarm) -> None:
        self.observe(swarm)

    def value(self, swarm: Swarm, i: int) -> float:
        self.observe(swarm)  # a population asks before the generation is prepared
        return indicator(self.count == self.generations)

    @helper
    def observe(self, swarm: Swarm) -> None:
        if self.counted_in != swarm.generation:
            best, first = swarm.archive_f, self.record == math.inf
            improved = self.record - best > self.tolerance * abs(best)
            counts = self.counts(improved) and not first
            self.count = self.count % self.generations + 1 if counts else 0
            self.counted_in, self.record = swarm.generation, best if improved else self.record


@component("stalled")
class Stalled(Streak):
    """A condition: 1 each time that the archive has not improved for some generations in a row."""

    def counts(self, improved: bool) -> bool:
        return not improved


@component("improving")
class Improving(Streak):
    """A condition: 1 each time that the archive has improved in some generations in a row."""

    def counts(self, improved: bool) -> bool:
        return improved


@component("trailing")
class Trailing(Schedule):
    """A condition: 1 if another group has a better personal best than this group, and 0 if not.

    It is 0.5 at a tie. This is the migration factor of Niu et al. (2007).
    """

    def value(self, swarm: Swarm, i: int) -> float:
        own, others = swarm.best_f[swarm.leader], math.inf
        for group in swarm.groups:
            if group.first >= swarm.first + swarm.size or group.first + group.size <= swarm.first:
                others = min(others, group.best_f[group.leader])
        return 0.5 if others == own else indicator(others < own)

    def stand_in(self) -> float:
        return 0.0
