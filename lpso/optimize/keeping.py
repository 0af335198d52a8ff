"""Periodic checkpoints for `minimize`, and going on from one."""

from __future__ import annotations

import hashlib
import numbers
from time import perf_counter
from typing import Any

import attrs
import numpy as np

from lpso.errors import InputError
from lpso.optimize import checkpoints
from lpso.optimize.course import Course
from lpso.optimize.task import DEFAULT_RECIPE, Task
from lpso.optimize.tracing import Tracer
from lpso.problems import Problem
from lpso.problems.checks import as_real
from lpso.recipe import recipe_names


class Keeper:
    """Looks after one run's checkpoint file, and never replaces that of another run."""

    def __init__(self, path: Any, every: Any, fun: Any, args: tuple[Any, ...]) -> None:
        self.path = checkpoints.as_path(path)
        self.every = as_real(every, "checkpoint_every", 0)
        self.due = 0.0
        self._saved = checkpoints.Checkpoint(self.path) if self.path.exists() else None
        # A function goes by its name, so that a run can go on after a crash in it is mended.
        name = fun.name if isinstance(fun, Problem) else getattr(fun, "__name__", None)
        self._labels = {"objective": name or type(fun).__name__, "args": _digest(args)}
        self._choice: list[Any] | None = None

    def agree(self, task: Task, seeded: bool, recipe: Any, size: int | None) -> Task:
        """The task to run, given the user's own arguments.

        It takes the saved seed if they gave none. It takes the saved recipe if they name the same
        shipped one, since a later release may have retuned that, or have another default.
        """
        if isinstance(recipe, str) and recipe in recipe_names():
            name = "default" if recipe == DEFAULT_RECIPE else recipe
            self._choice = [name, size and task.recipe.size, task.recipe.update]
        if saved := self._saved:
            if self._choice and self._choice == saved.notes.get("choice"):
                task = attrs.evolve(task, recipe=saved.task.recipe)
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
        checkpoints.save(self.path, course, self._labels | trace | {"choice": self._choice})
        self.due = perf_counter() + self.every


def _digest(args: tuple[Any, ...]) -> str:
    """Of the numbers, text and arrays among `args`. Files hold it, so it must never change."""
    digest = hashlib.sha256()
    for arg in args:
        if isinstance(arg, numbers.Number | str | np.ndarray):
            array = np.asarray(arg)
            if array.dtype.hasobject:  # its bytes are addresses
                plain = (item for item in array.flat if isinstance(item, numbers.Number | str))
                array = np.array([str(item) for item in plain], str)
            array = array.astype(array.dtype.newbyteorder("<"), copy=False)
            digest.update(f"{array.dtype.str}{array.shape}".encode() + array.tobytes())
    return digest.hexdigest()[:32]
