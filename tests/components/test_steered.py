"""Differential learning that follows its success rate."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx

from lpso.testing.caller import call
from tests.components.rig import shares


def steered(rig, rate=0.5, **settings):
    node = rig.link("exemplar", "steered-differential", **settings)
    rig.prepare()
    node.success_rate = rate
    return node


@pytest.mark.parametrize("rate", [0.0, 0.05, 0.5])
def test_a_trial_is_its_equation_with_a_scale_that_follows_the_success_rate(rig, rate):
    node, p = steered(rig, rate, greed=0.7, memory=0), rig.swarm.best_x
    node.newest = e = rig.swarm.x.copy()
    trios = itertools.product(range(6), repeat=3)
    steps = np.array([0.7 * (p[b] - e[0]) + e[plus] - p[minus] for b, plus, minus in trios])
    scales = []
    for trial in (rig.propose(node, 0) for _ in range(500)):
        if (trial != e[0]).all():
            ratios = (trial - e[0]) / steps
            scales.append(ratios[np.ptp(ratios, axis=1) < 1e-9][0, 0])
    assert np.mean(scales) == approx(0.62 - 0.22 * math.exp(-14 * rate), abs=0.004)
    assert np.std(scales) == approx(0.02, abs=0.003)


@pytest.mark.parametrize(("rate", "pulled_to"), [(0.0, {2, 4, 0, 5}), (0.1, {2, 4}), (0.5, {2})])
def test_success_narrows_the_pull_to_the_very_best(rig, rate, pulled_to):
    node = steered(
        rig, rate, greed=2, scale=0.5, response=0, selection={"kind": "top", "share": 0.67}
    )
    node.newest = 0.0
    found = set()
    for b in range(6):
        rig.swarm.best_x = 0.0
        rig.swarm.best_x[b] = 1.0
        # The difference takes away F at most, and the pull adds 2 F.
        if any(rig.propose(node, 1).max() > 0 for _ in range(100)):
            found.add(b)
    assert found == pulled_to


def test_a_success_replaces_the_oldest_exemplar_and_the_worst_personal_best(rig):
    node, before = steered(rig), rig.swarm.best_x.copy()
    (first,), (second,) = rig.turn(node, 0, lambda x: 2.5), rig.turn(node, 4, lambda x: 0.5)
    rig.turn(node, 2, lambda x: 1.5)  # worse than its exemplar
    assert node.newest == approx(np.vstack([first, second, before[2:]]))
    assert rig.swarm.best_f.tolist() == [3, 2.5, 1, 0.5, 2, 4] and rig.swarm.leader == 3
    assert rig.swarm.best_x[[1, 3]] == approx(np.vstack([first, second]))
    assert rig.build(node, 1) == approx(second)


def test_each_generation_measures_success_and_moves_a_crossover_rate_to_the_lehmer_mean(rig):
    node = steered(rig, memory=2)
    node.to_beat[:4], node.crossed[:4] = 3.0, [0.9, 0.3, 1.0, 1.0]
    for i, f in enumerate([2.0, 0.0, 5.0, 4.0]):  # gains of 1 and 3, and two failures
        call(node, "tell", i, np.ones(3), f)
    node.success_rate = 0.0
    rig.prepare()
    assert node.success_rate == 0.5
    assert node.drift == approx([((0.81 + 3 * 0.09) / (0.9 + 3 * 0.3) - 1) / 2, 0])


@pytest.mark.parametrize(("rate", "share"), [(0.5, 1.0), (0.6, 0.1)])
def test_it_gives_up_most_turns_once_nearly_every_trial_succeeds(rig, rate, share):
    node = steered(rig, rate, yields_above=0.55)
    taken = shares(lambda: rig.propose(node, 0) is not None, 2)
    assert taken[1] == approx(share, abs=0.02)
