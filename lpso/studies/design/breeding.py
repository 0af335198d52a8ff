"""A design's candidates: the leader, with one new move or with many changes that may pay."""

import attrs

from lpso.errors import InputError
from lpso.recipe import Recipe
from lpso.studies.design.limits import Limits
from lpso.studies.design.places import Edits, described, edited, size_of
from lpso.studies.design.prospects import Prospects
from lpso.studies.design.response import Change, Prospect, Response
from lpso.studies.design.scouting import Scout
from lpso.studies.design.stock import NoPart, Stock
from lpso.studies.design.turning import Turner, as_edits
from lpso.studies.design.yardstick import UNTRIED, Yardstick, price
from lpso.studies.tuning.racing import Entrant, Race
from lpso.studies.tuning.search import Candidate, Trial

_MOST_TRIES = 200
#: A recipe may grow to this many components, or else by a quarter.
_READABLE_SIZE = 60
#: The places in a batch that have a best guess, and its doubt.
_DOUBTS = {0: 0.7, 2: 0.3}
#: At first turns pay most, so in so many trials only every fourth candidate has a new move.
_OPENING = 72


class Breeder:
    """In each batch, some candidates follow the response, and the others try a new move."""

    batch = 24

    def __init__(self, start: Entrant, race: Race, stock: Stock, limits: Limits) -> None:
        self._race, self._stock, self._limits = race, stock, limits
        self._largest = max(_READABLE_SIZE, size_of(start.recipe) * 5 // 4)
        self.response, self._scout, self._prospects = Response(), Scout(stock), Prospects()
        self._asked: dict[int, tuple[Edits, list[Change]]] = {}
        self._recent: list[Recipe] = []
        #: The prospects whose last batch is under way.
        self._leaving: list[Prospect] = []
        #: It is made when a batch's race is over.
        self._yardstick: Yardstick | None = None
        self._follow(start)

    def ask(self, number: int, leader: Entrant) -> Candidate:
        if (number - 1) % self.batch == 0:
            self._begin_batch(leader)
        for tries in range(_MOST_TRIES):
            try:
                changes = self._changes(number, tries)
                edits = as_edits(changes) or self._scout.move(may_repeat=2 * tries >= _MOST_TRIES)
                recipe = edited(self._parent, edits)
            except (NoPart, InputError, KeyError, RecursionError):
                continue
            if recipe == self._parent or recipe in self._recent or size_of(recipe) > self._largest:
                continue
            if not self._limits.fault(recipe):
                self._recent = [*self._recent[-self.batch :], recipe]
                self._asked[number] = edits, changes
                expected = self._turner.belief.expect(changes) if changes else None
                return Candidate(recipe, described(edits), expected=expected)
        return Candidate(None, fault="invalid: no move is left that gives a new recipe")

    def tell(self, trial: Trial, gain: float, entrant: Entrant | None) -> None:
        edits, changes = self._asked.pop(trial.number, ({}, []))
        if not (edits and entrant and trial.runs) or self._leader.fault:
            return
        self._yardstick = yardstick = self._yardstick or Yardstick(self._race, self._leader)
        if changes:
            self.response.note(changes, yardstick.read(entrant))
        elif entrant.repeats(self._leader):
            self._scout.note_idle(edits)
        elif yardstick.outlook(entrant).mean > UNTRIED.mean:
            cost = price(entrant, self._leader) / yardstick.spread
            prospect = self._prospects.add(edits, self._limits.open_places(entrant.recipe), cost)
            self.response.note([prospect], yardstick.read(entrant))

    def _begin_batch(self, leader: Entrant) -> None:
        if leader is not self._leader:
            self._follow(leader)
        self._yardstick = None
        for prospect in self._leaving:
            self.response.forget(prospect)
        self._turner = Turner(self._places, self.response, self._stock, self._prospects.kept)
        self._leaving = self._prospects.thin_out(self._turner.hopes())

    def _follow(self, leader: Entrant) -> None:
        self._leader, self._parent = leader, self._limits.fitted(bare(leader.recipe))
        self._places = self._limits.open_places(self._parent)
        self.response.leader += 1
        self._scout.follow(self._places)
        self._prospects.follow(self._places)

    def _changes(self, number: int, tries: int) -> list[Change]:
        """None if the candidate is to try a new move. Places take turns, for a short batch."""
        if number % (4 if number <= _OPENING else 2) == 0 or tries >= _MOST_TRIES // 10:
            return []
        place = (number - 1) % self.batch
        guess = self._turner.best_guess(_DOUBTS[place]) if place in _DOUBTS and not tries else []
        return guess or self._turner.probe(with_prospects=place % 4 == 0)


def bare(recipe: Recipe) -> Recipe:
    """Without the words about it, which would no longer be true of its changed forms."""
    return attrs.evolve(recipe, title="", source="", note="", references=())
