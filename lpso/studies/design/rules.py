"""How a design's candidates race: on new seeds each time, and mostly the winner twice."""

import math

import attrs

from lpso.studies.design.yardstick import Yardstick, price
from lpso.studies.tuning.courses import Course, FreshCourses
from lpso.studies.tuning.heats import Leg
from lpso.studies.tuning.racing import Entrant, Race

# The second race goes on while the candidate is ahead, until it is so by these standard errors.
# With less, many small losses pass for gains, and together they undo the real ones.
_CLEAR, _CLEAR_AT_THE_END = 2.2, 1.3
#: A larger recipe needs so many standard errors more.
_TO_GROW = 0.5
_FEWEST_TO_CONFIRM, _LONGER = 24, 6


def course_length(trials: int) -> int:
    """Gains get smaller as a search goes on, and so need more runs to show."""
    return 32 if trials <= 300 else 64 if trials <= 2000 else 128


@attrs.define
class NewSeeds:
    race: Race
    courses: FreshCourses
    length: int = course_length(0)

    def course(self, number: int) -> Course:
        self.length = course_length(number)
        return self.courses.course(self.length)

    @property
    def _least(self) -> float:
        """A gain, in spreads, that the second race could hardly show."""
        return 1.2 / math.sqrt(_LONGER * self.length)

    def sieve(self, racing: list[Entrant], leader: Entrant) -> list[Entrant]:
        """The more hopeful half, less those who can gain too little or who change nothing."""
        yardstick = Yardstick(self.race, leader)
        outlooks = {each: yardstick.outlook(each) for each in racing if not each.repeats(leader)}
        order = sorted(outlooks, key=lambda e: outlooks[e].mean + outlooks[e].error / 2)
        better = order[::-1][: max(math.ceil(len(order) / 2), 2)]
        return [each for each in better if outlooks[each].mean + outlooks[each].error > self._least]

    def shortlist(self, finishers: list[Entrant], leader: Entrant) -> list[Entrant]:
        """The best of many is partly lucky, so it must win again on seeds that did not pick it.

        Early gains are large. One race will then do, if what the regression expected backs it.
        """
        if not finishers:
            return []
        outlook = Yardstick(self.race, leader).outlook
        best = max(finishers, key=lambda each: outlook(each).mean)
        if (gain := outlook(best)).mean <= self._least / 2:
            return []
        if best.expected and self.length == course_length(0) and gain.mean > gain.error:
            return [best]
        return [best] * self.wins_again(best, leader, price(best, leader))

    def wins_again(
        self, best: Entrant, leader: Entrant, cost: float = 0, patience: float = 0
    ) -> bool:
        """The second race. It must earn `cost`, and may trail by `patience` errors on the way."""
        course = self.courses.course(_LONGER * self.length, first=_FEWEST_TO_CONFIRM)
        legs, pairs_help = list[Leg](), True
        for stage in course:
            is_known = not pairs_help and _is_well_known(leader, legs, stage)
            legs += stage
            self.race.enter([best] if is_known else [leader, best], stage)
            if leader.fault or best.fault:
                return False
            gain = self.race.lead(best, leader, legs)
            margin, pairs_help = gain.mean - cost, gain == self.race.gain(best, leader, legs)
            clear = _CLEAR_AT_THE_END if stage is course[-1] else _CLEAR
            if margin > (clear + _TO_GROW * bool(cost)) * gain.error:
                return True
            if margin <= -patience * gain.error:
                break
        return False


def _is_well_known(leader: Entrant, done: list[Leg], more: list[Leg]) -> bool:
    """True if the leader's earlier runs are as good a yardstick as more on the same seeds."""
    has_all_tasks = {leg.task for leg in more} <= {leg.task for leg in leader.costs}
    return has_all_tasks and len(leader.costs) >= 1.5 * (len(done) + len(more))
