"""lpso design: assemble a recipe for a family of problems."""

import textwrap
import time
from typing import TYPE_CHECKING, Annotated

import typer

from lpso.cli import _options as options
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
from lpso.errors import InputError
from lpso.garbage import importing

if TYPE_CHECKING:
    from lpso.studies.design.design import Design
    from lpso.studies.tuning.search import Trial

_QUIET_SECONDS = 15
_LONGEST_CHANGE = 160


def _names(metavar: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(metavar=metavar, help=f"{help} Separate several with commas.")  # type: ignore[no-any-return]


def command(
    problems: options.Problems = None,
    instances: options.Instances = None,
    test: options.Test = None,
    test_instances: options.TestInstances = None,
    dim: options.Dims = "10",
    budget: Annotated[
        list[str] | None,
        _names("N", "The evaluations of one run. By default, 10,000 for each dimension."),
    ] = None,
    runs: Annotated[
        int, typer.Option(metavar="N", help="The runs on each problem in the last comparison.")
    ] = 10,
    max_time: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="About how long the whole design may take."),
    ] = None,
    trials: Annotated[
        int | None,
        typer.Option(metavar="N", help="The most candidates to try. Without --max-time, 500."),
    ] = None,
    start: Annotated[
        list[str] | None,
        _names("RECIPES", "The recipes to begin from. By default, all the shipped ones."),
    ] = None,
    without: Annotated[list[str] | None, _names("KINDS", "Kinds to leave out.")] = None,
    keep: Annotated[
        list[str] | None, _names("PATHS", "Paths at which the starting recipe stays as it is.")
    ] = None,
    measure: Annotated[
        str,
        typer.Option(
            metavar="ranks|targets",
            help="Score a run by its rank, or by the target errors that it reaches.",
        ),
    ] = "ranks",
    timeout: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="The time after which a run is taken to hang. By default, it follows from the "
            "time that pso needs.",
        ),
    ] = None,
    seed: options.SearchSeed = 1,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    plugins: options.Plugins = None,
    json: Json = False,
) -> None:
    """Assemble a recipe for a family of problems, and save it."""
    with importing():
        from lpso.studies.design.design import design

    folder = results_folder(out, "design")
    say("A design begins by comparing its starting recipes. A component's first use compiles it.")
    with resumable(folder):
        found = design(
            options.problems_in(problems) or "classic",
            folder,
            instances=options.numbers("--instances", instances),
            test=options.problems_in(test) or None,
            test_instances=options.numbers("--test-instances", test_instances),
            dim=options.numbers("--dim", dim),
            budget=list(map(_budget, options.names(budget))) or None,
            runs=runs,
            max_time=max_time,
            trials=trials,
            start=options.names(start) or None,
            without=options.names(without),
            keep=options.names(keep),
            measure=measure,
            timeout=timeout,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            on_trial=_Progress(),
        )
    _show_outcome(found, json)
    conclude(folder, [found.results])


def _budget(text: str) -> int:
    try:
        number = float(text)
    except ValueError:
        raise InputError(f"--budget takes whole numbers such as 2000, not {text!r}") from None
    if text.startswith("0"):
        raise InputError("--budget separates budgets with commas, so write 10000 and not 10,000")
    return options.evaluations(number) or 0


class _Progress:
    """It names each new leader, and otherwise only shows now and then that the search goes on."""

    def __init__(self) -> None:
        self._spoke = time.monotonic()

    def __call__(self, trial: "Trial") -> None:
        if trial.number == 0:
            say(f"Starting from {trial.recipe and trial.recipe.title}")
        elif trial.leads:
            change = textwrap.shorten(trial.change, _LONGEST_CHANGE, placeholder=" ...")
            say(f"trial {trial.number} leads, with score {trial.score:.3f}: {change}")
        elif time.monotonic() < self._spoke + _QUIET_SECONDS:
            return
        else:
            say(f"trial {trial.number}")
        self._spoke = time.monotonic()


def _show_outcome(found: "Design", json: bool) -> None:
    import attrs

    from lpso.reports.sections.design import opening
    from lpso.reports.terminal import print_json

    finding, _ = opening(found.results)
    cautions = list(filter(None, [found.results.about.get("caution")]))
    if json:
        outcome = {"file": str(found.file), "start": found.start, "trials": len(found.trials) - 1}
        outcome["grew_from"] = found.grew_from
        tested = attrs.asdict(found.test) if found.test else None
        outcome |= {"finding": finding.headline, "details": list(finding.points)}
        print_json(outcome | {"test": tested, "warnings": cautions})
        return
    print(found.file.read_text("utf-8"))
    print(f"{finding.headline}.", *finding.points, *cautions, sep="\n")
    print(f"The recipe is {found.file}")
