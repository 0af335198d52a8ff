"""Small vector routines for compiled code. Sums have a fixed order, whatever the processor."""

from lpso.engine.parts import Indices, Vector, helper, intrinsic

SUM_LANES = 8


@helper
def copy(out: Vector, source: Vector) -> None:
    for d in range(out.size):
        out[d] = source[d]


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
    n = values.size
    for k in range(n):
        order[k] = k
    run = 1
    while run < n:
        _merge(values, order, spare, run)
        _merge(values, spare, order, 2 * run)
        run *= 4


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
