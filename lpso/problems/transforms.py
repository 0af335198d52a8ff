"""New problems from old. Each transform returns a `Problem`, compiled if what it took was."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from lpso.checks import as_bounds, as_finite, as_real, as_whole
from lpso.engine.core.interfaces import Function
from lpso.engine.part import Matrix, Vector
from lpso.errors import InputError, unknown
from lpso.problems import wrappers
from lpso.problems.constraints import moved
from lpso.problems.functions import noise
from lpso.problems.functions.compositions import Composition
from lpso.problems.functions.maps import chain, minus, times
from lpso.problems.matrices import conditioned
from lpso.problems.problem import Problem

NOISE_KINDS = ("normal", "uniform", "relative", "input")
_SHIFTED_FLOOR = 1e-12


def shift(problem: Problem, offset: ArrayLike | None = None, *, seed: int = 0) -> Problem:
    """Move a function within its box: the new function is f(x - offset).

    Constraints move with the function. If the solution leaves the box or is unknown, the new
    problem has no known optimum.

    Parameters
    ----------
    problem : Problem
        The problem to change.
    offset : float or array_like of shape (dim,), optional
        The shift. An integer variable must move by a whole number. By default each coordinate is
        drawn uniformly, up to the distance from the solution to the nearer bound.
    seed : int, default 0
        The seed of that draw.

    Returns
    -------
    Problem
        The shifted problem. It is compiled if `problem` is.

    Raises
    ------
    InputError
        If no offset is given and the solution is unknown.

    See Also
    --------
    rotate : Rotate a function.

    Examples
    --------
    >>> from lpso.problems import get_problem, shift
    >>> sphere = get_problem("classic/sphere", dim=2)
    >>> shifted = shift(sphere, [10, -20])
    >>> shifted.solution, shifted([10, -20])
    (array([ 10., -20.]), 0.0)
    """
    _require_problem(problem)
    if offset is None:
        if problem.solution is None:
            raise InputError(f"{problem.name} has no known solution, so shift needs an offset")
        room = np.abs(problem.bounds - problem.solution[:, None]).min(axis=1)
        offset = room * (2 * _generator(seed).random(problem.dim) - 1)
        offset = np.where(problem.integrality, np.trunc(offset), offset)
    offset = as_finite(offset, "offset", (problem.dim,), ())
    for i in np.flatnonzero(problem.integrality & (offset != np.rint(offset)))[:1]:
        raise InputError(f"variable {i} is an integer, so it cannot be shifted by {offset[i]}")
    solution = None if problem.solution is None else problem.solution + offset
    function = _minus(problem.function, offset)
    constraints = [moved(each, offset) for each in problem.constraints]
    return _moved(problem, "shifted", function, solution, constraints)


def rotate(
    problem: Problem,
    matrix: ArrayLike | None = None,
    *,
    condition: float = 1.0,
    centre: ArrayLike | None = None,
    seed: int = 0,
) -> Problem:
    """Rotate a function within its box: the new function is f((x - centre) M + centre).

    Constraints rotate with the function. If the solution leaves the box or is unknown, the new
    problem has no known optimum.

    Parameters
    ----------
    problem : Problem
        The problem to change. It must have no integer variables.
    matrix : array_like of shape (dim, dim), optional
        M, which must be invertible. By default it is drawn at random.
    condition : float, default 1
        The condition number of the random matrix. 1 gives an orthogonal matrix.
    centre : float or array_like of shape (dim,), optional
        The point that stays in place. By default it is the solution, or the middle of the box if
        the solution is unknown.
    seed : int, default 0
        The seed of the random matrix.

    Returns
    -------
    Problem
        The rotated problem. It is compiled if `problem` is.

    See Also
    --------
    shift : Move a function.

    Examples
    --------
    >>> from lpso.problems import Problem, rotate
    >>> valley = Problem(lambda x: x[0] ** 2 + 100 * x[1] ** 2, [(-5, 5)] * 2)
    >>> turned = rotate(valley, [[0, 1], [-1, 0]])
    >>> valley([1, 0]), turned([1, 0])
    (1.0, 100.0)
    """
    _require_problem(problem)
    if problem.integrality.any():
        raise InputError(f"{problem.name} has integer variables, which a rotation would mix")
    dim, solution = problem.dim, problem.solution
    if matrix is None:
        matrix = conditioned(dim, as_real(condition, "condition", 1), _generator(seed))
    elif condition != 1:
        raise InputError("give rotate a matrix or a condition number, not both")
    matrix = as_finite(matrix, "matrix", (dim, dim))
    if np.linalg.matrix_rank(matrix) < dim:
        raise InputError("matrix must be invertible, but it is singular")
    if centre is None:
        centre = problem.bounds.mean(axis=1) if solution is None else solution
    centre = as_finite(centre, "centre", (dim,), ())
    function = _minus(_times(_minus(problem.function, -centre), matrix), centre)
    if solution is not None:
        solution = np.linalg.solve(matrix.T, solution - centre) + centre
    constraints = [moved(each, centre, matrix, centre) for each in problem.constraints]
    return _moved(problem, "rotated", function, solution, constraints)


def add_noise(problem: Problem, size: float, kind: str = "normal") -> Problem:
    """Add noise to a problem. Each run draws the noise from its own seed.

    Parameters
    ----------
    problem : Problem
        The problem to change.
    size : float
        The scale of the noise.
    kind : {"normal", "uniform", "relative", "input"}, default "normal"
        With N standard normal and U uniform in [0, 1):

        - "normal" gives `f(x) + size N`.
        - "uniform" gives `f(x) + size U`.
        - "relative" multiplies `f(x) - bias` by `1 + size abs(N)`.
        - "input" gives `f(x - size U)`, with a new U for each coordinate.

    Returns
    -------
    Problem
        The noisy problem. Its optimum is still that of the function without noise.

    Examples
    --------
    >>> from lpso.problems import Problem, add_noise
    >>> noisy = add_noise(Problem(lambda x: x[0] ** 2, [(-1, 1)]), 0.1)
    >>> noisy([0], seed=1) == noisy([0], seed=1) != noisy([0], seed=2)
    True
    """
    _require_problem(problem)
    if kind not in NOISE_KINDS:
        raise InputError(unknown("kind of noise", kind, NOISE_KINDS))
    home: Any = noise if problem.compiled else wrappers
    settings = {"inner": problem.function, "size": as_real(size, "size", 0)}
    function = home.Jittered(**settings) if kind == "input" else home.Noisy(kind=kind, **settings)
    name = f"noisy {problem.name}"
    return attrs.evolve(problem, name=name, function=function, noisy=True, batch=False)


def with_box(
    problem: Problem, bounds: ArrayLike | None, *, start: ArrayLike | None = None
) -> Problem:
    """Give a problem other bounds, or none.

    Parameters
    ----------
    problem : Problem
        The problem to change.
    bounds : array_like of shape (2,) or (dim, 2), or None
        The new box. One (low, high) pair serves for all variables. None lets the search go
        anywhere.
    start : array_like of shape (2,) or (dim, 2), optional
        The box in which a swarm starts. By default it is the new box, or the old starting box if
        `bounds` is None.

    Returns
    -------
    Problem
        The same function in the new box. If the solution is outside the box or is unknown, it has
        no known optimum.

    Examples
    --------
    A start that is away from the optimum:

    >>> from lpso.problems import get_problem, with_box
    >>> sphere = get_problem("classic/sphere", dim=2)
    >>> with_box(sphere, (-100, 100), start=(50, 100)).start.tolist()
    [[50.0, 100.0], [50.0, 100.0]]
    """
    _require_problem(problem)
    first = None if start is None else as_bounds(start, "start", problem.dim)
    if bounds is not None:
        box = as_bounds(bounds, "bounds", problem.dim)
    else:
        box = problem.start if first is None else first
    boxed = attrs.evolve(
        problem, bounds=box, start=box if first is None else first, bounded=bounds is not None
    )
    return _without_lost_optimum(boxed)


def compose(
    problems: Sequence[Problem],
    *,
    widths: ArrayLike = 1.0,
    heights: ArrayLike = 1.0,
    levels: ArrayLike | None = None,
) -> Problem:
    """Blend several problems into one composition function, as in CEC 2005.

    Problem k contributes `heights[k] (f_k(x) - optimum_k) + levels[k]`. Its weight is greatest at
    its own solution, and falls with the distance from there.

    Parameters
    ----------
    problems : sequence of Problem
        They must have the same dimension, and each needs a known solution and optimum. None may
        have constraints or integer variables, or be maximised.
    widths : float or array_like, default 1
        For each problem, the distance in each coordinate over which its weight falls (sigma).
    heights : float or array_like, default 1
        For each problem, the factor of its values.
    levels : array_like, optional
        For each problem, the value at its solution. By default 0, 100, 200 and so on.

    Returns
    -------
    Problem
        The composition, in the box of the first problem. Its optimum is the lowest level.

    See Also
    --------
    shift : Move the solutions apart first.

    References
    ----------
    Suganthan et al. (2005). Problem definitions and evaluation criteria for the CEC 2005 special
    session on real-parameter optimization.

    Examples
    --------
    >>> from lpso.problems import Problem, compose, shift
    >>> bowl = Problem(lambda x: x @ x, [(-5, 5)] * 2, optimum=0, solution=[0, 0])
    >>> both = compose([shift(bowl, [2, 2]), shift(bowl, [-2, -2])])
    >>> both([2, 2]), both([-2, -2])
    (0.0, 100.0)
    """
    if not isinstance(problems, Sequence) or not problems:
        raise InputError(f"compose takes a list of one or more problems, not {problems!r}")
    for problem in problems:
        _require_problem(problem)
        if problem.dim != problems[0].dim:
            raise InputError(f"cannot compose {problems[0]!r} with {problem!r}: dimensions differ")
        if problem.constraints or problem.integrality.any() or problem.maximize:
            raise InputError(
                f"{problem.name} has constraints or integers, or is maximised, so it cannot be "
                "composed"
            )
        if problem.solution is None or problem.optimum is None:
            raise InputError(f"{problem.name} needs a known solution and optimum to be composed")
    first, count = problems[0], len(problems)
    widths = as_finite(widths, "widths", (count,), ())
    heights = as_finite(heights, "heights", (count,), ())
    levels = as_finite(100 * np.arange(count) if levels is None else levels, "levels", (count,), ())
    if min(widths.min(), heights.min()) <= 0:
        raise InputError(f"widths and heights must be positive, not {widths} and {heights}")

    centres = np.array([problem.solution for problem in problems])
    least = np.array([problem.optimum for problem in problems]) - [p.bias for p in problems]
    best = int(levels.argmin())
    settings: dict[str, Any] = {"centres": centres, "widths": widths, "heights": heights}
    settings["levels"] = levels - levels[best] - heights * least
    functions: tuple[Any, ...] = tuple(problem.function for problem in problems)
    function: Any
    if all(problem.compiled for problem in problems):
        function = Composition(components=functions, damped=True, **settings)
    else:
        functions = tuple(wrappers.Compiled(p) if p.compiled else p.function for p in problems)
        function = wrappers.Composition(components=functions, **settings)
    for k in np.flatnonzero((centres == centres[best]).all(axis=1) & (levels > levels[best]))[:1]:
        raise InputError(f"problems {best} and {k} have the same solution; shift them apart first")
    instances = {problem.instance for problem in problems} - {None}
    blend = Problem(
        function,
        first.bounds,
        name=f"composition of {', '.join(problem.name for problem in problems)}",
        bounded=first.bounded,
        start=first.start,
        optimum=levels[best],
        bias=levels[best],
        solution=centres[best],
        floor=_SHIFTED_FLOOR,
        noisy=any(problem.noisy for problem in problems),
        instance=instances.pop() if len(instances) == 1 else None,
    )
    return _without_lost_optimum(blend)


def _require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"expected a Problem, not {problem!r}; "
            "make one with get_problem(name, dim) or Problem(function, bounds)"
        )


def _generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(as_whole(seed, "seed", 0))


def _minus(function: Any, offset: Vector) -> Any:
    if not offset.any():
        return function
    if isinstance(function, Function):
        return chain(minus(offset), function)
    return wrappers.Shifted(function, offset)


def _times(function: Any, matrix: Matrix) -> Any:
    if isinstance(function, Function):
        return chain(times(matrix), function)
    return wrappers.Rotated(function, matrix)


def _moved(
    problem: Problem, how: str, function: Any, solution: Vector | None, constraints: list[Any]
) -> Problem:
    # Doubles are coarse away from the origin, so rounding stops a search sooner there.
    coarse = how == "shifted"
    changed = attrs.evolve(
        problem,
        name=f"{how} {problem.name}",
        function=function,
        solution=solution,
        constraints=constraints,
        floor=max(problem.floor, _SHIFTED_FLOOR if coarse else 0.0),
        batch=False,
    )
    return _without_lost_optimum(changed)


def _without_lost_optimum(problem: Problem) -> Problem:
    """Forget the optimum unless its solution is known to be within the search's reach."""
    solution, (low, high) = problem.solution, problem.bounds.T
    if solution is None or (problem.bounded and np.any((solution < low) | (solution > high))):
        return attrs.evolve(problem, optimum=None, solution=None)
    return problem
