import numpy as np
import pytest
from pytest import approx
from scipy.linalg import hadamard

from tests.components.rig import Rig


def test_remembered_points(rig):
    swarm, shy = rig.swarm, rig.link("exemplar", "neighbourhood-best", pulls_holder=False)
    assert rig.build(rig.link("exemplar", "personal-best"), 4) == approx(swarm.best_x[4])
    assert rig.build(rig.link("exemplar", "archive-best"), 4) == approx(swarm.archive_x)
    assert rig.build(rig.link("exemplar", "neighbourhood-best"), 2) == approx(swarm.best_x[2])
    assert rig.build(shy, 4) == approx(swarm.best_x[2])
    assert rig.build(shy, 2) == approx(swarm.x[2])


def test_blend_reads_its_share_for_each_coordinate(rig):
    blend, z = rig.link("exemplar", "blend", share={"kind": "random"}), np.array([0.1, 0.5, 0.8])
    rig.uniforms(z)
    assert rig.build(blend, 1) == approx(z * rig.swarm.best_x[1] + (1 - z) * rig.swarm.archive_x)


@pytest.mark.parametrize(("of", "array"), [("current", "x"), ("best", "best_x")])
def test_mean_is_that_of_the_generations_start(rig, of, array):
    mean, points = rig.link("exemplar", "mean", of=of), getattr(rig.swarm, array)
    rig.prepare()
    centre = points.mean(axis=0)
    points += 1
    assert rig.build(mean, 0) == approx(centre)


@pytest.mark.parametrize(("size", "dim"), [(1, 1), (2, 8), (7, 9), (103, 30)])
def test_mean_covers_every_particle_and_coordinate(size, dim):
    rig = Rig(size=size, dim=dim)
    mean = rig.link("exemplar", "mean")
    rig.prepare()
    assert rig.build(mean, 0) == approx(rig.swarm.x.mean(axis=0))


@pytest.mark.parametrize(("of", "array"), [("current", "x"), ("best", "best_x")])
def test_each_coordinate_has_its_own_demonstrator(rig, of, array):
    demonstrator, points = rig.link("exemplar", "demonstrator", of=of), getattr(rig.swarm, array)
    rig.uniforms(0.9, 0.1, 0.5)  # of the better ones, 3 1 5
    assert rig.build(demonstrator, 0) == approx(points[[5, 3, 1], [0, 1, 2]])


@pytest.mark.parametrize(
    ("r", "hands_over", "mover", "teacher"),
    [(0.3, True, 0, 2), (0.1, True, 1, 0), (0.1, False, 0, 1)],
)
def test_of_two_peers_the_worse_moves(rig, r, hands_over, mover, teacher):
    peer = rig.link("exemplar", "peer", hands_over=hands_over)
    rig.uniforms(r)
    assert rig.build(peer, 0) == approx(rig.swarm.best_x[teacher])
    assert rig.swarm.mover == mover


def test_fully_informed_shares_the_pull_among_the_neighbours(rig):
    x, p, r = rig.swarm.x[2], rig.swarm.best_x, np.array([[0.1, 0.2, 0.3], [0.9, 0.6, 0.4]])
    informed = rig.link("exemplar", "fully-informed")
    rig.uniforms(*r)
    assert rig.build(informed, 2) == approx(x + (r[0] * (p[1] - x) + r[1] * (p[3] - x)) / 2)


def test_comprehensive_keeps_its_tutors_until_the_gap(rig):
    p, learner = rig.swarm.best_x, rig.link("exemplar", "comprehensive", probability=0.5, gap=2)
    rig.uniforms(0.4, 0.1, 0.3, 0.6, 0.2, 0.5, 0.9)  # 1 against 2; its own; 3 against 5
    tutored = p[[2, 0, 5], [0, 1, 2]]
    assert rig.build(learner, 0) == approx(tutored)
    rig.uniforms(0.7)  # no coordinate is selected, so one is given to particle 4
    assert rig.build(learner, 0) == approx(tutored)
    rig.swarm.best_f[0] -= 0.1
    assert rig.build(learner, 0) == approx(tutored)
    assert rig.build(learner, 0) == approx(tutored)
    assert rig.build(learner, 0) == approx(p[[0, 0, 4], [0, 1, 2]])


@pytest.mark.parametrize(("dim", "rows"), [(1, 2), (3, 4), (4, 8), (30, 32), (300, 512)])
def test_orthogonal_runs_a_hadamard_design_and_finds_the_best_mixture(dim, rows):
    rig = Rig(dim=dim)
    learner, own, best = rig.link("exemplar", "orthogonal", gap=2), *rig.swarm.best_x[[0, 2]]
    *design, predicted = rig.turn(learner, 0, lambda x: x @ x)
    assert np.array_equal(design, np.where(hadamard(rows)[:, 1 : dim + 1] > 0, own, best))
    assert predicted == approx(np.where(abs(best) < abs(own), best, own))
    assert rig.build(learner, 0) == approx(predicted)
    assert [len(rig.turn(learner, 0, sum)) for _ in range(2)] == [0, rows + 1]


@pytest.mark.parametrize(("keeps_partner", "followed"), [(False, 3), (True, 2)])
def test_orthogonal_can_keep_its_partner_when_another_takes_the_lead(rig, keeps_partner, followed):
    swarm, learner = rig.swarm, rig.link("exemplar", "orthogonal", keeps_partner=keeps_partner)
    best = swarm.best_x[2].copy()
    rig.turn(learner, 0, lambda x: (x != best).sum())
    swarm.best_f[3], swarm.leader = -1.0, 3
    assert rig.build(learner, 0) == approx(swarm.best_x[followed])


def test_orthogonal_keeps_a_row_that_beats_the_prediction(rig):
    learner, values = rig.link("exemplar", "orthogonal"), iter([4, 3, 1, 2, 9])
    points = rig.turn(learner, 0, lambda x: next(values))
    assert rig.build(learner, 0) == approx(points[2])
