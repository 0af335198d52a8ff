import attrs
import numpy as np
import pytest
from hypothesis import given, settings

import lpso
from lpso.components.exemplars.genetic import Genetic
from lpso.components.survivals import Renewing
from lpso.components.topologies import Ring
from lpso.recipe import differences
from tests.driving import points_of
from tests.strategies import recipes

TOPOLOGY = "operator.pulls.social.exemplar.topology"
PSO = lpso.load_recipe("pso")


@pytest.mark.parametrize(
    "changes",
    [
        {TOPOLOGY: Ring(radius=2)},
        {TOPOLOGY: {"kind": "ring", "radius": 2}},
        {TOPOLOGY: "ring", f"{TOPOLOGY}.radius": np.int64(2)},
        {f"{TOPOLOGY}.kind".upper(): "Ring", TOPOLOGY: {"radius": 2.0}},
    ],
)
def test_the_spellings_of_one_change(changes):
    assert differences(PSO, PSO.replace(changes)) == [(TOPOLOGY, PSO.get(TOPOLOGY), Ring(radius=2))]


def test_a_table_keeps_what_it_does_not_name_and_a_word_starts_from_the_defaults():
    assert PSO.replace({"boundary": {"kind": "clip"}}).boundary.velocity == -0.5
    assert PSO.replace({"boundary": "clip"}).boundary.velocity == 1
    assert PSO.replace({"boundary.velocity": None}).boundary.velocity == 1


def test_a_change_reaches_into_the_defaults_of_a_kind_just_chosen():
    path = "operator.pulls.social.exemplar"
    stepwise = {path: "genetic", f"{path}.survival.gap": 3, f"{path}.leader_copies": False}
    at_once = {path: {"kind": "genetic", "survival": {"gap": 3}, "leader_copies": False}}
    expected = Genetic(survival=Renewing(gap=3), leader_copies=False)
    assert PSO.replace(stepwise).get(path) == PSO.replace(at_once).get(path) == expected


def test_members_are_added_last_and_removed_by_none():
    changes = {"operator.pulls.centre": {"exemplar": "mean"}, "operator.pulls.personal": None}
    assert list(PSO.replace(changes).operator.pulls) == ["social", "centre"]


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("operater.inertia", 1, "operater: unknown key 'operater'; did you mean 'operator'"),
        ("operator.inertia.start", 1, "operator.inertia: is 0.7298, which has no settings"),
        ("operator.pulls.socal", None, "operator.pulls.socal: unknown key .* mean 'social'"),
        ("boundary", Ring(), "boundary: must be a boundary, not the topology 'ring'"),
        ("operator.inertia", Ring(), "operator.inertia: must be .* a schedule, not the topology"),
    ],
)
def test_a_wrong_change_is_refused(path, value, message):
    with pytest.raises(lpso.InputError, match=message):
        PSO.replace({path: value})


def test_a_recipe_is_frozen_and_labels_do_not_count():
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        PSO.operator.inertia = 1
    renamed = PSO.replace({"title": "Mine"})
    assert (renamed, renamed.fingerprint, renamed.title) == (PSO, PSO.fingerprint, "Mine")
    assert PSO.replace({"operator.inertia": 0.7}).fingerprint != PSO.fingerprint


def test_no_state_carries_over_from_one_run_to_the_next():
    recipe = lpso.load_recipe("slpso")
    assert np.array_equal(points_of(recipe), points_of(recipe))


@settings(max_examples=40)
@given(recipes(depth=2), recipes(depth=2))
def test_the_differences_turn_one_recipe_into_the_other(old, new):
    assert old.replace({change.path: change.new for change in differences(old, new)}) == new


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({}, r"must define build\(self, swarm, i, out\)"),
        ({"build": lambda self, i: None}, "must have the form build"),
        ({"build": lambda s, w, i, o: 0, "__annotations__": {"a": list}}, "A setting is a float"),
        ({"build": lambda s, w, i, o: 0, "__annotations__": {"tell": int}}, "rename it"),
    ],
)
def test_a_wrong_declaration_is_refused(members, message):
    with pytest.raises(TypeError, match=message):
        lpso.component("mine")(type("Mine", (lpso.Exemplar,), members))


def test_a_built_in_name_cannot_be_taken():
    with pytest.raises(lpso.InputError, match="built-in exemplar"):
        lpso.component("mean")(type("Mine", (lpso.Exemplar,), {"build": lambda s, w, i, o: 0}))


def test_a_later_path_reaches_into_a_component_that_an_earlier_table_holds():
    pso = lpso.load_recipe("pso")
    wrapper = {"operator": {"kind": "sometimes", "operator": pso.operator}}
    inner = {"operator.operator.inertia": 0.5}
    assert pso.replace(wrapper | inner) == pso.replace(wrapper).replace(inner)
