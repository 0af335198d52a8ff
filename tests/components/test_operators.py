import numpy as np
import pytest
from pytest import approx

import lpso
from lpso.testing.caller import call
from tests.components.rig import Rig, make
from tests.driving import bumpy, finish, flying_to, points_of, start

EXEMPLARS = ["personal-best", "neighbourhood-best", "archive-best"]


def flight(exemplar="personal-best", **pull):
    return {"kind": "fly", "inertia": 0, "pulls": [{"exemplar": exemplar} | pull]}


STRAIGHT = {"weight": 1, "draw": "none"}
HOME, TO_ARCHIVE = flight(**STRAIGHT), flight("archive-best", **STRAIGHT)


@pytest.mark.parametrize("dim", [1, 3, 8, 30])
@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("limit", [0, 0.1])
def test_flight_follows_its_equation_and_moves_when_told(dim, count, limit):
    rig, r = Rig(dim=dim), np.random.default_rng(1).random((3, dim))
    swarm, weights = rig.swarm, [1.5, 2.0, 0.7]
    x, targets = swarm.x[0].copy(), [swarm.best_x[0], swarm.best_x[2], swarm.archive_x]
    pulls = [{"exemplar": EXEMPLARS[k], "weight": weights[k]} for k in range(count)]
    fly = rig.link("operator", "fly", inertia=0.6, speed_limit=limit, pulls=pulls)
    v = 0.6 * swarm.v[0] + sum(weights[k] * r[k] * (targets[k] - x) for k in range(count))
    v = np.clip(v, -1, 1) if limit else v
    rig.uniforms(*r)
    trial = rig.propose(fly, 0)
    assert trial == approx(x + v)
    assert swarm.v[0] == approx(v)
    assert swarm.x[0] == approx(x)
    assert not call(fly, "tell", 0, trial, 0.75)
    assert swarm.x[0].tolist() == swarm.best_x[0].tolist() == trial.tolist()
    assert (swarm.f[0], swarm.best_f[0], swarm.gain[0], swarm.leader) == (0.75, 0.75, 12.25, 0)


R, Q = np.array([0.2, 0.5, 0.9]), np.array([0.3, 0.8, 0.6])


@pytest.mark.parametrize(
    ("pull", "factor"),
    [
        ({"weight": 2, "draw": "particle"}, 2 * R[0]),
        ({"weight": 2, "draw": "none"}, 2),
        ({"weight": {"kind": "random"}}, R * Q),
        ({"weight": {"kind": "linear", "start": 2, "end": 1}}, 1.5 * R),
    ],
)
def test_the_draws_of_a_pull(rig, pull, factor):
    x, fly = rig.swarm.x[1], rig.link("operator", **flight(**pull))
    rig.spend(0.5)
    rig.uniforms(R, Q)
    assert rig.propose(fly, 1) == approx(x + factor * (rig.swarm.best_x[1] - x))


def test_social_learning_is_equation_5(rig):
    fly = rig.link("operator", **lpso.load_recipe("sl-pso").to_dict()["operator"]["operator"])
    x, v, r3 = rig.swarm.x, rig.swarm.v[0].copy(), np.array([0.7, 0.1, 0.4])
    rig.prepare()
    rig.uniforms([0.9, 0.1, 0.5], R, Q, r3)
    imitated, epsilon = x[[5, 3, 1], [0, 1, 2]], 0.01 * 3 / 100
    step = R * v + Q * (imitated - x[0]) + r3 * epsilon * (x.mean(axis=0) - x[0])
    assert rig.propose(fly, 0) == approx(x[0] + step, rel=1e-12)


def test_a_kick_restarts_only_a_still_coordinate(rig):
    swarm, fly = rig.swarm, rig.link("operator", **HOME, kick=0.2)
    swarm.x[0, 1] = swarm.best_x[0, 1]
    rig.uniforms(0.25)
    assert rig.propose(fly, 0) == approx(swarm.best_x[0] + [0, -1, 0])


def test_jump(rig):
    swarm, jump = rig.swarm, rig.link("operator", "jump", scale=2)
    rig.prepare()
    speeds, swarm.v = abs(swarm.v).mean(axis=0), 9.0
    expected = swarm.x[1] + 2 * speeds * rig.normals(3, at_once=True)
    assert rig.turn(jump, 1, sum)[0] == approx(expected)
    assert swarm.x[1] == approx(expected)
    assert (swarm.v == 9).all()


@pytest.mark.parametrize(("boundary", "is_redrawn"), [("clip", True), ("none", False)])
def test_a_jump_out_of_a_confining_box_can_be_redrawn(boundary, is_redrawn):
    seen, jump = [], {"kind": "jump", "scale": 1e9, "redraws": True}
    changes = {"operator": jump, "boundary": boundary, "initialiser.speed": 1}
    recipe = lpso.load_recipe("pso").replace(changes)
    lpso.minimize(
        lambda x: seen.append(x.copy()) or 0.0, [(2, 3)] * 3, recipe=recipe, budget=400, seed=1
    )
    jumps = np.array(seen[40:])
    assert ((jumps > 2) & (jumps < 3)).all() == is_redrawn
    assert (jumps.std() == approx(12**-0.5, rel=0.1)) == is_redrawn


def test_bare_bones(rig):
    a, b = rig.swarm.best_x[[1, 2]]
    expected = (a + b) / 2 + 0.5 * abs(a - b) * rig.normals(3)
    assert rig.propose(rig.link("operator", "bare-bones", scale=0.5), 1) == approx(expected)


def test_breed_spends_evaluations_and_leaves_the_particle(rig):
    x = rig.swarm.x.copy()
    assert len(rig.turn(rig.link("operator", "breed", exemplar="orthogonal"), 0, sum)) == 5
    assert np.array_equal(rig.swarm.x, x)


def test_an_exemplar_is_bred_before_the_flight_however_deep_it_lies(rig):
    blend = {"kind": "blend", "share": 1, "first": {"kind": "genetic", "survival": "always"}}
    _, offspring, flown = rig.turn(rig.link("operator", **flight(blend, **STRAIGHT)), 0, sum)
    assert flown == approx(offspring)


def test_sequence(rig):
    sequence = rig.link("operator", "sequence", steps=[TO_ARCHIVE, HOME])
    for _ in range(2):
        points = rig.turn(sequence, 0, lambda x: 99)
        assert points == approx(np.array([rig.swarm.archive_x, rig.swarm.best_x[0]]))


@pytest.mark.parametrize(("by", "elite"), [("current", [1, 3]), ("best", [2, 4])])
def test_the_elite_stay(rig, by, elite):
    sometimes = rig.link("operator", "sometimes", operator=HOME, elite=2, by=by, charges_idle=True)
    assert [i for i in range(6) if rig.propose(sometimes, i) is None] == elite


@pytest.mark.parametrize("charged", [False, True])
def test_sometimes_draws_once_a_turn(rig, charged):
    swarm, settings = rig.swarm, {"probability": 0.4, "charges_idle": charged}
    sometimes = rig.link("operator", "sometimes", operator=TO_ARCHIVE, **settings)
    rig.uniforms(0.39, 0.4)
    assert rig.turn(sometimes, 0, sum)[0] == approx(swarm.archive_x)
    idle = [swarm.x[1].tolist()] if charged else []
    assert rig.turn(sometimes, 1, sum).tolist() == idle


def test_choose_credits_the_particle_that_moved(rig):
    options = [{"operator": HOME, "odds": 0}, {"operator": flight("peer", **STRAIGHT)}]
    choose = rig.link("operator", "choose", controller="self-learning", options=options)
    rig.prepare()
    rig.uniforms(0.1)  # the peer is particle 1, which is the worse
    rig.turn(choose, 0, lambda x: 8.5)
    assert rig.swarm.x[1] == approx(rig.swarm.best_x[0])
    assert np.argwhere(choose.controller.uses).tolist() == [[1, 1]]
    assert choose.controller.progress[1, 1] == 11 - 8.5


@pytest.mark.parametrize(("spent", "admitted"), [(0, 0), (0.1, 2), (0.2, 11), (0.4, 20)])
def test_equation_16_is_rounded_to_the_nearest(spent, admitted):
    rig = Rig(size=20)
    choose = rig.link("operator", **lpso.load_recipe("slpso").to_dict()["operator"])
    rig.prepare()
    rig.spend(spent)
    rig.prepare()
    assert (~choose.barred).sum(axis=0).tolist() == [20, 20, 20, admitted]
    assert np.array_equal(choose.controller.ratios == 0, choose.barred)


@pytest.mark.parametrize("feedback", [False, True])
def test_coordinate_learning_keeps_each_coordinate_that_helps(rig, feedback):
    swarm, refiner = rig.swarm, {"kind": "coordinate-learning", "probability": 0.5}
    refine = rig.link("operator", "refine", operator=HOME, refiner=refiner | {"feedback": feedback})
    (_, b, c), (x, _, z) = swarm.archive_x, swarm.best_x[0]
    rig.uniforms(0.4, 0.5, 0.1)
    values = iter([12, 0.4, 0.45])
    tried = rig.turn(refine, 0, lambda x: next(values))[1:]
    assert tried == approx(np.array([[x, b, c], [x, b, z]]))
    assert (*swarm.archive_x, swarm.archive_f) == approx((x, b, c, 0.4))
    assert swarm.best_f[2] == (0.4 if feedback else 1)
    assert len(rig.turn(refine, 0, lambda x: 12)) == 1  # no success, so no refining


def test_a_refiner_ignores_a_success_in_another_group():
    chance = {"kind": "coordinate-learning", "probability": {"kind": "spread", "least": 1}}
    idle = {"kind": "breed", "exemplar": "personal-best"}
    alone = {"operator": {"kind": "refine", "operator": idle, "refiner": chance}}
    steps = [flight("peer"), {"kind": "groups", "groups": [alone] * 6}]
    recipe = flying_to("peer", operator={"kind": "sequence", "steps": steps})
    assert len(points_of(recipe, checked=True)) == 300


@pytest.mark.parametrize(
    ("shares", "size", "sizes"),
    [([1, 1], 40, [20, 20]), ([3, 1, 1], 11, [7, 2, 2]), ([100, 1], 4, [3, 1])],
)
def test_groups_divide_the_swarm_by_their_shares(shares, size, sizes):
    groups = [{"operator": HOME, "share": share} for share in shares]
    assert make("operator", "groups", groups=groups).divide(size) == sizes


def test_each_group_follows_its_own_best():
    groups = {"kind": "groups", "groups": [{"operator": TO_ARCHIVE}] * 2}
    search = start(flying_to("peer", operator=groups, update="synchronous"))
    born = finish(search, asks=1)
    bests = [half[bumpy(half).argmin()] for half in (born[:3], born[3:])]
    assert search.ask() == approx(np.repeat(bests, 3, axis=0))


def test_a_coordinate_search_moves_one_coordinate_of_the_best_point_and_no_particle(rig):
    search, before = rig.link("operator", "coordinate-search"), rig.swarm.best_f.copy()
    rig.swarm.ledger.best_x, rig.swarm.ledger.best_score = [1.0, 2, 3], 0.5
    rig.uniforms(0.5, 0.75)
    step = 0.5 * 10 * 10**-1.5 * rig.normals(1)[0]
    assert rig.turn(search, 0, lambda x: 0.25) == approx(np.array([[1, 2 + step, 3]]))
    assert rig.swarm.gain[0] == 0.25 and (rig.swarm.best_f == before).all()
