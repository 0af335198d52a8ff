"""Whether a flying operator would improve the default recipe, on separable and large problems.

    python benchmarks/flying.py [--runs 5] [--out results/flying]

Each variant gives one paper's operator about as many turns as the Gaussian has.
"""

import argparse

import numpy as np

import lpso
from lpso.studies.statistics import friedman

SOLVED = 1e-8
SETTINGS = (("shifted", 30, 150_000), ("cec2008", 100, 200_000), ("cec2008", 1000, 50_000))


def variants():
    hybrid = lpso.load_recipe("hybrid")
    return {"hybrid": hybrid} | {
        f"with {name}": hybrid.replace(
            {"operator.options.flying": {"operator": lpso.load_recipe(name).operator}}
        )
        for name in ("pso", "gl-pso", "sl-pso", "slpso")
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--out", default="results/flying")
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    for suite, dim, budget in SETTINGS:
        study = lpso.Study(variants(), suite, dims=dim, budget=budget, runs=given.runs)
        results = lpso.run_study(study, given.out, workers=given.workers)
        means = np.where(abs(results.errors) < SOLVED, 0, results.errors).mean(axis=2)
        found = friedman(
            {each.name: row for each, row in zip(results.variants, means, strict=True)}
        )
        ranks = ", ".join(f"{name} {rank:.2f}" for name, rank in found.ranks.items())
        print(
            f"{suite} at {dim}-D, {budget:,} evaluations: {ranks} (p = {found.p:.2g})", flush=True
        )


if __name__ == "__main__":
    main()
