"""From stored results to tables, figures and one HTML page.

`contents` decides what a report says, in the terms of `document`; `files` writes it out.
"""

import os
from collections.abc import Iterable
from pathlib import Path

from lpso.reports.contents import build_report
from lpso.reports.files import FIGURE_FORMATS, save_report
from lpso.studies.storage.opening import open_results
from lpso.studies.storage.results import Results

__all__ = ["write_report"]


def write_report(
    results: Results | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    reference: str | None = None,
    test: str | None = None,
    study: str | int | None = None,
    width: str | float = 2,
    formats: str | Iterable[str] = FIGURE_FORMATS,
) -> Path:
    """Write the report of a study, by default into its own folder, and give the page's path.

    `reference`, by default the first variant, is held against each other one by `test`:
    "rank-sum" (the default), "signed-rank" or "t". `study` chooses among those of a folder.
    Figures are `width` columns wide, or a length such as "88mm", and come in each of `formats`.
    """
    if not isinstance(results, Results):
        results = open_results(results, study)
    report = build_report(results, reference, test, width)
    return save_report(report, out or results.folder, formats)
