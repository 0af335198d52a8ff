"""The ways to change a recipe's structure. They know declarations, and no kind by name."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import attrs

from lpso.components.base import registry
from lpso.components.base.component import Component, Record, walk
from lpso.components.base.settings import joined
from lpso.engine.part import is_built_in
from lpso.recipe import Recipe
from lpso.recipe.tables import settings_in
from lpso.studies.design.places import Edits, Place
from lpso.studies.design.stock import NoPart, Stock, holders

_FIRST_SIZES = (20, 500)


class Move(NamedTuple):
    """`suits` is the weight of a place, which is 0 if the move cannot be made there."""

    weight: float
    suits: Callable[[Place], float]
    make: Callable[[Place, Stock], Edits]


def _holds_a_kind(place: Place) -> bool:
    return place.is_slot and not isinstance(place.value, Record)


def _graft(place: Place, stock: Stock) -> Edits:
    return {place.path: stock.used_part(place.role)}


def _replace(place: Place, stock: Stock) -> Edits:
    return _succeed(place, stock.kind(stock.kinds(place.role)), stock)


def _takes_users_kind(place: Place) -> bool:
    is_open = _holds_a_kind(place) or _can_vary(place)
    return is_open and not all(map(is_built_in, registry.kinds(place.role).values()))


def _try_users_kind(place: Place, stock: Stock) -> Edits:
    """It was written to be tried, and would be lost among the many that are built in."""
    kinds = [cls for cls in stock.kinds(place.role) if not is_built_in(cls)]
    return _succeed(place, stock.pick(kinds), stock)


def _succeed(place: Place, cls: type[Component], stock: Stock) -> Edits:
    """Another kind, which takes over the old one's parts where it has slots of the same name."""
    old = place.value
    before = settings_in(type(old)) if isinstance(old, Component) else {}
    inherited = {
        name: getattr(old, name)
        for name, declared in settings_in(cls).items()
        if declared.form in ("component", "collection")
        and name in before
        and before[name].role is declared.role
    }
    return {place.path: stock.new(cls, **inherited)}


def _ways_to_wrap(place: Place) -> int:
    kinds = registry.kinds(place.role).values() if _holds_a_kind(place) else ()
    return sum(bool(holders(cls, place.role)) for cls in kinds)


def _wrap(place: Place, stock: Stock) -> Edits:
    """A combinator around what is there."""
    if not isinstance(place.value, Component):
        raise NoPart
    combinators = [cls for cls in stock.kinds(place.role) if holders(cls, place.role)]
    return {place.path: stock.around(stock.kind(combinators), place.value)}


def _joiners(kinds: Iterable[type[Component]], role: str) -> list[type[Component]]:
    return [cls for cls in kinds if any(s.form == "collection" for s in holders(cls, role))]


def _can_join(place: Place) -> bool:
    return _holds_a_kind(place) and bool(_joiners(registry.kinds(place.role).values(), place.role))


def _join(place: Place, stock: Stock) -> Edits:
    """What is there and what another recipe has there, as two options, phases or groups."""
    if not isinstance(place.value, Component):
        raise NoPart
    cls = stock.kind(_joiners(stock.kinds(place.role), place.role))
    return {place.path: stock.around(cls, place.value, stock.used_part(place.role))}


def inner_parts(place: Place) -> list[Component]:
    """The parts of a component that could stand in its place."""
    inside = walk(place.value) if isinstance(place.value, Component) else ()
    return [each for _, each in inside if each.role == place.role]


def _unwrap(place: Place, stock: Stock) -> Edits:
    return {place.path: stock.pick(inner_parts(place))}


def _can_grow(place: Place) -> bool:
    return place.declared.form == "collection" and place.role != "schedule"


def _add(place: Place, stock: Stock) -> Edits:
    member = stock.member(place.declared)
    return {joined(place.path, name_for(member, place.value)): member}


def name_for(member: Component, taken: Mapping[str, Any]) -> str:
    """A new member is named after what it does: its exemplar, or else its operator."""
    inside = [member, *(each for _, each in walk(member))]
    operators = [each for each in inside if each.role == "operator"]
    exemplars = [each for each in inside if each.role == "exemplar"]
    is_led = exemplars and (not operators or "exemplar" in settings_in(type(operators[0])))
    stem = (exemplars if is_led else operators or inside)[0].kind
    stem = "".join(letter if letter.isalnum() else "-" for letter in stem)
    names = itertools.chain([stem], (f"{stem}-{k}" for k in itertools.count(2)))
    return next(name for name in names if name not in taken)


def _remove(place: Place, stock: Stock) -> Edits:
    return {place.path: None}


def _can_vary(place: Place) -> bool:
    declared = place.declared
    return bool(place.role == "schedule" and declared.tune and not declared.level)


def _schedule(place: Place, stock: Stock) -> Edits:
    """A schedule whose levels lie around the number, or one that a recipe has for that setting."""
    if stock.happens(0.25):
        return {place.path: stock.used_part("schedule", place.declared.name)}
    kinds = [cls for cls in stock.kinds("schedule") if _levels(cls) or not is_built_in(cls)]
    cls, middle = stock.kind(kinds), next(constants(place), None)
    middle = stock.anywhere(place.declared) if middle is None else middle
    levels = {name: stock.near(middle, place.declared, 0.3) for name in _levels(cls)}
    return {place.path: stock.new(cls, **levels)}


def _levels(cls: type) -> list[str]:
    """A single level is no good: the schedule's other settings then have units of their own."""
    names = [name for name, declared in settings_in(cls).items() if declared.level]
    return names if len(names) > 1 or not is_built_in(cls) else []


def constants(place: Place) -> Iterator[float]:
    """The numbers that could stand for what is there: its stand-in, then each of its levels."""
    value = place.value
    if place.is_number:
        yield value
    elif isinstance(value, Component):
        levels = [getattr(value, s.name) for s in settings_in(type(value)).values() if s.level]
        numbers = [each for each in (value.stand_in(), *levels) if isinstance(each, int | float)]
        yield from dict.fromkeys(float(f"{each:.12g}") for each in numbers)


def _hold_constant(place: Place, stock: Stock) -> Edits:
    numbers = list(constants(place)) or [stock.anywhere(place.declared)]
    return {place.path: stock.near(stock.pick(numbers), place.declared, 0.05)}


def _fix_size(place: Place, stock: Stock) -> Edits:
    return {place.path: stock.anywhere(attrs.evolve(place.declared, form="whole"))}


def _repopulate(place: Place, stock: Stock) -> Edits:
    """A swarm that shrinks or grows needs another first size, so neither change pays alone."""
    size = attrs.evolve(settings_in(Recipe)["size"], form="whole", tune=_FIRST_SIZES, log=True)
    return {place.path: stock.part(place.role), "size": stock.anywhere(size)}


MOVES = (
    Move(12, lambda place: place.is_slot, _graft),
    Move(12, _holds_a_kind, _replace),
    Move(24, _takes_users_kind, _try_users_kind),
    Move(6, _ways_to_wrap, _wrap),
    Move(6, _can_join, _join),
    Move(2, lambda place: _holds_a_kind(place) and bool(inner_parts(place)), _unwrap),
    Move(8, _can_grow, _add),
    Move(6, lambda place: place.removable, _remove),
    Move(10, _can_vary, _schedule),
    Move(5, lambda place: place.is_scheduled, _hold_constant),
    Move(4, lambda place: place.role == "population", _repopulate),
    Move(1, lambda place: place.declared.form == "whole" and not place.is_number, _fix_size),
)
