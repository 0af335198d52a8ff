"""The 24 noiseless BBOB functions (Hansen et al. 2009), which the `ioh` package computes."""

import functools
from collections.abc import Iterator
from typing import Any

import attrs

from lpso.errors import InputError
from lpso.problems.problem import Problem
from lpso.problems.suites.entry import Entry, Request, cube

_DIMS = range(2, 641)
# fmt: off
_TITLES = (
    "Sphere", "Separable ellipsoid", "Separable Rastrigin", "Bueche-Rastrigin", "Linear slope",
    "Attractive sector", "Step ellipsoid", "Rosenbrock", "Rotated Rosenbrock", "Ellipsoid",
    "Discus", "Bent cigar", "Sharp ridge", "Different powers", "Rastrigin", "Weierstrass",
    "Schaffer F7", "Schaffer F7, ill-conditioned", "Griewank of Rosenbrock", "Schwefel",
    "Gallagher, 101 peaks", "Gallagher, 21 peaks", "Katsuura", "Lunacek bi-Rastrigin",
)
# fmt: on


@attrs.frozen(slots=False)
class Bbob:
    """An ioh problem that can be pickled. It takes one point, or one a row."""

    number: int
    instance: int
    dim: int
    version: str

    @functools.cached_property
    def native(self) -> Any:
        return _ioh().get_problem(self.number, self.instance, self.dim, _ioh().ProblemClass.BBOB)

    def __call__(self, x: Any) -> Any:
        return self.native(x)

    def __reduce__(self) -> tuple[Any, ...]:
        return Bbob, attrs.astuple(self)


def _ioh() -> Any:
    try:
        import ioh
    except ImportError:
        raise InputError("bbob problems need ioh. Run `pip install 'lpso[bbob]'`") from None
    return ioh


def _build(number: int, request: Request) -> Problem:
    from importlib import metadata

    _ioh()
    function = Bbob(number, request.instance, request.dim, metadata.version("ioh"))
    best, box = function.native.optimum, cube(-5, 5, request.dim)
    return Problem(
        function,
        box,
        optimum=best.y,
        solution=best.x,
        floor=1e-8,
        batch=True,
        instance=request.instance,
    )


def entries() -> Iterator[Entry]:
    for number, title in enumerate(_TITLES, start=1):
        yield Entry(f"bbob/f{number}", title, _DIMS, functools.partial(_build, number))
