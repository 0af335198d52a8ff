"""What workers gain on a slow objective, and what `minimize` costs around a fast one.

    python benchmarks/workers.py [--budget 1000] [--workers 2] [--only workers|overhead]

Workers are timed by the clock, their start included, so run it on an idle machine. The objective
takes 20 ms, either computing or waiting, as for another program. Overheads are the least CPU time
of several interleaved runs of `pso` on the 30-D sphere, beside the peers that are installed.
"""

import argparse
import contextlib
import tempfile
import time

import numba
import numpy as np

import lpso

DIM, SIZE, GENERATIONS, PASSES = 30, 40, 1000, 7
SECONDS = 0.02
BOX = [(-100, 100)] * DIM


def computing(x):
    end = time.thread_time() + SECONDS
    while time.thread_time() < end:
        pass
    return x @ x


def waiting(x):
    time.sleep(SECONDS)
    return x @ x


def time_workers(budget, workers):
    options = {"recipe": "pso", "update": "synchronous", "seed": 1}
    lpso.minimize(sphere, BOX, budget=100, **options)
    for objective in (computing, waiting):
        seconds = []
        for count in (1, workers):
            start = time.perf_counter()
            lpso.minimize(objective, BOX, budget=budget, workers=count, **options)
            seconds.append(time.perf_counter() - start)
        one, many = seconds
        print(
            f"{objective.__name__:10} {one:5.1f} s on 1 worker, {many:5.1f} s on {workers}: "
            f"{one / many:.2f} times as fast"
        )


def sphere(x):
    return x.dot(x)


def spheres(rows):
    return (rows * rows).sum(axis=1)


@numba.njit(fastmath=True)
def compiled_sphere(x):
    total = 0.0
    for d in range(x.size):
        total += x[d] * x[d]
    return total


def ours(objective, **options):
    budget = SIZE * GENERATIONS
    return lambda: lpso.minimize(objective, BOX, recipe="pso", budget=budget, seed=1, **options)


def with_pygmo():
    import pygmo

    class Sphere:
        def fitness(self, x):
            return (sphere(x),)

        def get_bounds(self):
            return np.transpose(BOX)

    algorithm = pygmo.algorithm(pygmo.pso(gen=GENERATIONS - 1, seed=1))
    return lambda: algorithm.evolve(pygmo.population(Sphere(), SIZE, seed=1))


def with_pyswarms():
    from pyswarms.single import GlobalBestPSO

    options, bounds = {"c1": 1.49618, "c2": 1.49618, "w": 0.7298}, tuple(np.transpose(BOX))
    return lambda: GlobalBestPSO(SIZE, DIM, options, bounds).optimize(
        spheres, GENERATIONS, verbose=False
    )


def time_overheads():
    runs = {
        "built-in problem": ours(lpso.get_problem("classic/sphere", dim=DIM)),
        "numba function": ours(compiled_sphere),
        "Python function": ours(sphere),
        "batch function": ours(spheres, batch=True, update="synchronous"),
    }
    peers = {"pygmo, Python function": with_pygmo, "pyswarms, batch function": with_pyswarms}
    for name, peer in peers.items():
        with contextlib.suppress(ImportError):
            runs[name] = peer()
    least = dict.fromkeys(runs, np.inf)
    for _ in range(PASSES):
        for name, run in runs.items():
            start = time.process_time()
            run()
            least[name] = min(least[name], time.process_time() - start)
    for name, seconds in least.items():
        print(f"{name:26} {seconds / SIZE / GENERATIONS * 1e9:6.0f} ns an evaluation")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--budget", type=int, default=1000)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--only", choices=["workers", "overhead"])
    arguments = parser.parse_args()
    if arguments.only != "overhead":
        time_workers(arguments.budget, arguments.workers)
    if arguments.only != "workers":
        # pyswarms writes a log into the current folder.
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            time_overheads()
