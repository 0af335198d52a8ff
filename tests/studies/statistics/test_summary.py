import math
import statistics

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lpso.errors import InputError
from lpso.studies.statistics import resolved, summarize


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(st.integers(-1000, 1000), min_size=2, max_size=12),
    st.sampled_from([1e-300, 1e-170, 1.0, 1e170, 1e304]),
)
def test_agrees_with_exact_arithmetic_at_any_scale(numbers, scale):
    values = [number * scale for number in numbers]
    summary = summarize(values)
    assert summary.mean == pytest.approx(statistics.mean(values), rel=0, abs=1e-10 * scale)
    assert summary.deviation == pytest.approx(statistics.stdev(values), rel=1e-10, abs=0)
    assert summary.median == pytest.approx(statistics.median(values), rel=1e-12, abs=0)
    assert (summary.best, summary.worst) == (min(values), max(values))


def test_a_constant_sample_has_its_own_mean_and_no_spread():
    summary = summarize([1.57e-32] * 30)
    assert (summary.mean, summary.deviation) == (1.57e-32, 0)


def test_a_tiny_median_survives_a_huge_outlier():
    assert summarize([1e-300, 1e-300, 1e200]).median == 1e-300


def test_rounding_noise_is_no_difference():
    assert len(set(resolved([3.8182699e-4, 3.8182699e-4 + 2e-12]))) == 1
    assert len(set(resolved([-1e-16, 0, 4e-15], floor=1e-12))) == 1
    assert len(set(resolved([0, 1e-170, 1.0001e-170, math.inf]))) == 4


def test_nan_ranks_last():
    summary = summarize([math.nan, 1, 2])
    assert (summary.best, summary.median, summary.worst) == (1, 2, math.inf)


def test_one_run_has_no_deviation_and_none_is_refused():
    assert math.isnan(summarize([3]).deviation)
    with pytest.raises(InputError, match="at least one"):
        summarize([])
