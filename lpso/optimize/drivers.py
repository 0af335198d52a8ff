"""The three ways to feed a search with values. Each goes on until a time, a pause or the end."""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from lpso.engine.parts import Matrix, Vector
from lpso.optimize.course import Course
from lpso.optimize.objectives import as_value

if TYPE_CHECKING:
    from lpso.optimize.constraints import Constraints

# Compiled code cannot be interrupted, so it runs in slices of about this many seconds.
_SLICE = 0.02


class Driver:
    #: Whether the user's code raised, which leaves the search between two steps and fit to save.
    failed_outside = False

    def __init__(self, course: Course) -> None:
        self.course = course

    def advance(self, deadline: float) -> None:
        raise NotImplementedError


class InLoop(Driver):
    """The objective is compiled into the search."""

    stride = 1

    def advance(self, deadline: float) -> None:
        search, began = self.course.search, perf_counter()
        until = search.ledger.spent + self.stride
        search.run(until)
        if perf_counter() - began > _SLICE:
            self.stride = max(self.stride // 2, 1)
        elif search.ledger.spent >= until:
            self.stride *= 2


class OneByOne(Driver):
    """A Python function of one point. It can stop after any call, even within a batch."""

    def __init__(
        self, course: Course, function: Callable[[Vector], Any], constraints: Constraints | None
    ) -> None:
        super().__init__(course)
        self.function, self.constraints = function, constraints

    def advance(self, deadline: float) -> None:
        course, search, task = self.course, self.course.search, self.course.task
        function, sign, constraints = self.function, task.sign, self.constraints
        point_at = task.points if len(task.integrality) else np.ndarray.copy
        count = search.step(0.0, False)
        while count:
            row = course.filled
            try:
                point = point_at(search.trials[row])
                if constraints and self._breaks(constraints, point, row):
                    cost = 0.0
                else:
                    value = function(point)
                    cost = sign * (float(value) if isinstance(value, float) else as_value(value))
            except BaseException:
                self.failed_outside = True
                raise
            if count == 1:
                count = search.step(cost)
            else:
                search.values[row], course.filled = cost, row + 1
                if row + 1 == count:
                    count = course.deliver()
            if perf_counter() >= deadline:
                return

    def _breaks(self, constraints: Constraints, point: Vector, row: int) -> bool:
        violation = self.course.violations[row] = constraints.total(point[np.newaxis])[0]
        self.course.spared += bool(violation)
        return bool(violation)


class ManyAtOnce(Driver):
    """A function of all the waiting points, or workers that share them out."""

    def __init__(
        self, course: Course, function: Callable[[Matrix], Vector], constraints: Constraints | None
    ) -> None:
        super().__init__(course)
        self.function, self.constraints = function, constraints

    def advance(self, deadline: float) -> None:
        course, search, task = self.course, self.course.search, self.course.task
        count = search.step(0.0, False)
        while count:
            rows = slice(course.filled, count)
            try:
                values = self._evaluate(task.points(search.trials[rows]), rows)
            except BaseException:
                self.failed_outside = True
                raise
            search.values[rows] = -values if task.maximize else values
            count = course.deliver()
            if perf_counter() >= deadline:
                return

    def _evaluate(self, points: Matrix, rows: slice) -> Vector:
        if not self.constraints:
            return self.function(points)
        violations = self.course.violations[rows] = self.constraints.total(points)
        values, feasible = np.zeros(len(points)), violations == 0
        if feasible.any():
            values[feasible] = self.function(points[feasible])
        self.course.spared += int(np.count_nonzero(violations))
        return values
