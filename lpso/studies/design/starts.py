"""The recipes that a design begins from, and the race that picks the best of them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from lpso.errors import InputError, unknown
from lpso.recipe import Recipe, load_recipe, recipe_names
from lpso.recipe.short_paths import short_paths
from lpso.studies.design.limits import Kept, Without
from lpso.studies.design.places import Place, edited, places
from lpso.studies.design.pruning import simpler
from lpso.studies.spec.study import named_variant
from lpso.studies.tuning.courses import FreshCourses
from lpso.studies.tuning.racing import Entrant, Race

_COURSE_LENGTH, _FEWEST_TO_BE_SURE = 96, 48
_FEWEST_LEFT = 3
_BEST_FEW = 6
#: A score that a few turns can make up.
_CLOSE = 0.05


def shipped(several: bool = False) -> dict[str, Recipe]:
    """Most of those for one objective serve several too."""
    names = [*recipe_names(several=True) * several, *recipe_names()]
    return {name: load_recipe(name) for name in names}


def named(given: Sequence[Any]) -> dict[str, Recipe]:
    found: dict[str, Recipe] = {}
    for recipe in given:
        variant = named_variant(recipe) if not callable(recipe) else None
        loaded, name = load_recipe(recipe), (variant and variant.name) or "recipe"
        if loaded not in found.values():
            found[f"{name} ({len(found) + 1})" if name in found else name] = loaded
    if not found:
        raise InputError("start needs at least one recipe")
    return found


def allowed(
    starts: Mapping[str, Recipe], without: Without, keep: Sequence[str], are_given: bool
) -> dict[str, Recipe]:
    """Those that have all the paths to keep, and none of the kinds to leave out.

    A recipe that was asked for loses such kinds. So do the shipped ones, if they all have some.
    """
    having = {name: recipe for name, recipe in starts.items() if Kept.of(recipe, keep)}
    if not having:
        paths = {place.path for recipe in starts.values() for place in places(recipe)}
        lacking = [name for name in keep if not any(Kept.of(r, [name]) for r in starts.values())]
        if lacking:
            known = sorted(set(short_paths(sorted(paths)[:300]).values()))
            raise InputError(f"keep: {unknown('path', lacking[0], known)}")
        raise InputError(f"keep: no recipe to start from has all of {', '.join(map(str, keep))}")
    free = {name: recipe for name, recipe in having.items() if not without.is_in(recipe)}
    if free and not are_given:
        return free
    found = {}
    for name, recipe in having.items():
        kinds = ", ".join(dict.fromkeys(each.kind for each in without.found_in(recipe)))
        rid, kept = _rid_of(recipe, without), Kept.of(recipe, keep)
        if rid and kept and kept.holds_in(rid):
            found[f"{name} without {kinds}" if kinds else name] = rid
        elif are_given:
            raise InputError(f"start: {name} cannot do without {kinds}")
    if not found:
        raise InputError("without: no shipped recipe can do without those kinds; give a start")
    return found


def _rid_of(recipe: Recipe, without: Without) -> Recipe | None:
    """Each time, the smallest cut that removes a barred part."""
    while count := sum(1 for _ in without.found_in(recipe)):
        options = _cuts(recipe, [p for p in places(recipe) if without.is_in(p.value)])
        fewer = (each for each in options if sum(1 for _ in without.found_in(each)) < count)
        if (cut := next(fewer, None)) is None:
            return None
        recipe = attrs.evolve(cut, note="")
    return recipe


def _cuts(recipe: Recipe, outer_first: Sequence[Place]) -> Iterator[Recipe]:
    for place in reversed(outer_first):
        for value in simpler(place):
            try:
                yield edited(recipe, {place.path: value})
            except InputError:
                continue


class Outcome(NamedTuple):
    #: By name, the winner, and then those who came close.
    finalists: dict[str, Entrant]
    best_few: list[Recipe]
    #: Why a recipe could not take part, by its name.
    faults: dict[str, str]


def best_of(
    starts: Mapping[str, Recipe], race: Race, courses: FreshCourses, has_time: Callable[[], bool]
) -> Outcome:
    """The better half goes on after each stage, and at the end, all who may be the best."""
    entrants = {name: Entrant(recipe) for name, recipe in starts.items()}
    fitting = [entrant for entrant in entrants.values() if _fits(entrant, race)]

    def sieve(racing: list[Entrant]) -> list[Entrant]:
        racing = sorted(racing, key=race.score, reverse=True)
        racing = racing[: max(math.ceil(len(racing) / 2), _FEWEST_LEFT)]
        if racing and len(racing[0].costs) >= _FEWEST_TO_BE_SURE:
            gaps = [race.gain(racing[0], entrant) for entrant in racing]
            racing = [e for e, gap in zip(racing, gaps, strict=True) if gap.mean <= 2 * gap.error]
            return racing * (len(racing) > 1 and has_time())
        return racing * (len(fitting) > 1 and has_time())

    race.run(fitting, courses.course(_COURSE_LENGTH, first=6), sieve)
    standing = {name: entrant for name, entrant in entrants.items() if not entrant.fault}
    if not standing:
        name, first = next(iter(entrants.items()))
        raise InputError(f"no recipe to start from works; {name} {first.fault}")
    order = sorted(standing, key=lambda n: (-len(standing[n].costs), -race.score(standing[n])))
    name, best = order[0], standing[order[0]]
    # All later scores are measured against its runs, so it needs some on every task.
    race.enter([best], courses.legs(max(2 * len(race.tasks), _FEWEST_TO_BE_SURE)))
    if best.fault:
        raise InputError(f"{name}, the best recipe to start from, {best.fault}")
    faults = {name: entrant.fault for name, entrant in entrants.items() if entrant.fault}
    finalists = {
        name: entrant
        for name in order[:_FEWEST_LEFT]
        if (entrant := standing[name]) is best or _is_close(entrant, best, race)
    }
    return Outcome(finalists, [standing[each].recipe for each in order[:_BEST_FEW]], faults)


def _is_close(entrant: Entrant, best: Entrant, race: Race) -> bool:
    return len(entrant.costs) >= _FEWEST_TO_BE_SURE and race.gain(best, entrant).mean < _CLOSE


def _fits(entrant: Entrant, race: Race) -> bool:
    try:
        for dim in {task.problem.dim for task in race.tasks}:
            entrant.recipe.check(dim)
    except InputError as error:
        entrant.fault = f"is invalid: {error}"
    return not entrant.fault
