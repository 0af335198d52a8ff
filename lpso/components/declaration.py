"""`Component`, and the decorator that declares one."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, TypeVar, dataclass_transform

import attrs

from lpso.components import registry
from lpso.components.settings import joined, settings_of
from lpso.engine.parts import Part, overrides

C = TypeVar("C", bound="Component")


class Component(Part):
    """One choice in an algorithm: frozen settings, declared state and compiled methods."""

    schedulable = True
    role: ClassVar[str]
    kind: ClassVar[str]
    #: The methods that every kind of the role must define.
    required: ClassVar[tuple[str, ...]] = ()

    def __attrs_post_init__(self) -> None:
        for name, declared in settings_of(type(self)).items():
            object.__setattr__(self, name, declared.check(getattr(self, name)))

    def stand_in(self) -> Component | float | None:
        """What takes this component's place when an ablation knocks it out, if anything can."""
        return None

    def least_size(self) -> int:
        """The fewest particles that the component can work with."""
        return max((child.least_size() for _, child in children(self)), default=1)

    def watch(self) -> dict[str, Any]:
        """Numbers or arrays for a run's trace. Plain Python, where `self` has the run's state."""
        return {}


def children(owner: Any) -> Iterator[tuple[str, Component]]:
    """The components directly in a component or a recipe, with their paths."""
    for field in attrs.fields(type(owner)):
        value = getattr(owner, field.name)
        members = value if isinstance(value, Mapping) else {"": value}
        for name, member in members.items():
            if isinstance(member, Component):
                yield joined(field.name, name), member


def walk(owner: Any, path: str = "") -> Iterator[tuple[str, Component]]:
    """Every component below `owner`, outer ones first."""
    for name, child in children(owner):
        yield joined(path, name), child
        yield from walk(child, joined(path, name))


@dataclass_transform(frozen_default=True, kw_only_default=True)
def with_settings(cls: type[C]) -> type[C]:
    """Give settings to a base class that several kinds share."""
    return attrs.frozen(cls, kw_only=True, slots=False)


@dataclass_transform(frozen_default=True, kw_only_default=True)
def component(kind: str) -> Callable[[type[C]], type[C]]:
    """Declare a component, which recipes can then name as `kind`.

    The class extends a role. Its annotated attributes are its settings.
    """
    if not isinstance(kind, str) or not re.fullmatch(r"[\w-]+", kind):
        raise TypeError('give a name of letters, digits, - and _: @lpso.component("my-kind")')

    def declare(cls: type[C]) -> type[C]:
        if not (issubclass(cls, Component) and hasattr(cls, "role")):
            raise TypeError(f"{cls.__name__} must extend a role, such as lpso.Exemplar")
        cls.kind = kind.lower()
        cls = with_settings(cls)
        _check_declaration(cls)
        registry.register(cls)
        return cls

    return declare


def _check_declaration(cls: type[Component]) -> None:
    role = next(base for base in cls.__mro__ if "role" in vars(base))
    for name in cls.required:
        if getattr(cls, name) is getattr(role, name) or not overrides(cls, name):
            raise TypeError(f"{cls.__name__} must define {_call(role, name)}")
    for name, method in inspect.getmembers(role, inspect.isfunction):
        if name in vars(cls) and name not in attrs.fields_dict(cls):  # type: ignore[arg-type]
            mine = getattr(cls, name)
            if not inspect.isfunction(mine) or _arity(mine) != _arity(method):
                raise TypeError(f"{cls.__name__}.{name} must have the form {_call(role, name)}")
    for name in settings_of(cls):
        if name in ("kind", "home") or hasattr(role, name) or name != name.lower():
            raise TypeError(f"{cls.__name__} cannot have a setting called {name!r}; rename it")


def _arity(method: Any) -> int:
    return method.__code__.co_argcount


def _call(role: type, name: str) -> str:
    return f"{name}({', '.join(inspect.signature(getattr(role, name)).parameters)})"
