"""Write docs/components.md from the components' declarations.

python docs/generate_components.py
"""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path

from lpso.components.base import registry
from lpso.components.base.component import Component, settings_of
from lpso.components.base.settings import UNSET, Setting
from lpso.engine.part import is_built_in
from lpso.recipe import Recipe
from lpso.recipe.drawing import brief

INTRODUCTION = """\
# Components

Every built-in kind, by role. [Recipes](recipes.md) shows how to write them in a file, and
[Extending lpso](extending.md) how to add your own. `python docs/generate_components.py` writes
this page from the declarations.

*Tuned in* is the range that [tuning](tuning.md) searches. [Ablation](ablation.md) switches a
setting off by giving it its *neutral* value."""

# A swarm's flight comes first; any role that is not named here comes last.
ORDER = (
    "operator",
    "pull",
    "option",
    "group",
    "phase",
    "step",
    "exemplar",
    "selection",
    "topology",
)


def page() -> str:
    roles = [*ORDER, *sorted(set(registry.roles()) - set(ORDER))]
    kinds = {
        role: {kind: cls for kind, cls in sorted(registry.kinds(role).items()) if is_built_in(cls)}
        for role in roles
    }
    index = [
        (f"[{role}](#{role})", ", ".join(f"`{kind}`" for kind in kinds[role])) for role in roles
    ]
    blocks = [INTRODUCTION, _table(("Role", "Kinds"), index), "## Recipe"]
    blocks += _settings(Recipe.settings())
    for role in roles:
        blocks.append(f"## {role.capitalize()}")
        for place, (kind, cls) in enumerate(kinds[role].items()):
            if kind != role:
                blocks += [_purpose(cls)] * (place == 0) + [f"### `{kind}`"]
            blocks += [_prose(cls), *_settings(settings_of(cls))]
    return "\n\n".join(blocks) + "\n"


def _prose(cls: type) -> str:
    return re.sub(r"\*(?=\w)", r"\\*", inspect.cleandoc(cls.__doc__ or ""))


def _purpose(cls: type[Component]) -> str:
    role = next(base for base in cls.__mro__ if "role" in vars(base))
    return _prose(role).partition(".")[0].partition(", which")[0] + "."


def _settings(settings: dict[str, Setting]) -> Iterator[str]:
    rows = [
        (
            f"`{name}`",
            setting.doc,
            setting.allowed,
            "required" if setting.default is UNSET else f"`{brief(setting.default)}`",
            "{:g} to {:g}".format(*setting.tune) + ", log" * setting.log if setting.tune else "",
            "" if setting.neutral is UNSET else f"`{brief(setting.neutral)}`",
        )
        for name, setting in settings.items()
    ]
    if rows:
        header = ("Setting", "Meaning", "Takes", "Default", "Tuned in", "Neutral")
        filled = [column for column in zip(header, *rows, strict=True) if any(column[1:])]
        header, *rows = zip(*filled, strict=True)
        yield _table(header, rows)


def _table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [header, ("---",) * len(header), *rows]
    return "\n".join(
        f"| {' | '.join(cell.replace('|', '&#124;') for cell in line)} |" for line in lines
    )


if __name__ == "__main__":
    Path(__file__).with_name("components.md").write_text(page(), encoding="utf-8")
