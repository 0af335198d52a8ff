"""What a component inherits: its role, and no short cut past a method that its user replaced."""

import warnings
from typing import Any

from lpso.engine.part import is_built_in, overrides

#: For a role's required method, the one by which a built-in kind gives the same answer faster.
_SHORT_CUTS = {
    "build": "whose_best",
    "pick": "draw",
    "neighbours": "best",
    "value": "for_whole_run",
}


def role_of(cls: type) -> Any:
    """The class of its role, such as `Exemplar`."""
    return next(base for base in cls.__mro__ if "role" in vars(base))


def drop_short_cuts(cls: Any) -> None:
    """Restore the role's default for each inherited method that would bypass the user's own."""
    for name in _SHORT_CUTS.keys() & cls.required:
        if is_built_in(getattr(cls, name)):
            continue
        short_cut = _SHORT_CUTS[name]
        inherited, default = getattr(cls, short_cut), getattr(role_of(cls), short_cut)
        if is_built_in(inherited) and inherited is not default:
            setattr(cls, short_cut, default)
        # A value for each coordinate does not follow from `value`, so no default can stand in.
        if name == "value" and is_built_in(cls.fill) and overrides(cls, "fill"):
            warnings.warn(
                f"{cls.__name__} replaces value, but inherits {cls.fill.__qualname__}, which does "
                "not call it. Define fill(self, swarm, i, out) too, or settings that are read for "
                "each coordinate will ignore your value.",
                stacklevel=3,
            )
