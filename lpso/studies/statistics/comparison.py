"""Whether one sample is better than another: three tests, Holm's correction and an effect size."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from lpso.errors import InputError, unknown
from lpso.studies.statistics.summary import Floats, as_sample, binary_exponent, summarize

ALPHA = 0.05


@attrs.frozen
class Comparison:
    """A first sample held against a second. A "win" means that the first is lower."""

    p: float
    corrected_p: float
    a12: float
    outcome: Literal["win", "tie", "loss"]


def a12(first: ArrayLike, second: ArrayLike) -> float:
    """Vargha and Delaney's A12: the chance that a run of `first` is lower, ties counting half."""
    ours, theirs = as_sample(first), as_sample(second)
    their_ranks = stats.rankdata(np.concatenate([ours, theirs]))[ours.size :]
    return float((their_ranks.mean() - (theirs.size + 1) / 2) / ours.size)


def _rank_sum(first: Floats, second: Floats) -> tuple[float, float]:
    return stats.mannwhitneyu(first, second).pvalue, a12(first, second) - 0.5


def _signed_rank(first: Floats, second: Floats) -> tuple[float, float]:
    if first.size != second.size:
        raise InputError(
            f"the signed-rank test pairs runs, but got {first.size} and {second.size} of them"
        )
    differ = first != second
    gains = second[differ] - first[differ]
    if gains.size == 0:
        return 1.0, 0.0
    signed_ranks = np.sign(gains) * stats.rankdata(np.abs(gains))
    return stats.wilcoxon(signed_ranks).pvalue, signed_ranks.sum()


def _welch(first: Floats, second: Floats) -> tuple[float, float]:
    pooled = np.concatenate([first, second])
    if min(first.size, second.size) < 2 or not np.isfinite(pooled).all():
        return _rank_sum(first, second)
    a, b = (summarize(np.ldexp(each, -binary_exponent(pooled))) for each in (first, second))
    spread = max(a.deviation, b.deviation)
    if spread == 0:
        return _rank_sum(first, second)
    # t has no unit, and in units of the larger deviation no square underflows.
    gain = (b.mean - a.mean) / spread
    test = stats.ttest_ind_from_stats(
        0.0, a.deviation / spread, a.runs, gain, b.deviation / spread, b.runs, equal_var=False
    )
    return test.pvalue, gain


# Each gives a two-sided p-value, and a number that is positive if the first sample is the lower.
TESTS: dict[str, Callable[[Floats, Floats], tuple[float, float]]] = {
    "rank-sum": _rank_sum,
    "signed-rank": _signed_rank,
    "t": _welch,
}


def _run_test(first: ArrayLike, second: ArrayLike, test: str) -> tuple[float, float]:
    if test not in TESTS:
        raise InputError(unknown("test", test, TESTS))
    ours, theirs = as_sample(first), as_sample(second)
    if np.all(ours == ours[0]) and np.all(theirs == ours[0]):
        return 1.0, 0.0
    p, lead = TESTS[test](ours, theirs)
    return float(p), float(lead)


def p_value(first: ArrayLike, second: ArrayLike, test: str = "rank-sum") -> float:
    """The two-sided p-value of the "rank-sum", "signed-rank" or Welch's "t" test.

    Where t is undefined (one run, no spread, an infinite value), the rank-sum test answers.
    """
    return _run_test(first, second, test)[0]


def holm(p_values: ArrayLike) -> Floats:
    """Holm's step-down correction: p-values that can each be held against the family's level."""
    p = np.asarray(p_values, dtype=np.float64)
    order = np.argsort(p)
    corrected = np.empty_like(p)
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(p.size, 0, -1))
    return np.minimum(corrected, 1.0)


def compare(
    pairs: Iterable[tuple[ArrayLike, ArrayLike]], test: str = "rank-sum", alpha: float = ALPHA
) -> list[Comparison]:
    """Test each pair of samples, correcting for the whole family of pairs."""
    family = list(pairs)
    tested = [_run_test(first, second, test) for first, second in family]
    return [
        Comparison(
            p=p,
            corrected_p=float(corrected),
            a12=a12(*pair),
            outcome="tie" if corrected >= alpha else "win" if lead > 0 else "loss",
        )
        for pair, (p, lead), corrected in zip(
            family, tested, holm([p for p, _ in tested]), strict=True
        )
    ]


def win_tie_loss(comparisons: Iterable[Comparison]) -> tuple[int, int, int]:
    """How often the first sample won, tied and lost."""
    counts = Counter(comparison.outcome for comparison in comparisons)
    return counts["win"], counts["tie"], counts["loss"]
