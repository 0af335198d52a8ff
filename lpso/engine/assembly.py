"""Puts a design together for one swarm size: the swarm, its linked parts and the loop's state."""

from __future__ import annotations

import attrs
import numpy as np

from lpso.engine.contracts import Headcount, Renewal, Repair, Scatter, Turns
from lpso.engine.layout import layout_of
from lpso.engine.linking import Linker, debugging
from lpso.engine.loop import Birth, Run
from lpso.engine.nodes import Node
from lpso.engine.parts import Matrix, Vector, overrides

#: No coordinate goes beyond this, with or without a box, so that squares stay finite.
FARTHEST = 1e150


@attrs.frozen(eq=False)
class Box:
    """Where to search, and where to start if that differs. Arrays are (dim, 2) of low and high."""

    bounds: Matrix
    start: Matrix = attrs.Factory(lambda box: box.bounds, takes_self=True)
    #: If not, the bounds give only the scale of the search.
    bounded: bool = True

    @property
    def dim(self) -> int:
        return len(self.bounds)


@attrs.frozen(kw_only=True)
class Design:
    """An algorithm, as the engine needs to know it."""

    size: int
    least_size: int
    synchronous: bool
    shuffled: bool
    operator: Turns
    boundary: Repair
    initialiser: Scatter
    restart: Renewal
    population: Headcount


class Assembly:
    def __init__(
        self,
        design: Design,
        box: Box,
        ledger: Node,
        random: Node,
        *,
        size: int,
        first_size: int,
        reports_generations: bool,
        checked: bool,
    ) -> None:
        self.design, self.box = design, box
        self.linker = linker = Linker(checked, debugging())
        self.run = Node(layout_of(Run))
        lower, upper = np.array(box.bounds.T, float, order="C")
        shared = {"ledger": ledger, "random": random, "run": self.run}
        limits = {"lower": lower, "upper": upper, "width": upper - lower}
        self.swarm = linker.swarm({"size": size, "dim": box.dim, "first": 0} | limits | shared)
        extents = {"size": size, "dim": box.dim}
        parts = {
            name: linker.link(getattr(design, name), self.swarm, extents, name)
            for name in ("operator", "boundary", "restart", "population")
        }
        confined = box.bounded and design.boundary.confines
        values = parts | {
            "birth": Linker().link(Birth(), self.swarm, extents),
            "swarm": self.swarm,
            "ledger": ledger,
            "groups": linker.groups,
            "preparing": [node for node in linker.nodes if overrides(node._layout.cls, "prepare")],
            "floor": lower if confined else np.full(box.dim, -FARTHEST),
            "ceiling": upper if confined else np.full(box.dim, FARTHEST),
            "shuffled": design.shuffled,
            "first_size": first_size,
            "least_size": design.least_size,
            "reports_generations": reports_generations,
        }
        self.run._bind(values, extents | {"wave": size if design.synchronous else 1}, self.swarm)

    def __del__(self) -> None:
        # Nodes hold each other in cycles, whose arrays would otherwise wait for the collector.
        for node in (*self.linker.nodes, self.run):
            node._release()

    def labelled(self) -> dict[str, Node]:
        """Every node with state, under a name that depends only on the recipe."""
        labels = {"run": self.run}
        for node in self.linker.nodes:
            label = self.linker.paths.get(node, node._layout.cls.__name__.lower())
            while label in labels:
                label += "+"
            labels[label] = node
        return labels

    def place(self, rng: np.random.Generator, x0: Matrix | None) -> None:
        """Scatter the swarm over the starting box. Given points come first."""
        swarm, initialiser = self.swarm, self.design.initialiser
        low, high = self.box.start.T
        width: Vector = high - low
        unit = np.array(initialiser.positions(rng, swarm.size, swarm.dim), float)
        if unit.shape != swarm.x.shape or not np.all((unit >= 0) & (unit <= 1)):
            raise ValueError(
                f"{type(initialiser).__name__}.positions must give an array of shape "
                f"{swarm.x.shape} within [0, 1]"
            )
        swarm.x = np.clip(low + unit * width, low, high)
        if x0 is not None:
            swarm.x[: len(x0)] = x0
            np.divide(x0 - low, width, out=unit[: len(x0)], where=width > 0)
        swarm.v = initialiser.velocities(rng, unit) * width
        swarm.best_x = swarm.x

    def inherit(self, former: Assembly) -> None:
        """Take over the best particles of a larger swarm, each with its state."""
        kept = np.sort(np.argsort(former.swarm.best_f, kind="stable")[: self.swarm.size])
        pairs = zip((*self.linker.nodes, self.run), (*former.linker.nodes, former.run), strict=True)
        for node, old in pairs:
            # A particle that has changed group starts afresh in the new group's parts.
            rows = kept[node.home.first : node.home.first + node.home.size] - old.home.first
            known = (rows >= 0) & (rows < old.home.size)
            for name, state in node._state().items():
                value = getattr(old, name)
                if not state.lasting or "size" in state.shape[1:]:
                    continue
                if state.shape[:1] == ("size",):
                    getattr(node, name)[known] = value[rows[known]]
                elif np.shape(value) == np.shape(getattr(node, name)):
                    node._restore(name, value)
        for group in self.linker.groups:
            group.leader = int(group.best_f.argmin())
