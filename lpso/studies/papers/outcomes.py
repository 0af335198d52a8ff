"""A published table beside the runs that are stored of it, cell by cell."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from lpso.studies.papers.claims import Finding, examine
from lpso.studies.papers.departures import Departure
from lpso.studies.papers.editions import edited
from lpso.studies.papers.figures import Figure
from lpso.studies.papers.scores import Judged
from lpso.studies.papers.table import TableContents
from lpso.studies.papers.verdicts import NOT_COMPARABLE, VERDICTS, differ_clearly, verdict
from lpso.studies.statistics import Standing, holm_bonferroni, summarize
from lpso.studies.storage.records import ProblemRecord, Runs
from lpso.studies.storage.results import Results


@attrs.frozen
class Outcome:
    """One cell of a paper's table: a published mean error beside ours.

    Attributes
    ----------
    table, algorithm, function : str
        The names of the table, the column and the row.
    dim : int
        The dimension.
    published : float or None
        The published mean, if there is one.
    measured, deviation, median : float or None
        The mean, standard deviation and median of our final errors. None if there are no runs.
    runs : int
        The number of our runs.
    verdict : str
        "match", "close", "better" or "worse", or else the reason why there is no verdict.
    own : bool
        Whether the algorithm is the one that the paper proposes.
    """

    table: str
    algorithm: str
    function: str
    dim: int
    published: float | None
    measured: float | None
    deviation: float | None
    median: float | None
    runs: int
    verdict: str
    own: bool


@attrs.define(slots=False)
class ReproducedTable:
    """A table of a paper with the runs that there are of it, by row name and algorithm.

    `printed_ids` tell what each cell was as printed when it was run. `knows_departures` is false
    for the runs of a release that did not record departures.
    """

    layout: TableContents
    added: list[str] = attrs.field(factory=list)
    notes: dict[str, str] = attrs.field(factory=dict)
    adjusted: dict[str, str] = attrs.field(factory=dict)
    problems: dict[str, ProblemRecord] = attrs.field(factory=dict, repr=False)
    runs: dict[str, dict[str, Runs]] = attrs.field(factory=dict, repr=False)
    printed_ids: dict[tuple[str, str], str | None] = attrs.field(factory=dict, repr=False)
    knows_departures: bool = True
    edition: dict[str, dict[str, str]] = attrs.field(factory=dict, repr=False)

    def take(self, results: Results) -> None:
        """Add a later study's runs, unless they are only some of those already here."""
        self.adopt(TableContents.from_record(results.about["layout"]))
        self._forget_edited(results.about.get("edition", {}))
        self.added += [name for name in results.about["added"] if name not in self.added]
        self.notes.update({each.name: each.note for each in results.variants if each.note})
        self.adjusted.update(results.about.get("adjusted", {}))
        self.knows_departures = "departures" in results.about["layout"]
        for problem in results.problems:
            ids = results.about.get("printed_ids", {}).get(problem.name, {})
            self.problems[problem.name] = problem
            row = self.runs.setdefault(problem.name, {})
            for variant in results.variants:
                new, old = results.runs(variant, problem), row.get(variant.name)
                if old is None or (len(new) and not _is_within(new, old)):
                    row[variant.name] = new
                if row[variant.name].key == new.key:
                    self.printed_ids[problem.name, variant.name] = ids.get(variant.name)

    def adopt(self, layout: TableContents) -> None:
        """Take a later layout, and forget the runs that were made under other departures."""
        for function, dim in self.layout.rows:
            row = self.runs.get(self.layout.row_name(function, dim), {})
            for name in list(row):
                old, new = (each.departures_in(name, function) for each in (self.layout, layout))
                if old != new:
                    del row[name]
        self.layout = layout

    def _forget_edited(self, edition: Mapping[str, dict[str, str]]) -> None:
        """Runs of another problem, budget or recipe must not stand beside the later ones."""
        functions, columns = (
            edited(self.edition.get(part, {}), edition.get(part, {}))
            for part in ("functions", "columns")
        )
        rows = {self.layout.row_name(*row) for row in self.layout.rows if row[0] in functions}
        for row, runs in self.runs.items():
            for name in [name for name in runs if row in rows or name in columns]:
                del runs[name]
        for part, digests in edition.items():
            self.edition[part] = self.edition.get(part, {}) | digests

    @cached_property
    def figures(self) -> dict[tuple[str, int | None, str], Figure]:
        """The published means by function, dimension and algorithm."""
        return {(each.function, each.dim, each.algorithm): each for each in self.layout.figures}

    @cached_property
    def published_digits(self) -> dict[str, int]:
        """By row name, the most significant digits that a figure was printed with; at least 3."""
        layout, digits = self.layout, {}
        for row in layout.rows:
            printed = filter(None, (self.figures.get((*row, name)) for name in layout.algorithms))
            digits[layout.row_name(*row)] = max([3, *(figure.digits for figure in printed)])
        return digits

    @property
    def departures(self) -> list[Departure]:
        """The departures that apply to the stored runs."""
        layout = self.layout
        run = [
            (name, row[0])
            for row in layout.rows
            for name in self.runs.get(layout.row_name(*row), ())
        ]
        return [each for each in layout.departures if any(each.concerns(*cell) for cell in run)]

    @cached_property
    def cells(self) -> dict[tuple[str, str], Outcome]:
        """Every cell, run or not, by row name and algorithm."""
        layout, figures = self.layout, self.figures
        return {
            (layout.row_name(*row), algorithm): self._outcome(
                *row, algorithm, figures.get((*row, algorithm))
            )
            for row in layout.rows
            for algorithm in (*layout.algorithms, *self.added)
        }

    @property
    def attempted(self) -> list[Outcome]:
        """The cells that a study included."""
        cells = self.cells.items()
        return [cell for (row, algorithm), cell in cells if algorithm in self.runs.get(row, {})]

    def _outcome(self, function: str, dim: int, algorithm: str, figure: Figure | None) -> Outcome:
        layout, row = self.layout, self.layout.row_name(function, dim)
        runs = self.runs.get(row, {}).get(algorithm)
        head = (layout.name, algorithm, function, dim, figure.mean if figure else None)
        own = algorithm in layout.own
        if not runs:
            can_run = algorithm in layout.runnable or algorithm in self.added
            why = "failed" if runs is not None and runs.failures else "not run"
            return Outcome(*head, None, None, None, 0, why if can_run else "published only", own)
        sample = summarize(runs.errors)
        found = self._verdict(figure, row, runs) if figure else "no figure"
        return Outcome(*head, sample.mean, sample.deviation, sample.median, len(runs), found, own)

    def _verdict(self, figure: Figure, row: str, runs: Runs) -> str:
        if figure.function in self.layout.not_comparable:
            return NOT_COMPARABLE
        problem, stated = self.problems[row], self.layout.published_runs.get(figure.algorithm)
        return verdict(figure, runs.errors, problem.floor, problem.optimum is None, stated)

    def judged(self, cell: Outcome) -> Judged:
        """The verdict on a cell, together with the verdict on its control algorithm."""
        layout, row = self.layout, self.layout.row_name(cell.function, cell.dim)
        wrong = layout.controls.get(cell.algorithm)
        if wrong is None:
            return Judged(cell.verdict, cell.own)
        figure = self.figures[cell.function, cell.dim, cell.algorithm]
        runs = self.runs[row].get(wrong)
        control = self._verdict(figure, row, runs) if runs else None
        return Judged(cell.verdict, cell.own, wrong, control, self.is_telling(cell))

    def is_telling(self, cell: Outcome) -> bool:
        """Whether the published mean differs clearly from that of the column's control."""
        layout, place = self.layout, (cell.function, cell.dim)
        figure = self.figures[*place, cell.algorithm]
        problem = self.problems[layout.row_name(*place)]
        return any(
            differ_clearly(figure, other, problem.floor, problem.optimum is None)
            for other in layout.control_figures
            if (other.function, other.dim) == place
            and other.algorithm == layout.controls.get(cell.algorithm)
        )

    def as_printed(self, cell: Outcome, printed: "ReproducedTable | None") -> Outcome | None:
        """A cell without the departures: itself if none concerns it, and None if it was not run."""
        if not self.layout.departures_in(cell.algorithm, cell.function):
            return cell if self.knows_departures else None
        place = self.layout.row_name(cell.function, cell.dim), cell.algorithm
        found = printed.cells.get(place) if printed else None
        if not (printed and found and found.verdict in VERDICTS):
            return None
        return found if self._is_paired(printed, *place) else None

    def _is_paired(self, printed: "ReproducedTable", row: str, name: str) -> bool:
        """Whether a cell's runs as printed differ from ours in nothing but the departures."""
        ours, its = (
            (
                table.printed_ids.get((row, name)),
                table.problems[row].budget,
                table.cells[row, name].published,
                first_seed(table.runs.get(row, {}).get(name)),
            )
            for table in (self, printed)
        )
        return ours == its

    @cached_property
    def findings(self) -> list[Finding]:
        """How each claim fares. A claim is tested on all of its functions or not at all."""
        findings = []
        for claim in self.layout.claims:
            rows = [self.layout.row_name(*row) for row in self.layout.rows if row[0] in claim.on]
            is_run = all(row in self.runs for row in rows)
            runs = [(self.problems[row], self.runs[row]) for row in rows] if is_run else []
            findings.append(examine(claim, runs))
        return findings

    def ranking(self) -> Sequence[Standing]:
        """The added recipes among the published columns, by their means on the rows that were run.

        A table without figures offers its measured columns instead. Errors below a problem's
        floor tie, and ours are rounded to as many digits as the row's published ones have.
        """
        rows = self._ranked_rows()
        figures = {
            name: self.rounded(rows, means)
            for name in (*self.added, *self.layout.algorithms)
            if None not in (means := [self._ranked_mean(row, name) for row in rows])
        }
        return holm_bonferroni(figures) if self.added and rows and len(figures) > 1 else []

    def unranked(self) -> dict[str, list[str]]:
        """The published columns that the ranking leaves out, with the rows that each lacks."""
        rows = self._ranked_rows() if self.added and self.layout.figures else []
        lacking = {
            name: [row for row in rows if self._ranked_mean(row, name) is None]
            for name in self.layout.algorithms
        }
        return {name: rows for name, rows in lacking.items() if rows}

    def rows_of_values(self) -> list[str]:
        """The rows whose published means all look like values of the function, not like errors."""
        found = []
        for row, problem in self.problems.items():
            cells = (self.cells.get((row, name)) for name in self.layout.algorithms)
            means = [cell.published for cell in cells if cell and cell.published is not None]
            if means and (optimum := problem.optimum):
                is_near = 0 <= min(means) - optimum <= 0.1 * abs(optimum)
                if is_near or (optimum < 0 and min(means) < 1e-3 * optimum):
                    found.append(row)
        return found

    def rounded(self, rows: Sequence[str], means: Sequence[Any]) -> np.ndarray:
        """Means as they are ranked: with the published digits, and no lower than the floor."""
        pairs = zip(rows, means, strict=True)
        floors = [self.problems[row].floor or -np.inf for row in rows]
        return np.maximum([float(f"{m:.{self.published_digits[r]}g}") for r, m in pairs], floors)

    def _ranked_rows(self) -> list[str]:
        layout = self.layout
        rows = (layout.row_name(*row) for row in layout.rows if row[0] not in layout.not_comparable)
        run = [row for row in rows if row in self.runs]
        return [row for row in run if all(self.runs[row].get(name) for name in self.added)]

    def _ranked_mean(self, row: str, name: str) -> float | None:
        cell = self.cells[row, name]
        return cell.published if self.layout.figures and name not in self.added else cell.measured


def first_seed(runs: Runs | None) -> int | None:
    """The least seed that was tried, or None if no run has finished."""
    return min([*runs.seeds.tolist(), *runs.failures]) if runs else None


def _is_within(new: Runs, old: Runs) -> bool:
    return new.key == old.key and bool(np.isin(new.seeds, old.seeds).all())
