"""The short cuts by which our own code is compiled give what Python gives."""

import itertools
import math

import numba
import numpy as np
import pytest

from lpso.engine.compiler import node_access  # noqa: F401
from lpso.engine.compiler.dispatchers import dispatcher_for

pytestmark = pytest.mark.portability


def as_ours(function):
    """Compiled as a function of the engine is, and called from numba's ordinary code."""
    function.__module__ = "lpso.engine.example"
    ours = dispatcher_for(function, checked=False)
    return numba.njit(lambda *given: ours(*given))


def test_min_max_and_int_are_pythons():
    def extremes(a, b, n):
        return min(a, b), max(a, b), min(a, b, n), max(n, a, b), min(n, 2), int(n / 2), int(a < b)

    compiled = as_ours(extremes)
    numbers = [-math.inf, -1.5, -0.0, 0.0, 2.5, math.nan]
    for given in itertools.product(numbers, numbers, [-3, 7]):
        found, expected = (np.array(f(*given), float) for f in (compiled, extremes))
        assert found.tobytes() == expected.tobytes(), given


@pytest.mark.parametrize("dtype", [np.float64, np.int64, np.bool_])
def test_elements_and_rows_are_numpys(dtype):
    def shuffle(cube, i):
        plane, row = cube[1], cube[0, i]
        plane[i, 2], row[0], cube[1, 0, i] = cube[0, 1, 3], plane[2][1], row[4]
        return plane.size, plane.shape[0], len(row), cube.size

    cube = np.random.default_rng(1).integers(0, 2 if dtype is np.bool_ else 99, (2, 3, 5))
    compiled = as_ours(shuffle)
    for i in range(3):
        found, expected = cube.astype(dtype), cube.astype(dtype)
        assert compiled(found, i) == shuffle(expected, i) == (15, 3, 5, 30)
        assert np.array_equal(found, expected)


def test_an_error_passes_through_callers_with_its_type_and_text():
    def inner(n):
        if n < 0:
            raise IndexError("no such thing")
        return n

    def outer(n):
        return inner(n) + inner(n - 1)

    inner.__module__ = "lpso.engine.example"
    compiled = as_ours(outer)
    assert compiled(3) == 5
    with pytest.raises(IndexError, match="no such thing"):
        compiled(0)
