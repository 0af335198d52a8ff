"""Where a design gets its parts: from existing recipes, and new from their declarations."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import attrs
import numpy as np

from lpso.components.base import registry
from lpso.components.base.component import Component, Record
from lpso.components.base.settings import UNSET, Setting
from lpso.components.base.tables import default_of
from lpso.recipe import Recipe
from lpso.recipe.catalogue import standing
from lpso.recipe.fitting import may_serve
from lpso.recipe.tables import settings_in
from lpso.studies.design.limits import Without
from lpso.studies.design.places import places, size_of, standalone

_Item = TypeVar("_Item")
_LARGEST_PART, _FEW = 25, 14


class NoPart(Exception):
    """There is nothing of the kind that a move needs."""


class Stock:
    def __init__(
        self, donors: Iterable[Recipe], without: Without, random: np.random.Generator
    ) -> None:
        self.random, self._without = random, without
        #: By role, and by role and the name of the setting that held them.
        self._parts: dict[Any, list[Any]] = defaultdict(list)
        self._uses: Counter[type] = Counter()
        self._proven: dict[Any, list[Any]] = defaultdict(list)
        self._few: dict[str, list[Any]] = {}
        for donor in donors:
            self._uses.update({type(each) for _, each in donor.walk()})
            self._take_apart(donor, self._parts)

    def favour(self, donors: Iterable[Recipe]) -> None:
        """These did well on the problems, so half of the used parts will be theirs."""
        for donor in donors:
            self._take_apart(donor, self._proven)

    def _take_apart(self, donor: Recipe, parts: dict[Any, list[Any]]) -> None:
        for place in places(donor):
            if place.is_slot or place.is_scheduled:
                part = standalone(place.value, donor.shared)
                if 0 < size_of(part) <= _LARGEST_PART and not self._without.is_in(part):
                    for key in (part.role, (part.role, place.declared.name)):
                        parts[key] += [part] * (part not in parts[key])

    def pick(self, items: Sequence[_Item], weights: Sequence[float] | None = None) -> _Item:
        chances = np.ones(len(items)) if weights is None else np.array(weights, float)
        if not chances.sum() > 0:
            raise NoPart
        return items[self.random.choice(len(items), p=chances / chances.sum())]

    def happens(self, chance: float) -> bool:
        return bool(self.random.random() < chance)

    def used_part(self, role: str, name: str | None = None) -> Any:
        """A part of some recipe. With a `name`, one that filled a setting of that name."""
        key = role if name is None else (role, name)
        parts = (self._proven if self._proven[key] and self.happens(0.5) else self._parts)[key]
        alike = Counter(map(type, parts))  # or the commonest kind would crowd out the rest
        return self.pick(parts, [alike[type(part)] ** -0.5 for part in parts])

    def kinds(self, role: str) -> list[type[Component]]:
        named = sorted(registry.kinds(role).items())
        found = [cls for name, cls in named if (role, name) not in self._without.kinds]
        found = [cls for cls in found if may_serve(cls, self._without.several)]
        return [cls for cls in found if self._uses[cls] or standing(cls) != "preset"]

    def kind(self, kinds: Sequence[type[Component]]) -> type[Component]:
        """The more recipes use a kind, the more often it is drawn."""
        return self.pick(kinds, [math.sqrt(1 + self._uses[cls]) for cls in kinds])

    def few(self, role: str) -> list[Any]:
        """A role's used parts, and its other kinds at their defaults, unless they are many."""
        if role not in self._few:
            used = self._parts[role]
            others = [cls for cls in self.kinds(role) if cls not in map(type, used)]
            plain = [cls() for cls in others if not _needs_settings(cls)]
            parts = [part for part in [*used, *plain] if not self._without.is_in(part)]
            self._few[role] = parts * (len(parts) <= _FEW)
        return self._few[role]

    def part(self, role: str) -> Any:
        """A used part or a new one."""
        if self._parts[role] and self.happens(0.7):
            return self.used_part(role)
        return self.new(self.kind(self.kinds(role)))

    def new(self, cls: type[Component], **given: Any) -> Any:
        """Its settings are as given, and otherwise mostly the defaults."""
        values = dict(given)
        for name, declared in settings_in(cls).items():
            if name in values:
                continue
            if declared.default is UNSET:
                values[name] = self._required(declared)
            elif declared.tune and self.happens(0.3):
                values[name] = self.anywhere(declared)
        return cls(**values)

    def _required(self, declared: Setting) -> Any:
        if declared.form == "collection":
            return {name: self.member(declared) for name in ("first", "second")}
        if declared.form in ("flag", "choice"):
            return self.pick(declared.choices or (False, True))  # type: ignore[arg-type]
        if declared.form == "component":
            return self.part(declared.role.role)
        if declared.role and not declared.tune:
            return self.signal()
        return self.anywhere(declared)

    def member(self, collection: Setting) -> Any:
        role = getattr(collection.role, "role", "schedule")
        return float(rounded(self.random.random())) if role == "schedule" else self.part(role)

    def signal(self) -> Any:
        """A schedule that is not scaled to a setting, such as a measure of the swarm."""
        plain = [
            cls
            for cls in self.kinds("schedule")
            if not any(s.level or s.default is UNSET for s in settings_in(cls).values())
        ]
        return self.new(self.kind(plain))

    def around(self, cls: type[Component], inner: Any, other: Any = None) -> Any:
        """A new component that holds `inner`, in a slot or in a collection, beside any `other`."""
        declared = self.pick(holders(cls, inner.role))
        if declared.form == "component":
            return self.new(cls, **{declared.name: inner})

        def held(part: Any) -> Any:
            return self.around(declared.role, part) if issubclass(declared.role, Record) else part

        first, second = held(inner), held(other) if other else self.member(declared)
        return self.new(cls, **{declared.name: {"first": first, "second": second}})

    def anywhere(self, declared: Setting) -> float:
        """A number from the setting's range for tuning."""
        low, high = declared.tune or np.clip((0.0, 1.0), *declared.within)
        if declared.log and low > 0:
            return _fitting(math.exp(self.random.uniform(math.log(low), math.log(high))), declared)
        return _fitting(self.random.uniform(low, high), declared)

    def near(self, value: float, declared: Setting, reach: float) -> float:
        """A step of about `reach` times the range for tuning, or without one, times the value."""
        step = reach * self.random.standard_normal()
        if not declared.tune:
            return _fitting(value * math.exp(3 * step), declared)
        low, high = min(declared.tune[0], value), max(declared.tune[1], value)
        if declared.log and low > 0:
            moved = value * (high / low) ** step
        else:
            moved = value + step * (high - low)
        return _fitting(min(max(moved, low), high), declared)


def _needs_settings(cls: type[Component]) -> bool:
    return any(declared.default is UNSET for declared in settings_in(cls).values())


def holders(cls: type[Component], role: str) -> list[Setting]:
    """The settings of a class through which it can hold a component of this role."""
    return [
        declared
        for declared in settings_in(cls).values()
        if declared.form in ("component", "collection")
        and (
            getattr(declared.role, "role", "") == role
            or (declared.default is UNSET and _is_record_for(declared.role, role))
        )
    ]


def _is_record_for(cls: Any, role: str) -> bool:
    slots = settings_in(cls).values() if issubclass(cls, Record) else ()
    return any(slot.form == "component" and slot.role.role == role for slot in slots)


def rounded(value: float, digits: int = 2) -> float:
    """To so many significant digits. Just below 1, as for a decay, the digits of the gap count."""
    if 0.9 < value < 1:
        return round(1 - float(f"{1 - value:.{digits - 1}g}"), 12)
    return float(f"{value:.{digits}g}")


def _fitting(value: float, declared: Setting) -> float:
    low, high = declared.within
    value = min(max(rounded(value), low), high)
    return round(value) if declared.form == "whole" else float(value)


def default_at(declared: Setting) -> Any:
    """A setting's default as a value, or None if it has none."""
    default = default_of(declared)
    return None if default is UNSET or isinstance(default, attrs.Factory) else default  # type: ignore[arg-type]
