"""Running what a results folder lacks of a study."""

import os
from collections.abc import Sequence
from contextlib import closing, suppress

from lpso.errors import InputError
from lpso.optimize.workers import MOST_WORKERS
from lpso.problems import get_problem
from lpso.recipe import Recipe
from lpso.studies.attempts import run_once
from lpso.studies.dispatch import Dispatcher
from lpso.studies.estimate import is_compiled
from lpso.studies.plan import Plan, register
from lpso.studies.pools import ThisProcess, open_pool
from lpso.studies.progress import ProgressBar, Watcher
from lpso.studies.results import Results, read_study
from lpso.studies.store import open_store
from lpso.studies.study import Study, whole


def run_study(
    study: Study,
    out: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool | Watcher = False,
) -> Results:
    """Do the runs of `study` that the folder `out` lacks, and return all its results.

    Runs go to `workers` processes (by default one a core), or to the Dask cluster whose
    `scheduler` has that address or scheduler file. A run that fails is recorded, and is tried
    again by the next call. With `progress`, stderr shows the time needed and a bar.
    """
    if not isinstance(study, Study):
        raise InputError(
            f"run_study takes a Study, not {study!r}; load_study reads one from a file"
        )
    return run_studies([study], out, workers=workers, scheduler=scheduler, progress=progress)[0]


def run_studies(
    studies: Sequence[Study],
    out: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool | Watcher = False,
) -> list[Results]:
    """Run several studies as one: seed by seed, and what they have in common only once."""
    count = count_workers(workers, scheduler)
    watcher = (
        progress if isinstance(progress, Watcher) else ProgressBar() if progress else Watcher()
    )
    with open_store(out, create=True) as store:
        descriptions, plan = register(studies, store)
        pool = open_pool(count, scheduler) if plan.cells else ThisProcess()
        with closing(pool):
            dispatcher = Dispatcher(plan, pool)
            if pool.is_remote:
                _compile(plan)
            watcher.start(plan, pool.workers)
            try:
                for rows in dispatcher:
                    store.add_runs(rows)
                    watcher.advance(rows)
            finally:
                watcher.stop()
    return [read_study(out, description) for description in descriptions]


def count_workers(workers: int | None, scheduler: str | None) -> int:
    """The processes to start here, if there is no scheduler."""
    if workers is not None and scheduler is not None:
        raise InputError("give workers or a scheduler, not both: a cluster has its own workers")
    if workers in (None, -1):
        import joblib

        return int(joblib.cpu_count())
    return whole("workers", workers, 1, MOST_WORKERS)


def _compile(plan: Plan) -> None:
    """Fill the disk cache here, or else every worker would compile the same code."""
    recipes = {id(cell.solver): cell for cell in plan.cells if isinstance(cell.solver, Recipe)}
    problems = {id(cell.task.problem): cell for cell in plan.cells if is_compiled(cell)}
    trials = [(cell.solver, cell.task.problem) for cell in problems.values()]
    for cell in recipes.values():
        trials.append((cell.solver, get_problem("classic/sphere", cell.task.problem.dim)))
    for solver, problem in trials:
        # A fault shows again in the run proper, where it is recorded.
        with suppress(Exception):
            run_once(solver, problem, budget=1, seed=0)
