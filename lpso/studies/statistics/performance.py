"""Fixed-target measures: how often, and how soon, runs reach a given error."""

import numpy as np
from numpy.typing import ArrayLike

from lpso.studies.convergence import TARGETS
from lpso.studies.statistics.summary import Floats, as_sample

#: The last of the 51 standard targets, an error of 1e-8.
FINAL_TARGET = float(TARGETS[-1])


def target_share(errors: ArrayLike) -> Floats:
    """Give the share of the standard targets that each error reaches.

    There are 51 targets from 1e2 to 1e-8, five in each decade, as in the BBOB benchmark.

    Parameters
    ----------
    errors : array_like
        Final errors.

    Returns
    -------
    ndarray
        A share from 0 to 1 for each error.

    Examples
    --------
    >>> from lpso.studies import statistics
    >>> statistics.target_share([1000, 0.002, 0]).round(2)
    array([0.  , 0.47, 1.  ])
    """
    missed = np.searchsorted(TARGETS[::-1], as_sample(errors), side="left")
    return np.asarray(1 - missed / TARGETS.size)


def success_rate(hitting_times: ArrayLike) -> float:
    """Give the share of the runs that reached a target.

    Parameters
    ----------
    hitting_times : array_like
        For each run, the evaluations that it needed to reach the target. A run that never reached
        it has infinity. `results.runs(variant, problem).first_hits(target)` gives these numbers.

    Returns
    -------
    float
        From 0 to 1.

    Examples
    --------
    >>> from lpso.studies import statistics
    >>> statistics.success_rate([100, 300, float("inf"), float("inf")])
    0.5
    """
    return float(np.mean(np.isfinite(as_sample(hitting_times))))


def success_performance(hitting_times: ArrayLike) -> float:
    """Give the mean evaluations of the successful runs, divided by the success rate.

    Parameters
    ----------
    hitting_times : array_like
        For each run, the evaluations that it needed to reach the target. A run that never reached
        it has infinity. `results.runs(variant, problem).first_hits(target)` gives these numbers.

    Returns
    -------
    float
        Infinity if no run succeeded.

    See Also
    --------
    expected_running_time : Counts what the failed runs really spent.

    References
    ----------
    Suganthan et al. (2005). Problem definitions and evaluation criteria for the CEC 2005 special
    session on real-parameter optimization.

    Examples
    --------
    >>> from lpso.studies import statistics
    >>> statistics.success_performance([100, 300, float("inf"), float("inf")])
    400.0
    """
    times = as_sample(hitting_times)
    successes = times[np.isfinite(times)]
    return float(successes.mean() / success_rate(times)) if successes.size else np.inf


def expected_running_time(hitting_times: ArrayLike, spent: ArrayLike) -> float:
    """Give the expected running time (ERT): the evaluations of all runs, divided by the successes.

    A successful run counts its evaluations up to the target. A failed run counts all that it spent.

    Parameters
    ----------
    hitting_times : array_like
        For each run, the evaluations that it needed to reach the target. A run that never reached
        it has infinity. `results.runs(variant, problem).first_hits(target)` gives these numbers.
    spent : int or array_like
        The evaluations that each run spent.

    Returns
    -------
    float
        Infinity if no run succeeded.

    Examples
    --------
    >>> from lpso.studies import statistics
    >>> statistics.expected_running_time([100, 300, float("inf")], spent=1000)
    700.0
    """
    times = as_sample(hitting_times)
    succeeded = np.isfinite(times)
    if not succeeded.any():
        return np.inf
    return float(np.where(succeeded, times, spent).sum() / succeeded.sum())
