"""One run of a recipe on a problem, with as little around it as a study can have."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from lpso.engine.assembly import Box
from lpso.engine.contracts import Function
from lpso.engine.ledger import LOG_LENGTH
from lpso.engine.parts import Indices, Vector
from lpso.engine.search import Search, Terms
from lpso.problems import Problem
from lpso.recipe import Recipe

# Compiled code cannot be interrupted, so it runs for this many coordinates at a time.
_SLICE = 300_000


class Solution(NamedTuple):
    x: Vector
    value: float
    #: The distance to the optimum's value, or the value itself if the optimum is unknown.
    error: float
    evaluations: int


def solve(
    problem: Problem,
    recipe: Recipe,
    budget: int,
    seed: int,
    target: float | None = None,
    on_improvements: Callable[[Indices, Vector], None] | None = None,
) -> Solution:
    """Stop early at an error of `target`. `on_improvements` gets each new best, in blocks."""
    zero = -problem.bias if problem.optimum is None else problem.optimum - problem.bias
    terms = Terms(
        budget=budget,
        target=-math.inf if target is None else target + zero,
        logging=on_improvements is not None,
    )
    function = problem.objective(seed)
    box = Box(problem.bounds, problem.start, problem.bounded)
    compiled = function if isinstance(function, Function) else None
    search = Search(recipe.design(problem.dim), box, terms, seed, compiled)
    ledger = search.ledger
    while not search.done:
        if isinstance(function, Function):
            search.run(ledger.spent + _SLICE // problem.dim + 1)
        else:
            _call_python(search, function)
        if on_improvements and ledger.logged:
            evaluations, values = search.improvements()
            on_improvements(evaluations, values - zero)
    best = float(ledger.best_f)
    return Solution(ledger.best_x.copy(), best + problem.bias, best - zero, ledger.spent)


def _call_python(search: Search, function: Callable[[Vector], float]) -> None:
    """Evaluate as many points as the log of improvements is sure to hold."""
    count, left = search.step(0.0, False), LOG_LENGTH // 2
    while count and left > 0:
        left -= count
        first = function(search.trials[0].copy())
        for row in range(1, count):
            search.values[row] = function(search.trials[row].copy())
        count = search.step(first)
