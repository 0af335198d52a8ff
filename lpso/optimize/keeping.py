"""Periodic checkpoints for `minimize`, and going on from one."""

from __future__ import annotations

import numbers
from time import perf_counter
from typing import Any

import attrs
import numpy as np

from lpso.engine.fingerprint import fingerprint
from lpso.errors import InputError
from lpso.optimize import checkpoints
from lpso.optimize.course import Course
from lpso.optimize.task import Task
from lpso.optimize.tracing import Tracer
from lpso.problems import Problem
from lpso.problems.checks import as_real


class Keeper:
    """Looks after one run's checkpoint file, and never replaces that of another run."""

    def __init__(self, path: Any, every: Any, fun: Any, args: tuple[Any, ...]) -> None:
        self.path = checkpoints.as_path(path)
        self.every = as_real(every, "checkpoint_every", 0)
        self.due = 0.0
        self._saved = checkpoints.Checkpoint(self.path) if self.path.exists() else None
        # A function goes by its name, so that a run can go on after a crash in it is mended.
        name = fun.name if isinstance(fun, Problem) else getattr(fun, "__name__", None)
        data = [arg for arg in args if isinstance(arg, numbers.Number | str | np.ndarray)]
        self._labels = {"objective": name or type(fun).__name__, "args": fingerprint(data)}

    def agree(self, task: Task, seeded: bool) -> Task:
        """The task to run, which takes the saved seed if the user gave none."""
        if saved := self._saved:
            task = task if seeded else attrs.evolve(task, seed=saved.task.seed)
            other = saved.differences(task)
            other += [key for key, own in self._labels.items() if saved.notes.get(key, own) != own]
            if other:
                raise InputError(
                    f"{self.path} holds another run, which differs in: {', '.join(other)}. "
                    "Delete it to start afresh, or name another file"
                )
        return task

    def begin(self, course: Course, tracer: Tracer | None) -> None:
        """Go on from the file if there is one. Saving at once shows that it can be written."""
        if saved := self._saved:
            saved.restore(course)
            if tracer and "trace" in saved.notes:
                tracer.samples, tracer.stride = saved.notes["trace"]
        self._saved = None
        self.save(course, tracer)

    def save(self, course: Course, tracer: Tracer | None) -> None:
        trace = {"trace": [tracer.samples, tracer.stride]} if tracer else {}
        checkpoints.save(self.path, course, self._labels | trace)
        self.due = perf_counter() + self.every
