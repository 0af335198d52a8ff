"""`Optimizer`: ask for points, evaluate them anywhere, and tell their values."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from lpso.engine.parts import Matrix, Vector
from lpso.errors import InputError
from lpso.optimize import checkpoints
from lpso.optimize.course import Course
from lpso.optimize.objectives import as_values
from lpso.optimize.task import DEFAULT_RECIPE, as_flag, make_task
from lpso.problems.checks import as_floats
from lpso.recipe import Recipe

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult


class Optimizer:
    """A search whose loop is yours. It tries the same points as `minimize`, given the same values.

    >>> optimizer = Optimizer([(-5, 5)], budget=2000, seed=1)
    >>> while not optimizer.done:
    ...     points = optimizer.ask()
    ...     optimizer.tell([(x[0] - 1) ** 2 for x in points])
    >>> optimizer.result.x.round(3)
    array([1.])

    The arguments mean what they do for `minimize`. An asynchronous recipe asks for one point at a
    time; `update="synchronous"` asks for up to a swarm of them. If `constrained`, `tell` also
    takes each point's violation.
    """

    def __init__(
        self,
        bounds: Any,
        *,
        recipe: str | os.PathLike[str] | Recipe = DEFAULT_RECIPE,
        budget: int | None = None,
        seed: int | np.random.Generator | None = None,
        x0: ArrayLike | None = None,
        maximize: bool = False,
        constrained: bool = False,
        integrality: ArrayLike | None = None,
        target: float | None = None,
        patience: int | None = None,
        size: int | None = None,
        update: Literal["asynchronous", "synchronous"] | None = None,
    ) -> None:
        task = make_task(
            bounds,
            recipe=recipe,
            budget=budget,
            seed=seed,
            x0=x0,
            integrality=integrality,
            maximize=maximize,
            target=target,
            patience=patience,
            constrained=as_flag(constrained, "constrained"),
            size=size,
            update=update,
        )
        self._begin(Course(task))

    def _begin(self, course: Course, answerable: bool = False) -> None:
        self._course = course
        self._count = course.search.step(0.0, False)
        #: Whether `tell` may come next, and whether it must.
        self._answerable, self._asked = answerable, False

    @property
    def done(self) -> bool:
        """Whether the budget is spent, the target reached or the patience run out."""
        return self._count == 0

    @property
    def result(self) -> OptimizeResult:
        """The best point so far, as `minimize` reports it."""
        return self._course.result(None if self.done else "The search is under way.", self.done)

    @property
    def pending(self) -> Matrix:
        """The points that were asked for and have no values yet, if any."""
        return self._waiting()[: None if self._answerable else 0]

    def ask(self) -> Matrix:
        """The next points to evaluate, one a row."""
        if self.done:
            raise InputError(f"there is nothing more to ask. {self.result.message}")
        if self._asked:
            raise InputError(
                "ask was called twice: first tell the values of the last points, which "
                "`pending` still has"
            )
        self._answerable = self._asked = True
        return self._waiting()

    def tell(self, values: ArrayLike, violations: ArrayLike | None = None) -> None:
        """Give the values of the points last asked for, in order; NaN for one that failed.

        `violations` has a number for each point, or a row of them: 0 or less where a constraint is
        met, and otherwise the amount by which it is broken. A refused call changes nothing.
        """
        if not self._answerable:
            raise InputError("no points are waiting for values: call ask before each tell")
        course = self._course
        rows, count = slice(course.filled, self._count), self._count - course.filled
        told = as_values(values, count, "as its first argument, tell needs")
        course.violations[rows] = self._totals(violations, count)
        course.search.values[rows] = course.task.sign * (told - course.task.bias)
        self._answerable = self._asked = False
        self._count = course.deliver()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole state to a file, at any moment, even between `ask` and `tell`."""
        checkpoints.save(checkpoints.as_path(path), self._course, {"asked": self._answerable})

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Optimizer:
        """Go on from a file of `save` or `minimize`.

        If points were waiting, either tell their values, or ask for the same points again.
        """
        saved = checkpoints.Checkpoint(checkpoints.as_path(path))
        course = Course(saved.task)
        whole = saved.restore(course)
        optimizer = cls.__new__(cls)
        optimizer._begin(course, whole and saved.notes.get("asked", False))
        return optimizer

    def _waiting(self) -> Matrix:
        course = self._course
        return course.task.points(course.search.trials[course.filled : self._count])

    def _totals(self, violations: ArrayLike | None, count: int) -> Vector | float:
        if not self._course.task.constrained:
            if violations is not None:
                raise InputError(
                    "tell takes only the values; for violations, make the Optimizer with "
                    "constrained=True"
                )
            return 0.0
        if violations is None:
            raise InputError("the Optimizer is constrained, so tell needs violations too")
        given = np.atleast_1d(as_floats(violations, "violations"))
        if given.ndim > 2 or len(given) != count:
            raise InputError(
                f"violations must have shape ({count},) or ({count}, m), not {given.shape}"
            )
        return np.where(np.isnan(given), np.inf, given.clip(0)).reshape(count, -1).sum(axis=1)

    def __reduce__(self) -> Any:
        raise TypeError("an Optimizer cannot be pickled or copied; use its save and load")

    def __repr__(self) -> str:
        task = self._course.task
        return f"<Optimizer, {task.dim}-D, {self._course.spent:,} of {task.budget:,} evaluations>"
