"""Users' Python objectives, in each form that they take, and checks on what they return."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterator
from typing import Any, Literal

import numpy as np

from lpso.engine.parts import Matrix, Vector
from lpso.errors import InputError
from lpso.problems.checks import as_floats

#: How a function takes its points: one at a time, one a row, or one a column.
Form = Literal["point", "rows", "columns"]
#: Takes one point a row, and gives their values in order as they become known.
Stream = Callable[[Matrix], Iterator[float]]


class WithArgs:
    """A function and its further arguments, in a form that any pool of workers can be sent."""

    def __init__(self, function: Callable[..., Any], args: tuple[Any, ...]) -> None:
        self.function, self.args = function, args

    def __call__(self, x: np.ndarray) -> Any:
        return self.function(x, *self.args)


def as_value(given: Any) -> float:
    if isinstance(given, float):
        return given
    array = _numbers(given)
    if array is None or array.size != 1:
        raise InputError(
            f"the objective must return one number, of shape () or (1,), not {_shown(given)}"
        )
    return array.item()


def as_values(given: Any, count: int, what: str = "the objective must return") -> Vector:
    array = _numbers(given)
    if array is not None and array.shape == (count,):
        return array
    if array is None or array.size != count or array.squeeze().ndim > 1:
        raise InputError(
            f"{what} one number for each point, of shape ({count},), not {_shown(given)}"
        )
    return array.reshape(count)


def at_once(function: Callable[..., Any], form: Form) -> Callable[[Matrix], Vector]:
    """A function of many points as one of rows."""
    if form == "columns":
        return lambda rows: as_values(function(rows.T), len(rows))
    return lambda rows: as_values(function(rows), len(rows))


def mapped(function: Callable[..., Any], map_: Callable[..., Any]) -> Stream:
    """A function of one point as one of rows, by way of something like `map`."""

    def evaluate(rows: Matrix) -> Iterator[float]:
        count = 0
        for result in map_(function, [row.copy() for row in rows]):
            count += 1
            # A Dask client's map gives futures.
            yield as_value(result.result() if _is_future(result) else result)
        raise InputError(f"workers gave {count} values for {len(rows)} points")  # one more is due

    return evaluate


def _is_future(thing: Any) -> bool:
    return hasattr(thing, "result") and hasattr(thing, "add_done_callback")


def _numbers(given: Any) -> np.ndarray | None:
    if hasattr(given, "filled"):  # a masked value is a missing one
        given = np.ma.filled(given.astype(float), np.nan)
    try:
        return as_floats(given, "")
    except InputError:
        return None


def _shown(given: Any) -> str:
    array = _numbers(given)
    return reprlib.repr(given) if array is None else f"shape {array.shape}"
