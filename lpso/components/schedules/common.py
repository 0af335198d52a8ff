"""What several schedules share."""

from typing import Any

from lpso.components.base.component import Schedule
from lpso.engine.core.swarm import Swarm
from lpso.engine.part import derived, helper, state

_LARGEST = 1e150


def midway(a: object, b: object) -> float | None:
    return (a + b) / 2 if isinstance(a, float) and isinstance(b, float) else None


@helper
def finite(value: float) -> float:
    """A schedule never gives NaN or an infinity, whatever the swarm has come to."""
    return min(max(value, -_LARGEST), _LARGEST) if value == value else 0.0


@helper
def indicator(holds: bool) -> float:
    return 1.0 if holds else 0.0


class PerGeneration(Schedule):
    """One value for the whole swarm, which `measure` works out as each generation begins."""

    now = state()
    # Callers skip `value` when they know its answer, which they must not if a subclass has its own.
    _gives_now = derived(lambda schedule: type(schedule).value is PerGeneration.value, bool)

    def measure(self, swarm: Swarm) -> float:
        raise NotImplementedError

    def prepare(self, swarm: Swarm) -> None:
        self.now = finite(self.measure(swarm))
        if self._gives_now:
            self.known_value = self.now

    def value(self, swarm: Swarm, i: int) -> float:
        return self.now

    def watch(self) -> dict[str, Any]:
        return {"now": self.now}


@helper
def generations_in_budget(swarm: Swarm) -> float:
    """How many there would be at one evaluation a particle."""
    return swarm.ledger.budget / swarm.groups[0].size
