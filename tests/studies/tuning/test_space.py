import random

import pytest

import lpso
from lpso.recipe import recipe_names
from lpso.studies.tuning.space import space_of


def spans(name, *arguments, **options):
    space = space_of(lpso.load_recipe(name), *arguments, **options)
    return {knob.name: knob.span for knob in space.knobs}


@pytest.mark.parametrize("name", recipe_names())
def test_a_space_starts_at_its_recipe_and_its_corners_are_recipes(name):
    recipe = lpso.load_recipe(name)
    space = space_of(recipe, slots=True)
    assert len({knob.name for knob in space.knobs}) == len(space.knobs)
    assert space.recipe_at({knob.name: knob.start for knob in space.knobs}) == recipe
    draw = random.Random(1)
    for _ in range(5):
        point = {}
        for knob in space.knobs:
            if space.is_active(knob, point):
                point[knob.name] = draw.choice(knob.limits or knob.choices)
        assert space.recipe_at(point) != recipe


def test_ranges_are_the_declared_ones_widened_to_the_recipes_values():
    assert spans("pso", ["size", "speed_limit"]) == {
        "size": "10 to 200 (log)",
        "operator.speed_limit": "0 to 1",
    }


def test_a_schedules_levels_take_the_range_of_its_slot():
    assert spans("gpso", ["inertia"]) == {
        "operator.inertia.start": "0 to 1",
        "operator.inertia.end": "0 to 1",
    }


def test_a_given_range_or_a_named_choice_is_all_that_is_searched():
    assert spans("pso", ranges={"kick": (0, 0.5)}) == {"operator.kick": "0 to 0.5"}
    assert spans("pso", ["order"]) == {"order": "index, random"}


def test_slots_bring_their_kinds_settings_but_stay_in_the_box():
    found = spans("pso", ["topology", "boundary"], slots=True)
    assert "operator.pulls.social.exemplar.topology.radius (ring)" in found
    assert "reflect" in found["boundary"]
    assert "none" not in found["boundary"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"only": ["inertai"]}, "did you mean 'inertia'"),
        ({"only": ["kick"]}, "declares a range"),
        ({"ranges": {"size": (0, 5)}}, "from 1"),
        ({"ranges": {"size": (9, 5)}}, "must rise"),
        ({"ranges": {"order": (1, 5)}}, "unknown number"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(lpso.InputError, match=message):
        spans("pso", **options)
