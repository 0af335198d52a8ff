"""What a reader needs to judge a designed recipe: what each part is worth, and if it is biased."""

from collections.abc import Sequence
from typing import Any

import attrs

from lpso.recipe import Recipe, differences
from lpso.recipe.fitting import offered_by
from lpso.studies.ablation.changes import Change, knock_outs, labelled, rerouted
from lpso.studies.ablation.designs import Subject
from lpso.studies.ablation.effects import Effect
from lpso.studies.audit.audit import BUDGET_PER_DIM
from lpso.studies.audit.checks import shift_check
from lpso.studies.audit.conditions import CENTRED, SHIFTED, setups
from lpso.studies.audit.several import several_setups
from lpso.studies.design.limits import Limits
from lpso.studies.design.pruning import DIGITS
from lpso.studies.design.stock import rounded
from lpso.studies.execution.run import StudyRunner
from lpso.studies.spec.cases import Case
from lpso.studies.spec.study import Study, acts_in_study
from lpso.studies.statistics import holm
from lpso.studies.tuning.courses import FreshCourses
from lpso.studies.tuning.gain import wins
from lpso.studies.tuning.racing import Entrant, Race

_FEWEST_RUNS, _MOST_RUNS = 8, 128
_AUDIT_DIM, _AUDIT_RUNS, _LEAST_AUDIT_BUDGET = 10, 8, 5000


@attrs.frozen
class Worth:
    """A positive effect means that the recipe is worse with the change."""

    #: Each difference from the starting recipe, undone.
    choices: list[Effect]
    knock_outs: list[Effect]
    #: The runs behind each effect.
    runs: int
    #: The label of each change that has no effect here, and why.
    skipped: list[tuple[str, str]]


def worth(
    recipe: Recipe, start: Recipe, limits: Limits, race: Race, courses: FreshCourses, runs: int
) -> Worth:
    """Measure each change alone, on new seeds of the training problems, in about `runs` in all."""
    subject = Subject("designed", recipe, sorted({each.dim for each in limits.problems}))
    changed = differences(recipe, limits.fitted(start))
    undone = [(each.path, each.new) for each in changed if not _is_rounding(each.new, each.old)]
    facts = limits.has_equalities, limits.without.several
    out = [edit for edit in knock_outs(recipe) if acts_in_study(edit[0], *facts)]
    families = labelled(undone), [rerouted(change, recipe) for change in labelled(out)]
    changes = {change.edit: change for family in families for change in family}
    faults = {edit: fault for edit in changes if (fault := subject.fault([changes[edit]]))}
    valid = [edit for edit in changes if edit not in faults]
    room = max(runs // _FEWEST_RUNS - 1, 0)
    faults |= dict.fromkeys(valid[room:], "there was no time")
    entrants = {edit: Entrant(subject.changed([changes[edit]])) for edit in valid[:room]}
    legs = courses.legs(min(runs // (len(entrants) + 1), _MOST_RUNS) if entrants else 0)
    whole = Entrant(recipe)
    race.enter([whole, *entrants.values()], legs)
    for edit, entrant in entrants.items():
        if fault := entrant.fault or whole.fault:
            faults[edit] = fault

    def effects(family: Sequence[Change]) -> list[Effect]:
        measured = [change for change in family if change.edit not in faults]
        estimates = [wins(whole.on(legs), entrants[c.edit].on(legs)) for c in measured]
        corrected = holm([estimate.p for estimate in estimates])
        return [
            Effect(c.label, c.edit, False, attrs.evolve(e, p=float(p)), {}, acts)
            for c, e, p in zip(measured, estimates, corrected, strict=True)
            for acts in [not entrants[c.edit].repeats(whole)]
        ]

    skipped = [(changes[edit].label, why) for edit, why in faults.items()]
    return Worth(effects(families[0]), effects(families[1]), len(legs), skipped)


def _is_rounding(before: Any, after: Any) -> bool:
    return isinstance(before, float) and any(after == rounded(before, n) for n in DIGITS)


def shift_audit(
    recipe: Recipe, tasks: Sequence[Case], runner: StudyRunner, timeout: float
) -> dict[str, Any] | None:
    """The audit's check of a pull to the centre. None if no problem has a number to shift."""
    numeric = [task for task in tasks if "numbers" in offered_by(task.problem.variables)]
    if not numeric:
        return None
    dim = max(2, min(_AUDIT_DIM, *(task.problem.dim for task in numeric)))
    longest = max(task.budget for task in numeric)
    budget = min(max(longest, _LEAST_AUDIT_BUDGET), BUDGET_PER_DIM * dim)
    every = several_setups(dim) if tasks[0].problem.objectives > 1 else setups(dim, 1)
    cases = [case for case in every if case.condition in (CENTRED, SHIFTED)]
    study = Study(
        {"designed": recipe},
        [Case(case.name, case.problem, budget) for case in cases],
        runs=_AUDIT_RUNS,
        timeout=timeout,
        title="The designed recipe, with optima at the centre and shifted",
        about={"setups": [case.record for case in cases]},
    )
    [results] = runner.run([study])
    return shift_check(results).to_json() | {"dim": dim, "budget": budget, "runs": _AUDIT_RUNS}
