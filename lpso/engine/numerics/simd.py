"""Eight numbers at once: the processor's vector arithmetic, for compiled code.

`Lanes` support + - * /, abs and comparisons, with each other and with plain numbers, and `v[k]`
reads one. The width and the order of every sum are fixed, so each processor gives the same bits.
The bodies here say what each operation means, and run when code is not compiled.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from lpso.engine.part import Vector, intrinsic

WIDTH = 8

Lanes = Any
"""`WIDTH` doubles, or as many truths from a comparison."""


@intrinsic
def lanes(number: float) -> Lanes:
    """The same number in every lane."""
    return np.full(WIDTH, float(number))


@intrinsic
def positions(start: int) -> Lanes:
    """start, start + 1, and so on."""
    return np.arange(start, start + WIDTH, dtype=float)


@intrinsic
def load(a: Vector, start: int) -> Lanes:
    """a[start : start + WIDTH], with zeros past the end of `a`."""
    some = a[start : start + WIDTH]
    return np.pad(some, (0, WIDTH - some.size))


@intrinsic
def load_whole(a: Vector, start: int) -> Lanes:
    """a[start : start + WIDTH], all of which must exist."""
    return a[start : start + WIDTH].reshape(WIDTH).copy()


@intrinsic
def spread(a: Vector, k: int) -> Lanes:
    """a[k] in every lane, read where it is used."""
    return np.full(WIDTH, a[k])


@intrinsic
def store(a: Vector, start: int, v: Lanes) -> None:
    """Write the lanes that fit into a[start : start + WIDTH]."""
    some = a[start : start + WIDTH]
    some[:] = v[: some.size]


@intrinsic
def where(truths: Lanes, a: Lanes, b: Lanes) -> Lanes:
    return np.where(truths, a, b)


@intrinsic
def any_of(truths: Lanes) -> bool:
    return bool(truths.any())


@intrinsic
def multiply_add(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    """a * b + c, rounded once when compiled."""
    return (np.longdouble(a) * b + c).astype(float)


@intrinsic
def larger(a: Lanes, b: Lanes) -> Lanes:
    """The larger in each lane, or NaN if either is."""
    return np.maximum(a, b)


@intrinsic
def sqrt(v: Lanes) -> Lanes:
    return np.sqrt(v)


@intrinsic
def floor(v: Lanes) -> Lanes:
    return np.floor(v)


@intrinsic
def nearest(v: Lanes) -> Lanes:
    """The nearest whole numbers, with ties to even."""
    return np.rint(v)


@intrinsic
def library_sin(v: Lanes) -> Lanes:
    """The C library's sine, one lane after another."""
    return np.sin(v)


@intrinsic
def exponent(v: Lanes) -> Lanes:
    """floor(log2 v) of positive numbers, and -1023 for zero and subnormal ones."""
    return (v.view(np.uint64) >> 52) - 1023.0


@intrinsic
def power_of_two(n: Lanes) -> Lanes:
    """2^n, for whole numbers from -1022 to 1023."""
    return np.exp2(n)


@intrinsic
def summed(v: Lanes) -> float:
    return _by_halves(np.add, v)


@intrinsic
def product(v: Lanes) -> float:
    return _by_halves(np.multiply, v)


@intrinsic
def largest(v: Lanes) -> float:
    return _by_halves(np.maximum, v)


def _by_halves(combine: Callable[..., Any], v: Lanes) -> float:
    while half := v.size // 2:
        v = combine(v[:half], v[half:])
    return v[0]
