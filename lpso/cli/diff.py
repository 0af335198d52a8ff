"""lpso diff: what differs between two recipes."""

from json import dumps
from typing import Annotated

import typer

from lpso.cli._options import Plugins
from lpso.cli._studies import Json


def command(
    old: Annotated[
        str,
        typer.Argument(
            metavar="RECIPE", help="The name of a shipped recipe, or the path of a recipe file."
        ),
    ],
    new: Annotated[str, typer.Argument(metavar="OTHER", help="The recipe to compare it with.")],
    plugins: Plugins = None,
    json: Json = False,
) -> None:
    """List the changes that turn one recipe into another."""
    from lpso.recipe import differences, load_recipe
    from lpso.recipe.drawing import brief
    from lpso.recipe.tables import to_table

    first, second = load_recipe(old), load_recipe(new)
    changes = differences(first, second)
    sides = {
        side: {"recipe": name, "title": recipe.title, "note": recipe.note}
        for side, name, recipe in (("old", old, first), ("new", new, second))
    }
    if json:
        records = [to_table(change._asdict()) for change in changes]
        print(dumps(sides | {"differences": records}, indent=2))
        return
    for sign, about in zip("-+", sides.values(), strict=True):
        print(f"{sign} {about['title'] or about['recipe']}")
        if about["note"]:
            print(f"  Note: {about['note']}")
    print()
    for change in changes:
        print(f"{change.path}\n  - {brief(change.old)}\n  + {brief(change.new)}")
    if not changes:
        print("They are the same algorithm, with the same settings.")
