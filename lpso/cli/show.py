"""lpso show: a recipe, with every setting written out."""

from json import dumps
from typing import Annotated

import typer

from lpso.cli._options import Plugins, RecipeName, assignments
from lpso.cli._studies import Json
from lpso.errors import InputError


def command(
    recipe: RecipeName,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="PATH=VALUE",
            help="Change a setting first, as in size=20. Can be repeated.",
        ),
    ] = None,
    toml: Annotated[bool, typer.Option("--toml", help="Print it as a recipe file.")] = False,
    bibtex: Annotated[
        bool, typer.Option("--bibtex", help="Print its references as BibTeX.")
    ] = False,
    plugins: Plugins = None,
    json: Json = False,
) -> None:
    """Draw a recipe's tree of components."""
    from lpso.recipe import load_recipe

    if toml + bibtex + json > 1:
        raise InputError("give one of --toml, --bibtex and --json, not both")
    shown = load_recipe(recipe).replace(assignments(changes))
    if toml:
        print(shown.to_toml(), end="")
    elif bibtex:
        print(shown.to_bibtex().rstrip())
    else:
        print(dumps(shown.to_dict(), indent=2) if json else shown)
