"""An ablation from start to end."""

import math
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from lpso.checks import as_whole
from lpso.errors import InputError, unknown
from lpso.problems import Problem
from lpso.recipe import Recipe, load_recipe
from lpso.recipe.tables import as_changes
from lpso.studies.ablation import designs
from lpso.studies.ablation.changes import knock_outs, labelled, steps_towards
from lpso.studies.ablation.designs import Design, Subject
from lpso.studies.ablation.effects import MEASURES, Effect, effects
from lpso.studies.audit.centre import centre_caution
from lpso.studies.execution.run import run_study
from lpso.studies.spec.study import MOST_RUNS, Study, acts_in_study, listed, named_variant
from lpso.studies.statistics import FINAL_TARGET
from lpso.studies.storage.results import Results

RecipeLike = Recipe | str | os.PathLike[str]
BUDGET_PER_DIM = 10_000


@attrs.frozen
class Ablation:
    """`skipped` says, for each change that was not run, why not."""

    effects: list[Effect]
    skipped: dict[str, str]
    results: Results


def ablate(
    recipe: RecipeLike,
    out: str | os.PathLike[str],
    problems: Iterable[str | Problem] | str | Problem = "classic",
    *,
    dim: int | Iterable[int] | None = 30,
    instances: int | Iterable[int] | None = None,
    budget: int | None = None,
    runs: int = 15,
    towards: RecipeLike | None = None,
    changes: Mapping[str, Any] | None = None,
    only: Sequence[str] | str = (),
    factorial: bool = False,
    measure: str = "ranks",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Ablation:
    """Find out which of a recipe's components matter, storing the runs in the folder `out`.

    Args:
        budget: Evaluations for a run; by default 10,000 for each dimension.
        towards: Instead of knocking components out, find the greedy path to this recipe.
        changes: Instead of knocking components out, try each of these values at its path.
        only: Keep the changes at or below these paths, or endings of paths.
        factorial: Run every combination of the changes.
        measure: How effects add up over problems: "ranks", or the share of "targets".
    """
    if measure not in MEASURES:
        raise InputError(unknown("measure", measure, MEASURES))
    if towards is not None and changes:
        raise InputError("give a recipe to go towards or changes to try, not both")
    base = load_recipe(recipe)
    name = _name(recipe)
    frame = Study(
        {name: base},
        problems,
        dims=dim,
        instances=instances,
        budget=budget,
        budget_per_dim=BUDGET_PER_DIM if budget is None else None,
        runs=as_whole(runs, "runs", 2, MOST_RUNS),
    )
    if measure == "targets" and any(task.problem.optimum is None for task in frame.tasks):
        raise InputError('the measure "targets" needs problems whose optimum is known')
    about = {"kind": "ablation", "recipe": name, "measure": measure}
    about |= centre_caution(task.problem for task in frame.tasks)

    def run(design: Design, title: str, first_seed: int = 1) -> Results:
        record = {"design": design.kind, "skipped": design.skipped}
        study = Study(
            design.variants,
            frame.tasks,
            runs=runs,
            first_seed=first_seed,
            target=FINAL_TARGET if measure == "targets" else None,
            title=title,
            about=about | record | {"contrasts": [attrs.asdict(c) for c in design.contrasts]},
        )
        if progress:
            print(f"{title}: {study}", file=sys.stderr)
        return run_study(study, out, workers=workers, scheduler=scheduler, progress=progress)

    def best_of(candidates: Design) -> str:
        # The path is chosen on other seeds than it is measured on, so luck does not flatter a step.
        title = f"Choosing the step after {next(iter(candidates.variants))}"
        found = effects(run(candidates, title, first_seed=runs + 1))
        return min(found, key=lambda effect: (math.isnan(effect.overall.size), effect.harm)).label

    if towards is not None:
        end = load_recipe(towards)
        edits = steps_towards(base, end)
        about |= {"towards": _name(towards), "towards_note": end.note}
    elif changes:
        edits = list(as_changes(changes).items())
    else:
        equalities = any(task.problem.checked_constraints.has_equalities for task in frame.tasks)
        edits = [edit for edit in knock_outs(base) if acts_in_study(edit[0], equalities)]
    chosen = labelled(edits, listed(only))
    subject = Subject(name, base, sorted({task.problem.dim for task in frame.tasks}))
    if factorial:
        design = designs.factorial(subject, chosen)
    elif towards is not None:
        design = designs.greedy_path(subject, chosen, best_of)
    else:
        design = designs.one_at_a_time(subject, chosen)
        design = attrs.evolve(design, kind="changes") if changes else design
    if not design.contrasts:
        reasons = "; ".join(f"{label} ({why})" for label, why in design.skipped)
        alike = f"it is identical to {about['towards']}" if towards else "nothing has a stand-in"
        raise InputError(f"{name} has no change to run: {reasons or alike}")
    results = run(design, f"Ablation of {name}")
    return Ablation(effects(results), dict(design.skipped), results)


def _name(recipe: RecipeLike) -> str:
    return named_variant(recipe).name or "recipe"
