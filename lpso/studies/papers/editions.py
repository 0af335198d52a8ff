"""What a table's rows and columns were when they were run, since its files may be edited later."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from lpso.recipe import Recipe
from lpso.studies.execution.plan import digest
from lpso.studies.papers.table import Table
from lpso.studies.spec.study import Variant


def edition(table: Table, variants: Sequence[Variant]) -> dict[str, dict[str, str]]:
    """A digest for each function of the table, and for each column that is run."""
    return {
        "functions": {name: _of_function(table, name) for name, _ in table.layout.rows},
        "columns": {each.name: _of_column(table, each) for each in variants},
    }


def edited(old: Mapping[str, str], new: Mapping[str, str]) -> set[str]:
    return {name for name in old.keys() & new.keys() if old[name] != new[name]}


def _of_function(table: Table, name: str) -> str:
    entry = {key: value for key, value in table.problems[name].items() if key != "dims"}
    has_budget = "budget" in entry or "budget_per_dim" in entry
    common = ["instances", *(() if has_budget else ("budget", "budget_per_dim"))]
    return _digest([entry, [table.protocol.get(key) for key in common]])


def _of_column(table: Table, variant: Variant) -> str:
    entry, solver = table.variants.get(variant.name, {}), variant.solver
    if not isinstance(solver, Recipe):
        return _digest(entry)
    return _digest([[repr(getattr(solver, name)) for name in solver.settings()], entry.get("on")])


def _digest(record: Any) -> str:
    return digest(json.loads(json.dumps(record, default=str)))
