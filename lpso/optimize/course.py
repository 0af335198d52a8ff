"""The course of one task: its search, and what can be said of it at any moment."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from lpso.engine.contracts import Function
from lpso.engine.parts import Vector
from lpso.optimize.task import Task


class Best(NamedTuple):
    position: Vector
    cost: float
    violation: float


class Course:
    """What `minimize` and `Optimizer` share, and what a checkpoint holds."""

    def __init__(self, task: Task, function: Function | None = None, pausing: bool = False) -> None:
        self.task = task
        self.search = task.search(function, pausing)
        #: How many of the waiting points have their values, which the search has yet to be told.
        self.filled = 0
        #: Points that broke a constraint, and so cost no call of the objective.
        self.spared = 0

    @property
    def violations(self) -> Vector:
        """Those of the waiting points."""
        return self.search.assembly.run.violations

    @property
    def spent(self) -> int:
        return self.search.ledger.spent + self.filled

    def deliver(self) -> int:
        """Tell the search its values, and return how many points wait next."""
        self.filled = 0
        return self.search.step(self.search.values[0])

    def best(self) -> Best:
        search, ledger = self.search, self.search.ledger
        position = ledger.best_x if ledger.spent else np.full(self.task.dim, np.nan)
        known = [Best(position, ledger.best_f, ledger.best_violation)] if ledger.spent else []
        known += map(Best, search.trials[: self.filled], search.values, self.violations)
        return min(
            known,
            key=lambda best: (ledger.score(best.cost, best.violation), best.cost),
            default=Best(position, math.nan, 0.0),
        )

    def state(self) -> dict[str, Any]:
        """The best point so far and the personal bests, under the names that SciPy gives them."""
        task, swarm, best = self.task, self.search.swarm, self.best()
        state = {
            "x": task.points(best.position),
            "fun": float(task.value(best.cost)),
            "nfev": self.spent - self.spared,
            "nit": self.search.ledger.generations,
            "seed": task.seed,
            "population": task.points(swarm.best_x),
            "population_energies": task.values_of(swarm.best_f),
        }
        if task.constrained:
            state["violation"] = float(best.violation)
            if best.violation != 0 and self.spared:
                state["fun"] = task.value(math.inf)
        if task.optimum is not None:
            error = best.cost - (task.optimum - task.bias)
            state["error"] = float(error) if best.violation == 0 else math.inf
        return state

    def result(self, stop: str | None = None, orderly: bool = True) -> Any:
        """`stop` says why the search was cut short, and `orderly` that this is no failure."""
        from scipy.optimize import OptimizeResult

        fault = self._fault()
        message = f"{stop or self._ending()}{f' {fault}' if fault else ''}"
        return OptimizeResult(message=message, success=orderly and not fault, **self.state())

    def _ending(self) -> str:
        task, ledger = self.task, self.search.ledger
        if ledger.on_target():
            return "The target is reached."
        if ledger.spent >= task.budget:
            return f"The budget of {task.budget:,} evaluations is spent."
        return f"The best point has not improved in {task.patience:,} evaluations."

    def _fault(self) -> str | None:
        task, best = self.task, self.best()
        if not self.spent:
            return "Nothing has been evaluated."
        if best.violation != 0:
            return (
                "No point meets the constraints and has a finite value: "
                f"the least violation is {best.violation:g}."
            )
        if not math.isfinite(best.cost):
            return "The objective was never finite."
        if task.target is not None and best.cost > self.search.terms.target:
            return f"The target of {task.target:g} is not reached."
        return None
