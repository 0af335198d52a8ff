"""Small vector routines for compiled code. Sums have a fixed order, whatever the processor."""

from typing import Any

from lpso.engine.parts import Indices, Matrix, Vector, helper, intrinsic, scalar

SUM_LANES = 8
_SORTED_BY_COUNTING = 128


@helper
def copy(out: Vector, source: Vector) -> None:
    for d in range(out.size):
        out[d] = source[d]


@scalar
def look_up(out: Any, table: Any, picks: Indices) -> None:
    for d in range(out.size):
        out[d] = table[picks[d]]


@scalar
def take_columns(out: Vector, points: Matrix, rows: Indices) -> None:
    """Each coordinate from its own row."""
    for d in range(out.size):
        out[d] = points[rows[d], d]


@intrinsic
def dot(a: Vector, b: Vector) -> float:
    """The sum of a[d] * b[d], over the length of `a`."""
    return total(a * b[: a.size])


@intrinsic
def total(a: Vector) -> float:
    """The sum of `a`: every eighth term is added in turn, then the eight sums by halves."""
    sums = [0.0] * SUM_LANES
    for d, term in enumerate(a.tolist()):
        sums[d % SUM_LANES] += term
    while half := len(sums) // 2:
        sums = [low + high for low, high in zip(sums[:half], sums[half:], strict=True)]
    return sums[0]


@intrinsic
def fma(a: float, b: float, c: float) -> float:
    """a * b + c, rounded once when compiled."""
    return a * b + c


def argsort(values: Vector, order: Indices, spare: Indices) -> None:
    """Fill `order` with the indices of `values`, least first and ties by index."""
    n, run = values.size, _SORTED_BY_COUNTING
    for k in range(n):
        order[k] = k  # so that even a NaN leaves only valid indices
    for start in range(0, n, run):
        _count_places(order, values, start, min(start + run, n))
    while run < n:
        _merge(values, order, spare, run)
        _merge(values, spare, order, 2 * run)
        run *= 4


@helper
def _count_places(out: Indices, values: Vector, start: int, end: int) -> None:
    """Comparing all pairs, many at a time, beats merging for a short run."""
    for k in range(start, end):
        place, value = start, values[k]
        for other in range(start, end):
            place += (values[other] < value) | ((values[other] == value) & (other < k))
        out[place] = k


@helper
def _merge(values: Vector, source: Indices, target: Indices, run: int) -> None:
    n = values.size
    for start in range(0, n, 2 * run):
        middle, end = min(start + run, n), min(start + 2 * run, n)
        left, right, k = start, middle, start
        while left < middle and right < end:
            a, b = source[left], source[right]
            # Arithmetic in place of a branch, which would be mispredicted half the time.
            take = int(values[b] < values[a])
            target[k] = a + take * (b - a)
            left, right, k = left + 1 - take, right + take, k + 1
        rest = left if left < middle else right
        for step in range(end - k):
            target[k + step] = source[rest + step]
