import numpy as np
import pytest
from pytest import approx

import lpso
from lpso.testing.caller import call
from tests.components.rig import Rig
from tests.driving import points_of


@pytest.mark.parametrize(
    ("kind", "settings", "position", "velocity"),
    [
        ("clip", {}, [5, 1, -5, 5], [1, 2, -3, 4]),
        ("clip", {"velocity": -0.5}, [5, 1, -5, 5], [-0.5, 2, 1.5, -2]),
        ("reflect", {}, [4, 1, -3, -2], [-1, 2, 3, 4]),  # the last is mirrored twice
        ("wrap", {}, [-4, 1, 3, -2], [1, 2, -3, 4]),
        ("resample", {}, [2, 1, -0.5, 2], [1, 2, -3, 4]),  # a quarter of the way from 1
        ("none", {}, [6, 1, -7, 18], [1, 2, -3, 4]),
    ],
)
def test_repair(kind, settings, position, velocity):
    rig, x, v = Rig(dim=4), np.array([6.0, 1, -7, 18]), np.array([1.0, 2, -3, 4])
    rig.swarm.x[2] = 1.0
    rig.uniforms(0.25)
    assert call(rig.link("boundary", kind, **settings), "repair", 2, x, v)
    assert x == approx(position)
    assert v == approx(velocity)


def test_only_none_evaluates_outside_and_skip_never_lands_on_a_bound():
    def farthest(boundary):
        recipe = lpso.load_recipe("pso").replace({"size": 5, "boundary": boundary})
        return points_of(recipe, lambda points: abs(points - 6).sum(axis=1)).max()

    assert farthest("skip") < farthest("clip") == 5 < farthest("none")
