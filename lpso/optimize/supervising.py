"""Runs a driver to the end, and between its slices sees to whatever else is due."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from time import perf_counter
from typing import Any

import attrs

from lpso.errors import InputError
from lpso.optimize.course import Course
from lpso.optimize.drivers import Driver
from lpso.optimize.keeping import Keeper
from lpso.optimize.observers import progress_bar
from lpso.optimize.tracing import Tracer

_REDRAW_SECONDS = 0.1


@attrs.frozen(kw_only=True)
class Supervisor:
    max_time: float
    stopper: Callable[[Course], bool] | None
    tracer: Tracer | None
    keeper: Keeper | None
    progress: bool

    @property
    def needs_pauses(self) -> bool:
        return bool(self.stopper or self.tracer)

    def run(self, driver: Driver) -> Any:
        course = driver.course
        if self.keeper:
            self.keeper.begin(course, self.tracer)
        try:
            with progress_bar(course) if self.progress else contextlib.nullcontext() as redraw:
                ending = self._loop(driver, redraw)
        except BaseException as error:
            if self.keeper and driver.failed_outside:
                with contextlib.suppress(InputError):  # it must not hide the user's exception
                    self.keeper.save(course, self.tracer)
            if isinstance(error, KeyboardInterrupt):
                error.result = result = self._result(course, "Interrupted.", False)  # type: ignore[attr-defined]
                error.add_note(
                    f"The best value so far is {result.fun:g}. This exception's `result` has the "
                    "point: at a prompt, sys.last_value.result."
                )
            raise
        if self.keeper:
            self.keeper.save(course, self.tracer)
        return self._result(course, *ending)

    def _loop(self, driver: Driver, redraw: Callable[[], None] | None) -> tuple[str | None, bool]:
        course, keeper, ledger = driver.course, self.keeper, driver.course.search.ledger
        end, redraw_at = perf_counter() + self.max_time, 0.0 if redraw else math.inf
        seen = ledger.generations
        while not course.search.done:
            driver.advance(min(end, redraw_at, keeper.due if keeper else math.inf))
            if ledger.generations > seen:
                seen = ledger.generations
                if self.tracer:
                    self.tracer.observe(course)
                if self.stopper and self.stopper(course):
                    return "The callback asked to stop.", False
            now = perf_counter()
            if now >= end and not course.search.done:
                return f"The time limit of {self.max_time:g} s is reached.", True
            if keeper and now >= keeper.due:
                keeper.save(course, self.tracer)
            if redraw and now >= redraw_at:
                redraw()
                redraw_at = now + _REDRAW_SECONDS
        return None, True

    def _result(self, course: Course, stop: str | None, orderly: bool) -> Any:
        result = course.result(stop, orderly)
        if self.tracer:
            result.trace = self.tracer.columns(course)
        return result
