"""Every function that takes a path reads it in the same way."""

import os

import pytest

import lpso


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in ("home", "here"):
        (tmp_path / name).mkdir()
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path / "here")
    return tmp_path / "home"


def test_a_tilde_is_the_home_folder(home):
    lpso.load_recipe("pso").save("~/own.toml")
    assert lpso.load_recipe("~/own.toml") == lpso.load_recipe("pso")
    (home / "study.toml").write_text('recipes = ["~/own.toml"]\nproblems = ["real"]\nbudget = 50')
    lpso.run_study(lpso.load_study("~/study.toml", runs=1), "~/runs", workers=1)
    assert lpso.export_results("~/runs", out="~/runs.csv") == home / "runs.csv"
    assert lpso.write_report("~/runs", "~/report") == home / "report" / "report.html"
    assert os.listdir() == []


@pytest.mark.parametrize(
    "call",
    [
        lambda: lpso.ablate("pso", ["classic/sphere"]),
        lambda: lpso.tune("pso", ["classic/sphere"]),
        lambda: lpso.reproduce("sl-pso", None),
        lambda: lpso.reproduce(None, "out"),
        lambda: lpso.open_results(None),
        lambda: lpso.load_study(0),
        lambda: lpso.load_recipe("pso").save(None),
    ],
)
def test_what_is_no_path_is_refused_by_name(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(lpso.InputError, match="must be a path"):
        call()
