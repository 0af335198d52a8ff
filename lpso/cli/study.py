"""lpso study: the runs that a study file describes."""

from json import dumps
from pathlib import Path
from typing import Annotated

import typer

from lpso.cli._studies import (
    Json,
    Out,
    Scheduler,
    Workers,
    conclude,
    results_folder,
    resumable,
    say,
)


def command(
    file: Annotated[Path, typer.Argument(help="The study file, in TOML.")],
    runs: Annotated[
        int | None,
        typer.Option(metavar="N", help="The number of runs, instead of the number in the file."),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Only check the file and print the size of the study.")
    ] = False,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Run several algorithms on several problems, many times each.

    If you run the command again, it does only the runs that are missing.
    """
    from lpso.optimize.evaluation.workers import count_workers
    from lpso.studies.execution.run import run_study
    from lpso.studies.spec.toml import load_study

    count_workers(workers, scheduler)
    study = load_study(file, runs=runs)
    say(f"{study.title}: {study}")
    if check:
        if json:
            print(
                dumps({"title": study.title, "runs": study.size, "evaluations": study.evaluations})
            )
        return
    folder = results_folder(out, file.stem)
    with resumable(folder):
        results = run_study(study, folder, workers=workers, scheduler=scheduler, progress=True)

    from lpso.reports.brief import brief_report
    from lpso.reports.terminal import print_finding, print_json, print_table

    report = brief_report(results)
    if json:
        print_json(results.summary())
        for warning in report.warnings:
            say(warning)
    else:
        print_table(report.tables[0])
        print_finding(report)
    conclude(folder, [results])
