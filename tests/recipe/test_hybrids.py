"""Each hybrid has the strength that its kind of learning is there for, and its parent lacks."""

import pytest

import lpso
from lpso.problems import rotate


def error(problem, recipe, budget):
    return lpso.minimize(problem, recipe=recipe, budget=budget, seed=1).error


@pytest.mark.parametrize("recipe", ["dl-pso", "el-pso", "hybrid"])
def test_it_solves_a_rotated_ill_conditioned_valley_where_genetic_learning_fails(recipe):
    valley = rotate(lpso.get_problem("classic/elliptic", 6), seed=1)
    assert error(valley, recipe, 60_000) < 1e-8 < 1 < error(valley, "gl-pso", 60_000)


def test_the_hybrid_solves_a_separable_rugged_function_where_a_gaussian_alone_fails():
    rugged = lpso.get_problem("classic/schwefel", 10)
    assert error(rugged, "hybrid", 100_000) < 1e-3 < 1 < error(rugged, "el-pso", 100_000)
