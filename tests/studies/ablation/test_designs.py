import itertools

import pytest

import lpso
from lpso.recipe import recipe_names
from lpso.studies.ablation import designs
from lpso.studies.ablation.changes import Change, knock_outs, labelled, steps_towards


def subject(name):
    return designs.Subject(name, lpso.load_recipe(name), [10])


def given(**edits):
    return labelled((path.replace("__", "."), value) for path, value in edits.items())


@pytest.mark.parametrize("name", recipe_names())
def test_every_knock_out_of_a_shipped_recipe_is_run_or_explained(name):
    changes = labelled(knock_outs(lpso.load_recipe(name)))
    design = designs.one_at_a_time(subject(name), changes)
    assert len(design.contrasts) + len(design.skipped) == len({c.label for c in changes})
    assert len(set(design.variants.values())) == len(design.contrasts) + 1 > 1


def test_knock_outs_come_from_the_declarations():
    labels = [change.label for change in labelled(knock_outs(lpso.load_recipe("slpso")))]
    assert {"controller = fixed", "no jump", "penalty = 1", "exploit.inertia = 0.65"} <= set(labels)
    assert "no personal" not in labels  # an operator's only pull


def test_identical_and_invalid_variants_are_said_so():
    changes = [
        *given(size=40, operator__inertia=99, order="random"),
        Change("again", "order", "random"),
    ]
    design = designs.one_at_a_time(subject("pso"), changes)
    assert list(design.variants) == ["pso", "order = random"]
    same, invalid, again = (why for _, why in design.skipped)
    assert (same, again) == (
        "no effect: identical to pso",
        "no effect: identical to order = random",
    )
    assert invalid.startswith("invalid: operator.inertia")


def test_a_factorials_contrasts_are_orthogonal():
    design = designs.factorial(subject("pso"), given(size=20, order="random", boundary="wrap"))
    assert len(set(design.variants.values())) == 8
    assert [contrast.interaction for contrast in design.contrasts] == [False] * 3 + [True] * 3
    assert {design.variants[name].size for name in design.contrasts[0].changed} == {20}
    assert "pso" in design.contrasts[3].changed
    for one, other in itertools.combinations(design.contrasts, 2):
        assert len(set(one.changed) & set(other.changed)) == 2


def test_a_factorial_leaves_out_nested_changes_and_refuses_too_many():
    design = designs.factorial(subject("pso"), given(boundary="wrap", boundary__velocity=0))
    assert design.skipped == [("boundary.velocity = 0", "cannot be combined with boundary = wrap")]
    with pytest.raises(lpso.InputError, match=r"at most 7 changes.*--only"):
        designs.factorial(subject("slpso"), labelled(knock_outs(lpso.load_recipe("slpso"))))


@pytest.mark.parametrize(
    "ends", list(itertools.permutations(["pso", "gl-pso", "sl-pso"], 2)), ids=str
)
def test_a_path_arrives_in_whatever_order_it_is_taken(ends):
    start, end = subject(ends[0]), lpso.load_recipe(ends[1])
    changes = labelled(steps_towards(start.recipe, end))
    for pick in (0, -1):
        path = designs.greedy_path(start, changes, lambda d, k=pick: d.contrasts[k].label)
        assert list(path.variants.values())[-1] == end
        assert len(path.contrasts) == len(changes)
