"""Each published recipe can lose the idea that its paper introduced, and says where it is from."""

import numpy as np
import pytest

import lpso
from lpso.recipe import recipe_names
from lpso.studies.ablation.changes import knock_outs, labelled
from tests.driving import cube, points_of

IDEAS = {
    "apso": ["shared.estimate", "steps.elitist-learning", "operator.pulls.social.weight"],
    "blpso": [
        "operator.pulls.learned.exemplar.selection",
        "operator.pulls.learned.exemplar.probability",
    ],
    "ccpso2": [
        "operator",
        "operator.length",
        "operator.shuffle",
        "operator.operator.exemplar.first.perturbation",
    ],
    "cma-es": ["operator.exemplar.full_up_to"],
    "com-pso": ["shared.behind", "operator.groups.master.operator.pulls.slaves"],
    "cpso-h": ["operator.exchange", "operator.groups.plain"],
    "cpso-s": ["operator"],
    "cso": ["shared.rivals", "operator.probability"],
    "dms-l-pso": ["steps.local-search", "shared.groups", "operator.phases.apart.operator"],
    "epso": ["shared.ensemble.controller", "shared.ensemble.options.locally-informed"],
    "epus-pso": ["population", "operator.options.range-sharing"],
    "fpso": ["operator.pulls.neighbours.exemplar.topology", "operator.inertia"],
    "ggl-psod": ["operator.pulls.learned.exemplar.crossover", "operator.pulls.social"],
    "gl-pso": [
        "operator.pulls.learned.exemplar.crossover",
        "operator.pulls.learned.exemplar.mutation",
    ],
    "hclpso": ["operator.groups.explorers", "operator.groups.exploiters.operator"],
    "ipso": ["population", "population.newcomers"],
    "jade": ["operator.exemplar.memory", "operator.exemplar.uses_displaced"],
    "llso": ["shared.teachers", "operator.operator.pulls.second"],
    "qpso": ["operator.exemplar.perturbation", "operator.exemplar.magnitude.factors.gap.second"],
    "spso-2011": ["operator.pulls.centre.matrix"],
    "tapso": ["operator", "shared.standing", "operator.operator.pulls.learned.exemplar.crossover"],
}


@pytest.mark.parametrize("name", IDEAS)
def test_an_ablation_knocks_out_the_papers_idea(name):
    recipe, run = lpso.load_recipe(name), {"box": cube(12), "budget": 8000}
    changes = {change.path: change.value for change in labelled(knock_outs(recipe))}
    whole = points_of(recipe.replace({"update": "synchronous"}), **run)
    for path in IDEAS[name]:
        without = recipe.replace({path: changes[path], "update": "synchronous"})
        assert not np.array_equal(points_of(without, **run), whole), path


@pytest.mark.parametrize("name", recipe_names())
def test_every_knock_out_is_a_valid_recipe_and_every_reference_is_known(name):
    recipe = lpso.load_recipe(name)
    for path, value in knock_outs(recipe):
        assert recipe.replace({path: value}) != recipe, path
    assert recipe.to_bibtex().count("\n@") + 1 == len(recipe.references)


def test_a_neutral_value_is_not_offered_where_it_would_leave_the_range():
    hybrid = lpso.load_recipe("hybrid")
    refused = "operator.options.distribution.operator.exemplar.batch.halfway.scale"
    with pytest.raises(lpso.InputError, match="must be a number from 1e-06 up"):
        hybrid.replace({refused: 0})
    offered = dict(knock_outs(hybrid))
    assert refused not in offered
    assert offered["operator.options.local.operator.evaluations.scale"] == 0
