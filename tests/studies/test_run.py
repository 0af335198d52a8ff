import os
import sqlite3
import subprocess
import sys
import time

import numpy as np
import pytest

from lpso.errors import InputError
from lpso.optimize.solve import solve
from lpso.problems import Problem, get_problem
from lpso.recipe import load_recipe
from lpso.studies.execution.duration import in_words
from lpso.studies.execution.progress import Watcher
from lpso.studies.execution.run import run_studies, run_study
from lpso.studies.spec.study import Study
from lpso.studies.storage.opening import open_results

BOX = [(-1, 1)] * 2


class Log(Watcher):
    def __init__(self, stop_after=None):
        self.rows, self.stop_after = [], stop_after

    def advance(self, rows):
        self.rows += rows
        if self.stop_after and len(self.rows) >= self.stop_after:
            raise KeyboardInterrupt


def small(variants="pso", problems=("classic/sphere", "classic/rastrigin"), **changes):
    return Study(variants, problems, **{"dims": 3, "budget": 200, "runs": 3, **changes})


def new_runs(study, folder):
    run_study(study, folder, workers=1, progress=(log := Log()))
    return len(log.rows)


def test_a_stored_run_is_the_run_of_its_seed(tmp_path):
    results = run_study(small(), tmp_path, workers=1)
    problem = get_problem("classic/rastrigin", 3)
    alone = [solve(problem, load_recipe("pso"), 200, seed) for seed in (1, 2, 3)]
    runs = open_results(tmp_path).runs("pso", "classic/rastrigin")
    assert runs.errors.tolist() == results.errors[0, 1].tolist() == [run.error for run in alone]
    assert runs.points().tolist() == [run.x.tolist() for run in alone]
    assert runs.evaluations.tolist() == [200] * 3
    assert runs.best_at([200]).ravel().tolist() == runs.errors.tolist()
    assert load_recipe("pso").to_toml() == results.variants[0].recipe
    assert results.versions["numpy"] == np.__version__


def test_running_again_does_only_what_is_missing(tmp_path):
    assert new_runs(small(), tmp_path) == 6
    assert new_runs(small(), tmp_path) == 0
    assert new_runs(small(runs=5), tmp_path) == 4
    assert new_runs(small({"renamed": "pso", "twin": "pso"}, title="Other"), tmp_path) == 0
    assert open_results(tmp_path).title == "Other"


@pytest.mark.parametrize(
    "change",
    [{"budget": 201}, {"dims": 4}, {"target": 1e-3}, {"first_seed": 10}, {"size": 11}],
    ids=str,
)
def test_a_changed_setting_never_reuses_a_row(tmp_path, change):
    new_runs(small(), tmp_path)
    if "size" in change:
        change = {"variants": {"pso": load_recipe("pso").replace(change)}}
    assert new_runs(small(**change), tmp_path) == 6


def test_changed_code_never_reuses_a_row(tmp_path):
    assert new_runs(small(problems=Problem(lambda x: x @ x, BOX)), tmp_path) == 3
    assert new_runs(small(problems=Problem(lambda x: x @ x, BOX)), tmp_path) == 0
    assert new_runs(small(problems=Problem(lambda x: x @ x + 1, BOX)), tmp_path) == 3


def test_studies_run_together_share_their_cells(tmp_path):
    studies = [small(), small(problems="classic/sphere", runs=4)]
    first, second = run_studies(studies, tmp_path, workers=1, progress=(log := Log()))
    assert len(log.rows) == 7
    assert first.errors[0, 0].tolist() == second.errors[0, 0, :3].tolist()


def test_a_stopped_study_has_whole_seeds(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        run_study(small(), tmp_path, workers=1, progress=Log(stop_after=2))
    results = open_results(tmp_path)
    assert np.isfinite(results.errors[0]).tolist() == [[True, False, False]] * 2
    assert results.missing == 4


def test_a_target_ends_a_run(tmp_path):
    study = small(problems="classic/sphere", budget=10_000, target=0.37)
    runs = run_study(study, tmp_path, workers=1).runs("pso", "classic/sphere")
    assert np.all(runs.errors <= 0.37)
    assert runs.first_hits(0.37).tolist() == runs.evaluations.tolist()


def test_a_failing_run_is_recorded_and_tried_again(tmp_path):
    data = tmp_path / "data.txt"
    needy = Problem(lambda x, data=str(data): os.stat(data).st_size + x @ x, BOX, name="needy")
    study = small(problems=[needy, "classic/sphere"])
    results = run_study(study, tmp_path, workers=1)
    assert [failure[:3] for failure in results.failures] == [("pso", "needy", s) for s in (1, 2, 3)]
    assert results.failures[0][3].startswith("FileNotFoundError")
    assert len(results.runs("pso", "classic/sphere")) == 3
    data.touch()
    assert new_runs(study, tmp_path) == 3
    assert not open_results(tmp_path).failures


def test_workers_give_the_same_numbers_and_survive_a_death(tmp_path):
    scale = 3.0
    problems = ["classic/quartic_noise", Problem(lambda x: scale * x @ x, BOX, name="closure")]
    fatal = Problem(lambda x: os._exit(1), BOX, name="fatal")
    alone = run_study(small(problems=problems, runs=1), tmp_path / "one", workers=1)
    shared = run_study(small(problems=[*problems, fatal], runs=1), tmp_path / "two", workers=2)
    assert shared.errors[:, :2].tolist() == alone.errors.tolist()
    assert shared.failures == [
        ("pso", "fatal", 1, "the worker died during this run: it ended with status 1")
    ]


def test_killing_the_process_loses_no_finished_run(tmp_path):
    script = """if True:
        import sys
        from lpso.studies.execution.progress import Watcher
        from lpso.studies.execution.run import run_study
        from lpso.studies.spec.study import Study

        class Tell(Watcher):
            def advance(self, rows):
                print(len(rows), flush=True)

        study = Study("pso", "classic/sphere", dims=3, budget=50_000, runs=100)
        run_study(study, sys.argv[1], workers=1, progress=Tell())
    """
    with subprocess.Popen([sys.executable, "-c", script, tmp_path], stdout=subprocess.PIPE) as run:
        finished = int(run.stdout.readline()) + int(run.stdout.readline())
        time.sleep(0.01)
        run.kill()
    stored = 100 - open_results(tmp_path).missing
    assert finished <= stored < 100
    study = small(problems="classic/sphere", budget=50_000, runs=100)
    assert new_runs(study, tmp_path) == 100 - stored
    assert open_results(tmp_path).missing == 0


def test_bbob_instances_are_different_problems(tmp_path):
    pytest.importorskip("ioh")
    study = small(problems=["bbob/f1", "real/gear_train"], instances=[1, 2], runs=1)
    results = run_study(study, tmp_path, workers=1)
    found = [(problem.name, problem.dim, problem.instance) for problem in results.problems]
    assert found == [("bbob/f1", 3, 1), ("bbob/f1 i2", 3, 2), ("real/gear_train", 4, None)]
    assert results.errors[0, 0] != results.errors[0, 1]


def test_a_folder_that_is_not_ours_is_refused_and_left_alone(tmp_path):
    file = tmp_path / "results.sqlite"
    with pytest.raises(InputError, match="not a results folder"):
        open_results(tmp_path)
    file.write_text("notes " * 100)
    with pytest.raises(InputError, match="not a database"):
        run_study(small(), tmp_path, workers=1)
    assert file.read_text() == "notes " * 100
    with pytest.raises(InputError, match="cannot hold results"):
        run_study(small(), file, workers=1)


def test_a_later_format_is_refused(tmp_path):
    new_runs(small(), tmp_path)
    connection = sqlite3.connect(tmp_path / "results.sqlite")
    connection.execute("PRAGMA user_version = 2")
    connection.close()
    with pytest.raises(InputError, match="has format 2"):
        open_results(tmp_path)


def test_long_work_says_how_long_before_it_starts(tmp_path, capsys):
    from lpso.studies.execution.progress import ProgressBar

    class OnlyAnnounce(ProgressBar):
        def start(self, plan, workers):
            super().start(plan, workers)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_study(small(budget=10**12), tmp_path, workers=1, progress=OnlyAnnounce())
    assert "6 runs to do on 1 worker, in about " in capsys.readouterr().err
    assert [in_words(s) for s in (42.4, 1234, 9000)] == ["42 seconds", "21 minutes", "2.5 hours"]


def test_a_component_from_a_script_reaches_the_workers(tmp_path):
    script = """if True:
        import lpso

        @lpso.component("halfway")
        class Halfway(lpso.Exemplar):
            share: float = 0.5

            def build(self, swarm, i, out):
                for d in range(out.size):
                    out[d] = self.share * swarm.best_x[i, d]

        recipe = lpso.load_recipe("pso").replace({"operator.pulls.personal.exemplar": Halfway()})
        study = lpso.Study({"mine": recipe}, "classic/sphere", dims=3, budget=300, runs=2)
        one, two = (lpso.run_study(study, f"out{n}", workers=n) for n in (1, 2))
        assert not two.failures, two.failures
        assert one.errors.tolist() == two.errors.tolist()
    """
    (tmp_path / "script.py").write_text(script)
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True)
