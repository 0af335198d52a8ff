"""Time per evaluation of the test problems, beside C++ and NumPy peers in the same run.

    python benchmarks/problems.py [--dim 30] [--each]

Points are uniform in the box. Each time is the least CPU time of several passes over them.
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


def pygmo_peer(name, dim):
    """pagmo's C++ port of CEC 2013, less the cost of calling it from Python."""
    try:
        import pygmo
    except ImportError:
        return None
    function = pygmo.problem(pygmo.cec2013(int(name.rpartition("f")[2]), dim)).fitness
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


def measure(name, dim, make_peer):
    problem = get_problem(name, dim)
    points = np.random.default_rng(1).uniform(*problem.start.T, (POINTS, dim))
    peer = make_peer and make_peer(name, dim)
    return nanoseconds(problem, points), peer(points) if peer else np.nan


def show(label, dim, ours, theirs, peer):
    beside = "" if np.isnan(theirs) else f"{theirs:12,.0f}  {theirs / ours:5.1f}x  {peer}"
    print(f"{label:32}{dim:5}{ours:10,.0f}{beside}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--dim", type=int, default=30, choices=(10, 30, 50))
    parser.add_argument("--each", action="store_true", help="show every problem as well")
    options = parser.parse_args()

    print(f"{'':32}{'dim':>5}{'lpso, ns':>10}{'peer, ns':>12}")
    for name in ("classic/sphere", "classic/rastrigin"):
        show(name, options.dim, *measure(name, options.dim, numpy_peer), "NumPy, batched")
    for group in ("classic", "slpso", "cec2005", "cec2008", "cec2013", "bbob"):
        dim = 1000 if group == "cec2008" else options.dim
        peer = pygmo_peer if group == "cec2013" else None
        times = {name: measure(name, dim, peer) for name in suite(group)}
        if options.each:
            for name, pair in times.items():
                show(name, dim, *pair, "pygmo")
        show(f"{group}, sum of {len(times)}", dim, *np.sum([*times.values()], axis=0), "pygmo")


if __name__ == "__main__":
    main()
