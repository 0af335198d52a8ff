"""Linking turns a tree of parts into a tree of nodes that call each other by address."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from lpso.engine.contracts import Constant
from lpso.engine.layout import Collection, Reference, Scheduled, layout_of
from lpso.engine.nodes import Node
from lpso.engine.parts import Extents, Part
from lpso.engine.randomness import Random, lane_states
from lpso.engine.swarm import SHARED, Swarm


def debugging() -> bool:
    """Whether components are to run as plain Python, where a debugger can stop in them."""
    return os.environ.get("LPSO_DEBUG", "") not in ("", "0")


def new_stream(sequence: np.random.SeedSequence, dim: int) -> Node:
    stream = Node(layout_of(Random))._bind({}, {"dim": dim}, None)
    stream.lanes = lane_states(sequence)
    return stream


class Linker:
    """Links parts for one swarm, and lists the nodes that it made, inner ones first."""

    def __init__(self, checked: bool = False, interpreted: bool = False) -> None:
        self.checked, self.interpreted = checked, interpreted
        self.nodes: list[Node] = []
        self.paths: dict[Node, str] = {}
        self.groups: list[Node] = []

    def link(self, part: Any, home: Node | None, extents: Extents, path: str = "") -> Node:
        if not isinstance(part, Part):
            part = Constant(number=part)
        fields = layout_of(type(part), self.checked).fields
        values = {name: getattr(part, name) for name, f in fields.items() if f.state is None}
        # A collection's length is an axis for the part and for everything inside it.
        counts = {n: len(v) for n, v in values.items() if isinstance(fields[n].kind, Collection)}
        extents = {**extents, **counts}
        for name, value in values.items():
            kind, below = fields[name].kind, f"{path}.{name}".lstrip(".")
            if isinstance(kind, Collection):
                values[name] = self._link_members(part, value, home, extents, below)
            elif isinstance(kind, Reference) or (
                isinstance(kind, Scheduled) and isinstance(value, Part)
            ):
                values[name] = self.link(value, home, extents, below)
        node = self.assemble(type(part), values, home, extents, part)
        self.paths[node] = path
        return part.linked(node, self)

    def _link_members(
        self, part: Part, members: Any, home: Node | None, extents: Extents, path: str
    ) -> list[Node]:
        named = members if isinstance(members, Mapping) else dict(enumerate(members))
        sizes = part.divide(home.size) if home else None
        nodes, first = [], 0
        for k, (name, member) in enumerate(named.items()):
            if home and sizes:
                group = self.group(home, first, sizes[k])
                first += sizes[k]
                nodes.append(
                    self.link(member, group, {**extents, "size": sizes[k]}, f"{path}.{name}")
                )
            else:
                nodes.append(self.link(member, home, extents, f"{path}.{name}"))
        return nodes

    def assemble(
        self,
        cls: type[Part],
        values: Mapping[str, Any],
        home: Node | None,
        extents: Extents,
        part: Any = None,
    ) -> Node:
        """Make a node whose own parts, among `values`, are already linked."""
        from lpso.engine.compiler import attach_methods

        node = Node(layout_of(cls, self.checked), part)._bind(values, extents, home)
        attach_methods(node, self.interpreted)
        self.nodes.append(node)
        return node

    def swarm(self, values: Mapping[str, Any]) -> Node:
        node = Node(layout_of(Swarm))
        node._bind(values, {"size": values["size"], "dim": values["dim"]}, node)
        self.nodes.append(node)
        self.groups.append(node)
        return node

    def group(self, whole: Node, first: int, size: int) -> Node:
        fields = whole._layout.fields
        values = {name: getattr(whole, name) for name, f in fields.items() if f.state is None}
        values |= {name: getattr(whole, name)[first : first + size] for name in SHARED}
        return self.swarm(values | {"first": whole.first + first, "size": size})
