"""What workers gain on an objective that takes 20 ms, computing or waiting for another program.

    python benchmarks/workers.py [--budget 1000] [--workers 2]

Runs are timed by the clock, the workers' start included, so use an idle machine.
"""

import argparse
import time

import lpso

SECONDS = 0.02
BOX = [(-100, 100)] * 30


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
    lpso.minimize(waiting, BOX, budget=1, **options)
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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--budget", type=int, default=1000)
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()
    time_workers(arguments.budget, arguments.workers)
