"""A paper's published means, from a table as it was printed, pasted or saved."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import attrs

from lpso.errors import InputError
from lpso.files import LARGEST_TEXT
from lpso.studies.papers.layout import Account, Margin, Mean, find_means, is_header
from lpso.studies.papers.spaced import in_columns
from lpso.studies.sheets.labels import Names, uncited
from lpso.studies.sheets.numbers import NumberReader, whole_number
from lpso.studies.sheets.reading import SPACE, read_sheets
from lpso.toml_tables import fold, within

_MOST_LISTED = 12
_SAID = {
    "code page": "Read in the code page",
    "table": "Table:",
    "function": "Function:",
    "number": "Function's number:",
    "algorithm": "Algorithm:",
    "dim": "Dimension:",
    "statistic": "Statistic:",
    "means": "Mean errors:",
    "renamed": "Names:",
    "columns left out": "Columns left out:",
    "rows left out": "Rows left out:",
    "sheets left out": "Sheets left out:",
}


@attrs.frozen
class Figure:
    """A published mean. `printed` keeps its digits, which tell how precise it is."""

    table: str | None
    algorithm: str
    function: str
    dim: int | None
    printed: str

    @property
    def mean(self) -> float:
        return float(self.printed)

    @property
    def digits(self) -> int:
        """How many significant digits were printed. A zero has none."""
        return len(Decimal(self.printed).as_tuple().digits) if self.mean else 0

    @property
    def rounding(self) -> float:
        """How far the true mean may lie from the printed one. A printed zero is exact."""
        exponent = int(Decimal(self.printed).as_tuple().exponent)
        return 0.5 * 10.0**exponent if self.mean else 0.0

    def rounds_like(self, other: "Figure") -> bool:
        """Whether the two may be one number, printed with more digits or fewer."""
        return abs(self.mean - other.mean) <= 1.001 * max(self.rounding, other.rounding)


class Published(NamedTuple):
    """`reading` says which columns were taken as what, and what was left out."""

    figures: list[Figure]
    reading: str


def read_figures(path: str | os.PathLike[str], names: Names | None = None) -> Published:
    """The means in a file. `names` are those that the paper's own file uses."""
    names, account = names or Names(), Account()
    expected = [*names.algorithms, *names.functions]
    sheets = read_sheets(path, lambda row: is_header(row, names), LARGEST_TEXT, expected)
    figures: dict[tuple[str, ...], Figure] = {}
    has_header = False
    for sheet in sheets:
        with within(f"{path}: sheet {sheet.title}" if sheet.title else path):
            rows = in_columns(sheet.rows, names) if sheet.separator == SPACE else sheet.rows
            means = find_means(rows, sheet.title, names, account)
            has_header |= means is not None
            if not means:
                account.add("sheets left out", sheet.title)
            if sheet.code_page:
                account.add("code page", sheet.code_page)
            for line, figure in _figures(means or [], sheet.separator, names, account):
                place = tuple(map(fold, attrs.astuple(figure)[:-1]))
                if figures.setdefault(place, figure).mean != figure.mean:
                    raise InputError(
                        f"line {line}: a second mean for {figure.algorithm} on {figure.function}"
                    )
    if not has_header:
        raise InputError(
            f"{path}: has no header row; it needs a function column, and either a column for "
            "each algorithm or the columns algorithm and mean"
        )
    if not figures:
        raise InputError(f"{path}: holds no figures")
    return Published(list(figures.values()), f"{Path(path).name}. {_in_words(account)}")


def _figures(
    means: Sequence[Mean], separator: str, names: Names, account: Account
) -> Iterator[tuple[int, Figure]]:
    numbers = NumberReader((mean.text for mean in means), separator)
    algorithms = _algorithms({mean.margin.get("algorithm", "") for mean in means}, names)
    for line, margin, text in means:
        with within(f"line {line}"):
            printed = numbers.spelled(text)
            if "algorithm" not in margin:
                raise InputError("the algorithm is missing")
            algorithm, function = algorithms[margin["algorithm"]], _function(margin, names)
            dim = whole_number(margin["dim"], "dim") if "dim" in margin else None
        for label, name in ((margin["algorithm"], algorithm), (margin.get("function"), function)):
            if label and fold(label) != fold(name):
                account.add("renamed", f"{label} is {name}")
        yield line, Figure(margin.get("table"), algorithm, function, dim, printed)


def _algorithms(labels: set[str], names: Names) -> dict[str, str]:
    """Each name without its citation, unless that is all that tells two of them apart."""
    alike = defaultdict(set)
    for label in labels:
        alike[fold(uncited(label))].add(fold(label))
    return {
        label: names.algorithm(label) or uncited(label)
        if len(alike[fold(uncited(label))]) == 1
        else label
        for label in labels
    }


def _function(margin: Margin, names: Names) -> str:
    labels = [margin[role] for role in ("function", "number") if role in margin]
    if not labels:
        raise InputError("the function is missing")
    return next(filter(None, map(names.function, labels)), labels[0])


def _in_words(account: Account) -> str:
    sentences = []
    for what, start in _SAID.items():
        if labels := list(account.entries.get(what, ())):
            more = f" and {len(labels) - _MOST_LISTED} more" if labels[_MOST_LISTED:] else ""
            sentences.append(f"{start} {', '.join(labels[:_MOST_LISTED])}{more}".rstrip(".") + ".")
    return " ".join(sentences)
