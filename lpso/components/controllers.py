"""Controllers: which operator of a pool comes next."""

import math
from typing import Any, Literal

from lpso.components.base.component import Schedule
from lpso.components.base.declaration import component, with_settings
from lpso.components.base.roles import Controller
from lpso.components.base.settings import setting
from lpso.engine.core.ledger import UNEVALUATED
from lpso.engine.core.swarm import Swarm
from lpso.engine.part import Vector, helper, state


@component("fixed")
class FixedOdds(Controller):
    """An option is drawn in proportion to its `odds`. By default all options are equally likely."""

    def choose(self, swarm: Swarm, i: int, odds: Vector) -> int:
        return swarm.roulette(odds)


class Adaptive(Controller):
    def stand_in(self) -> Controller:
        return FixedOdds()


@component("self-learning")
class SelfLearning(Adaptive):
    """Each particle keeps its own selection ratios s, and updates them after repeated failures.

        reward = alpha progress / total progress + (1 - alpha) successes / uses + c s
        s <- reward / total reward (1 - R least_ratio) + least_ratio

    R is the number of options that the particle may use, and alpha is a uniform random number for
    each option. c is the `penalty` if the option has the highest ratio but had no success, and
    otherwise 1. Li, Yang and Nguyen (2012), equations 7 to 10 and algorithm 3. The defaults follow
    the first author's program. The paper's text has `least_ratio = 0.01`, `success_resets = true`
    and `revises = "at"`.
    """

    patience: Schedule = setting(
        5.0,
        "Uf, the number of failures before an update, rounded down",
        within=(0, math.inf),
        tune=(1, 10),
    )
    least_ratio: float = setting(
        0.001, "gamma, the smallest selection ratio", within=(0, 1), tune=(0.0005, 0.1), log=True
    )
    penalty: float = setting(
        0.9,
        "c, the factor for the option with the highest ratio if it had no success",
        within=(0, 1),
        tune=(0.5, 1),
        neutral=1.0,
    )
    success_resets: bool = setting(False, "a success sets the count of failures back to 0")
    revises: Literal["beyond", "at"] = setting(
        "beyond", 'update when the failures exceed Uf ("beyond"), or when they reach it ("at")'
    )

    ratios = state("size", "options")
    barred = state("size", "options", dtype=bool)
    progress = state("size", "options")
    successes = state("size", "options")
    uses = state("size", "options")
    failures = state("size", dtype=int)
    started = state("size", dtype=bool)
    rewards = state("options")

    def prepare(self, swarm: Swarm) -> None:
        for i in range(swarm.size):
            if not self.started[i]:
                self.started[i] = True
                self.begin_afresh(i)

    def choose(self, swarm: Swarm, i: int, odds: Vector) -> int:
        for k in range(odds.size):
            odds[k] *= self.ratios[i, k]
        return swarm.roulette(odds)

    def reward(self, swarm: Swarm, i: int, option: int, gain: float, evaluations: int) -> None:
        self.uses[i, option] += 1
        if gain > 0:
            self.successes[i, option] += 1
            self.progress[i, option] += gain
            if self.success_resets:
                self.failures[i] = 0
        else:
            self.failures[i] += 1
        borne = math.floor(self.patience.value(swarm, i))
        if self.failures[i] >= borne + int(self.revises == "beyond"):
            self.revise(swarm, i)

    def admit(self, swarm: Swarm, i: int, option: int, admitted: bool) -> None:
        self.barred[i, option] = not admitted
        if admitted:
            self.begin_afresh(i)
        else:
            self.ratios[i, option] = 0.0
            self.normalise(i, self.ratios[i], 0.0)

    def revise(self, swarm: Swarm, i: int) -> None:
        ratios, progress, favourite = self.ratios[i], 0.0, 0.0
        for k in range(ratios.size):
            progress += 0.0 if self.barred[i, k] else self.progress[i, k]
            favourite = max(favourite, ratios[k])
        for k in range(ratios.size):
            alpha, successes = swarm.uniform(), self.successes[i, k]
            penalised = successes == 0 and ratios[k] == favourite  # equation 9
            self.rewards[k] = ratios[k] * (self.penalty if penalised else 1.0)
            if successes > 0:  # equation 8
                share = self.progress[i, k] / progress if progress < math.inf else 1.0
                self.rewards[k] += alpha * share + (1 - alpha) * successes / self.uses[i, k]
        self.normalise(i, self.rewards, self.least_ratio)
        self.forget(i)
        self.failures[i] = 0

    def normalise(self, i: int, rewards: Vector, least: float) -> None:
        """Equation 10."""
        total, count = 0.0, 0
        for k in range(rewards.size):
            if not self.barred[i, k]:
                total, count = total + rewards[k], count + 1
        equal = 1 / max(count, 1)
        least = min(least, equal)
        for k in range(rewards.size):
            share = rewards[k] / total if total > 0 else equal
            self.ratios[i, k] = 0.0 if self.barred[i, k] else share * (1 - count * least) + least

    def begin_afresh(self, i: int) -> None:
        self.normalise(i, self.ratios[i], 1.0)
        self.forget(i)

    @helper
    def forget(self, i: int) -> None:
        for k in range(self.rewards.size):
            self.progress[i, k] = self.successes[i, k] = self.uses[i, k] = 0.0

    def watch(self) -> dict[str, Any]:
        return {"ratios": self.ratios.mean(axis=0)}


@with_settings
class ByQuality(Adaptive):
    """The whole swarm shares one estimate of each option's successes per evaluation."""

    memory: float = setting(
        0.05,
        "a, the adaptation rate: the weight of the newest outcome in q",
        within=(0, 1),
        tune=(0.002, 0.3),
        log=True,
    )

    quality = state("options", fill=1.0)

    def reward(self, swarm: Swarm, i: int, option: int, gain: float, evaluations: int) -> None:
        outcome = 1 / max(evaluations, 1) if gain > 0 else 0.0
        self.quality[option] += self.memory * (outcome - self.quality[option])

    def watch(self) -> dict[str, Any]:
        return {"quality": self.quality}


@component("probability-matching")
class ProbabilityMatching(ByQuality):
    """Each of the R options gets a probability p that follows its recent success, q.

        q <- q + a (outcome - q),    p = least_ratio + (1 - R least_ratio) q / total q

    The outcome of a turn is 1 / evaluations if it improved the particle, and otherwise 0. The whole
    swarm shares q. Goldberg (1990), in the form of Thierens (2005).
    """

    least_ratio: float = setting(
        0.05,
        "p_min, the smallest probability that an option can have",
        within=(0, 1),
        tune=(0.005, 0.3),
    )

    def choose(self, swarm: Swarm, i: int, odds: Vector) -> int:
        least, total = min(self.least_ratio, 1 / odds.size), 0.0
        for quality in self.quality:
            total += quality
        for k in range(odds.size):
            share = self.quality[k] / total if total > 0 else 1 / odds.size
            odds[k] *= least + (1 - odds.size * least) * share
        return swarm.roulette(odds)


@component("adaptive-pursuit")
class AdaptivePursuit(ByQuality):
    """The probability p of the option with the best recent success q rises, and the others fall.

        q <- q + a (outcome - q),    p <- p + pace (goal - p)
        goal = 1 - (R - 1) least_ratio for the best, and least_ratio for the rest

    R is the number of options, and the outcome is as in `probability-matching`. Thierens (2005).
    """

    least_ratio: float = setting(
        0.05,
        "p_min, the smallest probability that an option can have",
        within=(0, 1),
        tune=(0.005, 0.3),
    )
    pace: float = setting(
        0.05,
        "beta, the learning rate of the probabilities",
        within=(0, 1),
        tune=(0.002, 0.5),
        log=True,
    )

    #: The chances, less the equal ones that they start from.
    lead = state("options")

    def choose(self, swarm: Swarm, i: int, odds: Vector) -> int:
        equal, best, pace = 1 / odds.size, 0, self.pace
        least = min(self.least_ratio, equal)
        for k in range(odds.size):
            best = k if self.quality[k] > self.quality[best] else best
        for k in range(odds.size):
            goal = 1 - (odds.size - 1) * least if k == best else least
            self.lead[k] += pace * (goal - equal - self.lead[k])
            odds[k] *= equal + self.lead[k]
        return swarm.roulette(odds)

    def watch(self) -> dict[str, Any]:
        return {"ratios": self.lead + 1 / self.lead.size}


@component("bandit")
class Bandit(ByQuality):
    """Chooses the option with the highest upper confidence bound on its recent success, q.

        q <- q + a (outcome - q),    bound = odds (q + exploration sqrt(2 ln(total uses) / uses))

    The outcome is as in `probability-matching`. This is UCB1 of Auer, Cesa-Bianchi and Fischer
    (2002), with a moving average in place of the mean.
    """

    exploration: float = setting(
        0.5,
        "the weight of the bonus for options that were seldom used",
        within=(0, math.inf),
        tune=(0.01, 3),
        log=True,
        neutral=0.0,
    )

    uses = state("options")
    total_uses = state()

    def choose(self, swarm: Swarm, i: int, odds: Vector) -> int:
        doubt, weight = 2 * math.log(max(self.total_uses, 1.0)), self.exploration
        best, highest = 0, -math.inf
        for k in range(odds.size):
            tried = self.uses[k] > 0
            bound = (
                self.quality[k] + weight * math.sqrt(doubt / self.uses[k]) if tried else math.inf
            )
            if odds[k] > 0 and odds[k] * bound > highest:
                best, highest = k, odds[k] * bound
        self.uses[best] += 1
        self.total_uses += 1
        return best


@component("success-rates")
class SuccessRates(Adaptive):
    """At intervals, the odds of each option are set to its success rate in the last interval.

        odds = successes / uses + least_ratio

    A success is an improved personal best. A move that was not evaluated does not count. Lynn and
    Suganthan (2017).
    """

    period: int = setting(
        50,
        "the learning period: the number of evaluations between two updates",
        within=(1, math.inf),
        tune=(20, 5000),
        log=True,
    )
    least_ratio: float = setting(
        0.01,
        "a constant added to each rate, so that every option can still be chosen",
        within=(0, 1),
        tune=(0.001, 0.3),
    )

    rates = state("options")
    successes = state("options")
    uses = state("options")
    best_before = state("size")
    revised_at = state(dtype=int)

    def choose(self, swarm: Swarm, i: int, odds: Vector) -> int:
        self.best_before[i], least = swarm.best_f[i], max(self.least_ratio, 1e-12)
        if swarm.ledger.spent >= self.revised_at + self.period:
            self.revised_at = swarm.ledger.spent
            for k in range(odds.size):
                self.rates[k] = self.successes[k] / max(self.uses[k], 1.0)
                self.successes[k] = self.uses[k] = 0.0
        for k in range(odds.size):
            odds[k] *= self.rates[k] + least
        return swarm.roulette(odds)

    def reward(self, swarm: Swarm, i: int, option: int, gain: float, evaluations: int) -> None:
        if swarm.last_f[i] != UNEVALUATED:
            self.uses[option] += 1
            self.successes[option] += swarm.best_f[i] < self.best_before[i]

    def watch(self) -> dict[str, Any]:
        return {"quality": self.rates}
