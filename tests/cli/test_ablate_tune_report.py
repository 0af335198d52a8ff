import json

import pytest

import lpso
from lpso.cli import main

SMALL = "--problems classic/sphere --dim 4 --budget 2e3 --runs 8 --workers 1"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            main(line.split())
        except SystemExit as stop:
            return stop.code, *capsys.readouterr()

    return run


def test_ablate_then_report(run, tmp_path):
    status, out, _ = run(f"ablate pso-dlp --only master.inertia {SMALL}")
    assert status == 0
    assert "operator.groups.master.operator.inertia = 0" in out
    assert lpso.load_recipe("pso-dlp").note in out
    status, out, _ = run("report results/ablate-pso-dlp --json")
    report = json.loads(out)
    assert report["tables"]["effects"]["rows"][0][0] == "master.inertia = 0"
    assert lpso.load_recipe("pso-dlp").note in (tmp_path / report["page"]).read_text("utf-8")


def test_ablate_takes_changes_and_prints_json(run):
    _, out, _ = run(f"ablate pso --change boundary=wrap --change size=40 --json {SMALL}")
    found = json.loads(out)
    assert [effect["label"] for effect in found["effects"]] == ["boundary = wrap"]
    assert found["skipped"] == {"size = 40": "no effect: identical to pso"}


def test_tune_prints_json(run):
    pytest.importorskip("optuna")
    line = f"tune pso --range inertia=0.3:0.5 --trials 2 --test classic/ackley --json {SMALL}"
    found = json.loads(run(line)[1])
    assert 0.3 <= lpso.load_recipe(found["file"]).operator.inertia <= 0.5
    assert found["test"]["after"] > found["test"]["before"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ablate pso --dim ten", "--dim takes whole numbers"),
        ("ablate pso --instances 1-99999999999", "limit of 10,000"),
        ("ablate pso --change size", "PATH=VALUE"),
        ("tune pso --range size=3", "PATH=LOW:HIGH"),
        ("tune pso --test-instances 6-10", "must be apart"),
        ("ablate pso --budget 2.5", "--budget must be a whole number"),
        ("report nowhere", "not a results folder"),
    ],
)
def test_a_mistake_is_one_line(run, line, message):
    status, _, err = run(line)
    assert status == 2
    assert message in err.splitlines()[-1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("ablat pso", "ablat"),
        ("ablate", "RECIPE"),
        ("ablate pso --run 3", "--run"),
        ("tune pso --runs few", "--runs"),
        ("show pso gpso", "gpso"),
    ],
)
def test_a_malformed_command_is_one_line_too(run, line, cause):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    (said,) = err.splitlines()
    assert said.startswith("lpso: ") and cause in said


def test_lpso_alone_lists_its_commands(run):
    status, out, _ = run("")
    assert status == 0
    assert "reproduce" in out
