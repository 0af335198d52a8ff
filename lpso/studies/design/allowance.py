"""How a design shares its time among the search, the pruning and the evidence."""

import math
from collections.abc import Callable

import attrs

from lpso.studies.tuning.heats import Heats

# Pruning and evidence together need about so many runs for each component of the recipe.
_RUNS_A_PART, _LEAST_RUNS = 150, 1200
_MOST_FOR_FINISHING = 0.3
_FOR_PRUNING = 0.6
_AUDIT_SECONDS = 2.0


@attrs.define
class Allowance:
    """It reads only the times that are stored with the runs, so a resumed search decides alike."""

    heats: Heats
    max_time: float = math.inf
    #: The runs of the last study, counted as runs of the search.
    final_runs: float = 0.0
    _last_asked: float | None = None
    _is_over: bool = False

    @property
    def _left(self) -> float:
        final = self.final_runs * self.heats.pace + _AUDIT_SECONDS
        return self.max_time - min(final, 0.2 * self.max_time) - self.heats.seconds

    def may_compare_starts(self) -> bool:
        return self.heats.seconds < 0.4 * self.max_time

    def may_search(self, parts: int) -> bool:
        """True if there is time for a batch that takes as long as the last, and then to finish."""
        now = self.heats.seconds
        batch, self._last_asked = now - (self._last_asked or now), now
        finishing = _RUNS_A_PART * parts * self.heats.pace
        batch = min(batch, 1000 * self.heats.pace)  # or else it compiled, or waited for a hang
        self._is_over |= self._left <= batch + min(finishing, _MOST_FOR_FINISHING * self.max_time)
        return not self._is_over

    def runs_to_finish(self) -> int:
        """No more than a sixth of what the search has made, and no more than there is time for."""
        runs = max(self.heats.runs / 6, _LEAST_RUNS)
        seconds = max(self._left, 0.1 * self.max_time)  # a search may have overrun
        return int(min(runs, seconds / max(self.heats.pace, 1e-9)))

    def for_pruning(self) -> Callable[[], bool]:
        """It is true until pruning has had its share of the runs or of the time."""
        heats, runs = self.heats, _FOR_PRUNING * self.runs_to_finish()
        last_run = heats.runs + runs
        last_second = heats.seconds + _FOR_PRUNING * max(self._left, 0.1 * self.max_time)
        return lambda: heats.runs < last_run and heats.seconds < last_second
