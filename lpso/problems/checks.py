"""Turning what users pass into numbers and arrays. Compiled code checks nothing itself."""

import math
import numbers
import reprlib
from typing import Any

import numpy as np

from lpso.engine.parts import Matrix
from lpso.errors import InputError


def as_floats(given: Any, what: str) -> np.ndarray:
    try:
        array = np.asarray(given)
        if array.dtype.kind not in "biufO" or (array.dtype == object and None in array.flat):
            raise TypeError
        return np.asarray(array, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be real numbers, not {reprlib.repr(given)}") from None


def as_finite(given: Any, what: str, *shapes: tuple[int, ...]) -> np.ndarray:
    """A private copy with the first of `shapes`, spread from any of the others."""
    array = as_floats(given, what)
    if array.shape not in shapes:
        raise InputError(f"{what} must have shape {shapes[0]}, not {array.shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{what} must be finite, not {reprlib.repr(array.tolist())}")
    return np.broadcast_to(array, shapes[0]).copy()


def as_box(given: Any, what: str, dim: int | None = None) -> Matrix:
    """(low, high) rows, from pairs or a scipy.optimize.Bounds. With `dim`, one pair serves all."""
    if hasattr(given, "lb") and hasattr(given, "ub"):
        given = np.column_stack(np.broadcast_arrays(given.lb, given.ub))
    box = as_floats(given, what)
    if dim is None and (box.ndim != 2 or not len(box)):
        raise InputError(f"{what} must be a (low, high) pair for each coordinate, not {box.shape}")
    box = as_finite(box, what, (dim or len(box), 2), (1, 2), (2,))
    for i in np.flatnonzero(box[:, 0] > box[:, 1])[:1]:
        raise InputError(f"{what}[{i}] has its low {box[i, 0]} above its high {box[i, 1]}")
    return box


def as_real(given: Any, what: str, least: float = -math.inf) -> float:
    if not isinstance(given, numbers.Real) or not math.isfinite(given) or float(given) < least:
        limit = f" of at least {least:g}" if math.isfinite(least) else ""
        raise InputError(f"{what} must be a finite number{limit}, not {reprlib.repr(given)}")
    return float(given)


def as_whole(given: Any, what: str, least: int, most: float = math.inf) -> int:
    whole = isinstance(given, numbers.Integral) and not isinstance(given, bool)
    if not whole or not least <= int(given) <= most:
        limit = f"from {least} to {most:,}" if math.isfinite(most) else f"of at least {least}"
        raise InputError(f"{what} must be a whole number {limit}, not {reprlib.repr(given)}")
    return int(given)
