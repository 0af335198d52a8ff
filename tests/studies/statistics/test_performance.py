from math import inf, nan

import pytest

from lpso.studies import statistics


def test_each_target_is_reached_exactly_at_its_value():
    shares = statistics.target_share([nan, inf, 101, 100, 1, 1.1e-8, 1e-8, 0, -1e-14])
    assert shares * 51 == pytest.approx([0, 0, 0, 1, 11, 50, 51, 51, 51])


def test_the_three_success_measures_by_hand():
    times = [100, 300, inf, inf]
    assert statistics.success_rate(times) == 0.5
    assert statistics.success_performance(times) == 400
    assert statistics.expected_running_time(times, [1000] * 4) == 1200


def test_no_success_takes_for_ever():
    assert statistics.success_performance([inf]) == inf
    assert statistics.expected_running_time([inf], [10]) == inf
