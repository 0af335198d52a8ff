"""Finding recipes by name or path, and resolving what they extend."""

from __future__ import annotations

import functools
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lpso.components.settings import SettingError
from lpso.errors import InputError, unknown
from lpso.files import as_path, read_toml
from lpso.recipe import tables
from lpso.recipe.recipe import FORMAT, LABELS, Recipe

LONGEST_ANCESTRY = 20


@functools.cache
def shipped_folder() -> Path:
    """The recipes that come with lpso: inside an installed package, or beside a checkout's."""
    package = Path(__file__).parent.parent
    return package / "recipes" if (package / "recipes").is_dir() else package.parent / "recipes"


def recipe_names() -> list[str]:
    return sorted(path.stem for path in shipped_folder().glob("*.toml"))


def load_recipe(recipe: str | os.PathLike[str] | Recipe) -> Recipe:
    """The recipe with this name, or in this file. A `Recipe` is returned as it is."""
    if isinstance(recipe, Recipe):
        return recipe
    return _load(recipe, Path(), ())


def _load(name: Any, folder: Path, heirs: tuple[Path, ...]) -> Recipe:
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"a recipe is a name, a path or a Recipe, not {name!r}")
    if isinstance(name, str) and name.strip().lower() in recipe_names():
        return _shipped(name.strip().lower())
    path = folder / as_path(name, "a recipe")
    if not os.path.exists(path) and os.path.exists(folder / str(name).replace("\\", "/")):
        path = folder / str(name).replace("\\", "/")
    if not os.path.isfile(path) and not path.suffix and len(Path(name).parts) <= 1:
        raise InputError(unknown("recipe", str(name), recipe_names()))
    if path.resolve() in heirs:
        raise InputError(f"{path} extends itself")
    if len(heirs) >= LONGEST_ANCESTRY:
        raise InputError(f"more than the limit of {LONGEST_ANCESTRY} recipes extend one another")
    return build(read_toml(path), str(path), path, heirs)


@functools.cache
def _shipped(name: str) -> Recipe:
    path = shipped_folder() / f"{name}.toml"
    return build(read_toml(path), path.name, path)


def build(
    table: Mapping[str, Any], origin: str, path: Path | None, heirs: tuple[Path, ...] = ()
) -> Recipe:
    """The recipe that a file's table describes. Errors begin with `origin`."""
    try:
        own = dict(tables.folded(table))
        version = own.pop("format", FORMAT)
        if version != FORMAT or isinstance(version, bool):
            raise SettingError("format", f"is {version!r}, but this lpso reads format {FORMAT}")
        if "extends" in own:
            own = tables.merged(_parent(own.pop("extends"), path, heirs), own)
        for key in own:
            if key not in (allowed := ["format", "extends", *LABELS, *Recipe.settings()]):
                raise SettingError(key, unknown("key", key, allowed))
        return tables.from_table(Recipe, {"title": path.stem if path else ""} | own)
    except SettingError as error:
        raise InputError(f"{origin}: {error}") from None


def _parent(name: Any, path: Path | None, heirs: tuple[Path, ...]) -> Any:
    try:
        parent = _load(name, path.parent, (*heirs, path.resolve())) if path else load_recipe(name)
    except InputError as error:
        raise SettingError("extends", str(error)) from None
    inherited = tables.to_table(parent)
    del inherited["title"]
    return inherited
