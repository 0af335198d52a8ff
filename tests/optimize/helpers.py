"""Objectives that remember their calls, and small runs."""

import numpy as np
import pytest

import lpso
from lpso.recipe import recipe_names

BOX = [(-5, 5)] * 3
every_recipe = pytest.mark.parametrize("recipe", recipe_names())


def bowl(x):
    return (x[0] - 1) * (x[0] - 1) + (x[1] - 2) * (x[1] - 2) + (x[2] + 3) * (x[2] + 3)


class Recorded:
    """`special` maps the number of a call, from 1, to its value or to an exception."""

    def __init__(self, function=bowl, special=None):
        self.function, self.special, self.calls = function, special or {}, []

    def __call__(self, x, *args):
        self.calls.append(x.copy())
        if len(self.calls) not in self.special:
            return self.function(x, *args)
        if isinstance(value := self.special[len(self.calls)], BaseException):
            raise value
        return value

    @property
    def points(self):
        return np.array(self.calls)


def run(function=bowl, bounds=BOX, **options):
    return lpso.minimize(function, bounds, **{"budget": 400, "seed": 1} | options)


def points_of(function=bowl, bounds=BOX, **options):
    recorded = Recorded(function)
    run(recorded, bounds, **options)
    return recorded.points


def assert_same(first, second):
    for key in ("x", "fun", "nfev", "nit", "population", "population_energies"):
        np.testing.assert_array_equal(first[key], second[key], err_msg=key)
