"""Fit the two rates of an epidemic model (SIR) to noisy daily counts of the infected."""

import numpy as np
from scipy.integrate import odeint

import lpso

DAYS = np.arange(30)
TRUE_RATES = (0.9, 0.25)


def infected(rates):
    infection, recovery = rates

    def change(shares, day):
        susceptible, ill = shares
        falling_ill = infection * susceptible * ill
        return -falling_ill, falling_ill - recovery * ill

    return odeint(change, (0.999, 0.001), DAYS)[:, 1]


def misfit(rates, observed):
    return np.sum((infected(rates) - observed) ** 2)


if __name__ == "__main__":
    observed = infected(TRUE_RATES) + np.random.default_rng(0).normal(0, 0.005, len(DAYS))
    result = lpso.minimize(misfit, [(0, 3), (0, 1)], args=(observed,), budget=3000, seed=1)
    print(result.message)
    print(f"infection {result.x[0]:.3f}, recovery {result.x[1]:.3f}; the data had {TRUE_RATES}")
