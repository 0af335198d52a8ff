"""What a study is: variants x problems x seeds, checked whole before the first run."""

import json
import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

import attrs

from lpso.checks import as_whole
from lpso.errors import InputError
from lpso.problems import Problem, catalogue, get_problem, suite
from lpso.recipe import Recipe, load_recipe
from lpso.studies.spec.imported.matching import Imported, Target, import_runs
from lpso.studies.spec.rivals import Rival
from lpso.studies.storage.results import IMPORTED

MOST_VARIANTS = 10_000
MOST_CELLS = 100_000
MOST_RUNS = 10_000_000
LARGEST_BUDGET = 10**12
LARGEST_DIM = 100_000
LARGEST_SEED = 2**32

Solver = Recipe | Rival
Path = str | os.PathLike[str]
SolverLike = Solver | str | os.PathLike[str] | Callable[..., Any]


def as_solver(given: SolverLike) -> Solver:
    if isinstance(given, Recipe | Rival):
        return given
    return Rival(given) if callable(given) else load_recipe(given)


@attrs.frozen
class Variant:
    """A column of a study: a recipe or a rival, or another one on the problems in `by_problem`.

    `isolated` says that it is a user's code that needs nothing of this process, so it may always
    run in another, where a crash does no harm.
    """

    name: str
    solver: Solver = attrs.field(converter=as_solver)
    by_problem: Mapping[str, Solver] = attrs.field(factory=dict)
    isolated: bool = False

    def solver_for(self, task: "Case") -> Solver:
        return self.by_problem.get(task.name, self.solver)


@attrs.frozen
class Case:
    """A row of a study: a problem and the evaluations that a run may spend on it.

    `isolated` is as for a variant.
    """

    name: str
    problem: Problem
    budget: int
    isolated: bool = False


@attrs.frozen(init=False)
class Study:
    """A plan to run every variant on every problem, with the same seeds.

    The whole plan is checked when the study is made. `run_study` does the runs.

    Parameters
    ----------
    variants : mapping, iterable or one variant
        The algorithms: recipes (names, paths or `Recipe` objects) and rivals. The keys of a mapping
        are their names in the results.
    problems : str, Problem or iterable of these
        Problems, or the names of problems and suites.
    dims : int or iterable of int, optional
        The dimensions of the problems that are given by name.
    instances : int or iterable of int, optional
        The instances of "bbob" problems.
    budget : int, optional
        The evaluations of one run. Give either this or `budget_per_dim`.
    budget_per_dim : int, optional
        The evaluations of one run, for each dimension of its problem.
    runs : int, default 30
        The number of runs of each variant on each problem.
    first_seed : int, default 1
        The seed of the first run. The other runs take the seeds that follow it.
    target : float, optional
        A run stops when its error is at most this.
    title : str, default "Study"
        The title of the report.
    about : mapping, optional
        Any data that JSON can hold. It is stored with the results.
    timeout : float, optional
        A run fails if it takes more than this many seconds.
    imported : path-like, iterable or mapping, optional
        Files of runs that other programs made, to compare with. The keys of a mapping name the
        algorithms.

    Attributes
    ----------
    tasks : tuple
        For each problem at each dimension and instance, a record with its `name`, `problem` and
        `budget`.
    seeds : range
        The seeds of the runs.

    See Also
    --------
    load_study : Read a study from a file.
    grid : Make variants from a grid of settings.
    Rival : An optimiser from another library.

    Examples
    --------
    >>> import lpso
    >>> problems = ["classic/sphere", "classic/rastrigin"]
    >>> print(lpso.Study(["pso", "gl-pso"], problems, dims=[10, 30], budget_per_dim=1000, runs=5))
    2 variants x 4 problems x 5 seeds = 40 runs, 800,000 evaluations
    """

    variants: tuple[Variant, ...]
    tasks: tuple[Case, ...]
    seeds: range
    target: float | None
    title: str
    about: Mapping[str, Any]
    timeout: float | None
    imported: tuple[Imported, ...]

    def __init__(
        self,
        variants: Mapping[str, SolverLike] | Iterable[SolverLike | Variant] | SolverLike,
        problems: Iterable[str | Problem | Case] | str | Problem,
        *,
        dims: int | Iterable[int] | None = None,
        instances: int | Iterable[int] | None = None,
        budget: int | None = None,
        budget_per_dim: int | None = None,
        runs: int = 30,
        first_seed: int = 1,
        target: float | None = None,
        title: str = "Study",
        about: Mapping[str, Any] | None = None,
        timeout: float | None = None,
        imported: Mapping[str, Path] | Iterable[Path | tuple[str | None, Path]] | Path = (),
    ) -> None:
        first = as_whole(first_seed, "first_seed", 0, LARGEST_SEED)
        seeds = range(first, first + as_whole(runs, "runs", 1, MOST_RUNS))
        columns = _variants(variants)
        rows = _tasks(problems, dims, instances, budget, budget_per_dim)
        record = json.loads(json.dumps(dict(about or {})))
        target = _target(target)
        further = _timeout(timeout), _imported(imported, columns, rows, target)
        self.__attrs_init__(columns, rows, seeds, target, str(title), record, *further)  # type: ignore[attr-defined]
        self._check()

    @property
    def size(self) -> int:
        """The number of runs."""
        return len(self.variants) * len(self.tasks) * len(self.seeds)

    @property
    def evaluations(self) -> int:
        """The sum of the budgets of all the runs."""
        return len(self.variants) * len(self.seeds) * sum(task.budget for task in self.tasks)

    def __str__(self) -> str:
        factors = {"variant": self.variants, "problem": self.tasks, "seed": self.seeds}
        product = " x ".join(counted(len(items), noun) for noun, items in factors.items())
        size = f"{product} = {counted(self.size, 'run')}, {self.evaluations:,} evaluations"
        for each in self.imported:
            runs = counted(sum(map(len, each.runs.values())), "run")
            size += f"; {runs} of {each.name} on {counted(len(each.runs), 'problem')} imported"
        return size

    def _check(self) -> None:
        check_size("variants x problems", len(self.variants) * len(self.tasks), MOST_CELLS)
        check_size("runs", self.size, MOST_RUNS)
        _check_names("variant", [v.name for v in self.variants] + [i.name for i in self.imported])
        _check_names("problem", [task.name for task in self.tasks])
        for variant in self.variants:
            uses = ((variant.solver_for(task), task.problem.dim) for task in self.tasks)
            for solver, dim in {(id(use[0]), use[1]): use for use in uses}.values():
                try:
                    if isinstance(solver, Recipe):
                        solver.check(dim)
                except InputError as error:
                    raise InputError(f"variant {variant.name!r} at {dim}-D: {error}") from None


def acts_in_study(path: str, has_equalities: bool) -> bool:
    """Whether the setting at this path of a recipe can change the runs of a study.

    A study always has a budget, so its recipes never stop by themselves.
    """
    slot = path.partition(".")[0]
    return slot != "stop" and (has_equalities or slot != "constraint_handling")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def check_size(what: str, size: int, limit: int) -> None:
    if size > limit:
        shown = f"{size:,}" if size < 10**18 else f"about 1e{int(math.log10(size))}"
        raise InputError(f"the study has {shown} {what}, over the limit of {limit:,}")


def limited(given: Any, what: str, least: int, most: int) -> int:
    """A whole number. One that is only too large is told so."""
    if (number := as_whole(given, what, least)) > most:
        shown = f"{number:,}" if number < 10**18 else f"about 1e{int(math.log10(number))}"
        raise InputError(f"{what} is {shown}, over the limit of {most:,}")
    return number


def listed(given: Any) -> list[Any]:
    """The items of a collection, or a list of the one thing given."""
    is_many = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    return list(given) if is_many else [given]


def _target(target: Any) -> float | None:
    if target is None:
        return None
    if isinstance(target, bool) or not isinstance(target, Real) or not math.isfinite(target):
        raise InputError(f"target must be a finite number, not {target!r}")
    return float(target)


def _timeout(given: Any) -> float | None:
    if given is None:
        return None
    if isinstance(given, bool) or not isinstance(given, Real) or not float(given) > 0:
        raise InputError(f"timeout must be a number of seconds above 0, not {given!r}")
    return float(given)


def _imported(
    given: Any, variants: tuple[Variant, ...], tasks: tuple[Case, ...], target: float | None
) -> tuple[Imported, ...]:
    items = list(given.items()) if isinstance(given, Mapping) else listed(given)
    if given is None or not items:
        return ()
    files = [item if isinstance(item, tuple) else (None, item) for item in items]
    found = import_runs(files, [Target(t.name, t.problem, t.budget) for t in tasks], target)
    ours = {variant.name for variant in variants}
    return tuple(
        attrs.evolve(each, name=each.name + IMPORTED) if each.name in ours else each
        for each in found
    )


def _check_names(what: str, names: list[str]) -> None:
    if not names:
        raise InputError(f"a study needs at least one {what}")
    for name, count in Counter(names).items():
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a {what}'s name must be some text, not {name!r}")
        if count > 1:
            raise InputError(f"{count} {what}s are named {name!r}; give each a name of its own")


def _variants(given: Any) -> tuple[Variant, ...]:
    items: list[Any] = list(given.items()) if isinstance(given, Mapping) else listed(given)
    check_size("variants", len(items), MOST_VARIANTS)
    if isinstance(given, Mapping):
        return tuple(Variant(name, solver) for name, solver in items)
    return tuple(item if isinstance(item, Variant) else named_variant(item) for item in items)


def named_variant(given: SolverLike) -> Variant:
    """A variant under the name that its recipe was asked for by, or else under its title."""
    solver = as_solver(given)
    if isinstance(given, str | os.PathLike):
        name = os.path.basename(given)
        return Variant(name[:-5] if name.lower().endswith(".toml") else name.lower(), solver)
    return Variant(solver.title, solver)


def _tasks(
    given: Any, dims: Any, instances: Any, budget: Any, budget_per_dim: Any
) -> tuple[Case, ...]:
    tasks: list[Case] = []
    for item in listed(given):
        if isinstance(item, Case):
            tasks.append(item)
        else:
            tasks += [
                Case(problem_name(problem), problem, budget_for(problem, budget, budget_per_dim))
                for problem in find_problems(item, dims, instances)
            ]
        check_size("problems", len(tasks), MOST_CELLS)
    return with_dimensions(tasks)


def budget_for(problem: Problem, budget: Any, budget_per_dim: Any) -> int:
    if (budget is None) == (budget_per_dim is None):
        raise InputError("give the evaluations of a run as either budget or budget_per_dim")
    if budget is None:
        budget = problem.dim * as_whole(budget_per_dim, "budget_per_dim", 1, LARGEST_BUDGET)
    return as_whole(budget, "budget", 1, LARGEST_BUDGET)


def find_problems(given: str | Problem, dims: Any, instances: Any) -> list[Problem]:
    """A problem, or the problem or suite of that name at every dimension and instance."""
    if isinstance(given, Problem):
        return [given]
    if not isinstance(given, str):
        raise InputError(f"a problem is a name or a Problem, not {given!r}")
    if ":" in given:
        raise InputError(
            f"{given!r} needs bounds: in a study file, give it as a table with function and "
            "bounds; in Python, as an lpso.Problem"
        )
    names = problem_names(given)
    dims, instances = listed(dims), listed(instances)
    if not dims or not instances:
        raise InputError("a list of dims or instances cannot be empty")
    for dim in dims:
        if dim is not None:
            limited(dim, "dims", 1, LARGEST_DIM)
    check_size("problems", len(names) * len(dims) * len(instances), MOST_CELLS)
    # What a study asks of all its problems does not bind one with a single dimension or instance.
    fixed = {entry.name for entry in catalogue() if len(entry.allowed) == 1}
    wanted = [
        (name, None if name in fixed else dim, instance if name.startswith("bbob/") else None)
        for dim in dims
        for name in names
        for instance in instances
    ]
    unique = {repr(request): request for request in wanted}.values()
    return [get_problem(name, dim, instance=instance) for name, dim, instance in unique]


def problem_names(given: str) -> list[str]:
    """The name of a problem, or the names in a suite."""
    name = given.strip().lower().rstrip("/")
    is_suite = any(entry.suite == name for entry in catalogue())
    return suite(name) if is_suite else [name]


def problem_name(problem: Problem, label: str | None = None) -> str:
    """Its name in a study, where all instances but the first say which they are."""
    instance = problem.instance
    return f"{label or problem.name}{'' if instance in (None, 1) else f' i{instance}'}"


def with_dimensions(tasks: list[Case]) -> tuple[Case, ...]:
    """The tasks, with the dimension in the name of any that comes at several."""
    dims = Counter(name for name, _ in {(task.name, task.problem.dim) for task in tasks})
    return tuple(
        attrs.evolve(task, name=f"{task.name} {task.problem.dim}-D")
        if dims[task.name] > 1
        else task
        for task in tasks
    )
