"""Arguments as people give them from Python."""

import numpy as np
import pytest

import lpso


def test_a_grid_takes_arrays():
    recipes = lpso.grid("pso", {"operator.inertia": np.linspace(0.4, 0.8, 3), "size": np.r_[10]})
    assert list(recipes) == [f"pso inertia={w} size=10" for w in (0.4, 0.6, 0.8)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda out: lpso.load_recipe("pso").replace("size=3"), "changes must be a dictionary"),
        (lambda out: lpso.ablate("pso", out, changes=["size=3"]), "changes must be a dictionary"),
        (lambda out: lpso.tune("pso", out, ranges=["size=3:9"]), "ranges must be a dictionary"),
        (lambda out: lpso.grid("pso", [20, 80]), "a grid must be a dictionary"),
        (lambda out: lpso.run_study("sizes.toml", out), "load_study"),
        (lambda out: lpso.ablate("pso", out, "model:cost"), "needs bounds"),
    ],
)
def test_an_argument_in_the_command_lines_form_is_refused_with_the_cause(call, message, tmp_path):
    with pytest.raises(lpso.InputError, match=message):
        call(tmp_path / "out")
    assert not (tmp_path / "out").exists()
