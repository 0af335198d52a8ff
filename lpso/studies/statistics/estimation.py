"""The size of a difference between runs that share seeds, with a confidence interval."""

import math

import attrs
import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from lpso.studies.statistics.comparison import ALPHA
from lpso.studies.statistics.performance import FINAL_TARGET
from lpso.studies.statistics.summary import Floats, as_sample, summarize


@attrs.frozen
class Estimate:
    """A mean difference, its confidence interval, and the two-sided p-value against zero."""

    size: float
    low: float
    high: float
    p: float


def log_errors(errors: ArrayLike) -> Floats:
    """The decimal logarithms of one problem's errors, all finite.

    An exact zero counts as the smallest error seen or as 1e-8, whichever is less.
    An infinite error counts as ten times the worst finite one.
    """
    sample = as_sample(errors)
    seen = sample[np.isfinite(sample) & (sample > 0)]
    lowest = seen.min(initial=FINAL_TARGET)
    highest = math.log10(seen.max(initial=lowest)) + 1
    return np.asarray(np.minimum(np.log10(np.maximum(sample, lowest)), highest), np.float64)


def paired_estimate(differences: ArrayLike, alpha: float = ALPHA) -> Estimate:
    """Student's interval and test for the mean of `differences`, one for each seed."""
    sample = summarize(differences)
    if sample.runs < 2:
        return Estimate(sample.mean, -math.inf, math.inf, 1.0)
    if sample.deviation == 0:
        # t is undefined, and all that such a sample shows is its signs.
        p = 1.0 if sample.mean == 0 else 2.0 ** (1 - sample.runs)
        return Estimate(sample.mean, sample.mean, sample.mean, p)
    error = sample.deviation / math.sqrt(sample.runs)
    margin = float(stats.t.isf(alpha / 2, sample.runs - 1)) * error
    p = float(2 * stats.t.sf(abs(sample.mean) / error, sample.runs - 1))
    return Estimate(sample.mean, sample.mean - margin, sample.mean + margin, p)
