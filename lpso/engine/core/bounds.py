"""Applying a boundary to a proposal that has left the box."""

import math

from lpso.engine.core.interfaces import Boundary
from lpso.engine.core.swarm import Swarm
from lpso.engine.numerics.vectors import total, window
from lpso.engine.part import Vector, helper, seldom

# Counting through so many coordinates is faster than stopping at the first that is outside.
_STRETCH = 64


@helper
def inside(x: Vector, lower: Vector, upper: Vector) -> bool:
    if x.size > _STRETCH:
        return _inside_by_stretches(x, lower, upper)
    return _all_inside(x, lower, upper)


@seldom
def _inside_by_stretches(x: Vector, lower: Vector, upper: Vector) -> bool:
    for start in range(0, x.size, _STRETCH):
        n = min(_STRETCH, x.size - start)
        if not _all_inside(window(x, start, n), window(lower, start, n), window(upper, start, n)):
            return False
    return True


@helper
def _all_inside(x: Vector, lower: Vector, upper: Vector) -> bool:
    count = 0
    for d in range(x.size):
        count += (lower[d] <= x[d]) & (x[d] <= upper[d])
    return count == x.size


@helper
def repair(boundary: Boundary, swarm: Swarm, i: int, x: Vector, no_velocity: Vector) -> bool:
    """Mend the proposal of particle i's turn. Return False if it is not to be evaluated."""
    flyer = swarm.run.flyer - swarm.first
    flew = 0 <= flyer < swarm.size
    mover = flyer if flew else i
    v = swarm.v[mover] if flew else no_velocity
    if swarm.has_fixed or not abs(total(x)) < math.inf:
        _steady(x, v, swarm.x[mover], swarm.lower, swarm.width)
    return boundary.repair(swarm, mover, x, v)


@helper
def _steady(out: Vector, out_v: Vector, before: Vector, lower: Vector, width: Vector) -> None:
    """Stop a coordinate that is fixed, or has ceased to be a finite number."""
    for d in range(out.size):
        x, v, was, low = out[d], out_v[d], before[d], lower[d]
        fixed, finite = width[d] == 0, abs(x) < math.inf
        out[d] = low if fixed else x if finite else was
        out_v[d] = v if finite & (not fixed) else 0.0


@helper
def clamp(out: Vector, floor: Vector, ceiling: Vector) -> None:
    for d in range(out.size):
        x, low, high = out[d], floor[d], ceiling[d]
        above = x if x >= low else low
        out[d] = above if above <= high else high
