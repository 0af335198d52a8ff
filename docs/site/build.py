"""Build the documentation site, with warnings as errors.

python docs/site/build.py [FOLDER]

The manual is plain Markdown, so that it reads well in the repository. This copies it to a temporary
folder, adds what only a site has, and gives that folder to Sphinx.
"""

import gc
import sys
import tempfile
from pathlib import Path

import api
import commands
import diagram
import navigation
import pages
from sphinx.cmd.build import build_main

OPTIONS = ("--fail-on-warning", "--quiet", "--jobs=auto")


def sources() -> dict[str, str | bytes]:
    """What Sphinx reads, by the name of the file."""
    files = pages.collect()
    navigation.add_to(files)
    api.add_to(files)
    commands.add_to(files)
    diagram.add_to(files)
    return files


def build(folder: Path) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "docs")
        for name, content in sources().items():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            (source / name).write_bytes(content.encode() if isinstance(content, str) else content)
        places = ["--conf-dir", Path(__file__).parent, "--doctree-dir", Path(scratch, "trees")]
        return build_main([*OPTIONS, *map(str, [*places, source, folder])])


if __name__ == "__main__":
    gc.set_threshold(200_000)  # Sphinx makes millions of nodes, and collecting them is slow
    folder = Path(sys.argv[1]) if sys.argv[1:] else pages.ROOT / "build" / "site"
    if status := build(folder):
        raise SystemExit(status)
    print(f"The site is {folder / 'index.html'}")
