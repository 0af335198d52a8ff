"""What a design may propose. Nothing here runs a swarm."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lpso
from lpso.components.base import registry
from lpso.recipe import recipe_names
from lpso.recipe.writing import short_toml_of
from lpso.studies.design import starts
from lpso.studies.design.breeding import Breeder
from lpso.studies.design.limits import Kept, Limits, Without
from lpso.studies.design.places import edited, places
from lpso.studies.design.prospects import Prospects
from lpso.studies.design.stock import Stock, rounded
from lpso.studies.tuning.racing import Entrant

PROBLEM = lpso.get_problem("classic/sphere", 5)
SHIPPED = starts.shipped()


def candidates(name, count, seed=1, without=(), keep=()):
    start, barred = SHIPPED[name], Without.named(without)
    stock = Stock(SHIPPED.values(), barred, np.random.default_rng(seed))
    leader = Entrant(start)
    breeder = Breeder(leader, None, stock, Limits(barred, Kept.of(start, keep), [PROBLEM]))
    return [breeder.ask(number, leader).recipe for number in range(1, count + 1)]


def kinds_in(recipes):
    return {(part.role, part.kind) for recipe in recipes for _, part in recipe.walk()}


def as_saved(recipe):
    return lpso.Recipe.from_toml(short_toml_of(recipe.to_dict(), recipe))


@settings(max_examples=25)
@given(st.sampled_from(recipe_names()), st.integers(0, 1000))
def test_a_candidate_is_valid_and_new_and_survives_its_file(name, seed):
    for recipe in candidates(name, 4, seed):
        recipe.check(PROBLEM.dim)
        assert recipe != SHIPPED[name]
        assert [each.path for each in places(as_saved(recipe))] == [e.path for e in places(recipe)]
        assert as_saved(recipe) == recipe


@pytest.mark.parametrize("name", recipe_names())
def test_the_short_file_of_a_recipe_is_that_recipe_in_the_same_order(name):
    assert as_saved(SHIPPED[name]).to_toml() == SHIPPED[name].to_toml()


def test_moves_reach_every_sort_of_structure():
    found = candidates("pso", 900)
    flights = [recipe.operator for recipe in found if recipe.operator.kind == "fly"]
    assert {len(flight.pulls) for flight in flights} == {1, 2, 3}
    assert any(isinstance(flight.inertia, lpso.Schedule) for flight in flights)
    wrapped = {("operator", kind) for kind in ("choose", "phases", "groups")}
    assert wrapped <= kinds_in(found)
    assert any(recipe.steps for recipe in found)


def test_each_plain_move_is_tried_early_and_no_move_twice():
    found = candidates("pso", 280)
    found = found[3:72:4] + found[73::2]
    steps = {repr(step) for recipe in SHIPPED.values() for step in recipe.steps.values()}
    assert len({repr(step) for recipe in found for step in recipe.steps.values()}) >= len(steps)
    assert {("initialiser", "sobol"), ("refiner", "coordinate-learning")} <= kinds_in(found)
    assert len(set(map(repr, found))) == len(found)


def test_a_prospect_has_the_settings_that_it_brings_and_goes_when_its_part_changes():
    pso, prospects = SHIPPED["pso"], Prospects()
    wrap = {"operator": registry.find("operator", "sometimes")(operator=pso.operator)}
    prospects.follow(list(places(pso)))
    prospect = prospects.add(wrap, list(places(edited(pso, wrap))), 0.0)
    assert prospect.places[0].path == "operator.probability"
    assert not any(place.path.startswith("operator.operator.") for place in prospect.places)
    prospects.follow(list(places(pso.replace({"size": 7}))))
    assert prospects.kept == [prospect]
    prospects.follow(list(places(pso.replace({"operator.inertia": 0.1}))))
    assert prospects.kept == []


def test_a_schedule_turns_back_into_a_number():
    assert isinstance(SHIPPED["gpso"].operator.inertia, lpso.Schedule)
    inertias = [getattr(recipe.operator, "inertia", None) for recipe in candidates("gpso", 100)]
    assert any(isinstance(inertia, float) for inertia in inertias)


def test_a_users_kind_takes_part():
    @lpso.component("halved")
    class Halved(lpso.Exemplar):
        share: float = lpso.setting(0.5, "what is left", tune=(0, 1))

        def build(self, swarm, i, out):
            out[:] = self.share * swarm.best_x[i]

    assert ("exemplar", "halved") in kinds_in(candidates("pso", 96))


def test_kinds_that_are_left_out_never_appear_even_as_presets():
    barred = {("operator", "go-to"), ("operator", "bare-bones"), ("exemplar", "mean")}
    assert barred & kinds_in(candidates("pso", 300))
    found = kinds_in(candidates("pso", 300, without=["go-to", "exemplar/mean"]))
    assert not found & {*barred, ("boundary", "none")}


def test_the_best_starts_lend_half_of_the_parts():
    stock = Stock(SHIPPED.values(), Without.named(()), np.random.default_rng(1))

    def share():
        return np.mean([stock.used_part("operator") == SHIPPED["pso"].operator for _ in range(300)])

    assert share() < 0.1
    stock.favour([SHIPPED["pso"]])
    assert 0.4 < share() < 0.65


def test_what_is_kept_stays():
    start = SHIPPED["pso"]
    for recipe in candidates("pso", 150, keep=["social", "size"]):
        assert (recipe.size, recipe.operator.pulls["social"]) == (
            40,
            start.operator.pulls["social"],
        )


def test_a_given_start_loses_the_kinds_that_are_left_out():
    barred = Without.named(["quasi-newton"])
    [(name, recipe)] = starts.allowed({"hybrid": SHIPPED["hybrid"]}, barred, [], True).items()
    assert name == "hybrid without quasi-newton"
    assert set(SHIPPED["hybrid"].operator.options) - set(recipe.operator.options) == {
        "local",
        "polish",
    }


def test_a_shared_part_goes_with_its_last_use():
    recipe = lpso.Recipe.from_toml(
        "extends = 'pso'\nshared.w = { kind = 'linear', start = 0.9, end = 0.4 }\n"
        "operator.inertia = '@w'"
    )
    assert not edited(recipe, {"operator.inertia": 0.5}).shared


@pytest.mark.parametrize(
    ("value", "short"), [(0.7298, 0.73), (1496.2, 1500), (0.99732, 0.997), (-0.01234, -0.012)]
)
def test_rounding_keeps_two_digits_and_never_makes_a_decay_one(value, short):
    assert rounded(value) == short
