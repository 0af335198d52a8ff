"""What a candidate's few runs say about its gain, together with what was expected of it.

Gains here are in *spreads*: standard deviations of the score of one of the leader's runs.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lpso.studies.design.places import size_of
from lpso.studies.tuning.racing import Entrant, Gain, Race

#: What is expected of a move that has not been tried. Most do harm.
UNTRIED = Gain(-0.25, 0.3)
#: The score that one more component must earn.
_PRICE_OF_A_PART = 0.002
_LEAST_SPREAD, _LEAST_NOISE, _FEWEST_REPEATS = 0.02, 0.2, 8
#: Runs on one seed that differ by less than this, in spreads, are taken to share their luck.
_ALIKE = 0.7
#: How much worse a hopeless candidate is says nothing about the others.
_WORST = -2.0


class Reading(NamedTuple):
    gain: float
    runs: int
    #: The error of one run. It is below 1 if a run ends much as the leader's did on that seed.
    noise: float = 1.0


class Yardstick:
    """The leader's runs so far."""

    def __init__(self, race: Race, leader: Entrant) -> None:
        self._score, self._leader = race.measure.score, leader
        scores = defaultdict(list)
        for leg, cost in leader.costs.items():
            scores[leg.task].append(self._score(leg.task, cost))
        self._usual = {task: float(np.mean(own)) for task, own in scores.items()}
        if (repeats := len(leader.costs) - len(scores)) >= _FEWEST_REPEATS:
            variance = sum(len(own) * np.var(own) for own in scores.values()) / repeats
        else:
            variance = np.var(np.concatenate(list(scores.values())))
        self.spread = max(math.sqrt(variance), _LEAST_SPREAD)

    def read(self, entrant: Entrant) -> Reading:
        score, theirs = self._score, self._leader.costs
        own = {leg: score(leg.task, cost) for leg, cost in entrant.costs.items()}
        gains = [own[leg] - score(leg.task, theirs[leg]) for leg in own if leg in theirs]
        if (noise := math.sqrt(np.mean(np.square(gains))) / self.spread / _ALIKE) >= 1:
            gains = [own[leg] - self._usual[leg.task] for leg in own]
        gain = max(float(np.mean(gains)) / self.spread, _WORST)
        return Reading(gain, len(gains), min(max(noise, _LEAST_NOISE), 1))

    def outlook(self, entrant: Entrant) -> Gain:
        """Its gain by Bayes' rule, less its price. So a small, sure gain counts above luck."""
        seen, expected = self.read(entrant), entrant.expected or UNTRIED
        trust = expected.error**2 / (expected.error**2 + seen.noise**2 / seen.runs)
        mean = expected.mean + trust * (seen.gain - expected.mean)
        cost = price(entrant, self._leader) / self.spread
        return Gain(mean - cost, expected.error * math.sqrt(1 - trust))


def price(entrant: Entrant, leader: Entrant) -> float:
    """As a score."""
    return _PRICE_OF_A_PART * max(size_of(entrant.recipe) - size_of(leader.recipe), 0)
