"""The numba types of nodes. They hold only names, so that cached code can refer to them."""

from __future__ import annotations

from numba import types

from lpso.engine.layout import LAYOUTS, Layout


class Block(types.Type):
    """A pointer to a node's table."""

    @property
    def layout(self) -> Layout:
        return LAYOUTS[self.name]


class Option(types.Type):
    """A setting that is one of a few words, held as its index."""

    def __init__(self, options: tuple[str, ...]) -> None:
        self.options = options
        super().__init__(f"Option{options}")


class Members(types.IterableType):
    """A pointer to a count, followed by that many nodes' addresses."""

    def __init__(self, member: Block) -> None:
        self.member = member
        super().__init__(f"Members({member})")

    @property
    def iterator_type(self) -> MemberIterator:
        return MemberIterator(self)


class MemberIterator(types.SimpleIteratorType):
    def __init__(self, members: Members) -> None:
        self.members = members
        super().__init__(f"Iterator({members})", members.member)
