import numpy as np
import pytest

from lpso.studies.papers.figures import Figure
from lpso.studies.papers.verdicts import verdict


def judge(printed, errors, **problem):
    return verdict(Figure("1", "A", "f1", 30, printed), np.resize(errors, 30), **problem)


@pytest.mark.parametrize(
    ("printed", "mean", "expected"),
    [
        ("10.0", 12.4, "match"),
        ("10.0", 8.1, "match"),
        ("10.0", 12.6, "close"),
        ("10.0", 3.4, "close"),
        ("10.0", 30.1, "worse"),
        ("10.0", 3.3, "better"),
        ("1.00e-90", 1e-82, "match"),
        ("1.00e-90", 1e-98, "match"),
        ("1.00e-90", 1e-80, "worse"),
        ("1.00e-90", 1e-100, "better"),
        ("1.00e-90", 0.0, "better"),
        ("1.00e-7", 4e-7, "worse"),
        ("0", 0.0, "match"),
        ("0", 0.3, "worse"),
        ("0.00E+00", 0.001, "worse"),
        ("1", 1.4, "match"),
        ("1.0", 1.4, "close"),
        ("-2.29e+04", 1e-13, "worse"),
        ("10.0", np.inf, "worse"),
        ("10.0", np.nan, "worse"),
    ],
)
def test_runs_without_spread(printed, mean, expected):
    assert judge(printed, [mean]) == expected


def test_a_figure_within_the_bootstrap_interval_matches():
    # The mean is k/30 of 3, with k binomial(30, 1/30): k = 0 is common and k >= 5 has 0.3%.
    one_bad_run = [3.0] + [0.0] * 29
    assert judge("0", one_bad_run) == "match"
    assert judge("0.390", one_bad_run) == "match"
    assert judge("0.600", one_bad_run) == "better"


def test_errors_below_the_floor_are_alike():
    assert judge("0", [3e-14], floor=1e-12) == "match"
    assert judge("0", [3e-12], floor=1e-12) == "worse"
    assert judge("-2.29e+04", [0.0], floor=1e-12) == "worse"


@pytest.mark.parametrize(
    ("mean", "expected"), [(-1490, "match"), (-1400, "close"), (-1300, "worse"), (-1700, "better")]
)
def test_raw_values_have_narrower_margins(mean, expected):
    assert judge("-1480.0", [mean], raw=True) == expected
