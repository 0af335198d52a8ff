"""The places in a recipe at which something else could stand, read from the declarations."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from lpso.components.base.component import Component, walk
from lpso.components.base.inheritance import role_of
from lpso.components.base.settings import UNSET, Setting, is_reference, joined
from lpso.recipe import Recipe
from lpso.recipe.sharing import references
from lpso.recipe.tables import settings_in
from lpso.studies.ablation.changes import labelled

#: New values by dotted path. None removes a member of a collection.
Edits = dict[str, Any]


@attrs.frozen
class Place:
    """A setting, or a member of a collection. `declared` says what may stand there."""

    path: str
    declared: Setting
    value: Any
    #: A member that its collection can do without.
    removable: bool = False

    @property
    def role(self) -> str:
        return str(getattr(self.declared.role, "role", ""))

    @property
    def is_number(self) -> bool:
        return self.declared.form in ("real", "whole") and isinstance(self.value, int | float)

    @property
    def is_slot(self) -> bool:
        return self.declared.form == "component"

    @property
    def is_scheduled(self) -> bool:
        return self.declared.form == "real" and not self.is_number


def places(owner: Any, path: str = "", filled: Setting | None = None) -> Iterator[Place]:
    """Outer ones first. `filled` is the setting that `owner` stands in for, if it is a schedule."""
    for name, declared in settings_in(type(owner)).items():
        value, here = getattr(owner, name), joined(path, name)
        if declared.level and filled:
            declared = attrs.evolve(filled, name=name, role=declared.role, level=True)
        if here != "shared":
            yield Place(here, declared, value)
        if isinstance(value, Component):
            yield from places(value, here, declared if declared.form != "component" else None)
        elif isinstance(value, Mapping):
            yield from _members(value, here, declared)


def _members(members: Mapping[str, Any], path: str, collection: Setting) -> Iterator[Place]:
    # Other slots need a shared component, and a list of numbers needs each of them.
    is_needed = getattr(collection.role, "role", "schedule") == "schedule"
    removable = not is_needed and (len(members) > 1 or collection.may_be_empty)
    for key, member in members.items():
        role = role_of(type(member)) if isinstance(member, Component) else collection.role
        is_number = getattr(role, "role", "schedule") == "schedule"
        form = "real" if is_number else "component"
        declared = Setting(name=key, form=form, default=UNSET, role=role)  # type: ignore[arg-type]
        yield Place(joined(path, key), declared, member, removable)
        if isinstance(member, Component):
            yield from places(member, joined(path, key))


def edited(recipe: Recipe, edits: Edits) -> Recipe:
    """Like `replace`, but it shares all that is unchanged, and drops shared parts out of use."""
    parts = {name: getattr(recipe, name) for name in recipe.settings()}
    for path, value in edits.items():
        parts = _put(parts, path.split("."), value)
    shared, used = parts.pop("shared"), set[str]()
    waiting = [name for _, name in references(parts)]
    while waiting:
        if (name := waiting.pop()) not in used:
            used.add(name)
            waiting += [inner for _, inner in references(shared.get(name))]
    parts["shared"] = {name: shared[name] for name in shared if name in used}
    return attrs.evolve(recipe, **parts)


def _put(owner: Any, steps: list[str], value: Any) -> Any:
    """Raises KeyError if the path leads nowhere."""
    if not steps:
        return value
    name, *rest = steps
    if isinstance(owner, Mapping):
        members = {**owner, name: _put(owner[name], rest, value) if rest else value}
        return {key: member for key, member in members.items() if member is not None}
    if not (isinstance(owner, Component) and name in settings_in(type(owner))):
        raise KeyError(name)
    return attrs.evolve(owner, **{name: _put(getattr(owner, name), rest, value)})  # type: ignore[misc]


def described(edits: Edits) -> str:
    return "; ".join(change.edit for change in labelled(edits.items()))


def standalone(value: Any, shared: Mapping[str, Any]) -> Any:
    """A part of a recipe with its own copy of each shared part, so that it fits another recipe."""
    if is_reference(value):
        return standalone(shared[value[1:]], shared)
    if not any(references(value)):
        return value
    if isinstance(value, Mapping):
        return {name: standalone(member, shared) for name, member in value.items()}
    names = settings_in(type(value))
    return type(value)(**{name: standalone(getattr(value, name), shared) for name in names})


def size_of(value: Any) -> int:
    """The number of components in a recipe or a part of one."""
    if isinstance(value, Component | Recipe):
        return 1 + sum(1 for _ in walk(value))
    return 0
