"""A recipe's tables as TOML text, in which each collection keeps the order of its members."""

import uuid
from collections.abc import Mapping
from typing import Any

import tomli_w

from lpso.components.base.tables import Table


def toml_of(table: Mapping[str, Any]) -> str:
    """TOML puts plain values before tables. A collection that this would reorder goes inline."""
    inlined: dict[str, str] = {}

    def marked(value: Any) -> Any:
        if not isinstance(value, Mapping):
            return value
        is_table = [isinstance(member, Mapping) for member in value.values()]
        if isinstance(value, Table) or is_table == sorted(is_table):
            return {name: marked(member) for name, member in value.items()}
        inlined[mark := uuid.uuid4().hex] = _inline(value)
        return mark

    text = tomli_w.dumps({name: marked(value) for name, value in table.items()})
    for mark, line in inlined.items():
        text = text.replace(f'"{mark}"', line)
    return text


def _inline(table: Mapping[str, Any]) -> str:
    return f"{{ {', '.join(_pair(name, value) for name, value in table.items())} }}"


def _pair(name: str, value: Any) -> str:
    if isinstance(value, Mapping):
        return _pair(name, 0).removesuffix("0") + _inline(value)
    return tomli_w.dumps({name: value}).strip()
