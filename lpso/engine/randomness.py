"""Random numbers, made in blocks by independent lanes of NumPy's SFC64."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lpso.engine.parts import Extents, Part, Vector, helper, intrinsic, part, state
from lpso.engine.vectors import window

LANES = 16


def _block(random: Any, extents: Extents) -> int:
    return max(512, -(-4 * extents["dim"] // LANES) * LANES + LANES)


def lane_states(sequence: np.random.SeedSequence) -> np.ndarray:
    """The four words of each lane, a lane a column."""
    lanes = [np.random.SFC64(child).state["state"]["state"] for child in sequence.spawn(LANES)]
    return np.column_stack(lanes)


@intrinsic
def generate(lanes: np.ndarray, out: Vector) -> None:
    """Fill `out` with uniforms in [0, 1), a lane each in turn, and advance the lanes."""
    raise NotImplementedError("only compiled code draws random numbers")


@part
class Random(Part):
    """One stream. Two blocks alternate, so a refill spares the numbers just handed out."""

    lanes = state(4, LANES, dtype=np.uint64)
    blocks = state(2, _block)
    block = state(dtype=int)
    left = state(dtype=int)
    spare_normal = state(fill=math.nan)

    def refill(self) -> None:
        self.block = 1 - self.block
        generate(self.lanes, self.blocks[self.block])
        self.left = self.blocks.shape[1]

    @helper
    def uniforms(self, n: int) -> Vector:
        """A view of n uniforms in [0, 1), to be used at once."""
        if n > self.left:
            if n > self.blocks.shape[1]:
                raise ValueError("uniforms(n) gives at most max(512, 4 * dim) numbers at a time")
            self.refill()
        start = self.blocks.shape[1] - self.left
        self.left -= max(n, 0)
        return window(self.blocks[self.block], start, max(n, 0))

    @helper
    def uniform(self) -> float:
        return self.uniforms(1)[0]

    def normal(self) -> float:
        """A standard normal, by Marsaglia's polar method, which makes two at a time."""
        spare = self.spare_normal
        if spare == spare:
            self.spare_normal = math.nan
            return spare
        while True:
            pair = self.uniforms(2)
            a, b = 2 * pair[0] - 1, 2 * pair[1] - 1
            radius = a * a + b * b
            if 0 < radius < 1:
                scale = math.sqrt(-2 * math.log(radius) / radius)
                self.spare_normal = b * scale
                return a * scale
