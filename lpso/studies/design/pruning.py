"""Making a recipe readable: parts that do not earn their place go, and numbers are rounded."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs

from lpso.components.base.component import Component
from lpso.errors import InputError
from lpso.recipe import Recipe
from lpso.studies.design.breeding import bare
from lpso.studies.design.limits import Limits
from lpso.studies.design.moves import constants, inner_parts
from lpso.studies.design.places import Edits, Place, described, edited, size_of
from lpso.studies.design.stock import default_at, rounded
from lpso.studies.tuning.courses import Course, FreshCourses
from lpso.studies.tuning.racing import Entrant, Gain, Race

#: The score that all the cuts together may cost.
_TOLERANCE = 0.01
_ATTEMPTS, _LONGEST_CHECK = 2, 8
#: Numbers are rounded to the first of these that does no harm.
DIGITS = (2, 3)


def simpler(place: Place) -> Iterator[Any]:
    """What could stand at a place instead: nothing, a part of it, a number, or its default."""
    if place.removable:
        yield None
    if not isinstance(place.value, Component):
        return
    if place.is_scheduled:
        yield from constants(place)
    elif place.is_slot:
        yield from inner_parts(place)
    yield from (v for v in (place.value.stand_in(), default_at(place.declared)) if v is not None)


@attrs.frozen
class Pruned:
    recipe: Recipe
    #: The changes that were made, in words.
    cuts: tuple[str, ...] = ()


@attrs.frozen
class Pruner:
    race: Race
    limits: Limits
    courses: FreshCourses
    #: The runs on which each cut is judged.
    length: int
    has_time: Callable[[], bool]

    def pruned(self, recipe: Recipe, undoings: Sequence[Edits] = ()) -> Pruned:
        """It takes the first of the `undoings` that does no harm.

        Then the parts that never act go, and then those whose loss does no harm.
        """
        if self.race.is_blind:  # no cut would seem to do harm
            return Pruned(recipe)
        whole = Entrant(recipe)
        start = self._undone(self.limits.fitted(bare(recipe)), undoings, whole)
        start = self._rounded(start, whole)
        safe = self._cut(start, Entrant(start.recipe), is_exact=True)
        for _ in range(_ATTEMPTS):
            found = self._cut(safe, whole, is_exact=False)
            # The cuts were chosen on those seeds, so they are checked on others.
            if found == safe or self._keeps_up(Entrant(found.recipe), whole):
                return found
        return safe

    def _undone(self, recipe: Recipe, undoings: Sequence[Edits], whole: Entrant) -> Pruned:
        for words, edits in {described(edits): edits for edits in undoings if edits}.items():
            if (undone := self._valid(recipe, edits)) and self._keeps_up(Entrant(undone), whole):
                return Pruned(undone, tuple(words.split("; ")))
        return Pruned(recipe)

    def _rounded(self, given: Pruned, whole: Entrant) -> Pruned:
        numbers = [place for place in self.limits.open_places(given.recipe) if place.is_number]
        for digits in DIGITS:
            edits = {p.path: rounded(p.value, digits) for p in numbers if p.declared.form == "real"}
            if (recipe := self._valid(given.recipe, edits)) == given.recipe:
                break
            if recipe and self._keeps_up(Entrant(recipe), whole):
                return Pruned(recipe, (*given.cuts, f"numbers rounded to {digits} digits"))
        return given

    def _keeps_up(self, entrant: Entrant, whole: Entrant) -> bool:
        """On new seeds, and on more of them while it is unclear."""
        gain = Gain(-math.inf, 0)
        for stage in self.courses.course(_LONGEST_CHECK * self.length, first=self.length):
            self.race.enter([whole, entrant], stage)
            if entrant.fault or whole.fault:
                return False
            gain = self.race.lead(entrant, whole)
            if abs(gain.mean + _TOLERANCE) > gain.error or not self.has_time():
                break
        return gain.mean > -_TOLERANCE

    def _cut(self, given: Pruned, reference: Entrant, is_exact: bool) -> Pruned:
        """The largest cuts first. Each is judged together with all the cuts before it."""
        # A part that acts on only one task must be seen to act.
        length = max(self.length, len(self.race.tasks) * is_exact)
        course, tried = self.courses.course(length, first=2 if is_exact else 8), set[str]()
        while self.has_time() and (step := next(self._steps(given.recipe, tried, is_exact), None)):
            words, recipe = step
            if self._holds(Entrant(recipe), reference, course, is_exact):
                given = Pruned(recipe, (*given.cuts, words))
            self.race.heats.forget([reference.recipe])
        return given

    def _holds(self, entrant: Entrant, reference: Entrant, course: Course, is_exact: bool) -> bool:
        def goes_on() -> bool:
            if is_exact:
                return entrant.repeats(reference)
            gain = self.race.lead(entrant, reference)
            return gain.mean + gain.error > -_TOLERANCE

        if not self.race.run([entrant], course, lambda racing: racing * goes_on(), reference):
            return False
        return goes_on() and self.race.lead(entrant, reference).mean > -_TOLERANCE

    def _steps(
        self, recipe: Recipe, tried: set[str], is_exact: bool
    ) -> Iterator[tuple[str, Recipe]]:
        cuts: list[tuple[int, Edits]] = []
        for place in self.limits.open_places(recipe):
            savings = ((size_of(place.value) - size_of(value), value) for value in simpler(place))
            cuts += [(saved, {place.path: value}) for saved, value in savings if saved > 0]
            # A default need not be written. A setting goes back to it only if nothing changes.
            default = default_at(place.declared)
            if default not in (None, place.value) and (is_exact or place.is_slot):
                cuts += [(0, {place.path: default})] * (size_of(default) <= size_of(place.value))
        for _, edits in sorted(cuts, key=lambda cut: -cut[0]):
            if (words := described(edits)) not in tried:
                tried.add(words)
                if smaller := self._valid(recipe, edits):
                    yield words, smaller

    def _valid(self, recipe: Recipe, edits: Edits) -> Recipe | None:
        try:
            changed = edited(recipe, edits)
        except InputError:
            return None
        return None if self.limits.fault(changed) else changed
