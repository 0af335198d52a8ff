"""Checks on where a user wants to search: bounds, integer variables and starting points."""

from __future__ import annotations

import reprlib
import warnings
from typing import Any

import numpy as np

from lpso.engine.assembly import FARTHEST
from lpso.engine.parts import Indices, Matrix
from lpso.errors import InputError
from lpso.problems.checks import as_floats


def as_bounds(given: Any, x0: Any = None) -> Matrix:
    """(low, high) rows, from pairs or a scipy.optimize.Bounds, whose one pair may serve all."""
    if hasattr(given, "lb") and hasattr(given, "ub"):
        given = np.column_stack(np.broadcast_arrays(given.lb, given.ub))
        if len(given) == 1 and x0 is not None:
            given = given.repeat(np.atleast_1d(as_floats(x0, "x0")).shape[-1], axis=0)
    try:
        pairs = list(given)
    except TypeError:
        pairs = []
    if not pairs or isinstance(given, str | dict | set):
        raise InputError(
            f"bounds must be a (low, high) pair for each variable, not {reprlib.repr(given)}"
        )
    advice = ". For arrays of lows and highs, pass list(zip(lows, highs))" * (len(pairs) == 2)
    bounds = np.array([_as_pair(pair, f"bounds[{i}]", advice) for i, pair in enumerate(pairs)])
    # pyswarms takes a tuple of two arrays, which with two variables has the shape of two pairs.
    arrays = isinstance(given, tuple) and all(isinstance(pair, np.ndarray) for pair in pairs)
    if advice and arrays and np.all(bounds[0] < bounds[1]):
        warnings.warn(f"bounds are read as the pairs {bounds.tolist()}{advice}", stacklevel=4)
    return bounds


def _as_pair(given: Any, name: str, advice: str) -> tuple[float, float]:
    pair = as_floats(given, name)
    if pair.shape != (2,):
        advice = advice if pair.ndim == 1 else ""
        raise InputError(f"{name} must be a (low, high) pair, not {reprlib.repr(given)}{advice}")
    low, high = pair.tolist()
    if not (abs(low) <= FARTHEST and abs(high) <= FARTHEST):
        raise InputError(f"{name} must be finite and within ±{FARTHEST:g}, not ({low}, {high})")
    if low > high:
        raise InputError(f"{name} has its low {low} above its high {high}")
    return low, high


def integer_variables(integrality: Any, bounds: Matrix) -> Indices:
    """The numbers of the variables that `integrality` marks."""
    marks = as_floats(False if integrality is None else integrality, "integrality")
    if marks.shape not in ((), (1,), (len(bounds),)) or not np.isin(marks, (0, 1)).all():
        raise InputError(
            f"integrality must be True or False for each of the {len(bounds)} variables, "
            f"not {reprlib.repr(integrality)}"
        )
    integers = np.flatnonzero(np.broadcast_to(marks, len(bounds)))
    for i in integers:
        low, high = bounds[i]
        if np.ceil(low) > high:
            raise InputError(f"bounds[{i}] is for an integer, but ({low}, {high}) holds none")
    return integers


def widened(bounds: Matrix, integers: Indices) -> Matrix:
    """The box whose points round to the allowed integers, with an equal share for each."""
    box = bounds.copy()
    low, high = np.ceil(box[integers, 0]), np.floor(box[integers, 1])
    margin = 0.5 * (low < high)
    box[integers, 0] = np.nextafter(low - margin, low)
    box[integers, 1] = np.nextafter(high + margin, high)
    return box


def as_starts(x0: Any, bounds: Matrix, bounded: bool, size: int) -> Matrix:
    """`x0` as one point a row, of which it may have none."""
    dim = len(bounds)
    if x0 is None:
        return np.empty((0, dim))
    given = as_floats(x0, "x0")
    starts = np.array(given, ndmin=2)
    if starts.ndim != 2 or starts.shape[1] != dim:
        raise InputError(
            f"the bounds have {dim} variables, so x0 must have shape ({dim},) or (n, {dim}), "
            f"not {given.shape}"
        )
    if len(starts) > size:
        raise InputError(
            f"x0 has {len(starts)} points, but the swarm has {size} particles; "
            f"pass size={len(starts)} or fewer points"
        )
    low, high = bounds.T if bounded else np.outer((-1, 1), np.full(dim, FARTHEST))
    for row, i in np.argwhere(~((starts >= low) & (starts <= high)))[:1]:
        place = f"{row}, {i}" if given.ndim == 2 else i
        raise InputError(f"x0[{place}] is {starts[row, i]}, outside ({low[i]}, {high[i]})")
    return starts
