"""The moves that a design goes on with, though they have not won."""

from collections.abc import Iterable, Mapping, Sequence

from lpso.studies.design.places import Edits, Place
from lpso.studies.design.response import Prospect
from lpso.studies.design.turning import can_turn

_MOST_PROSPECTS, _MOST_SETTINGS = 6, 8


class Prospects:
    def __init__(self) -> None:
        self.kept: list[Prospect] = []
        self._values: dict[str, object] = {}

    def follow(self, places: Sequence[Place]) -> None:
        """A move may hold the part that it replaces. It goes if a new leader has changed that."""
        before, self._values = self._values, {place.path: place.value for place in places}
        self.kept = [
            each
            for each in self.kept
            if all(before.get(path) == self._values.get(path) for path in each.edits)
        ]

    def add(self, edits: Edits, places: Sequence[Place], price: float) -> Prospect:
        """Of the `places` after the move, it gets the new settings, not those that it wraps."""
        old = [self._values.get(path) for path in edits]
        inside = [place for place in places if _is_below(place.path, edits)]
        wrapped = [p.path for p in inside if p.is_slot and any(p.value is each for each in old)]
        new = [place for place in inside if can_turn(place) and not _is_below(place.path, wrapped)]
        new.sort(key=lambda place: (not place.declared.tune, place.path.count(".")))
        self.kept.append(Prospect(edits, new[:_MOST_SETTINGS], price))
        return self.kept[-1]

    def thin_out(self, hopes: Mapping[Prospect, float]) -> list[Prospect]:
        """Keep the most hopeful, and give the others."""
        order = sorted(self.kept, key=hopes.__getitem__, reverse=True)
        self.kept = order[:_MOST_PROSPECTS]
        return order[_MOST_PROSPECTS:]


def _is_below(path: str, others: Iterable[str]) -> bool:
    return any(path.startswith(f"{other}.") for other in others)
