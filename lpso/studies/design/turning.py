"""Candidates that turn many of the leader's numbers, flags and choices, and add its prospects."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate, chain
from typing import Any

from lpso.studies.design.places import Edits, Place
from lpso.studies.design.response import Change, Prospect, Response, Turn, key_of
from lpso.studies.design.stock import NoPart, Stock

_REACHES = (0.08, 0.2, 0.2, 0.5, 0.5, 1.0)
#: Few settings matter much, so many at once teach more than one at a time.
_MOST_TURNS = (3, 8, 16, 32)
#: The loss that undoing turns may be expected to bring, in spreads.
_AFFORDABLE = (0.04, 0.0)
#: Plans are compared by so many of their changes.
_DECISIVE = 3

_Gains = Mapping[Change, float]


def can_turn(place: Place) -> bool:
    if not place.is_number:
        return place.declared.form in ("flag", "choice")
    return math.isfinite(place.value) and bool(place.declared.tune or place.value != 0)


class Turner:
    """The changes that are open to a leader, as the response rates them."""

    def __init__(
        self,
        places: Sequence[Place],
        response: Response,
        stock: Stock,
        prospects: Sequence[Prospect] = (),
    ) -> None:
        self._stock = stock
        self._own = self._turns(places)
        self._inner = {prospect: self._turns(prospect.places) for prospect in prospects}
        turns = chain(*self._own, *chain(*self._inner.values()))
        self.belief = response.fit([*turns, *prospects])

    def _turns(self, places: Sequence[Place]) -> list[list[Turn]]:
        return list(filter(None, map(self._turns_at, filter(can_turn, places))))

    def _turns_at(self, place: Place) -> list[Turn]:
        values: Sequence[Any] = place.declared.choices or (False, True)
        if place.is_number:
            reaches = _REACHES * 2 if place.declared.tune else _REACHES[:4]
            values = [self._stock.near(place.value, place.declared, reach) for reach in reaches]
        return [Turn(place, value) for value in dict.fromkeys(values) if value != place.value]

    def probe(self, with_prospects: bool = False) -> list[Change]:
        """What may be best: turns of the leader's settings, or a prospect with turns of its own."""
        gains = self.belief.draw(self._stock.random)
        count = self._stock.pick(_MOST_TURNS)
        own = _paying(self._own, gains) or [*_best_first(self._own, gains)[:1]]
        plans = [[prospect, *_paying(turns, gains)] for prospect, turns in self._inner.items()]
        # A leader with many settings would nearly always seem to offer more.
        bar = self._stock.random.random() * _worth(own[:_DECISIVE], gains)
        best = max(plans, key=lambda plan: _worth(plan[:_DECISIVE], gains), default=[])
        if with_prospects and best and _worth(best[:_DECISIVE], gains) > bar:
            return best[:count]
        if not own:
            raise NoPart
        return own[:count]

    def best_guess(self, doubt: float) -> list[Change]:
        """All the changes whose gain is above `doubt` standard errors, and that fit together."""
        gains = self.belief.less(doubt)
        turns, guess = _paying(self._own, gains), list[Change]()

        def surplus(plan: Sequence[Change]) -> float:
            total = self.belief.total(plan)
            return total.mean - doubt * total.error - _price(plan)

        plans = [[prospect, *_paying(own, gains)] for prospect, own in self._inner.items()]
        for plan in sorted(plans, key=surplus, reverse=True):
            lost = [turn for turn in turns if _overlap(plan[0], turn)]
            if surplus(plan) > _worth(lost, gains) and not any(_overlap(plan[0], c) for c in guess):
                guess, turns = guess + plan, [turn for turn in turns if turn not in lost]
        return [*turns, *guess]

    def hopes(self) -> dict[Prospect, float]:
        """What each prospect may still gain, with luck and with its best turn."""
        gains = self.belief.less(-1)
        return {p: _worth([p, *_paying(own, gains)[:1]], gains) for p, own in self._inner.items()}


def _best_first(turns: Sequence[Sequence[Turn]], gains: _Gains) -> list[Turn]:
    """The best turn of each setting."""
    best = (max(own, key=gains.__getitem__) for own in turns)
    return sorted(best, key=gains.__getitem__, reverse=True)


def _paying(turns: Sequence[Sequence[Turn]], gains: _Gains) -> list[Change]:
    return [turn for turn in _best_first(turns, gains) if gains[turn] > 0]


def _worth(plan: Sequence[Change], gains: _Gains) -> float:
    return sum(gains[change] for change in plan) - _price(plan)


def _price(plan: Sequence[Change]) -> float:
    return sum(change.price for change in plan if isinstance(change, Prospect))


def _overlap(one: Change, other: Change) -> bool:
    pairs = (sorted((f"{a}.", f"{b}."), key=len) for a in one.edits for b in other.edits)
    return any(longer.startswith(shorter) for shorter, longer in pairs)


def needless(now: Sequence[Place], before: Sequence[Place], response: Response) -> list[Edits]:
    """Ways to undo turns: those that together should cost little, or else those that cost none."""
    old, now = {key_of(p): p.value for p in before if can_turn(p)}, list(filter(can_turn, now))
    backs = [Turn(p, old[key_of(p)]) for p in now if old.get(key_of(p), p.value) != p.value]
    losses = {back: max(-gain, 0) for back, gain in response.fit(backs).less(0).items()}
    order = sorted(losses, key=losses.__getitem__)
    totals = dict(zip(order, accumulate(map(losses.__getitem__, order)), strict=True))
    return [as_edits([back for back in backs if totals[back] <= most]) for most in _AFFORDABLE]


def as_edits(changes: Sequence[Change]) -> Edits:
    return {path: value for change in changes for path, value in change.edits.items()}
