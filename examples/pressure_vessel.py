"""Design the cheapest pressure vessel: four variables, two of them integers, three constraints.

The problem is Sandgren's (1990), and its best known cost is 6059.714. The plates of the shell and
the heads come in steps of 1/16 inch. An argument gives a number of seeds to try.
"""

import sys

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint

import lpso

BEST_KNOWN = 6059.714
STEP = 0.0625


def cost(x):
    shell, head, radius, length = STEP * x[0], STEP * x[1], x[2], x[3]
    return (
        0.6224 * shell * radius * length
        + 1.7781 * head * radius**2
        + 3.1661 * shell**2 * length
        + 19.84 * shell**2 * radius
    )


def volume(x):
    radius, length = x[2], x[3]
    return np.pi * radius**2 * (length + 4 / 3 * radius)


def design(seed, **options):
    """Each pair of thicknesses is a local optimum. `options` go to `minimize`."""
    thick_enough = LinearConstraint([[STEP, 0, -0.0193, 0], [0, STEP, -0.00954, 0]], lb=0)
    large_enough = NonlinearConstraint(volume, 1_296_000, np.inf)
    return lpso.minimize(
        cost,
        [(1, 99), (1, 99), (10, 200), (10, 200)],
        integrality=[True, True, False, False],
        constraints=[thick_enough, large_enough],
        vectorized=True,  # `cost` and `volume` work as they are on one point a column
        update="synchronous",
        seed=seed,
        **options,
    )


if __name__ == "__main__":
    results = [design(seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else 1)]
    for result in results:
        print(f"cost {result.fun:.3f} at {result.x.round(4)}, violation {result.violation}")
    close = sum(result.success and result.fun <= 1.01 * BEST_KNOWN for result in results)
    print(f"{close} of {len(results)} are feasible and within 1% of {BEST_KNOWN}")
