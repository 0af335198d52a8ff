"""What looks on while `minimize` runs: the user's callback and the progress bar."""

from __future__ import annotations

import contextlib
import inspect
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from lpso.errors import InputError
from lpso.optimize.course import Course

# The default `tol` of scipy.optimize.differential_evolution, to which `convergence` refers.
_SCIPY_TOLERANCE = 0.01


def parameters_of(function: Any) -> dict[str, inspect.Parameter]:
    try:
        return dict(inspect.signature(function).parameters)
    except (TypeError, ValueError):
        return {}


def as_stopper(callback: Any) -> Callable[[Course], bool]:
    """Calls a callback in whichever of SciPy's forms it has, and says whether to stop."""
    from scipy.optimize import OptimizeResult

    if not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r}")
    parameters = parameters_of(callback)
    needed = [p for p in parameters.values() if p.default is p.empty and p.kind < p.VAR_POSITIONAL]

    def stops(course: Course) -> bool:
        state = OptimizeResult(course.state())
        try:
            if set(parameters) == {"intermediate_result"}:
                return bool(callback(intermediate_result=state))
            if "convergence" in parameters:
                return bool(callback(state.x, convergence=_convergence(state.population_energies)))
            if len(needed) == 2:
                return bool(callback(state.x, _convergence(state.population_energies)))
            return bool(callback(state))
        except StopIteration:
            return True

    return stops


def _convergence(values: np.ndarray) -> float:
    """Above 1 when the particles' values agree as closely as SciPy asks by default."""
    tiny = np.finfo(float).eps
    with np.errstate(all="ignore"):
        spread = values.std() / (abs(values.mean()) + tiny)
    return _SCIPY_TOLERANCE / (spread + tiny) if math.isfinite(spread) else 0.0


@contextlib.contextmanager
def progress_bar(course: Course) -> Iterator[Callable[[], None]]:
    """Shows a bar on stderr, and gives the function that brings it up to date."""
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=Console(stderr=True),
        redirect_stdout=False,
    )
    line = bar.add_task("", total=course.task.budget, completed=course.spent)

    def update() -> None:
        _, cost, violation = course.best()
        best = f"violation {violation:.6g}" if violation else f"best {course.task.value(cost):.6g}"
        bar.update(line, description=best, completed=course.spent)

    with bar:
        try:
            yield update
        finally:
            update()
