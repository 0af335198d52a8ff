"""A design from start to end: its arguments, its stages, and then one look at the test."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from lpso.checks import as_real, as_whole
from lpso.errors import InputError
from lpso.files import as_path, refuse_overwriting, write_atomically, writing
from lpso.optimize.several import why_unfit
from lpso.recipe import Recipe
from lpso.recipe.writing import short_toml_of
from lpso.studies.ablation.effects import Effect
from lpso.studies.audit.centre import centre_caution
from lpso.studies.design import starts
from lpso.studies.design.allowance import Allowance
from lpso.studies.design.evidence import shift_audit
from lpso.studies.design.limits import Without
from lpso.studies.design.lines import Line
from lpso.studies.design.record import DesignRecord
from lpso.studies.design.stages import Brief, Stages
from lpso.studies.execution.run import StudyRunner
from lpso.studies.spec.cases import Case
from lpso.studies.spec.limits import LARGEST_SEED, listed
from lpso.studies.spec.study import Study
from lpso.studies.statistics import FINAL_TARGET
from lpso.studies.storage.results import Results
from lpso.studies.tuning.gain import HeldOut, held_out
from lpso.studies.tuning.heats import Heats
from lpso.studies.tuning.racing import Race
from lpso.studies.tuning.scores import measure_named
from lpso.studies.tuning.search import Trial
from lpso.studies.tuning.sets import Problems, training_and_test

RecipeLike = Recipe | str | os.PathLike[str]
RECIPE_FILE = "designed.toml"
USUAL_TRIALS, MOST_TRIALS = 500, 100_000


@attrs.frozen
class Design:
    """What `design` found.

    Attributes
    ----------
    recipe : Recipe
        The designed recipe, after pruning.
    file : pathlib.Path
        The file in which that recipe is saved.
    start : str
        The name of the best recipe to start from, against which the gain is measured.
    trials : list of Trial
        All the candidates, in order.
    choices : list of Effect
        For each difference from the recipe that it grew from, the effect of undoing it.
    knock_outs : list of Effect
        For each part of the designed recipe, the effect of knocking it out.
    test : HeldOut or None
        The comparison with the starting recipe on the test problems, if there were any.
    results : Results
        The runs of the designed and the starting recipe: on the test problems if there were any,
        and otherwise on the training problems. `write_report` makes the design's report from them.
    grew_from : str
        The name of the recipe that it grew from. This is `start`, or one that was nearly as good.
    """

    recipe: Recipe
    file: Path
    start: str
    trials: list[Trial] = attrs.field(repr=False)
    choices: list[Effect] = attrs.field(repr=False)
    knock_outs: list[Effect] = attrs.field(repr=False)
    test: HeldOut | None
    results: Results
    grew_from: str = attrs.Factory(lambda self: self.start, takes_self=True)


def design(
    problems: Problems,
    out: str | os.PathLike[str],
    *,
    instances: int | Iterable[int] | None = None,
    test: Problems | None = None,
    test_instances: int | Iterable[int] | None = None,
    dim: int | Iterable[int] | None = 10,
    budget: int | Iterable[int] | None = None,
    runs: int = 10,
    max_time: float | None = None,
    trials: int | None = None,
    start: RecipeLike | Iterable[RecipeLike] | None = None,
    without: Sequence[str] | str = (),
    keep: Sequence[str] | str = (),
    measure: str = "ranks",
    timeout: float | None = None,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    on_trial: Callable[[Trial], None] | None = None,
) -> Design:
    """Assemble a recipe for a family of problems.

    The best of the starting recipes is changed step by step: parts are replaced, added and removed,
    and numbers are turned. Starting recipes that are nearly as good get some trials too. Candidates
    race against the leader on new seeds, and the last leader is pruned. The same call again resumes
    the search, and more time or more trials extend it.

    Parameters
    ----------
    problems : str, Problem or iterable of these
        The training problems, or the names of problems and suites. No optimum need be known.
    out : str or path-like
        The results folder. The recipe is saved in it as `designed.toml`.
    instances : int or iterable of int, optional
        The training instances of "bbob", "rough" and "discrete" problems.
    test : str, Problem or iterable of these, optional
        Problems that the search never sees. The gain is measured on them at the end.
    test_instances : int or iterable of int, optional
        The test instances of "bbob", "rough" and "discrete" problems. Without `test`, these are
        instances of `problems`.
    dim : int or iterable of int, default 10
        The dimensions of the problems that are given by name.
    budget : int or iterable of int, optional
        The evaluations of one run. With several, each problem is run with each. By default, 10,000
        for each dimension.
    runs : int, default 10
        The number of runs on each problem in the comparison at the end.
    max_time : float, optional
        About how many seconds the whole design may take, in this call and earlier ones together.
    trials : int, optional
        The most candidates to try. Without `max_time`, it is 500 by default.
    start : str, path-like, Recipe or iterable of these, optional
        The recipes to begin from. By default, all the shipped ones.
    without : str or sequence of str, optional
        Kinds of component to leave out, such as "differential", or with a role, "exemplar/mean".
    keep : str or sequence of str, optional
        Paths at which the recipe that it grows from stays as it is. A part of a path is enough.
    measure : {"ranks", "targets"}, default "ranks"
        How a run is scored, as for `tune`.
    timeout : float, optional
        The seconds after which a run is taken to hang. By default, this follows from the time that
        "pso" needs on each problem.
    seed : int, default 1
        The seed of the search.
    workers : int, optional
        The number of processes. By default, one for each core.
    scheduler : str, optional
        The address or scheduler file of a Dask cluster. The runs then go to that cluster.
    on_trial : callable, optional
        It is called with each `Trial` when that has ended.

    Returns
    -------
    Design
        It has the `recipe`, its `file`, and the comparison on the `test` problems.

    Raises
    ------
    InputError
        If a problem is in both the training and the test set, or if no starting recipe works.

    See Also
    --------
    tune : Search only the settings of one recipe.
    write_report : Show the search, what each part is worth, and the gain.

    Examples
    --------
    >>> import lpso
    >>> found = lpso.design(
    ...     "shifted/sphere", "results/design", dim=2, budget=200, trials=4, start="pso", workers=1
    ... )
    >>> found.file.name, found.start, len(found.trials)
    ('designed.toml', 'pso', 5)
    """
    file, seed = as_path(out, "out") / RECIPE_FILE, as_whole(seed, "seed", 0, LARGEST_SEED - 1)
    seconds = math.inf if max_time is None else _seconds(max_time, "max_time")
    timeout = None if timeout is None else _seconds(timeout, "timeout")
    most = MOST_TRIALS if max_time is not None else USUAL_TRIALS
    most = most if trials is None else as_whole(trials, "trials", 1, MOST_TRIALS)
    training, testing = training_and_test(
        problems, instances, test, test_instances, dims=dim, budget=budget, runs=runs
    )
    scoring, judging = measure_named(measure, [*training, *testing]), testing or training
    without, keep = list(map(str, listed(without))), list(map(str, listed(keep)))
    brief = _brief(start, without, keep, [*training, *testing], seed, file)

    with closing(StudyRunner(out, workers, scheduler, apart=True)) as runner:
        race = Race(runner, training, scoring)
        # A test problem that cannot be run must show before the search, and not after it.
        every = [Heats(runner, testing, [None] * len(testing)), race.heats]
        longest = max(heats.limit_time(timeout) for heats in every if heats.tasks)
        mean_budget = np.mean([task.budget for task in training])
        final_runs = (2 * runs + 1) * sum(task.budget for task in judging) / mean_budget
        stages = Stages(brief, race, Allowance(race.heats, seconds, float(final_runs)))
        name, first = stages.name, stages.start
        for trial in stages.search(most):
            if trial.leads and trial.recipe:
                _save(_labelled(trial.recipe, stages.line), file)
            if on_trial:
                on_trial(trial)
        pruned = stages.prune()
        _save(recipe := _labelled(pruned.recipe, stages.line), file)
        record = DesignRecord(
            measure=measure,
            seed=seed,
            without=without,
            keep=keep,
            is_tested=bool(testing),
            **stages.weigh(pruned),
            shift=shift_audit(recipe, training, runner, max(longest, 10)),
        )
        # Run last, this study is the one that the folder's report shows.
        final = Study(
            {"designed": recipe, "start" if name == "designed" else name: first},
            judging,
            runs=runs,
            target=FINAL_TARGET if measure == "targets" else None,
            timeout=longest,
            title=f"{recipe.title}, on the {'test' if testing else 'training'} problems",
            about=record.to_about() | centre_caution(task.problem for task in training),
        )
        [results] = runner.run([final])
    tested = held_out(results, measure) if testing else None
    effects = record.choices, record.knock_outs
    return Design(recipe, file, name, stages.trials, *effects, tested, results, record.grew_from)


def _brief(
    start: Any, without: list[str], keep: list[str], tasks: Sequence[Case], seed: int, file: Path
) -> Brief:
    given = [] if start is None else listed(start)
    for each in given:
        refuse_overwriting(each, file)
    several = tasks[0].problem.objectives > 1
    barred, shipped = Without.named(without, several), starts.shipped(several)
    asked = shipped if start is None else starts.named(given)
    for name, recipe in asked.items() if start is not None else ():
        if reason := why_unfit(recipe, several):
            raise InputError(f"start {name}: {reason}")
    return Brief(
        starts=starts.allowed(asked, barred, keep, start is not None),
        donors=[*shipped.values(), *asked.values()],
        without=barred,
        keep=keep,
        problems=[task.problem for task in tasks],
        seed=seed,
    )


def _seconds(given: float, what: str) -> float:
    if isinstance(given, bool) or as_real(given, what, 0) == 0:
        raise InputError(f"{what} must be a number of seconds above 0, not {given!r}")
    return float(given)


def _labelled(recipe: Recipe, line: Line) -> Recipe:
    words = {"title": f"Designed from {line.name}", "source": "lpso design", "note": ""}
    return attrs.evolve(recipe, **words, references=line.start.references)  # type: ignore[arg-type]


def _save(recipe: Recipe, file: Path) -> None:
    with writing(file, "cannot be written"):
        write_atomically(file, short_toml_of(recipe.to_dict(), recipe).encode())
