"""The ways to feed a search with values. Each goes on until a time, a pause or the end."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from lpso.engine.parts import Matrix
from lpso.optimize.course import Course
from lpso.optimize.objectives import as_value

if TYPE_CHECKING:
    from lpso.optimize.constraints import Constraints

# Compiled code cannot be interrupted, so it runs in slices of about this many seconds.
_SLICE = 0.02
_LONGEST_BATCH = 0.3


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


class FromPython(Driver):
    """The objective is called from Python, and only at points that meet the constraints."""

    def __init__(
        self, course: Course, function: Callable[..., Any], constraints: Constraints | None
    ) -> None:
        super().__init__(course)
        self.function, self.constraints = function, constraints

    def feasible(self, count: int) -> Matrix:
        """Those of the waiting points that need the objective. It notes every violation."""
        course, rows = self.course, slice(self.course.filled, count)
        points = course.task.points(course.search.trials[rows])
        if not self.constraints:
            return points
        course.violations[rows] = self.constraints.total(points)
        return points[course.violations[rows] == 0]


class OneByOne(FromPython):
    """A function of one point. It can stop after any call, even within a batch."""

    def advance(self, deadline: float) -> None:
        course, search = self.course, self.course.search
        count = search.step(0.0, False)
        while count:
            try:
                cost = self.next_cost(count)
            except BaseException:
                self.failed_outside = True
                raise
            search.values[course.filled] = cost
            course.filled += 1
            if course.filled == count:
                count = course.deliver()
            if perf_counter() >= deadline:
                return

    def next_cost(self, count: int) -> float:
        course = self.course
        point = course.task.points(course.search.trials[course.filled])
        if self.constraints and not len(self.feasible(course.filled + 1)):
            course.spared += 1
            return 0.0
        return course.task.sign * as_value(self.function(point))


class Wary(OneByOne):
    """A numba function in a synchronous search. The loop cannot stop within a batch, so the
    function is called from Python for as long as a batch would keep Ctrl-C waiting."""

    def __init__(self, course: Course, function: Callable[..., Any]) -> None:
        super().__init__(course, function, None)
        self._in_loop, self._slow = InLoop(course), True

    def advance(self, deadline: float) -> None:
        began = perf_counter()
        if self._slow or self.course.filled:
            super().advance(began)
            self._slow = (perf_counter() - began) * len(self.course.search.trials) > _LONGEST_BATCH
        else:
            self._in_loop.advance(deadline)
            self._slow = perf_counter() - began > _LONGEST_BATCH


class Direct(FromPython):
    """`OneByOne` in the fewest steps, if asynchronous and without constraints or integers."""

    def advance(self, deadline: float) -> None:
        search, function, sign = self.course.search, self.function, self.course.task.sign
        if not search.step(0.0, False):
            return
        step, trials, timed = search.step, search.trials, deadline < math.inf
        copy = trials[0].copy
        while True:
            try:
                value = function(copy())
                cost = sign * (float(value) if isinstance(value, float) else as_value(value))
            except BaseException:
                self.failed_outside = True
                raise
            going = step(cost) and search.trials is trials  # a new swarm has new arrays
            if not going or (timed and perf_counter() >= deadline):
                return


class AsTheyCome(OneByOne):
    """Workers are sent all the waiting points. The function gives their values, in order."""

    _coming: Iterator[float] | None = None

    def next_cost(self, count: int) -> float:
        course = self.course
        coming = self._coming or self.function(self.feasible(count))
        self._coming = coming if course.filled + 1 < count else None
        if course.violations[course.filled] == 0:
            return course.task.sign * next(coming)
        course.spared += 1
        return 0.0


class AllAtOnce(FromPython):
    """A function of one point a row."""

    def advance(self, deadline: float) -> None:
        course, search = self.course, self.course.search
        count = search.step(0.0, False)
        while count:
            rows = slice(course.filled, count)
            try:
                points = self.feasible(count)
                values = self.function(points) if len(points) else np.empty(0)
            except BaseException:
                self.failed_outside = True
                raise
            costs = -values if course.task.maximize else values
            if self.constraints:
                search.values[rows] = 0.0
                search.values[rows][course.violations[rows] == 0] = costs
                course.spared += count - course.filled - len(points)
            else:
                search.values[rows] = costs
            count = course.deliver()
            if perf_counter() >= deadline:
                return
