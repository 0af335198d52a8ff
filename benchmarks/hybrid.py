"""The hybrids beside their parents and the best optimisers of other libraries.

    python benchmarks/hybrid.py bbob --dim 10
    python benchmarks/hybrid.py cec2013 --dim 30 --runs 5

Needs the extra `bench`. BBOB is run on instances 6 to 10, which no recipe was tuned on. Both are
ordinary studies: they resume, and `lpso report` draws them.
"""

import argparse

import numpy as np

import lpso
from lpso.studies.statistics import friedman, target_share

HYBRIDS = ("hybrid", "dl-pso", "el-pso")
PARENTS = ("sl-pso", "slpso", "pso-dlp", "gl-pso")


def jso(fun, bounds, budget, seed):
    import minionpy

    def rows(points, data=None):
        return [fun(np.array(x)) for x in points]

    box = [tuple(pair) for pair in bounds]
    options = {"x_tol": -1.0, "f_tol": -1.0}
    minionpy.Minimizer(rows, box, None, "jSO", budget, seed=seed, options=options).optimize()


def bipop_cma_es(fun, bounds, budget, seed):
    from modcma import c_maes

    c_maes.utils.set_seed(seed)
    modules = c_maes.parameters.Modules()
    modules.active = True
    modules.restart_strategy = c_maes.options.RestartStrategy.BIPOP
    modules.bound_correction = c_maes.options.CorrectionMethod.SATURATE
    modules.center_placement = c_maes.options.CenterPlacement.UNIFORM
    low, high = np.transpose(bounds).astype(float)
    step = 0.2 * (high[0] - low[0])
    settings = c_maes.Settings(len(low), modules, budget=budget, sigma0=step, lb=low, ub=high)
    c_maes.ModularCMAES(c_maes.Parameters(settings)).run(fun)


def summarise(results):
    names = [variant.name for variant in results.variants]
    errors = dict(zip(names, np.maximum(results.errors, 1e-8), strict=True))
    ranks = friedman({name: runs.mean(axis=1) for name, runs in errors.items()}).ranks
    print(f"{'':14}{'targets':>8}{'mean rank':>11}")
    for name, rank in ranks.items():
        print(f"{name:14}{target_share(errors[name].ravel()).mean():8.3f}{rank:11.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("suite", choices=("bbob", "cec2013"))
    parser.add_argument("--dim", type=int, default=10)
    parser.add_argument("--runs", type=int, default=1, help="of each instance")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="some of the optimisers")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out")
    given = parser.parse_args()
    variants = {name: name for name in (*HYBRIDS, *PARENTS)}
    instances = {}
    if given.suite == "bbob":
        variants |= {"jSO": lpso.Rival(jso), "BIPOP-CMA-ES": lpso.Rival(bipop_cma_es)}
        instances = {"instances": list(range(6, 11))}
    study = lpso.Study(
        {name: variants[name] for name in given.only or variants},
        [given.suite],
        dims=given.dim,
        budget=10_000 * given.dim,
        runs=given.runs,
        target=1e-8,
        **instances,
    )
    folder = given.out or f"results/hybrid-{given.suite}-{given.dim}"
    summarise(lpso.run_study(study, folder, workers=given.workers, progress=True))


if __name__ == "__main__":
    main()
