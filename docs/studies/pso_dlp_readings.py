"""Try readings of PSO-DLP's lost values on half of the functions, and the best on the other half.

    python docs/studies/pso_dlp_readings.py results/pso-dlp-readings

A reading's score is the number of the paper's claims that hold, and then the number of functions
that bear a claim out. To save time, the claims on L compare 10, 50 and 100 only.
"""

import itertools
import sys
from typing import Any, NamedTuple

import attrs

import lpso
from lpso.studies.papers.claims import Finding, examine
from lpso.studies.papers.paper import load_paper
from lpso.studies.papers.selection import select_studies
from lpso.studies.spec.cases import Case
from lpso.studies.spec.study import Study, Variant

RUNS = 5
STALLS = (10, 50, 100)
#: The inertia and c. The second pair is that of PSO-W, beside which the paper shows the patterns.
CONSTANTS = {
    "w = 0.729": (0.729, 1.49445),
    "w falls": ({"kind": "linear", "start": 0.9, "end": 0.4}, 2.0),
}
EXCHANGES = {"misses": "follow", "generations": "replace"}


class Reading(NamedTuple):
    constants: str = "w = 0.729"
    slave_range: float = 0.5
    counts: str = "misses"
    speed_limit: float = 0.2
    budget: int = 300_000


READINGS = [
    *itertools.starmap(Reading, itertools.product(CONSTANTS, (0.5, 0.75), EXCHANGES)),
    *(Reading(constants, speed_limit=0.5) for constants in CONSTANTS),
    *(Reading(constants, budget=200_000) for constants in CONSTANTS),
]


def recipes(reading: Reading) -> dict[str, lpso.Recipe]:
    inertia, c = CONSTANTS[reading.constants]

    def flight(top_of_y: float) -> dict[str, Any]:
        pulls = {"blend": {"weight": 2 * c * top_of_y}}
        return {"inertia": inertia, "speed_limit": reading.speed_limit, "pulls": pulls}

    master, slave = flight(1.0), flight(reading.slave_range)
    pair = lpso.load_recipe("pso-dlp").replace(
        {
            "operator.groups.master.operator": master,
            "operator.groups.slave.operator": slave,
            "operator.exchange": {"counts": reading.counts, "on_stall": EXCHANGES[reading.counts]},
        }
    )
    return {
        "PSO-DLP": pair,
        "PSO-UEL": lpso.load_recipe("pso-uel").replace({"operator": master}),
        "PSO-EEL": lpso.load_recipe("pso-eel").replace({"operator": slave}),
        **{f"L={stall}": pair.replace({"operator.exchange.patience": stall}) for stall in STALLS},
    }


def findings(reading: Reading, half: int, out: str) -> list[Finding]:
    """How each claim fares on every second function, starting with number `half`."""
    paper = load_paper("pso-dlp")
    (rivals,) = select_studies(paper, tables="rivals")
    solvers = {variant.name: variant.solver for variant in rivals.variants} | recipes(reading)
    cases = [Case(case.name, case.problem, reading.budget) for case in rivals.tasks[half::2]]
    study = Study(list(itertools.starmap(Variant, solvers.items())), cases, runs=RUNS)
    results = lpso.run_study(study, out, workers=1)
    found = []
    for claim in (claim for table in paper.tables.values() for claim in table.layout.claims):
        these, than = (
            [name for name in side if name in solvers] for side in (claim.these, claim.than)
        )
        rows = [
            (problem, {each.name: results.runs(each, problem) for each in results.variants})
            for problem in results.problems
            if problem.name in claim.on
        ]
        found.append(examine(attrs.evolve(claim, these=these, than=than), rows))
    return found


def scored(reading: Reading, half: int, out: str) -> tuple[int, int]:
    found = findings(reading, half, out)
    holding = [number for number, each in enumerate(found, 1) if each.verdict == "holds"]
    support = sum(len(each.ahead) for each in found)
    print(*reading, f"claims {holding} hold", f"ahead {support} times", sep=" | ", flush=True)
    return len(holding), support


def main(out: str) -> None:
    best = max(READINGS, key=lambda reading: scored(reading, 0, out))
    print("On the other half, the first reading and the best:")
    for reading in dict.fromkeys([Reading(), best]):
        scored(reading, 1, out)


if __name__ == "__main__":
    main(sys.argv[1])
