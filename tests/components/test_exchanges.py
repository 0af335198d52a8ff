import pytest


@pytest.fixture
def groups(rig):
    """A master whose archive has the value 2, and a slave whose archive has the value 1."""
    master, slave = (rig.search.assembly.linker.group(rig.swarm, first, 3) for first in (0, 3))
    for group, value in (master, 2.0), (slave, 1.0):
        group.archive_x = group.archive_f = value
    return master, slave


def history(exchange, master, slave, generations):
    """The slave's archive as each generation begins."""
    values = []
    for generation in range(1, generations + 1):
        slave.run.generation = generation
        exchange.share(master, slave, 1)
        assert (slave.archive_x == slave.archive_f).all()
        values.append(slave.archive_f)
    return values


def test_none(rig, groups):
    assert history(rig.link("exchange", "none"), *groups[::-1], 2) == [2, 2]


def test_one_way_hands_down_a_better_archive_at_once(rig, groups):
    assert history(rig.link("exchange", "one-way"), *groups[::-1], 1) == [1]


def test_one_way_replaces_a_stalled_archive_and_never_the_masters(rig, groups):
    assert history(rig.link("exchange", "one-way", patience=2), *groups, 6) == [1, 1, 2, 2, 2, 2]
    assert groups[0].archive_f == 2


def test_one_way_can_count_misses_and_give_the_archive_back(rig, groups):
    exchange = rig.link("exchange", "one-way", patience=2, counts="misses", on_stall="follow")
    groups[1].archive_misses = 1
    assert history(exchange, *groups, 4) == [1, 1, 1, 1]
    groups[1].archive_misses = 2
    assert history(exchange, *groups, 4) == [2, 2, 1, 1]


@pytest.mark.parametrize("order", [1, -1])
def test_mutual_shares_the_better_archive_each_period(rig, groups, order):
    exchange = rig.link("exchange", "mutual", period=3)
    history(exchange, *groups[::order], 2)
    assert [group.archive_f for group in groups] == [2, 1]
    history(exchange, *groups[::order], 3)
    assert [group.archive_f for group in groups] == [1, 1]
