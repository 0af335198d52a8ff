"""From a paper and a choice of its tables, columns and rows to the studies that run them."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, cast

import attrs

from lpso.checks import as_whole
from lpso.errors import InputError
from lpso.recipe import Recipe, differences
from lpso.recipe.drawing import brief
from lpso.studies.execution.plan import digest
from lpso.studies.papers.editions import edition
from lpso.studies.papers.paper import Paper
from lpso.studies.papers.patterns import pick
from lpso.studies.papers.plots import profile
from lpso.studies.papers.table import Table
from lpso.studies.spec.axes import keep_place
from lpso.studies.spec.cases import Case
from lpso.studies.spec.limits import LARGEST_SEED, listed
from lpso.studies.spec.study import SolverLike, Study, Variant, named_variant
from lpso.studies.spec.toml import on_tasks, read_tasks, read_variants
from lpso.toml_tables import fold, match, within


def planned_studies(paper: Paper, *, as_printed: bool | None = None, **choice: Any) -> list[Study]:
    """The chosen studies. By default, those that give their score as printed go before them."""
    studies = select_studies(paper, as_printed=bool(as_printed), **choice)
    twins = []
    for study in studies:
        twin = study if as_printed else None
        if as_printed is None:
            twins.append(twin := _as_printed(paper, study))
        elif not as_printed:
            with suppress(InputError):  # this twin is not run, so its faults do not matter
                twin = _as_printed(paper, study)
        if twin:
            ids = _printed_ids(twin)
            for each in (study, twin):  # both were made just now, so nobody else holds them
                cast("dict[str, Any]", each.about)["printed_ids"] = ids
    return [*filter(None, twins), *studies]


def _printed_ids(study: Study) -> dict[str, dict[str, str]]:
    """By row and own column, a digest of what decides that cell of a study as printed.

    The study with the departures stores them too. So a report can tell whether the two were run
    from the same version of the paper's file.
    """
    layout = study.about["layout"]
    own = [each for each in study.variants if each.name in layout["own"]]
    parts = [part for t in study.tasks for part in (t.problem, *(v.solver_for(t) for v in own))]
    read = {key: part.fingerprint for key, part in {id(part): part for part in parts}.items()}
    return {
        task.name: {
            each.name: digest(
                [
                    read[id(each.solver_for(task))],
                    read[id(task.problem)],
                    task.budget,
                    layout["published_runs"].get(each.name),
                ]
            )
            for each in own
        }
        for task in study.tasks
    }


def _as_printed(paper: Paper, study: Study) -> Study | None:
    """The scored cells of a study that a departure concerns, without the departures."""
    table = paper.tables[study.about["layout"]["name"]]
    layout = table.resolved().layout
    variants, tasks = ({each.name for each in part} for part in (study.variants, study.tasks))
    cells = [
        (each.algorithm, (each.function, int(each.dim or 0)))
        for each in layout.figures
        if each.algorithm in variants.intersection(layout.own)
        and layout.row_name(each.function, int(each.dim or 0)) in tasks
        and each.function not in layout.not_comparable
        and layout.departures_in(each.algorithm, each.function)
    ]
    if not cells:
        return None
    columns, rows = (list(dict.fromkeys(part)) for part in zip(*cells, strict=True))
    with within(f"{paper.path.name}: table {layout.name}, as printed"):
        seeds = {"runs": len(study.seeds), "first_seed": study.seeds.start}
        return _study(paper, table.resolved(True), columns, rows, [], seeds, True)


def select_studies(
    paper: Paper,
    *,
    tables: Any = (),
    algorithms: Any = (),
    functions: Any = (),
    dims: Any = (),
    runs: int | None = None,
    first_seed: int = 1,
    everything: bool = False,
    added: Iterable[SolverLike] | SolverLike = (),
    as_printed: bool = False,
    controls: bool = False,
) -> list[Study]:
    """A study for each chosen table that has some of the chosen algorithms and functions."""
    as_whole(first_seed, "first_seed", 0, LARGEST_SEED)
    names = [match("table", name, paper.tables) for name in listed(tables)]
    names = names or list(paper.tables if everything else paper.first)
    chosen = [paper.tables[name].resolved(as_printed) for name in dict.fromkeys(names)]
    layouts = [table.layout for table in chosen]
    rows = [row for layout in layouts for row in layout.rows]
    columns = _columns(listed(algorithms), chosen)
    labels = pick("function", listed(functions), [function for function, _ in rows])
    sizes = pick("dimension", listed(dims), [str(dim) for _, dim in rows])
    extras = [named_variant(solver) for solver in listed(added)]
    studies = []
    for table, layout in zip(chosen, layouts, strict=True):
        wanted = columns or (layout.runnable if everything else layout.own)
        its_columns = [name for name in layout.runnable if name in wanted]
        if controls or (everything and not columns):
            wrong = [layout.controls[name] for name in its_columns if name in layout.controls]
            its_columns = list(dict.fromkeys([*its_columns, *wrong]))
        its_rows = [
            (function, dim)
            for function, dim in layout.rows
            if (not labels or function in labels) and (not sizes or str(dim) in sizes)
        ]
        if its_columns and its_rows:
            count = table.protocol.get("runs", 30) if runs is None else runs
            seeds = {"runs": count, "first_seed": first_seed}
            with within(f"{paper.path.name}: table {layout.name}"):
                study = _study(paper, table, its_columns, its_rows, extras, seeds, as_printed)
            studies.append(study)
    if not studies:
        raise InputError("no table has those algorithms, functions and dimensions together")
    return studies


def _columns(patterns: Sequence[str], tables: Sequence[Table]) -> set[str]:
    runnable = [name for table in tables for name in table.layout.runnable]
    published = [name for table in tables for name in table.layout.algorithms]
    for pattern in patterns:
        if fold(pattern) in set(map(fold, published)) - set(map(fold, runnable)):
            raise InputError(f"{pattern} is published only: there is no recipe to run for it")
    return pick("algorithm", patterns, runnable)


def _study(
    paper: Paper,
    table: Table,
    columns: Sequence[str],
    rows: Sequence[tuple[str, int]],
    extras: Sequence[Variant],
    seeds: Mapping[str, Any],
    as_printed: bool,
) -> Study:
    layout, folder = table.layout, paper.path.parent
    tasks = [_task(paper, table, function, dim) for function, dim in rows]
    named = [
        attrs.evolve(task, name=layout.row_name(*row))
        for task, row in zip(tasks, rows, strict=True)
    ]
    entries = {id(table.variants[name]): table.variants[name] for name in columns}
    made = {
        variant.name: on_tasks(_changed(variant, table), tasks, named)
        for entry in entries.values()
        for variant in read_variants(entry, table.protocol, folder, list(table.problems))
    }
    added = [_under_protocol(extra, table) for extra in extras]
    variants = [*(made[name] for name in columns), *added]
    about = {
        "kind": "reproduction",
        "paper": {
            key: getattr(paper, key) for key in ("name", "title", "source", "note", "reading")
        },
        "as_printed": bool(as_printed),
        "position": list(paper.tables).index(layout.name),
        "layout": attrs.asdict(layout),
        "profiles": {
            str(index): profile(plot, [made[name] for name in columns], named)
            for index, plot in enumerate(layout.plots)
            if plot.path
        },
        "edition": edition(table, variants),
        "added": [variant.name for variant in added],
        "adjusted": {
            new.name: _adjustment(old, new) for old, new in zip(extras, added, strict=True)
        },
    }
    return Study(
        variants,
        named,
        **seeds,
        trace=table.protocol.get("trace", ()),
        title=f"{paper.name}, table {layout.name}{', as printed' if as_printed else ''}",
        about=about,
    )


def _task(paper: Paper, table: Table, function: str, dim: int) -> Case:
    entry = {**table.problems[function], "name": function, "dims": dim}
    tasks = read_tasks(entry, table.protocol, paper.path.parent)
    if len(tasks) != 1 or tasks[0].problem.dim != dim:
        raise InputError(f"problems: {function} must be one problem, of {dim} variables")
    return attrs.evolve(tasks[0], name=function)


def _under_protocol(extra: Variant, table: Table) -> Variant:
    """The user's recipe with the settings that the paper gives all, such as the swarm's size."""
    solver = extra.solver
    if isinstance(solver, Recipe):
        with within(extra.name):
            solver = solver.replace(table.protocol.get("set", {}))
    layout = table.layout
    is_taken = fold(extra.name) in map(fold, [*layout.algorithms, *layout.controls.values()])
    return _changed(Variant(f"{extra.name} (added)" if is_taken else extra.name, solver), table)


def _changed(variant: Variant, table: Table) -> Variant:
    with within(f"departures: {variant.name}"):
        changed = variant
        for changes in table.changes:
            changed = changes.applied_to(changed)
    keep_place(variant.solver, changed.solver)
    return changed


def _adjustment(given: Variant, run: Variant) -> str:
    """What the paper's protocol changed in an added recipe, in words."""
    if not (isinstance(given.solver, Recipe) and isinstance(run.solver, Recipe)):
        return ""
    changes = [
        f"{change.path} = {brief(change.new)} (its own is {brief(change.old)})"
        for change in differences(given.solver, run.solver)
    ]
    return f"{run.name} runs with the paper's {' and '.join(changes)}." if changes else ""
