"""How a swarm begins, shrinks and begins again: initialisers, populations and restarts."""

import itertools

import numpy as np
import pytest
from pytest import approx

from lpso.testing.caller import call
from tests.components.rig import Rig, make
from tests.driving import bumpy, finish, flying_to, start


def placed(size, **initialiser):
    search = start(flying_to("peer", size=size, initialiser=initialiser))
    return search.swarm.x.copy(), search.swarm.v.copy()


def test_uniform_positions_and_velocities_within_a_share_of_the_width():
    x, v = placed(2000, kind="uniform", speed=0.25)
    assert np.quantile(x, [0, 0.25, 0.5, 1]) == approx([-5, -2.5, 0, 5], abs=0.25)
    assert np.quantile(v, [0, 0.25, 0.5, 1]) == approx([-2.5, -1.25, 0, 2.5], abs=0.12)
    assert not placed(5, kind="uniform")[1].any()


def test_a_velocity_heading_inside_leads_to_a_uniform_point_of_the_box():
    x, v = placed(2000, kind="uniform", speed=1, heading="inside")
    assert np.quantile(x + v, [0, 0.25, 0.5, 1]) == approx([-5, -2.5, 0, 5], abs=0.25)
    assert abs(x + v).max() <= 5


@pytest.mark.parametrize(("kind", "size"), [("latin-hypercube", 10), ("sobol", 16)])
def test_stratified_starts_put_one_particle_in_each_strip(kind, size):
    strips = np.floor((placed(size, kind=kind)[0] + 5) / 10 * size)
    assert np.sort(strips, axis=0).T.tolist() == [list(range(size))] * 3


@pytest.mark.parametrize(("step", "expected"), [(0, [44, 34, 24, 4]), (0.3, [44, 44, 24, 4])])
def test_shrinking_falls_in_a_line_from_where_the_swarm_began(step, expected):
    rig, sizes = Rig(size=44), []
    shrinking = rig.link("population", "shrinking", final=4, step=step)
    for spent in (0.2, 0.4, 0.6, 0.999):
        rig.spend(spent)
        sizes.append(call(shrinking, "wanted", 44))
    assert sizes == expected
    assert call(rig.link("population", "constant"), "wanted", 50) == 44


@pytest.mark.parametrize(
    ("generations", "expected"), [(10, [44, 24]), (50, [20, 12]), (900, [4, 4])]
)
def test_a_swarm_too_large_for_its_budget_shrinks_at_once(generations, expected):
    rig = Rig(size=44)
    shrinking = rig.link("population", "shrinking", generations=generations)
    first = call(shrinking, "wanted", 44)
    rig.spend(0.5)
    assert [first, call(shrinking, "wanted", 44)] == expected


def test_the_worst_leave_and_the_others_keep_their_state():
    shrinking = {"kind": "shrinking", "final": 1}
    search = start(flying_to("genetic", population=shrinking, update="synchronous"), budget=150)
    former = search.assembly
    while search.swarm.size == 6:
        values = bumpy(search.ask())
        if search.swarm.size == 6:
            search.tell(values)
    stayed = np.sort(np.argsort(former.swarm.best_f)[: search.swarm.size])
    path = "operator.pulls.social.exemplar"
    old, new = former.labelled()[path], search.assembly.labelled()[path]
    assert np.array_equal(search.swarm.x, former.swarm.x[stayed])
    assert np.array_equal(new.held, old.held[stayed])


def test_stalled_counts_generations_without_enough_progress(rig):
    stalled, due = rig.link("restart", "stalled", patience=2, tolerance=0.1), []
    for best in (10, 9.5, 8, 7.9, 7.8):
        rig.swarm.archive_f = best
        rig.swarm.run.generation += 1
        due.append(stalled.due(rig.swarm))
    assert due == [False, False, False, False, True]
    growing = make("restart", "stalled", growth=1.5, largest=20)
    assert [growing.next_size(size) for size in (10, 16, 30)] == [15, 20, 30]


def test_a_restart_places_a_larger_swarm_and_keeps_the_best_point():
    restart = {"kind": "stalled", "patience": 2}
    search = start(flying_to("peer", restart=restart, update="synchronous"), budget=126)
    calls, sizes = itertools.count(), []
    first = search.ask()[0].copy()
    while not search.done:
        sizes.append(len(finish(search, lambda x: np.full(len(x), next(calls) * 1.0), asks=1)))
    assert sizes == [6] * 3 + [12] * 3 + [24] * 3
    assert search.ledger.best_x.tolist() == first.tolist()
