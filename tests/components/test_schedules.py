import math

import numpy as np
import pytest
from pytest import approx

import lpso
from lpso.testing.caller import call
from tests.components.rig import Rig


def values(rig, schedule):
    return [call(schedule, "value", i) for i in range(rig.swarm.size)]


@pytest.mark.parametrize(
    ("kind", "settings", "expected"),
    [
        ("linear", {"start": 0.9, "end": 0.4}, 0.8),
        ("saturating", {"start": 1, "end": 3}, 3 - 2 * math.exp(-0.8)),
        ("saturating", {"rate": 5, "power": 1}, 1 - 1 / math.e),
        ("linear", {"start": {"kind": "linear", "start": 0, "end": 5}, "end": 2}, 1.2),
    ],
)
def test_a_fifth_of_the_way_through_the_budget(rig, kind, settings, expected):
    rig.spend(0.2)
    assert values(rig, rig.link("schedule", kind, **settings)) == approx([expected] * 6)


@pytest.mark.parametrize(
    ("curve", "per", "grown"),
    [
        ("linear", 4, 2.25),
        ("root", 4, 1.5),
        ("log-ceiling", 4, math.log(3)),
        ("log-ceiling", 9, 0),
    ],
)
def test_by_dimension(curve, per, grown):
    rig, settings = Rig(dim=9), {"base": 1, "scale": 2, "per": per, "curve": curve}
    assert values(rig, rig.link("schedule", "by-dimension", **settings))[0] == approx(1 + 2 * grown)


@pytest.mark.parametrize(
    ("by", "places"), [("current", [4, 2, 5, 1, 6, 3]), ("best", [3, 6, 1, 5, 2, 4])]
)
def test_by_rank(rig, by, places):
    schedule = rig.link("schedule", "by-rank", scale=2, power=0.5, by=by)
    assert values(rig, schedule) == approx(2 * np.sqrt(np.array(places) / 6))


def test_the_learning_probability_of_social_learning_at_250_dimensions():
    rig, recipe = Rig(size=10, dim=250), lpso.load_recipe("sl-pso")
    schedule = rig.link("schedule", **recipe.to_dict()["operator"]["probability"])
    from_worst = np.arange(10, 0, -1)
    assert values(rig, schedule) == approx((1 - (from_worst - 1) / 10) ** (0.5 * math.log(3)))
    assert [recipe.swarm_size(dim) for dim in (9, 30, 255)] == [100, 103, 125]


def test_spread_in_a_line_and_as_in_comprehensive_learning(rig):
    assert values(rig, rig.link("schedule", "spread", start=1, end=6)) == approx([1, 2, 3, 4, 5, 6])
    schedule = rig.link("schedule", "spread", start=0.05, end=0.5, curve="exponential")
    expected = 0.05 + 0.45 * (np.exp(2 * np.arange(6)) - 1) / (math.exp(10) - 1)
    assert values(rig, schedule) == approx(expected)


def test_self_learning_deals_equations_14_and_15_afresh_and_independently():
    rig, table = Rig(size=20), lpso.load_recipe("slpso").to_dict()
    patience = rig.link("schedule", **table["operator"]["controller"]["patience"])
    chance = rig.link("schedule", **table["refiner"]["probability"])
    z = np.exp(-((1.6 * np.arange(20) / 20) ** 4))
    dealt = values(rig, patience)
    assert sorted(dealt) == approx(sorted(np.maximum(10 * z, 1)))
    assert sorted(values(rig, chance)) == approx(sorted(np.maximum(1 - z, 0.05)))
    assert patience.places.tolist() != chance.places.tolist()
    assert values(rig, patience) == dealt
    rig.prepare()
    assert values(rig, patience) != dealt


def test_random_draws_for_each_use_and_each_coordinate(rig):
    schedule, out = rig.link("schedule", "random", low=2, high=6), np.empty(3)
    rig.uniforms(0.5, 0.0, 0.25, 0.75)
    assert call(schedule, "value", 0) == 4
    call(schedule, "fill", 0, out)
    assert out.tolist() == [2, 3, 5]


@pytest.mark.parametrize(("least", "holds"), [(3, 1), (4, 0)])
def test_many_variables(rig, least, holds):
    assert call(rig.link("schedule", "many-variables", least=least), "value", 0) == holds
