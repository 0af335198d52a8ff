"""lpso as a `method` of scipy.optimize.minimize."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from lpso.checks import as_bounds
from lpso.errors import InputError
from lpso.optimize.callbacks import parameters_of
from lpso.optimize.minimize import minimize


def scipy_method(
    fun: Callable[..., Any],
    x0: Any,
    args: tuple[Any, ...] = (),
    bounds: Any = None,
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> Any:
    """Run lpso as the `method` of `scipy.optimize.minimize`.

    SciPy calls this function for you. Derivatives are not used.

    Parameters
    ----------
    fun : callable
        The objective, `fun(x, *args)`.
    x0 : array_like
        A point to evaluate first. If it is outside the bounds it is moved onto them, as in
        L-BFGS-B, because `basinhopping` can step outside.
    args : tuple, optional
        Further arguments for `fun`.
    bounds : sequence of pairs or scipy.optimize.Bounds
        The box to search. It is required.
    callback : callable, optional
        It is called after each generation with the best point. If its parameter is named
        `intermediate_result`, it gets the result so far instead.
    **options
        The keywords of `lpso.minimize`. SciPy's `maxfev` is taken as `budget`, and `disp` as
        `progress`. Other options give a warning.

    Returns
    -------
    Result
        The result of `lpso.minimize`.

    See Also
    --------
    minimize : The same search, called directly.

    Examples
    --------
    >>> import lpso
    >>> from scipy.optimize import minimize, rosen
    >>> options = {"budget": 5000, "seed": 1}
    >>> box = [(-2, 2), (-2, 2)]
    >>> minimize(rosen, [0, 0], method=lpso.scipy_method, bounds=box, options=options).x.round(2)
    array([1., 1.])
    """
    from scipy.optimize import OptimizeWarning

    if bounds is None:
        raise InputError("a swarm searches a box, so scipy_method needs bounds")
    for theirs, ours in {"maxfev": "budget", "disp": "progress"}.items():
        if theirs in options:
            options.setdefault(ours, options.pop(theirs))
    known = parameters_of(minimize)
    # SciPy passes every argument that it has, or may later have, as None if it was not given.
    unused = [name for name in options if name not in known and options[name] is not None]
    if unused := [name for name in unused if name not in ("jac", "hess", "hessp")]:
        warnings.warn(f"lpso does not use: {', '.join(unused)}", OptimizeWarning, stacklevel=3)
    options = {name: value for name, value in options.items() if name in known}
    box = as_bounds(bounds)
    if np.shape(x0)[-1:] == (len(box),) or len(box) == 1:
        x0 = np.clip(x0, *box.T)
    return minimize(fun, bounds, args, x0=x0, callback=callback and _adapted(callback), **options)


def _adapted(callback: Callable[..., Any]) -> Callable[..., Any]:
    """SciPy's minimize gives a callback only the point, unless it asks for more by name."""
    if set(parameters_of(callback)) == {"intermediate_result"}:
        return callback

    def on_generation(state: Any) -> None:
        callback(state.x)

    return on_generation
