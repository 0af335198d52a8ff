"""What the roles' `checked_` methods are made of. Nothing here imports numba."""

import dis
import functools
import inspect
import itertools
import math
import re
from typing import Any

from lpso.engine.core.swarm import Swarm
from lpso.engine.memory.layout import HEADER
from lpso.engine.part import Indices, Vector, helper, intrinsic, is_built_in

#: The loop's table has no methods, so this word of it is free. It holds the address of the array
#: that a guarded method is now writing.
OPEN_RESULT = HEADER - 1
NOBODY = -1
#: Looking at every coordinate would cost the cheapest runs 7%. So after this many evaluations,
#: compiled code does so for particle 0 and in one generation of `STRIDE`. Otherwise it looks at
#: both ends.
THOROUGH_UNTIL, STRIDE = 20_000, 7


@intrinsic
def blame(node: Any, error: type[Exception], message: str) -> None:
    """Raise an error whose message begins with the name of the node's class."""
    raise error(f"{node._layout.cls.__name__}.{message}")


@intrinsic
def swap_open_result(swarm: Any, address: int) -> int:
    table = swarm._held["run"]._table
    former, table[OPEN_RESULT] = table.item(OPEN_RESULT), address
    return former


@intrinsic
def is_thorough(swarm: Swarm) -> bool:
    return True


@functools.cache
def blank_for(cls: type) -> float:
    """What an unwritten result holds: NaN, unless the class clears it with `out *= 0`."""
    methods = (method for _, method in inspect.getmembers(cls, inspect.isfunction))
    return 0.0 if any(_multiplies_by_zero(m) for m in methods if not is_built_in(m)) else math.nan


def _multiplies_by_zero(method: Any) -> bool:
    """Whether it has `out *= 0` or the like, where `out` is its last argument."""
    code = method.__code__
    out = "".join(code.co_varnames[: code.co_argcount][-1:])
    for _, steps in itertools.groupby(dis.get_instructions(method), _line):
        line = " ".join(step.argrepr or str(step.argval) for step in steps)
        if re.search(rf"\b{out}\b.* 0(\.0)? \*=? |(^| )0(\.0)? {out} \* ", line):
            return True
    return False


def _line(step: Any) -> int:
    return step.positions.lineno


@intrinsic
def blank(node: Any) -> float:
    return blank_for(node._layout.cls)


@intrinsic
def make_blank(node: Any, out: Vector) -> None:
    out.fill(blank(node))


@intrinsic
def any_nan(values: Vector) -> bool:
    return math.isnan(values.item(values.argmax()))


@helper
def open_result(node: Any, swarm: Swarm, out: Vector) -> int:
    """Fill `out` with NaN, so that what stays unwritten shows. Pass the answer to `close_result`.

    An array that a guarded caller has open is left alone: what is in it was put there on purpose.
    """
    address = out.ctypes.data
    outer = swap_open_result(swarm, address)
    if outer != address:
        if is_thorough(swarm) or blank(node) == 0:
            make_blank(node, out)
        else:
            out[0] = out[out.size - 1] = math.nan
    return outer


@helper
def close_result(swarm: Swarm, outer: int) -> None:
    swap_open_result(swarm, outer)


@helper
def has_nan(swarm: Swarm, values: Vector) -> bool:
    """Whether a coordinate that is not fixed by its bounds is NaN."""
    if is_thorough(swarm):
        return any_nan(values) and _has_free_nan(swarm, values)
    return math.isnan(values[0] + values[values.size - 1]) and _has_free_nan(swarm, values)


def _has_free_nan(swarm: Swarm, values: Vector) -> bool:
    for d in range(min(values.size, swarm.dim)):
        if math.isnan(values[d]):
            if swarm.width[d] > 0:
                return True
            values[d] = swarm.lower[d]  # dividing by a width of 0 does no harm
    return False


@helper
def clear_particles(out: Indices) -> None:
    """Make `out` name no particle, so that what stays unwritten shows."""
    for k in range(out.size):
        if out[k] == NOBODY:
            break  # the rest is still clear, so a few neighbours in a large swarm cost little
        out[k] = NOBODY
