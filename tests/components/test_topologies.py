import numpy as np
import pytest

import lpso
from lpso.testing.caller import call
from tests.components.rig import Rig
from tests.driving import cube, start


def seen_by(topology):
    size = topology.home.size
    out = np.empty(size, int)
    return [sorted(out[: call(topology, "neighbours", i, out)].tolist()) for i in range(size)]


def test_global(rig):
    topology = rig.link("topology", "global")
    assert seen_by(topology) == [[0, 1, 2, 3, 4, 5]] * 6
    assert call(topology, "best", 5) == 2


def test_ring(rig):
    ring = rig.link("topology", "ring")
    assert seen_by(ring) == [[0, 1, 5], [0, 1, 2], [1, 2, 3], [2, 3, 4], [3, 4, 5], [0, 4, 5]]
    assert [call(ring, "best", i) for i in range(6)] == [0, 2, 2, 2, 4, 4]
    assert seen_by(rig.link("topology", "ring", radius=2))[0] == [0, 1, 2, 4, 5]
    assert seen_by(rig.link("topology", "ring", radius=9))[0] == [0, 1, 2, 3, 4, 5]


def test_six_particles_on_a_ring_fly_to_their_best_neighbours():
    straight = {"inertia": 0, "pulls": {"personal": None, "social": {"weight": 1, "draw": "none"}}}
    changes = {"size": 6, "update": "synchronous", "operator": straight | {"speed_limit": 0}}
    recipe = lpso.load_recipe("ring-pso").replace(changes)
    search = start(recipe, cube(1), x0=np.arange(6.0).reshape(6, 1))
    search.ask()
    search.tell(np.array([3.0, 6, 1, 5, 2, 4]))
    assert search.ask().ravel().tolist() == [0, 2, 2, 2, 4, 4]


@pytest.mark.parametrize(
    ("size", "i", "expected"),
    [(16, 5, [1, 4, 5, 6, 9]), (16, 0, [0, 1, 4, 12, 15]), (2, 0, [0, 1]), (1, 0, [0])],
)
def test_von_neumann(size, i, expected):
    rig = Rig(size=size)
    assert seen_by(rig.link("topology", "von-neumann"))[i] == expected


def test_random_informants_are_drawn_again_only_after_a_fruitless_generation(rig):
    topology = rig.link("topology", "random", informed=2)
    assert seen_by(topology) == [[i] for i in range(6)]
    rig.uniforms((np.array([1, 2, 2, 2, 0, 2, 5, 5, 0, 1, 5, 3]) + 0.5) / 6)
    rig.prepare()
    informants = [[0, 2, 4], [0, 1, 4], [0, 1, 2], [3, 5], [4], [3, 5]]
    assert seen_by(topology) == informants
    rig.uniforms(0.0)
    rig.swarm.best_f[2] = 0.9
    rig.prepare()
    assert seen_by(topology) == informants
    rig.prepare()
    assert seen_by(topology) == [[0, 1, 2, 3, 4, 5], [1], [2], [3], [4], [5]]


def test_regrouped_deals_each_period_and_merges_for_the_end():
    rig = Rig(size=14)
    topology, deals = rig.link("topology", "regrouped", members=3, period=2, until=0.9), []
    for _ in range(4):
        rig.prepare()
        deals.append({tuple(group) for group in seen_by(topology)})
    assert deals[0] == deals[1] != deals[2] == deals[3]
    assert sorted(map(len, deals[0])) == [2, 3, 3, 3, 3]
    assert sorted(i for group in deals[0] for i in group) == list(range(14))
    rig.spend(0.9)
    assert seen_by(topology) == [list(range(14))] * 14
