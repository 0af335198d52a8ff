"""Whether `lpso.design` finds a better recipe for a family than any shipped one, and than rivals.

    python benchmarks/design.py shipped [FAMILY ...] [--seconds 300] [--seeds 3]
    python benchmarks/design.py rivals [FAMILY ...] [--equal 9000] [--seeds 3]
    python benchmarks/design.py swarms [--suite cec2017] [--dim 10] [--runs 5]

`shipped` ranks each design among all the shipped recipes. `rivals` gives a design, random
sampling of recipes and `tune --slots` equal numbers of runs. Both judge on unseen members only.
`swarms` ranks `designed-pso` among the shipped recipes that have no DE, CMA or local search.
"""

import argparse
import sys
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
from scipy.stats import rankdata

import lpso
from lpso.recipe import recipe_names
from lpso.studies.design import starts
from lpso.studies.design.limits import Without
from lpso.studies.design.rules import NewSeeds
from lpso.studies.design.stock import NoPart, Stock
from lpso.studies.execution.run import StudyRunner
from lpso.studies.statistics import friedman
from lpso.studies.tuning.courses import FreshCourses
from lpso.studies.tuning.racing import Race
from lpso.studies.tuning.scores import Ranks
from lpso.studies.tuning.search import Candidate, Search

TRAINING, UNSEEN, RUNS = range(1, 11), range(11, 31), 5
NOT_OF_SWARMS = ("differential", "steered-differential", "distribution", "quasi-newton")


def rugged(member):
    """A rotated Rastrigin function."""
    return lpso.get_problem("bbob/f15", 10, instance=member)


def clusters(member):
    """The sum of squares of 8 centres among 60 points in the plane. Its optimum is unknown."""
    random = np.random.default_rng(member)
    points = random.uniform(1, 9, (12, 2)).repeat(5, axis=0) + random.normal(0, 0.4, (60, 2))
    points = points @ [1, 1j]

    def spread(x):
        gaps = points - (x[:8] + 1j * x[8:])[:, None]
        return (gaps.real**2 + gaps.imag**2).min(axis=0).sum()

    return lpso.Problem(spread, [(0, 10)] * 16, name=f"clusters {member}")


def bits(member):
    """An NK landscape."""
    return lpso.get_problem("discrete/nk", 60, instance=member)


#: The members of each family, and the budget of a run.
FAMILIES = {"rugged": (rugged, 3000), "clusters": (clusters, 1000), "bits": (bits, 2000)}


def mean_ranks(recipes, family, out, runs=RUNS):
    """Over the unseen members, the mean rank of each recipe's mean result. 1 is best."""
    member, budget = FAMILIES[family]
    problems = list(map(member, UNSEEN))
    fitting = {name: recipe for name, recipe in recipes.items() if fits(recipe, problems[0].dim)}
    study = lpso.Study(fitting, problems, budget=budget, runs=runs)
    errors = lpso.run_study(study, out / family / "unseen", progress=False).errors
    ranks = rankdata(np.where(np.isnan(errors), np.inf, errors).mean(axis=2), axis=0)
    return dict(zip(fitting, ranks.mean(axis=1), strict=True))


def fits(recipe, dim):
    with suppress(lpso.InputError):
        recipe.check(dim)
        return True
    return False


def against_shipped(family, seed, given):
    member, budget = FAMILIES[family]
    folder = given.out / family / f"timed-{seed}"
    found = lpso.design(
        map(member, TRAINING), folder, budget=budget, max_time=given.seconds, seed=seed
    )
    ranks = mean_ranks(starts.shipped() | {"designed": found.recipe}, family, given.out)
    own, best = ranks.pop("designed"), min(ranks, key=ranks.get)
    place = 1 + sum(rank <= own for rank in ranks.values())
    return (
        f"place {place} of {len(ranks) + 1}, with rank {own:.2f}; {best} has {ranks[best]:.2f}"
        f" ({len(found.trials) - 1} trials, {found.recipe.title})"
    )


def against_rivals(family, seed, given):
    member, budget = FAMILIES[family]
    shipped = mean_ranks(starts.shipped(), family, given.out)
    start = lpso.load_recipe(name := min(shipped, key=shipped.get))
    task = list(map(member, TRAINING)), budget, given.equal, seed
    folder = given.out / family / f"equal-{seed}"
    recipes = {
        "design": designed(*task, folder / "design"),
        "random": sampled(*task, folder / "random"),
        "tune": tuned(start, *task, folder / "tune"),
        name: start,
    }
    ranks = mean_ranks(recipes, family, given.out, runs=25)
    return ", ".join(f"{name} {rank:.2f}" for name, rank in ranks.items())


def designed(problems, budget, runs, seed, out):
    """It gets fewer trials until its runs fit, with those of its start, pruning and ablation."""
    trials = runs // 18
    while True:
        found = lpso.design(problems, out, budget=budget, trials=trials, seed=seed)
        if (excess := found.results.about["design"]["runs"] - runs) <= 0:
            return found.recipe
        trials -= max(excess // 20, 24)


class Sampler:
    """Proposes recipes whose operator, boundary and size are drawn anew, whoever leads."""

    batch = 24

    def __init__(self, random):
        self.recipes = list(starts.shipped().values())
        self.stock = Stock(self.recipes, Without.named(()), random)

    def ask(self, number, leader):
        while True:
            with suppress(NoPart, lpso.InputError, RecursionError):
                parts = {role: self.stock.part(role) for role in ("operator", "boundary")}
                return Candidate(lpso.Recipe(size=int(self.stock.random.integers(5, 100)), **parts))

    def tell(self, trial, gain, entrant):
        pass


def sampled(problems, budget, runs, seed, out):
    """The best of the shipped recipes and of random ones, by the races of a design."""
    tasks, random = lpso.Study("pso", problems, budget=budget).tasks, np.random.default_rng(seed)
    with closing(StudyRunner(out, None, None, apart=True)) as runner:
        race, courses = Race(runner, tasks, Ranks()), FreshCourses(len(tasks), random)
        race.heats.limit_time(None)
        first, *_ = starts.best_of(starts.shipped(), race, courses, lambda: True).finalists.values()
        search = Search(race, NewSeeds(race, courses), Sampler(random), first)
        list(search.up_to(10**6, lambda: race.heats.runs < runs))
    return search.leader.recipe


class Spent(Exception):
    pass


def tuned(start, problems, budget, runs, seed, out):
    """It starts from the shipped recipe that is best on the unseen members, free of charge."""
    spent = {}

    def count(trial):
        spent[repr(trial.recipe)] = trial.runs  # equal candidates share their runs
        if sum(spent.values()) >= runs:
            raise Spent

    options = {"budget": budget, "trials": 10_000, "slots": True, "measure": "ranks", "seed": seed}
    if not (done := out / f"done-{runs}").exists():
        with suppress(Spent):
            lpso.tune(start, out, problems, on_trial=count, **options)
        done.touch()
    return lpso.load_recipe(out / "tuned.toml")


def rank_swarms(given):
    others = Without.named(NOT_OF_SWARMS)
    swarms = [name for name in recipe_names() if not others.is_in(lpso.load_recipe(name))]
    budget = 10_000 * given.dim
    study = lpso.Study(swarms, given.suite, dims=given.dim, budget=budget, runs=given.runs)
    errors = lpso.run_study(study, given.out / "swarms", progress=False).errors
    means = np.where(abs(errors) < 1e-8, 0, errors).mean(axis=2)
    ranks = friedman(dict(zip(swarms, means, strict=True))).ranks
    print(", ".join(f"{name} {ranks[name]:.2f}" for name in sorted(ranks, key=ranks.get)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("against", choices=["shipped", "rivals", "swarms"])
    parser.add_argument("families", nargs="*", help=f"any of {', '.join(FAMILIES)}; by default all")
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--equal", type=int, default=9000, help="the runs of each rival")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path("results/design-benchmark"))
    parser.add_argument("--suite", default="cec2017")
    parser.add_argument("--dim", type=int, default=10)
    parser.add_argument("--runs", type=int, default=5)
    given = parser.parse_args()
    if given.against == "swarms":
        sys.exit(rank_swarms(given))
    compare = against_shipped if given.against == "shipped" else against_rivals
    for seed in range(1, given.seeds + 1):
        for family in given.families or FAMILIES:
            print(f"{family}, seed {seed}: {compare(family, seed, given)}", flush=True)
