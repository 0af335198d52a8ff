"""A loop of your own that survives a restart: stop it at any moment, and run it again.

The search is kept in search.npz, in the current folder. Delete that to start afresh.
"""

from pathlib import Path

import numpy as np

import lpso

SAVED = Path("search.npz")


def experiment(x):
    """Stands for whatever takes long: a simulation, a job on a cluster, a day in the laboratory."""
    return np.sum((x - [1, 2, 3]) ** 2)


def search(experiment):
    if SAVED.exists():
        optimizer = lpso.Optimizer.load(SAVED)
    else:
        optimizer = lpso.Optimizer([(-5, 5)] * 3, budget=3000, seed=1, update="synchronous")
    while not optimizer.done:
        points = optimizer.ask()
        optimizer.tell([experiment(x) for x in points])
        optimizer.save(SAVED)
    return optimizer.result


if __name__ == "__main__":
    result = search(experiment)
    print(f"best {result.fun:.3g} at {result.x.round(3)} after {result.nfev} experiments")
