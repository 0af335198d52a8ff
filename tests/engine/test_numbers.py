"""Random numbers, ranking and the ledger."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from lpso.engine.core.bounds import inside
from lpso.engine.core.interfaces import Function
from lpso.engine.numerics.random import GENERATORS
from lpso.engine.part import Vector, part
from lpso.engine.runtime.linker import Linker, new_stream
from tests.components.rig import Rig
from tests.driving import finish, flying_to, start


@part
class Drawing(Function):
    def value(self, x, random):
        return random.uniform()


@part
class Outside(Function):
    lower: Vector
    upper: Vector

    def value(self, x, random):
        return 0.0 if inside(x, self.lower, self.upper) else 1.0


@pytest.mark.parametrize(("seed", "dim"), [(0, 1), (12345, 30), (2**70, 1001)])
def test_each_lane_is_numpys_sfc64(seed, dim):
    stream, blocks = new_stream(np.random.SeedSequence(seed), dim), []
    for _ in range(3):
        stream.refill()
        blocks.append(stream.blocks[stream.block].copy())
    lanes = np.concatenate(blocks).reshape(-1, GENERATORS).T
    for lane, child in zip(lanes, np.random.SeedSequence(seed).spawn(GENERATORS), strict=True):
        assert np.array_equal(lane, np.random.Generator(np.random.SFC64(child)).random(lane.size))


@pytest.mark.portability
@pytest.mark.parametrize(
    "word", [0, 2**11 - 1, 2**11, 2**62, 2**63 - 1, 2**63, 2**63 + 2**11, 2**64 - 1]
)
def test_a_uniform_is_exactly_the_top_53_bits_of_a_word(word):
    stream = new_stream(None, 1)
    stream.lanes[0], stream.lanes[3] = (word - 1) % 2**64, 1  # the first word is their sum
    stream.refill()
    assert stream.blocks[stream.block, :GENERATORS].tolist() == [(word >> 11) / 2**53] * GENERATORS


def test_an_objective_that_draws_without_saying_so_is_refused():
    with pytest.raises(RuntimeError, match="has no seed"):
        start("pso", function=Drawing()).run()


@pytest.mark.parametrize("dim", [1, 5, 64, 65, 130])
def test_any_one_coordinate_outside_the_box_is_seen(dim):
    check = Linker().link(Outside(lower=-np.ones(dim), upper=np.ones(dim)), None, {"dim": dim})
    stream = new_stream(None, dim)
    assert check.value(np.ones(dim), stream) == check.value(-np.ones(dim), stream) == 0
    for d, wrong in itertools.product(range(dim), [1.001, -1.001, math.nan]):
        assert check.value(np.where(np.arange(dim) == d, wrong, 0.0), stream) == 1


def test_normals_are_standard_and_independent():
    drawn = Rig().normals(10_000)
    assert stats.kstest(drawn, "norm").statistic < 0.02
    assert abs(np.corrcoef(drawn[::2], drawn[1::2])[0, 1]) < 0.05


def test_every_order_is_equally_likely():
    rig, order, seen = Rig(), np.empty(3, int), []
    for _ in range(3000):
        rig.swarm.shuffle(order)
        seen.append(order.copy())
    orders, counts = np.unique(seen, axis=0, return_counts=True)
    assert np.sort(orders).tolist() == [[0, 1, 2]] * 6
    assert counts == pytest.approx([500] * 6, abs=80)


@pytest.mark.parametrize("size", [1, 2, 7, 128, 129, 513, 2100])
def test_ranking_is_a_stable_sort(size):
    rig = Rig(size=size)
    rig.swarm.f = np.random.default_rng(size).integers(size // 2 + 1, size=size)
    order = np.argsort(rig.swarm.f, kind="stable")
    assert np.array_equal(rig.swarm.order(False), order)
    assert np.array_equal(rig.swarm.rank(False), np.argsort(order))


def test_finite_values_rank_before_infinite_ones_and_those_before_nan():
    search = start(flying_to("peer", update="synchronous"))
    values = np.array([math.nan, math.inf, 1e308, -1e308, 0.0, -math.inf])
    points = finish(search, lambda points: values, asks=1)
    assert np.argsort(search.swarm.f, kind="stable").tolist() == [3, 4, 2, 1, 5, 0]
    assert np.isfinite(search.swarm.f).all()
    assert (search.ledger.best_f, *search.ledger.best_x) == (-1e308, *points[3])


@pytest.mark.parametrize(("update", "asked"), [("asynchronous", 1), ("synchronous", 6)])
def test_updating_asks_for_one_particle_or_for_all(update, asked):
    search = start(flying_to("peer", update=update))
    assert [len(finish(search, asks=1)) for _ in range(9)] == [asked] * 9
