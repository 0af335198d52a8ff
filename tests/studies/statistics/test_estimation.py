import attrs
import numpy as np
import pytest
from scipy import stats

from lpso.studies.statistics import Estimate, log_errors, paired_estimate


def test_the_estimate_is_students():
    differences = np.random.default_rng(2).normal(1, 2, 12)
    test = stats.ttest_1samp(differences, 0)
    expected = differences.mean(), *test.confidence_interval(), test.pvalue
    assert attrs.astuple(paired_estimate(differences)) == pytest.approx(expected)


def test_without_spread_only_the_signs_count():
    assert paired_estimate([0, 0, 0]) == Estimate(0, 0, 0, 1)
    assert paired_estimate([2, 2, 2]).p == stats.binomtest(3, 3).pvalue
    assert paired_estimate([2]).p == 1


def test_logarithms_stay_finite():
    assert log_errors([0, 10, np.inf, np.nan]).tolist() == [-8, 1, 2, 2]
    assert log_errors([0, -1e-20, 1e-170, 1]).tolist() == [-170, -170, -170, 0]
