"""Time per evaluation of the test problems, beside C++ and NumPy peers in the same run.

    python benchmarks/problems.py [--dim 30] [--each] [--suites bbob cec2017]

Points are uniform in the box. Each time is the least CPU time of several passes over them.
minionpy and ioh get all the points in one call, as a list, which is their fastest way from Python.
"""

import argparse
import time

import numpy as np

from lpso.problems import get_problem, suite

POINTS, PASSES = 1000, 7


def nanoseconds(evaluate, points):
    evaluate(points[:2])
    times = []
    for _ in range(PASSES):
        start = time.process_time()
        evaluate(points)
        times.append(time.process_time() - start)
    return min(times) / len(points) * 1e9


def number(name):
    return int(name.rpartition("f")[2])


def batched(function):
    return lambda points: nanoseconds(function, points.tolist())


def minionpy_peer(name, dim):
    import minionpy

    return batched(getattr(minionpy, f"CEC{name[3:7]}Functions")(number(name), dim))


def ioh_peer(name, dim):
    import ioh

    return batched(ioh.get_problem(number(name), 1, dim))


def pygmo_peer(name, dim):
    """pagmo's C++ port of CEC 2013, less the cost of calling it from Python."""
    import pygmo

    function = pygmo.problem(pygmo.cec2013(number(name), dim)).fitness
    empty, origin = pygmo.problem(pygmo.null_problem()).fitness, np.zeros((100, 1))

    def timed(points):
        overhead = nanoseconds(lambda rows: list(map(empty, rows)), origin)
        return nanoseconds(lambda rows: list(map(function, rows)), points[:100]) - overhead

    return timed


def numpy_peer(name, dim):
    formula = {
        "classic/sphere": lambda x: (x * x).sum(axis=1),
        "classic/rastrigin": lambda x: (x * x - 10 * np.cos(2 * np.pi * x) + 10).sum(axis=1),
    }[name]
    return lambda points: nanoseconds(formula, points)


PEERS = {"cec2013": pygmo_peer, "bbob": ioh_peer}
PEERS |= dict.fromkeys(("cec2014", "cec2017", "cec2022"), minionpy_peer)
SUITES = ("classic", "slpso", "cec2005", "cec2008", *sorted(PEERS))


def measure(name, dim, make_peer):
    problem = get_problem(name, dim)
    points = np.random.default_rng(1).uniform(*problem.start.T, (POINTS, dim))
    try:
        peer = make_peer and make_peer(name, dim)
    except ImportError:
        peer = None
    return nanoseconds(problem, points), peer(points) if peer else np.nan


def show(label, dim, ours, theirs, peer):
    beside = "" if np.isnan(theirs) else f"{theirs:12,.0f}  {theirs / ours:5.1f}x  {peer}"
    print(f"{label:32}{dim:5}{ours:10,.0f}{beside}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--dim", type=int, default=30, choices=(10, 30, 50))
    parser.add_argument("--each", action="store_true", help="show every problem as well")
    parser.add_argument("--suites", nargs="+", default=SUITES, choices=SUITES)
    options = parser.parse_args()

    print(f"{'':32}{'dim':>5}{'lpso, ns':>10}{'peer, ns':>12}")
    for name in ("classic/sphere", "classic/rastrigin"):
        show(name, options.dim, *measure(name, options.dim, numpy_peer), "NumPy, batched")
    for group in options.suites:
        dim = {"cec2008": 1000, "cec2022": min(options.dim, 20)}.get(group, options.dim)
        peer = PEERS.get(group)
        package = peer and peer.__name__.removesuffix("_peer")
        times = {name: measure(name, dim, peer) for name in suite(group)}
        if options.each:
            for name, pair in times.items():
                show(name, dim, *pair, package)
        least = min(theirs / ours for ours, theirs in times.values())
        totals = np.sum([*times.values()], axis=0)
        # For one cheap problem, pygmo's time less that of a call is mostly noise.
        note = package if peer is pygmo_peer else f"{package}; least {least:.1f}x"
        show(f"{group}, sum of {len(times)}", dim, *totals, note)


if __name__ == "__main__":
    main()
