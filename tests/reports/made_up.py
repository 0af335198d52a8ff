import numpy as np

from lpso.studies.convergence import Trace
from lpso.studies.storage.opening import open_results
from lpso.studies.storage.store import Row, open_store

BUDGET = 1000


def store(
    folder, errors, *, about=None, optimum=0.0, title="Study", note="", target=None, facts=None
):
    """Store made-up final errors, given by variant, problem and seed, as a study.

    In place of an error, a string is a run that failed so, and None one that is missing.
    `facts` change the records of single problems.
    """
    problems = list(next(iter(errors.values())))
    keys = [[repr((title, name, problem)) for problem in problems] for name in errors]
    runs = len(next(iter(errors.values()))[problems[0]])
    shared = {"dim": 5, "instance": None, "budget": BUDGET, "optimum": optimum}
    description = {
        "title": title,
        "variants": [{"name": n, "title": n, "note": note, "recipe": n} for n in errors],
        "problems": [
            {"name": p, "problem": p, "floor": None, "accuracy": None, **shared}
            | (facts or {}).get(p, {})
            for p in problems
        ],
        "seeds": [1, runs + 1],
        "target": target,
        "about": about or {},
        "versions": {"lpso": "0"},
        "cells": keys,
    }
    with open_store(folder, create=True) as file:
        file.add_study(title, description)
        ids = file.add_cells((k, "", "", 5, BUDGET, None, "{}") for row in keys for k in row)
        file.add_runs(
            _row(ids[repr((title, name, problem))], seed, error)
            for name, column in errors.items()
            for problem, cell in column.items()
            for seed, error in enumerate(cell, start=1)
            if error is not None
        )
    return open_results(folder)


def _row(cell, seed, error):
    if isinstance(error, str):
        return Row(cell, seed, None, None, 0, 0.0, error, None, None)
    trace = Trace(np.array([1.0, 100.0]), np.array([max(error, 1e3), error])).to_bytes()
    return Row(cell, seed, float(error), float(error), BUDGET, 0.5, None, b"", trace)


def ablation_of(*labels, measure="ranks"):
    contrasts = [{"label": x, "edit": "", "changed": [x], "baseline": ["whole"]} for x in labels]
    about = {"kind": "ablation", "design": "knock-out", "recipe": "whole", "skipped": []}
    return about | {"measure": measure, "contrasts": contrasts}
