"""The mean, deviation and median of a sample whose values may be as small as 1e-300."""

import math

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from lpso.errors import InputError

Floats = NDArray[np.float64]

_RESOLUTION = 2.0**-20


@attrs.frozen
class Summary:
    """One sample in brief. The deviation divides by n - 1, and is NaN for a single run."""

    runs: int
    mean: float
    deviation: float
    median: float
    best: float
    worst: float


def as_sample(values: ArrayLike) -> Floats:
    """`values` as floats, with NaN turned into infinity so that it ranks last."""
    sample = np.asarray(values, dtype=np.float64)
    if sample.size == 0:
        raise InputError("a sample needs at least one value")
    return np.where(np.isnan(sample), np.inf, sample)


def resolved(errors: ArrayLike, floor: float | None = None) -> Floats:
    """Errors without their rounding noise: at least `floor`, and kept to about six digits."""
    mantissas, exponents = np.frexp(np.maximum(np.asarray(errors, np.float64), floor or 0.0))
    return np.ldexp(np.floor(mantissas / _RESOLUTION) * _RESOLUTION, exponents)


def binary_exponent(sample: Floats) -> int:
    """The power of two that brings the largest finite value near 1, where squares are safe."""
    return math.frexp(np.max(np.abs(sample[np.isfinite(sample)]), initial=0.0))[1]


def summarize(values: ArrayLike) -> Summary:
    """Summarise a sample. The square of 1e-170 underflows, so the sums are taken rescaled."""
    sample = np.sort(as_sample(values), axis=None)
    exponent = binary_exponent(sample)
    scaled = np.ldexp(sample, -exponent)
    lower, upper = sample[(sample.size - 1) // 2], sample[sample.size // 2]
    with np.errstate(invalid="ignore", over="ignore"):
        # Measured from one of its own values, a constant sample has no spread at all.
        deviation = np.std(scaled - scaled[0], ddof=1) if sample.size > 1 else np.nan
        return Summary(
            runs=sample.size,
            mean=float(np.clip(np.ldexp(np.mean(scaled), exponent), sample[0], sample[-1])),
            deviation=float(np.ldexp(deviation, exponent)),
            median=float(lower if lower == upper else lower / 2 + upper / 2),
            best=float(sample[0]),
            worst=float(sample[-1]),
        )
