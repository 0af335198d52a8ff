"""An exemplar that is drawn uniformly."""

from typing import Literal

from lpso.components.base.declaration import component
from lpso.components.base.settings import setting
from lpso.components.exemplars.bests import Learned
from lpso.engine.core.swarm import Swarm
from lpso.engine.numerics.vectors import copy
from lpso.engine.part import Matrix, Vector, helper, state


@component("anywhere")
class Anywhere(Learned):
    """A new uniformly random point, in the box or in the range that the personal bests cover.

    With `borrows`, it favours optima whose coordinates are all equal. Hsieh et al. (2008).
    """

    within: Literal["box", "bests"] = setting(
        "box",
        "draw in the box, or in the range of the personal bests at the start of the generation",
    )
    borrows: bool = setting(
        False,
        "all coordinates use the range of one coordinate, which is chosen at random",
        neutral=False,
    )

    #: Where each range begins and ends.
    ends = state(2, "dim")
    found_in = state(dtype=int, fill=-1)

    def build(self, swarm: Swarm, i: int, out: Vector) -> None:
        low, high = swarm.lower, swarm.upper
        if self.within == "bests":
            low, high = self.ends[0], self.ends[1]
            if self.found_in != swarm.generation:
                self.found_in = swarm.generation
                _span(low, high, swarm.best_x)
        lender = swarm.integer(out.size) if self.borrows else -1
        r = swarm.uniforms(out.size)
        for d in range(out.size):
            e = d if lender < 0 else lender
            out[d] = low[e] + r[d] * (high[e] - low[e])


@helper
def _span(out_low: Vector, out_high: Vector, points: Matrix) -> None:
    copy(out_low, points[0])
    copy(out_high, points[0])
    for k in range(1, points.shape[0]):
        point = points[k]
        for d in range(out_low.size):
            out_low[d], out_high[d] = min(out_low[d], point[d]), max(out_high[d], point[d])
