"""The records of a stored study. Nothing here needs the code that made the runs."""

import importlib
import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from lpso.errors import InputError, unknown
from lpso.studies.convergence import Trace
from lpso.studies.statistics.summary import below_optimum, summarize
from lpso.studies.storage.store import open_store

if TYPE_CHECKING:
    import pandas

IMPORTED = " (imported)"
RUN_COLUMNS = ("seed", "error", "value", "evaluations", "seconds", "failure")
_RELATIVE_ROUNDING = 1e-12
_STATISTICS = ("mean", "deviation", "median", "best", "worst")


@attrs.frozen
class VariantRecord:
    """A column of a study. `recipe` is its TOML, or None for an outside rival.

    `imported` names the file that its runs came from, if another program made them.
    """

    name: str
    title: str
    note: str
    recipe: str | None
    imported: str | None = None


@attrs.frozen
class ProblemRecord:
    """A row of a study. `name` is unique in it, and `problem` is the problem's own name.

    Where `optimum` is None, a run's error is its raw value, or minus that if it is maximised.
    A run that found no feasible point has an infinite error.
    """

    name: str
    problem: str
    dim: int
    instance: int | None
    budget: int
    optimum: float | None
    floor: float | None
    accuracy: float | None
    maximize: bool = False
    constrained: bool = False


@attrs.frozen(eq=False)
class Runs:
    """One variant's finished runs on one problem, in order of seed, and why any others failed.

    What an imported run does not state is 0 in `evaluations`, NaN in `seconds`, or an empty trace.
    """

    seeds: NDArray[np.int64]
    errors: NDArray[np.float64]
    values: NDArray[np.float64]
    evaluations: NDArray[np.int64]
    seconds: NDArray[np.float64]
    failures: Mapping[int, str]
    _folder: Path = attrs.field(repr=False)
    key: str = attrs.field(repr=False)  # a digest of all that determines these runs

    def __len__(self) -> int:
        return len(self.seeds)

    def traces(self) -> list[Trace]:
        """Each run's convergence, read from the file at every call."""
        return [Trace.from_bytes(data) for data in self._column("trace")]

    def points(self) -> NDArray[np.float64]:
        """The best point of each run, one a row."""
        return np.array([np.frombuffer(data, "<f8") for data in self._column("x")])

    def best_at(self, evaluations: ArrayLike) -> NDArray[np.float64]:
        """The best error after so many evaluations, a row a run. Exact at 20 counts a decade."""
        rows = [trace.best_at(evaluations) for trace in self.traces()]
        return np.reshape(rows, (len(self), *np.shape(evaluations)))

    def first_hits(self, targets: ArrayLike) -> NDArray[np.float64]:
        """The evaluations needed to reach each target error, or infinity, a row a run.

        Exact for `convergence.TARGETS`, the problem's accuracy and the study's target.
        """
        rows = [trace.first_hit(targets) for trace in self.traces()]
        return np.reshape(rows, (len(self), *np.shape(targets)))

    def rows(self) -> list[tuple[Any, ...]]:
        """The `RUN_COLUMNS` of each run, finished or failed, with None for what is unknown."""
        columns = (self.seeds, self.errors, self.values, self.evaluations, self.seconds)
        rows = [
            (seed, error, value, spent or None, None if math.isnan(seconds) else seconds, None)
            for seed, error, value, spent, seconds in zip(
                *(c.tolist() for c in columns), strict=True
            )
        ]
        failed = [(seed, None, None, None, None, why) for seed, why in self.failures.items()]
        return sorted([*rows, *failed], key=lambda row: row[0])

    def _column(self, column: str) -> list[bytes]:
        if not len(self):
            return []
        span = range(int(self.seeds[0]), int(self.seeds[-1]) + 1)
        with open_store(self._folder) as store:
            by_seed = dict(store.runs(self.key, span, f"seed, {column}"))
        return [by_seed[seed] for seed in self.seeds.tolist()]


@attrs.frozen(eq=False)
class Results:
    """A study as it is stored, finished or not.

    `about` is the JSON record that the study was given. Its "kind" says what made the study.
    """

    folder: Path
    title: str
    variants: tuple[VariantRecord, ...] = attrs.field(repr=False)
    problems: tuple[ProblemRecord, ...] = attrs.field(repr=False)
    seeds: range
    target: float | None
    about: Mapping[str, Any] = attrs.field(repr=False)
    versions: Mapping[str, str] = attrs.field(repr=False)
    _cells: Mapping[str, Mapping[str, Runs]] = attrs.field(repr=False)

    def runs(self, variant: str | VariantRecord, problem: str | ProblemRecord) -> Runs:
        """The runs of one variant on one problem, each given by its name or its record."""
        column = variant if isinstance(variant, str) else variant.name
        row = problem if isinstance(problem, str) else problem.name
        if column not in self._cells:
            raise InputError(unknown("variant", column, self._cells))
        if row not in self._cells[column]:
            raise InputError(unknown("problem", row, self._cells[column]))
        return self._cells[column][row]

    @property
    def errors(self) -> NDArray[np.float64]:
        """Final errors by variant, problem and seed; NaN for a run that failed or is missing."""
        longest = max(len(runs) for column in self._cells.values() for runs in column.values())
        shape = len(self.variants), len(self.problems), max(len(self.seeds), longest)
        table = np.full(shape, np.nan)
        for v, column in enumerate(self._cells.values()):
            for p, runs in enumerate(column.values()):
                table[v, p, runs.seeds - self.seeds.start] = runs.errors
        return table

    @property
    def failures(self) -> list[tuple[str, str, int, str]]:
        """The variant, problem, seed and message of every failed run."""
        return [
            (variant, problem, seed, message)
            for variant, column in self._cells.items()
            for problem, runs in column.items()
            for seed, message in runs.failures.items()
        ]

    @property
    def missing(self) -> int:
        """How many runs have neither finished nor failed."""
        columns = (self._cells[each.name] for each in self.variants if not each.imported)
        cells = (runs for column in columns for runs in column.values())
        return sum(len(self.seeds) - len(runs) - len(runs.failures) for runs in cells)

    def undercut(self, problem: ProblemRecord) -> float | None:
        """The least error, if it is so far below zero that the stated optimum must be wrong."""
        if problem.optimum is None:
            return None
        errors = np.concatenate([self.runs(variant, problem).errors for variant in self.variants])
        rounding = max(problem.floor or 0.0, _RELATIVE_ROUNDING * abs(problem.optimum))
        low = errors[below_optimum(errors, rounding)]
        return float(low.min()) if low.size else None

    def marked(self) -> "Results":
        """The same, with "(imported)" after the name of each variant that is."""
        names = {
            each.name: each.name.removesuffix(IMPORTED) + IMPORTED if each.imported else each.name
            for each in self.variants
        }
        variants = tuple(attrs.evolve(each, name=names[each.name]) for each in self.variants)
        cells = {names[name]: column for name, column in self._cells.items()}
        return attrs.evolve(self, variants=variants, cells=cells)

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each run, finished or failed. It needs pandas."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_frame needs pandas: pip install pandas") from None
        rows = [
            (variant.name, problem.name, problem.dim, problem.budget, *run, bool(variant.imported))
            for variant in self.variants
            for problem in self.problems
            for run in self.runs(variant, problem).rows()
        ]
        columns = ["variant", "problem", "dim", "budget", *RUN_COLUMNS, "imported"]
        kinds = {"error": float, "value": float, "seconds": float, "evaluations": "Int64"}
        return pandas.DataFrame(rows, columns=columns).astype(kinds)

    def _repr_html_(self) -> str:
        # By name, because reports lie above storage and import it.
        return str(importlib.import_module("lpso.reports.brief").results_html(self))

    def summary(self) -> list[dict[str, Any]]:
        """A record for each variant on each problem, such as `pandas.DataFrame` takes."""
        records = []
        for variant in self.variants:
            for problem in self.problems:
                runs = self.runs(variant, problem)
                record = {"variant": variant.name, "problem": problem.name, "dim": problem.dim}
                record |= {
                    "budget": problem.budget,
                    "runs": len(runs),
                    "failed": len(runs.failures),
                }
                if any(each.imported for each in self.variants):
                    record["imported"] = bool(variant.imported)
                errors = summarize(runs.errors) if runs else None
                records.append(record | {key: getattr(errors, key, None) for key in _STATISTICS})
        return records
