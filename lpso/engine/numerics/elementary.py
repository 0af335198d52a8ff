"""Sines, exponentials and logarithms of eight numbers at once, accurate to a few roundings.

numba has no vector maths library. Each function here reduces its argument exactly, then sums a
Taylor series that is cut off below the last bit.
"""

import math

import numpy as np

from lpso.engine.numerics.simd import (
    Lanes,
    any_of,
    exponent,
    library_sin,
    multiply_add,
    nearest,
    power_of_two,
    spread,
    where,
)
from lpso.engine.part import Vector, helper

# What each constant loses when it is rounded to a double.
_PI_REST = 1.2246467991473532e-16
_LN2_REST = 2.3190468138462996e-17
_LN2 = math.log(2)
_LARGEST_REDUCED = 1e12

_SIN = np.array([(-1) ** k / math.factorial(2 * k + 1) for k in range(12)])
_SIN_PI = np.array([term * math.pi ** (2 * k + 1) for k, term in enumerate(_SIN.tolist())])
_EXP = np.array([1 / math.factorial(k) for k in range(14)])
_ATANH = np.array([2 / (2 * k + 1) for k in range(12)])


@helper
def _series(t: Lanes, terms: Vector) -> Lanes:
    """The sum of an even number of terms[k] t^k, as two Horner chains that run side by side."""
    square, n = t * t, len(terms)
    even = multiply_add(square, spread(terms, n - 2), spread(terms, n - 4))
    odd = multiply_add(square, spread(terms, n - 1), spread(terms, n - 3))
    for k in range(n - 6, -1, -2):
        even = multiply_add(even, square, spread(terms, k))
        odd = multiply_add(odd, square, spread(terms, k + 1))
    return multiply_add(odd, t, even)


@helper
def cos_turns(t: Lanes) -> Lanes:
    """cos(2 pi t). Like the library's cosine, it rounds to exactly 1 near whole numbers."""
    rest = t - nearest(t)
    sine = rest * _series(rest * rest, _SIN_PI)
    return multiply_add(-2.0 * sine, sine, 1.0)


@helper
def sin(t: Lanes) -> Lanes:
    if any_of(abs(t) > _LARGEST_REDUCED):
        return library_sin(t)
    halves = nearest(t * (1 / math.pi))
    rest = multiply_add(halves, -_PI_REST, multiply_add(halves, -math.pi, t))
    sine = rest * _series(rest * rest, _SIN)
    return where(2.0 * nearest(0.5 * halves) == halves, sine, -sine)


@helper
def cos(t: Lanes) -> Lanes:
    sine = sin(0.5 * t)
    return multiply_add(-2.0 * sine, sine, 1.0)


@helper
def exp(t: Lanes) -> Lanes:
    """e^t, taken as 0 below e^-708 and as infinite above e^709."""
    doublings = nearest(t * (1 / _LN2))
    rest = multiply_add(doublings, -_LN2_REST, multiply_add(doublings, -_LN2, t))
    value = _series(rest, _EXP) * power_of_two(doublings)
    return where(t < -708.0, 0.0, where(t > 709.0, math.inf, value))


@helper
def log(t: Lanes) -> Lanes:
    """The logarithm of positive numbers. Zero and subnormal ones give about -710."""
    doublings = exponent(t * math.sqrt(2))
    rest = t * power_of_two(-doublings)
    rest = where(t < 2.3e-308, 1.0, rest)
    ratio = (rest - 1.0) / (rest + 1.0)
    return multiply_add(doublings, _LN2, ratio * _series(ratio * ratio, _ATANH))
