"""The sidebar, which is the table under "Manual" in the README.

A page that has a folder, as reproduction.md and algorithms/README.md have, holds the pages of that
folder, in the order in which it links to them. Sphinx warns of a page that this leaves out.
"""

import re
from collections.abc import Iterable

from pages import FRONT, links


def add_to(files: dict[str, str | bytes]) -> None:
    table = str(files[FRONT]).partition("\n## Manual\n")[2]
    listed: set[str] = set()
    for caption, cell in re.findall(r"^\| (.+?) \| (.*\]\(.+) \|$", table, re.MULTILINE):
        names = [name for name in dict.fromkeys(links(FRONT, cell)) if name not in listed]
        for name in names:
            if members := _members(name, str(files[name])):
                files[name] = str(files[name]) + toctree(members)
            listed |= {name, *members}
        shown = [name for name in names if not name.startswith("files/")]
        files[FRONT] = str(files[FRONT]) + toctree(shown, f":caption: {caption}")


def toctree(names: Iterable[str], *options: str) -> str:
    lines = ["```{toctree}", ":hidden:", *options, "", *(f"/{name}" for name in names), "```"]
    return "\n" + "\n".join(lines) + "\n"


def _members(name: str, text: str) -> list[str]:
    folder = name.removesuffix(".md").removesuffix("/README") + "/"
    linked = dict.fromkeys(links(name, text))
    return [
        page for page in linked if page.startswith(folder) and page.endswith(".md") and page != name
    ]
