"""Which move a design tries next: one that is new, at a place where it can act."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from lpso.components.base.settings import joined
from lpso.studies.design.moves import MOVES, constants, name_for
from lpso.studies.design.places import Edits, Place, described
from lpso.studies.design.stock import NoPart, Stock

#: Most of what a recipe can gain lies at these paths.
_CENTRAL, _WEIGHT_OF_THE_REST = ("operator", "steps", "shared", "size", "population"), 0.3
_SHARE_OF_PLAIN = 0.5
#: A move is not tried again until the leader has changed so often.
_PARDON = 3


class Scout:
    def __init__(self, stock: Stock) -> None:
        self._stock = stock
        self._places: Sequence[Place] = ()
        self._plain: list[tuple[Place, Edits]] = []
        #: How often a move at each path left all the runs as they were.
        self._idle: Counter[str] = Counter()
        #: By its words, the changes of leader that each move must wait for.
        self._waiting: Counter[str] = Counter()

    def follow(self, places: Sequence[Place]) -> None:
        """The open places of a new leader."""
        self._places = places
        self._waiting -= Counter(self._waiting.keys())
        for path in [idle for idle in self._idle if self._stock.happens(0.1)]:
            del self._idle[path]  # it may act in the new leader
        self._plain = [(p, edits) for p in places for edits in plain_moves(p, self._stock)]

    def move(self, may_repeat: bool) -> Edits:
        is_plain = self._plain and self._stock.happens(_SHARE_OF_PLAIN)
        words = described(edits := self._plain_move() if is_plain else self._any_move())
        if self._waiting[words] and not may_repeat:
            raise NoPart
        self._waiting[words] = _PARDON
        return edits

    def note_idle(self, edits: Edits) -> None:
        """It did no harm, so the next leader may have it."""
        self._idle.update(edits.keys())
        self._waiting[described(edits)] = 1

    def _plain_move(self) -> Edits:
        """Outer places come first, and those with few such moves."""
        counts = Counter(place.path for place, _ in self._plain)
        weights = [
            self._weight(place) / counts[place.path] ** 0.5 / (1 + place.path.count("."))
            for place, _ in self._plain
        ]
        return self._plain.pop(self._stock.pick(range(len(weights)), weights))[1]

    def _any_move(self) -> Edits:
        move = self._stock.pick(MOVES, [move.weight for move in MOVES])
        weights = [move.suits(place) * self._weight(place) for place in self._places]
        return move.make(self._stock.pick(self._places, weights), self._stock)

    def _weight(self, place: Place) -> float:
        steps = place.path.split(".")
        idle = sum(self._idle[".".join(steps[: k + 1])] for k in range(len(steps)))
        return float(0.2**idle) * (1 if steps[0] in _CENTRAL else _WEIGHT_OF_THE_REST)


def plain_moves(place: Place, stock: Stock) -> Iterator[Edits]:
    """To remove what is there, to hold it constant, or to use each part of a role that has few.

    They often pay, and they are so few that each can be tried.
    """
    if place.removable:
        yield {place.path: None}
    if place.is_scheduled:
        yield from ({place.path: number} for number in constants(place))
    elif place.is_slot:
        yield from ({place.path: part} for part in stock.few(place.role) if part != place.value)
    elif isinstance(place.value, Mapping):
        for part in stock.few(place.role):
            if part not in place.value.values():
                yield {joined(place.path, name_for(part, place.value)): part}
