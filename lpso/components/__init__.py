"""The roles and their kinds, a module or folder a role. Importing this registers them all."""

from lpso.components import (
    boundaries,
    controllers,
    exchanges,
    exemplars,
    initialisers,
    operators,
    populations,
    refiners,
    restarts,
    schedules,
    selections,
    survivals,
    topologies,
)

__all__ = [
    "boundaries",
    "controllers",
    "exchanges",
    "exemplars",
    "initialisers",
    "operators",
    "populations",
    "refiners",
    "restarts",
    "schedules",
    "selections",
    "survivals",
    "topologies",
]
