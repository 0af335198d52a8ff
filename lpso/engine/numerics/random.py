"""Random numbers, made in blocks by several independent SFC64 generators, as NumPy has them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lpso.engine.numerics.elementary import cos_turns, log
from lpso.engine.numerics.simd import WIDTH, load_whole, sqrt, store
from lpso.engine.numerics.vectors import window
from lpso.engine.part import Extents, Part, Vector, helper, intrinsic, part, slot, state

GENERATORS = 16
# The word of a generator's state that counts its draws. Seeding makes the first few.
_COUNTER = 3


def _block(random: Any, extents: Extents) -> int:
    return max(512, -(-4 * extents["dim"] // GENERATORS) * GENERATORS + GENERATORS)


def generator_states(sequence: np.random.SeedSequence) -> np.ndarray:
    """The four words of each generator, in a column."""
    words = [np.random.SFC64(child).state["state"]["state"] for child in sequence.spawn(GENERATORS)]
    return np.column_stack(words)


@intrinsic
def generate(generators: np.ndarray, out: Vector) -> None:
    """Fill `out` with uniforms in [0, 1), from each generator in turn, and advance them."""
    raise NotImplementedError("only compiled code draws random numbers")


@part
class Random(Part):
    """One stream. Two blocks alternate, so a refill spares the numbers just handed out."""

    #: Each generator runs in one SIMD lane.
    lanes = state(4, GENERATORS, dtype=np.uint64)
    blocks = state(2, _block)
    block = state(dtype=int)
    left = state(dtype=int)
    spare_normal = state(fill=math.nan)

    @slot
    def refill(self) -> None:
        if self.lanes[_COUNTER, 0] == 0:
            raise RuntimeError("this stream of random numbers has no seed")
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

    def normals(self, out: Vector) -> None:
        """Many standard normals at once, by Box and Muller's method."""
        for d in range(0, out.size, 2 * WIDTH):
            r = self.uniforms(2 * WIDTH)
            radius, turn = sqrt(-2.0 * log(1.0 - load_whole(r, 0))), load_whole(r, WIDTH)
            store(out, d, radius * cos_turns(turn))
            store(out, d + WIDTH, radius * cos_turns(turn - 0.25))
