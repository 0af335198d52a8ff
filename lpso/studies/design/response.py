"""What a design learns about each change, from candidates that have several.

A run says little, but it says that about every change. So the gain of a candidate is fitted as a
sum of one curve for each setting and one number for each move, by Bayesian linear regression. The
curves of settings that seem not to matter are shrunk to nothing (MacKay, 1992).
"""

import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky

from lpso.studies.design.places import Edits, Place
from lpso.studies.design.yardstick import UNTRIED, Reading
from lpso.studies.statistics.summary import Floats
from lpso.studies.tuning.racing import Gain

#: A curve is a sum of so many cosines over the setting's range, with these sizes.
_WAVES = np.array([0.7, 0.5, 0.25, 0.15])
# Sizes are in standard deviations of one run's score.
_USUAL_EFFECT, _MISFIT, _LEADERS_LUCK = 0.2, 0.15, 0.1
#: The expected gain of a step across a whole range. A recipe that works is more often harmed.
_LONG_STEP, _SWITCH = -0.4, 0.5
_REMEMBERED, _FADING = 500, 0.85
#: By how much of its size a curve may differ under a new leader.
_DRIFT = 0.4

_Columns = dict[Hashable, slice]


@attrs.frozen(eq=False)
class Turn:
    """A new value for a number, a flag or a choice."""

    place: Place
    value: Any

    @property
    def key(self) -> Hashable:
        return key_of(self.place)

    @property
    def edits(self) -> Edits:
        return {self.place.path: self.value}


@attrs.frozen(eq=False)
class Prospect:
    """A move that did little or no harm alone. With other settings, its new part may pay."""

    edits: Edits
    #: The settings of the new part.
    places: Sequence[Place] = ()
    #: What that part must earn.
    price: float = 0.0

    @property
    def key(self) -> Hashable:
        return self


Change = Turn | Prospect


class _Curve:
    """The terms of one setting's curve."""

    def __init__(self, place: Place) -> None:
        declared, value = place.declared, place.value
        self.choices = () if place.is_number else declared.choices or (False, True)
        self.usual = _USUAL_EFFECT * (1 if declared.tune else 0.6)
        if not self.choices:
            low, high = declared.tune or sorted((value / 10, value * 10))
            self._is_log = (declared.log or not declared.tune) and min(low, value) > 0
            self._ends = self._scaled(min(low, value)), self._scaled(max(high, value))

    def _scaled(self, value: float) -> float:
        return math.log(max(value, 1e-300)) if self._is_log else value

    def _share(self, value: float) -> float:
        low, high = self._ends
        return min(max((self._scaled(value) - low) / (high - low or 1), 0), 1)

    def step(self, old: Any, new: Any) -> tuple[Floats, float]:
        """How the terms change, and the square of the step's length."""
        if self.choices:
            terms = [(each == new) - (each == old) for each in self.choices]
            return 0.7 * np.array(terms, float), _SWITCH**2 * (old != new)
        before, after = self._share(old), self._share(new)
        angles = np.pi * np.arange(1, len(_WAVES) + 1)
        return _WAVES * (np.cos(angles * after) - np.cos(angles * before)), (after - before) ** 2


class _Seen(NamedTuple):
    steps: dict[Hashable, Floats]
    length: float
    reading: Reading
    leader: int


class Belief:
    """What is known of the gains of some changes. Each is `mean + doubts @ z`, for a normal z."""

    def __init__(self, changes: Sequence[Change], means: Floats, doubts: Floats) -> None:
        self._changes, self._means, self._doubts = changes, means, doubts
        self._rows = {change: row for row, change in enumerate(changes)}

    def draw(self, random: np.random.Generator) -> dict[Change, float]:
        """Gains that may be the true ones. Acting on such draws is Thompson (1933) sampling."""
        gains = self._means + self._doubts @ random.standard_normal(self._doubts.shape[1])
        return dict(zip(self._changes, gains.tolist(), strict=True))

    def less(self, errors: float) -> dict[Change, float]:
        """The expected gains, less so many standard errors."""
        gains = self._means - errors * np.linalg.norm(self._doubts, axis=1)
        return dict(zip(self._changes, gains.tolist(), strict=True))

    def total(self, changes: Sequence[Change]) -> Gain:
        rows = [self._rows[change] for change in changes]
        error = np.linalg.norm(self._doubts[rows].sum(axis=0))
        return Gain(float(self._means[rows].sum()), float(error))

    def expect(self, changes: Sequence[Change]) -> Gain:
        """Of a candidate, in which the gains of the changes do not quite add up."""
        total = self.total(changes)
        return Gain(total.mean, math.hypot(total.error, _MISFIT))


class Response:
    def __init__(self) -> None:
        self._curves: dict[Hashable, _Curve] = {}
        self._seen: list[_Seen] = []
        #: The number of the recipe to which changes are now made. It counts up.
        self.leader = 0

    def note(self, changes: Sequence[Change], reading: Reading) -> None:
        """The gain that the changes made together."""
        steps = {change.key: self._step(change) for change in changes}
        terms = {key: step for key, (step, _) in steps.items()}
        seen = _Seen(terms, sum(step[1] for step in steps.values()), reading, self.leader)
        self._seen = [*self._seen[1 - _REMEMBERED :], seen]

    def forget(self, prospect: Prospect) -> None:
        """Drop the candidates that tried it alone, so that the fit stays small."""
        self._seen = [seen for seen in self._seen if next(iter(seen.steps)) is not prospect]

    def fit(self, changes: Sequence[Change]) -> Belief:
        """What all that was noted says about these changes."""
        asked = [(change.key, *self._step(change)) for change in changes]
        steps = {key: step for seen in self._seen for key, step in seen.steps.items()}
        steps |= {key: step for key, step, _ in asked}
        ends = np.cumsum([1, *map(len, steps.values())]).tolist()
        columns = {key: slice(*ends[k : k + 2]) for k, key in enumerate(steps)}
        mean, covariance = self._solve(columns, width := ends[-1])
        terms = np.zeros((len(asked), width))
        for row, (key, step, length) in zip(terms, asked, strict=True):
            row[columns[key]], row[0] = step, length
        root = cholesky(covariance[:width, :width], lower=True)
        return Belief(changes, terms @ mean[:width], terms @ root)

    def _solve(self, columns: _Columns, width: int) -> tuple[Floats, Floats]:
        """The mean and covariance of the coefficients. The first is that of the steps' length."""
        terms, gains = self._weighted(columns, width)
        normal, moments = terms.T @ terms, terms.T @ gains
        centre, sizes = np.zeros(len(normal)), np.full(len(normal), _LEADERS_LUCK)
        centre[:width], sizes[:width] = UNTRIED.mean, UNTRIED.error
        centre[0], sizes[0] = _LONG_STEP, -_LONG_STEP / 2
        curves = [(self._curves[key], own) for key, own in columns.items() if key in self._curves]
        for curve, own in curves:
            centre[own], sizes[own] = 0, curve.usual
        for _ in range(2):
            covariance = _inverse(normal + np.diag(sizes**-2))
            mean = covariance @ (moments + centre / sizes**2)
            known = 1 - np.diag(covariance) / sizes**2
            for curve, own in curves:
                squares = mean[own] @ mean[own] + curve.usual**2
                sizes[own] = math.sqrt(squares / (known[own].sum() + 1))
        # Settings act together, so each curve may have changed with the leader: a Kalman step.
        is_old = np.array([seen.leader < self.leader for seen in self._seen], bool)
        old, new, drift = terms[is_old], terms[~is_old], np.zeros(len(normal))
        for _, own in curves if is_old.any() else ():
            drift[own] = (_DRIFT * sizes[own]) ** 2
        before = _inverse(old.T @ old + np.diag(sizes**-2))
        mean = before @ (old.T @ gains[is_old] + centre / sizes**2)
        covariance = _inverse(_inverse(before + np.diag(drift)) + new.T @ new)
        return mean + covariance @ (new.T @ (gains[~is_old] - new @ mean)), covariance

    def _weighted(self, columns: _Columns, width: int) -> tuple[Floats, Floats]:
        """A row for each candidate, scaled to an error of 1. Each leader adds a column."""
        leaders = sorted({seen.leader for seen in self._seen})
        terms, gains = np.zeros((len(self._seen), width + len(leaders))), np.zeros(len(self._seen))
        for row, seen in enumerate(self._seen):
            gain, runs, noise = seen.reading
            for key, step in seen.steps.items():
                terms[row, columns[key]] = step
            terms[row, 0] = seen.length * noise**2
            terms[row, width + leaders.index(seen.leader)] = noise**2
            error = noise * math.sqrt(1 / runs + _MISFIT**2)
            weight = _FADING ** ((leaders[-1] - seen.leader) / 2) / error
            terms[row] *= weight
            gains[row] = weight * gain
        return terms, gains

    def _step(self, change: Change) -> tuple[Floats, float]:
        if isinstance(change, Prospect):
            return np.ones(1), 0.0
        if change.key not in self._curves:
            self._curves[change.key] = _Curve(change.place)
        return self._curves[change.key].step(change.place.value, change.value)


def _inverse(matrix: Floats) -> Floats:
    return cho_solve(cho_factor(matrix), np.eye(len(matrix)))  # type: ignore[no-any-return]


def key_of(place: Place) -> Hashable:
    """The same path may come to name another kind's setting."""
    return place.path, place.declared.form, place.declared.tune, place.declared.choices
