"""What can be tuned in a recipe, read from its components' declarations."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs

from lpso.components.base import registry
from lpso.components.base.component import Component
from lpso.components.base.settings import UNSET, Setting, is_reference, joined
from lpso.errors import InputError, unknown
from lpso.problems import Problem
from lpso.recipe import Recipe
from lpso.recipe.fitting import can_serve, idle_paths
from lpso.recipe.short_paths import is_named, select, short_paths
from lpso.recipe.tables import as_changes, settings_in
from lpso.studies.spec.study import acts_in_study

Point = dict[str, Any]


@attrs.frozen
class Knob:
    """One thing to search: a number within `limits`, or one of `choices`.

    A setting of a slot's component exists only while the slot holds that kind, which `needs` says
    as (the slot's path, kind) pairs. `start` is the recipe's own value, or the kind's default.
    """

    path: str
    declared: Setting
    start: Any
    limits: tuple[float, float] | None = None
    choices: tuple[Any, ...] = ()
    needs: tuple[tuple[str, str], ...] = ()

    @property
    def name(self) -> str:
        return self.path + "".join(f" ({kind})" for _, kind in self.needs)

    @property
    def is_slot(self) -> bool:
        return self.declared.form == "component"

    @property
    def log(self) -> bool:
        return self.declared.log and self.limits is not None and self.limits[0] > 0

    @property
    def span(self) -> str:
        if self.limits:
            return "{:g} to {:g}".format(*self.limits) + (" (log)" if self.log else "")
        return ", ".join(str(choice).lower() for choice in self.choices)


@attrs.frozen
class Space:
    """A recipe and its knobs, outer ones first. A point gives values to knobs by name."""

    recipe: Recipe
    knobs: Sequence[Knob]

    def is_active(self, knob: Knob, point: Point) -> bool:
        return all(point.get(self._slots.get(slot, "")) == kind for slot, kind in knob.needs)

    @cached_property
    def _slots(self) -> dict[str, str]:
        """The name of each slot's knob, by its path."""
        return {knob.path: knob.name for knob in self.knobs if knob.is_slot}

    def recipe_at(self, point: Point) -> Recipe:
        changes = {}
        for knob in self.knobs:
            if (value := point.get(knob.name, knob.start)) != knob.start:
                role = knob.declared.role
                changes[knob.path] = registry.find(role.role, value)() if knob.is_slot else value
        return self.recipe.replace(changes)


def space_of(
    recipe: Recipe,
    only: Sequence[str] = (),
    ranges: Mapping[str, tuple[float, float]] | None = None,
    slots: bool = False,
    problems: Sequence[Problem] = (),
) -> Space:
    """The numbers that declare a range; with `slots`, also kinds, flags and choices.

    `only` and `ranges` name what to search instead of everything. A flag or a choice that `only`
    names itself is searched even without `slots`. Options that none of the `problems` has use for
    are passed over. By default, those have only numbers.
    """
    idle = idle_paths(recipe, [problem.variables for problem in problems] or [None])
    several = any(problem.objectives > 1 for problem in problems)
    knobs = [knob for knob in _knobs(recipe, "", (), slots) if not knob.path.startswith(idle)]
    knobs = _serving(knobs, several)
    ranges = as_changes(ranges or {}, "ranges")
    for name, limits in ranges.items():
        numbers = [knob for knob in knobs if knob.declared.form in ("real", "whole")]
        named = [knob for knob in numbers if is_named(knob.path, name)]
        if not named:
            raise InputError(unknown("number", name, short_paths(k.path for k in numbers).values()))
        knobs = [_limited(knob, limits) if knob in named else knob for knob in knobs]
    within = select((knob.path for knob in knobs), only) if only or not ranges else set()
    chosen = [
        knob
        for knob in knobs
        if any(is_named(knob.path, name) for name in ranges if knob.limits)
        or (knob.path in within and _is_wanted(knob, only, slots, several))
    ]
    if not chosen:
        raise InputError("nothing there declares a range to tune; give one, or search slots too")
    return Space(recipe, _with_fixed_slots(chosen, knobs))


def _serving(knobs: list[Knob], several: bool) -> list[Knob]:
    """Without the kinds that cannot serve so many objectives, and without their settings."""
    barred = {
        (knob.path, kind)
        for knob in knobs
        for kind in (knob.choices[1:] if knob.is_slot else ())
        if not can_serve(registry.find(knob.declared.role.role, kind)(), several)
    }
    return [
        attrs.evolve(knob, choices=tuple(c for c in knob.choices if (knob.path, c) not in barred))
        for knob in knobs
        if barred.isdisjoint(knob.needs)
    ]


def _is_wanted(knob: Knob, only: Sequence[str], slots: bool, several: bool) -> bool:
    # The usual training problems have no equalities. For others, `only` can name the slot.
    if not only and not acts_in_study(knob.path, False, several):
        return False
    if knob.choices:
        is_free = slots and knob.declared.name != "needs"  # which is a fact about the operator
        return is_free or any(is_named(knob.path, name) for name in only)
    return knob.limits is not None


def _with_fixed_slots(chosen: list[Knob], knobs: list[Knob]) -> list[Knob]:
    """A slot that is not searched keeps its kind, so other kinds' settings drop out."""
    searched = {knob.path for knob in chosen}
    fixed = {(knob.path, knob.start) for knob in knobs if knob.path not in searched}
    return [
        attrs.evolve(knob, needs=tuple(need for need in knob.needs if need not in fixed))
        for knob in chosen
        if all(need in fixed or need[0] in searched for need in knob.needs)
    ]


def _limited(knob: Knob, limits: tuple[float, float]) -> Knob:
    try:
        low, high = (knob.declared.check(limit) for limit in limits)
    except (TypeError, ValueError) as error:
        raise InputError(f"the range of {knob.path} needs two valid values: {error}") from None
    if low >= high:
        raise InputError(f"the range of {knob.path} must rise, not go from {low} to {high}")
    return attrs.evolve(knob, limits=(low, high))


def _knobs(
    owner: Any,
    path: str,
    needs: tuple[tuple[str, str], ...],
    slots: bool,
    filled: Setting | None = None,
) -> Iterator[Knob]:
    """`filled` is the setting that `owner` stands in for, if it is a schedule."""
    for name, declared in settings_in(type(owner)).items():
        value, here = getattr(owner, name), joined(path, name)
        if declared.level and filled:
            declared = attrs.evolve(filled, name=name)
        if isinstance(value, Mapping):
            for key, member in value.items():
                if isinstance(member, Component):
                    yield from _knobs(member, joined(here, key), needs, slots)
                elif not is_reference(member):  # a number, which is searched if given a range
                    number = Setting(name=key, form="real", default=member)
                    yield Knob(joined(here, key), number, member, needs=needs)
        elif is_reference(value):
            continue
        elif isinstance(value, Component) and declared.form == "component" and slots:
            yield from _slot_knobs(value, declared, here, needs)
        elif isinstance(value, Component):
            yield from _knobs(value, here, needs, slots, declared)
        elif declared.form in ("flag", "choice"):
            choices = declared.choices or (False, True)
            yield Knob(here, declared, value, choices=choices, needs=needs)
        else:
            yield Knob(here, declared, value, _widened(declared.tune, value), needs=needs)


def _widened(limits: tuple[float, float] | None, value: float) -> tuple[float, float] | None:
    if limits is None or not math.isfinite(value):
        return limits
    return min(limits[0], value), max(limits[1], value)


def _slot_knobs(
    current: Component, declared: Setting, path: str, needs: tuple[tuple[str, str], ...]
) -> Iterator[Knob]:
    """Any kind that needs no more than its defaults may take the slot. Operators keep theirs."""
    name = registry.name_of(type(current))
    others = {
        kind: cls()
        for kind, cls in sorted(registry.kinds(declared.role).items())
        if kind != name
        and current.role != "operator"
        and (current.role, kind) != ("boundary", "none")  # that would search outside the box
        and all(setting.default is not UNSET for setting in settings_in(cls).values())
    }
    if others:
        yield Knob(path, declared, name, choices=(name, *others), needs=needs)
    yield from _knobs(current, path, (*needs, (path, name)) if others else needs, True)
    for kind, other in others.items():
        # The other kinds keep their default slots, or the space would nest without end.
        yield from _knobs(other, path, (*needs, (path, kind)), False)
