"""Particle swarm optimisers assembled from pluggable, compiled components."""

import importlib
from typing import Any

# Names are imported on first use, so that `import lpso` and the command line start at once.
_EXPORTS = {
    "lpso.errors": ["InputError"],
    "lpso.engine.parts": ["Named", "state"],
    "lpso.components.declaration": ["component"],
    "lpso.components.settings": ["setting"],
    "lpso.components.roles": [
        "Boundary",
        "Controller",
        "Exchange",
        "Exemplar",
        "Initialiser",
        "Operator",
        "Population",
        "Refiner",
        "Restart",
        "Schedule",
        "Selection",
        "Survival",
        "Topology",
    ],
    "lpso.optimize.minimizing": ["minimize"],
    "lpso.optimize.optimizer": ["Optimizer"],
    "lpso.optimize.method": ["scipy_method"],
    "lpso.recipe": ["Recipe", "load_recipe"],
    "lpso.studies.study": ["Study"],
    "lpso.studies.study_file": ["load_study"],
    "lpso.studies.grids": ["grid"],
    "lpso.studies.rivals": ["Rival"],
    "lpso.studies.running": ["run_study"],
    "lpso.studies.results": ["open_results"],
    "lpso.studies.export": ["export_results"],
    "lpso.studies.papers": ["reproduce"],
    "lpso.studies.ablation.running": ["ablate"],
    "lpso.studies.tuning.running": ["tune"],
    "lpso.reports": ["write_report"],
    "lpso.problems": ["Problem", "get_problem"],
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("lpso")
    if name == "testing":
        return importlib.import_module("lpso.testing")
    if name not in _HOMES:
        raise AttributeError(f"module 'lpso' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(_HOMES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
