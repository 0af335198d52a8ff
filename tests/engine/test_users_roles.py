"""A user's component of each role compiles, with all that `swarm` offers."""

from __future__ import annotations

import numpy as np
import pytest

import lpso
from lpso.components.exemplars.genetic import Genetic
from lpso.components.populations import Shrinking
from lpso.testing import check_component

WEIGHTS = np.array([0.25, 0.75])


class Tweak(lpso.Operator):
    def propose(self, swarm, i, out):
        out[:] = swarm.best_x[swarm.order(True)[0]] + 0.01 * swarm.uniforms(swarm.dim)
        out[-1] += swarm.normal() * swarm.width[swarm.integer(swarm.dim)] * (1 - swarm.progress)
        return swarm.rank(False)[i] >= 0

    def tell(self, swarm, i, x, f):
        swarm.offer(i, x, f)
        if swarm.roulette(WEIGHTS):
            swarm.move(i, x, f)
        return False


class Star(lpso.Topology):
    def neighbours(self, swarm, i, out):
        out[0] = i
        if i > 0:
            out[1] = 0
        return 1 + (i > 0)


class Greedy(lpso.Controller):
    wins = lpso.state("options", fill=1)

    def choose(self, swarm, i, odds):
        return np.argmax(odds * self.wins)

    def reward(self, swarm, i, option, gain, evaluations):
        self.wins[option] += gain > 0


class Dealt(lpso.Schedule):
    places = lpso.state("size", dtype=int, lasting=False)

    def prepare(self, swarm):
        swarm.shuffle(self.places)

    def value(self, swarm, i):
        return self.places[i] / swarm.size


class Centre(lpso.Boundary):
    def repair(self, swarm, i, x, v):
        x[:] = (swarm.lower + swarm.upper) / 2
        return True


class Upwards(lpso.Exchange):
    def share(self, first, other, k):
        first.archive_x[:], first.archive_f = other.archive_x, other.archive_f


class Late(lpso.Population):
    inner: lpso.Population

    def wanted(self, swarm, first_size):
        return self.inner.wanted(swarm, first_size) if swarm.progress > 0.5 else swarm.size


class Often(lpso.Restart):
    def due(self, swarm):
        return swarm.generation > 3


class Unmutated(Genetic):
    def mutate(self, swarm, out):
        pass


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "cls", [Tweak, Star, Greedy, Dealt, Centre, Upwards, Late, Often, Unmutated]
)
def test_it_compiles_and_keeps_its_contract(cls):
    settings = {"inner": Shrinking()} if cls is Late else {}
    check_component(lpso.component(cls.__name__)(cls)(**settings))
