"""A method that a user replaces in a built-in kind is the one that runs."""

import numpy as np
import pytest

import lpso
from lpso.components.exemplars.bests import NeighbourhoodBest, PersonalBest
from lpso.components.schedules.chance import Uniform
from lpso.components.schedules.particles import ByRank
from lpso.components.schedules.time import Elapsed
from lpso.components.selections import Anyone, Better, Gaussian
from lpso.components.topologies import Global
from tests.driving import points_of

PSO = lpso.load_recipe("pso").replace({"size": 6})
PERSONAL, SOCIAL = "operator.pulls.personal.exemplar", "operator.pulls.social.exemplar"


def build(self, swarm, i, out):
    out[:] = swarm.best_x[(i + 1) % swarm.size]


def pick(self, swarm, i):
    return (i + 1) % swarm.size


def neighbours(self, swarm, i, out):
    out[0], out[1] = i, (i + 1) % swarm.size
    return 2


def value(self, swarm, i):
    return 0.125


def kind(base, method):
    return lpso.component("heir")(type("Heir", (base,), {method.__name__: method}))


CASES = [
    (PersonalBest, lpso.Exemplar, build, PSO, PERSONAL),
    (NeighbourhoodBest, lpso.Exemplar, build, PSO, SOCIAL),
    (Global, lpso.Topology, neighbours, PSO, f"{SOCIAL}.topology"),
    (Elapsed, lpso.Schedule, value, PSO, "operator.inertia"),
    *(
        (base, lpso.Selection, pick, PSO.replace({SOCIAL: "demonstrator"}), f"{SOCIAL}.selection")
        for base in (Anyone, Better, Gaussian)
    ),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("base, role, method, recipe, path", CASES)
def test_a_subclass_runs_as_the_same_method_does_in_a_class_of_its_own(
    base, role, method, recipe, path
):
    heir, afresh, parent = (
        points_of(recipe.replace({path: cls()}))
        for cls in (kind(base, method), kind(role, method), base)
    )
    assert np.array_equal(heir, afresh)
    assert not np.array_equal(heir, parent)


def test_a_subclass_of_a_constant_schedule_is_not_taken_for_that_constant():
    assert ByRank(power=0.0, scale=0.5).for_whole_run(3) == 0.5
    assert np.isnan(kind(ByRank, value)(power=0.0, scale=0.5).for_whole_run(3))


def test_a_subclass_keeps_the_short_cut_of_a_method_that_it_leaves_alone():
    class Heir(Anyone):
        pass

    assert Heir.draw is Anyone.draw


def test_a_new_value_beside_an_inherited_fill_gets_a_warning():
    with pytest.warns(UserWarning, match="Heir replaces value, but inherits Uniform.fill"):
        kind(Uniform, value)
