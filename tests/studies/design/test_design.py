"""Whole designs. Most may only turn a few numbers, so that little has to be compiled."""

import json
import sqlite3
import time
from contextlib import closing
from types import SimpleNamespace

import attrs
import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint

import lpso
from lpso.cli import main
from lpso.components.base import registry
from lpso.reports.sections.design import methods
from lpso.studies.design.evidence import worth
from lpso.studies.design.limits import Kept, Limits, Without
from lpso.studies.design.pruning import Pruner
from lpso.studies.design.record import DesignRecord
from lpso.studies.execution.run import StudyRunner
from lpso.studies.tuning.courses import FreshCourses
from lpso.studies.tuning.gain import wins
from lpso.studies.tuning.racing import Entrant, Race
from lpso.studies.tuning.scores import Ranks

PSO = lpso.load_recipe("pso")
POOR = PSO.replace({"operator.inertia": 0.99})
IN_PSO = {(part.role, part.kind) for _, part in PSO.walk()}
OTHER_KINDS = [
    f"{role}/{kind}"
    for role in registry.roles()
    for kind in registry.kinds(role)
    if (role, kind) not in IN_PSO and role in ("operator", "exemplar", "schedule", "topology")
]
SMALL = {"start": POOR, "without": OTHER_KINDS, "dim": 3, "budget": 400, "trials": 48, "runs": 20}


def designed(out, **options):
    return lpso.design(
        ["shifted/sphere", "shifted/ackley"], out, test="shifted/elliptic", **SMALL | options
    )


def count_runs(folder):
    with closing(sqlite3.connect(folder / "results.sqlite")) as file:
        return file.execute("SELECT count(*) FROM runs").fetchone()[0]


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return designed(tmp_path_factory.mktemp("design"), workers=1)


def test_a_poor_recipe_is_mended_and_saved(found):
    assert found.trials[0].recipe == POOR
    assert found.test.gain.low > 0
    assert lpso.load_recipe(found.file) == found.recipe
    assert max(effect.overall.low for effect in found.choices) > 0
    assert min(trial.runs for trial in found.trials) < max(t.runs for t in found.trials[1:]) / 4


def test_the_report_has_the_history_the_effects_the_audit_and_the_gain(found):
    page = lpso.write_report(found.file.parent, page_only=True).read_text("utf-8")
    for words in ("History of the search", "Importance of each choice", "Ablation", "for shift"):
        assert words in page
    assert "The designed recipe is better than" in page
    assert f"{found.test.gain.low:+.3f} to {found.test.gain.high:+.3f}" in page


def test_rounding_is_not_shown_as_a_choice(tmp_path):
    short = PSO.replace({"operator.pulls.social.weight": 1.5, "operator.inertia": 0.4})
    with closing(StudyRunner(tmp_path, 1, None)) as runner:
        race, courses = race_on(runner), FreshCourses(1, np.random.default_rng(1))
        limits = Limits(Without.named(()), Kept({}), [race.tasks[0].problem])
        choices = worth(short, PSO, limits, race, courses, 200).choices
    assert [each.edit for each in choices] == ["operator.inertia = 0.7298"]


def test_a_result_from_another_start_says_so(found):
    record = DesignRecord.from_about(found.results.about)
    assert found.grew_from == found.start
    moved = attrs.evolve(record, grew_from="other", rivals=["other"], keep=["size"])
    results = SimpleNamespace(about=moved.to_about())
    assert f"grew from other, which overtook {found.start}" in methods(results)[0]
    assert "It kept size as in other." in methods(results)[0]


def test_a_search_repeats_on_other_workers_and_after_an_interruption(found, tmp_path):
    def interrupt(trial):
        if trial.number == 20:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        designed(tmp_path, workers=2, on_trial=interrupt)
    resumed = designed(tmp_path, workers=2)
    assert (resumed.trials, resumed.test) == (found.trials, found.test)
    assert resumed.file.read_text() == found.file.read_text()


def test_time_that_is_spent_stays_spent(tmp_path):
    first = designed(tmp_path, trials=None, max_time=3, workers=1)
    runs = count_runs(tmp_path)
    again = designed(tmp_path, trials=None, max_time=3, workers=1)
    assert (again.trials, again.recipe, count_runs(tmp_path)) == (first.trials, first.recipe, runs)


def test_the_command_says_plainly_that_there_is_no_gain(tmp_path, monkeypatch, capsys):
    (tmp_path / "flat.py").write_text(
        "import lpso\nfamily = [lpso.Problem(lambda x: 1.0, [(0, k)] * 2) for k in (1, 2)]"
    )
    monkeypatch.chdir(tmp_path)
    line = "design --problems flat:family --start pso --budget 20 --trials 3 --workers 1 --json"
    with pytest.raises(SystemExit) as stop:
        main([*line.split(), "--without", ",".join(OTHER_KINDS)])
    assert stop.value.code == 0
    said = json.loads(capsys.readouterr().out)
    assert said["finding"].startswith("No gain")
    assert "nothing could be learned" in " ".join(said["details"])
    assert lpso.load_recipe(said["file"]) == PSO


def test_a_candidate_that_hangs_or_fails_costs_only_itself(tmp_path):
    @lpso.component("faulty")
    class Faulty(lpso.Exemplar):
        hangs: bool = False

        def build(self, swarm, i, out):
            while swarm.generation > 9 and self.hangs:
                out[0] = swarm.uniform()
            if swarm.generation > 9:
                raise ValueError("no exemplar")
            out[:] = swarm.best_x[i]

    faulty = [
        PSO.replace({"operator.pulls.social.exemplar": Faulty(hangs=h)}) for h in (True, False)
    ]
    entrants = list(map(Entrant, [*faulty, PSO]))
    with closing(StudyRunner(tmp_path, 1, None, apart=True)) as runner:
        race = race_on(runner)
        race.heats.limit_time(2)
        race.enter(entrants, FreshCourses(1, np.random.default_rng(1)).legs(30))
    assert entrants[0].fault == "failed on shifted/sphere: timed out"
    assert "no exemplar" in entrants[1].fault
    assert (entrants[2].fault, len(entrants[2].costs)) == (None, 30)
    assert count_runs(tmp_path) < 90


def race_on(runner):
    return Race(runner, lpso.Study("pso", "shifted/sphere", dims=3, budget=2000).tasks, Ranks())


def test_pruning_cuts_an_idle_part_and_rounds_but_keeps_what_is_needed(tmp_path):
    idle = {"exemplar": "personal-best", "weight": 0.0}
    grown = PSO.replace({"operator.pulls.idle": idle, "operator.inertia": 0.41234})
    grown = grown.replace({"initialiser.heading": "inside"})
    with closing(StudyRunner(tmp_path, 1, None)) as runner:
        race, courses = race_on(runner), FreshCourses(1, np.random.default_rng(1))
        limits = Limits(Without.named(()), Kept({}), [race.tasks[0].problem])
        race.enter([Entrant(grown)], courses.legs(2))
        pruned = Pruner(race, limits, courses, 64, lambda: True).pruned(grown).recipe
    flight = pruned.operator
    assert pruned.initialiser == PSO.initialiser
    assert "idle" not in flight.pulls
    assert "social" in flight.pulls
    assert flight.inertia == 0.41


def test_the_gain_by_ranks_is_the_sign_test():
    gain = wins(np.array([0.0] * 9 + [2, 1, 1]), np.ones(12))
    assert (gain.size, gain.p) == pytest.approx((8 / 12, 22 / 1024))
    assert 0 < gain.low < gain.size < gain.high <= 10 / 12


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"without": "diferential"}, "without: .*'differential'"),
        ({"keep": "inertai"}, "keep: .*inertia"),
        ({"without": "fly"}, "cannot do without fly"),
        ({"start": []}, "at least one recipe"),
        ({"max_time": 0}, "max_time must be a number of seconds above 0"),
        ({"measure": "best"}, "measure 'best'"),
        ({"budget": []}, "cannot be empty"),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(options, message, tmp_path):
    with pytest.raises(lpso.InputError, match=message):
        designed(tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "bounds", [[(-5, 5)] * 2, {"a": (-5, 5), "b": (-5, 5)}], ids=["box", "named"]
)
def test_infeasible_runs_rank_by_their_violation(bounds, tmp_path):
    def gap(x):
        return sum((value - 1) ** 2 for value in (x.values() if isinstance(x, dict) else x))

    problem = lpso.Problem(lambda x: 0.0, bounds, constraints=NonlinearConstraint(gap, -2, -1))
    good, bad = Entrant(PSO), Entrant(PSO.replace({"operator.pulls.social.weight": 0}))
    with closing(StudyRunner(tmp_path, 1, None)) as runner:
        race = Race(runner, lpso.Study("pso", problem, budget=800).tasks, Ranks())
        race.enter([good, bad], FreshCourses(1, np.random.default_rng(1)).legs(8))
    assert race.gain(good, bad).mean > 0.3


def test_a_timeout_that_was_too_short_is_not_held_against_a_recipe(tmp_path):
    slow = lpso.Problem(lambda x: time.sleep(0.3) or 0.0, [(0, 1)])
    with closing(StudyRunner(tmp_path, 1, None, apart=True)) as runner:
        heats = Race(runner, lpso.Study("pso", slow, budget=1).tasks, Ranks()).heats
        with pytest.raises(lpso.InputError, match="timed out"):
            heats.limit_time(0.01)
        assert heats.limit_time(None) > 3


def test_a_test_problem_that_fails_is_found_before_the_search(tmp_path):
    broken = lpso.Problem(lambda x: 1 / 0, [(0, 1)] * 3, name="broken")
    with pytest.raises(lpso.InputError, match="failed on broken: ZeroDivisionError"):
        lpso.design("shifted/sphere", tmp_path, test=broken, workers=1, **SMALL)
    assert not (tmp_path / "designed.toml").exists()


def test_a_start_is_not_overwritten_even_if_its_path_begins_at_home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    POOR.save(tmp_path / "designed.toml")
    with pytest.raises(lpso.InputError, match="would be overwritten"):
        designed(tmp_path, start="~/designed.toml")
