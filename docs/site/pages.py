"""The manual's pages, with their links changed from the repository's places to the site's.

A link to a script, a recipe or a folder leads to a page that shows it.
"""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
FRONT = "index.md"

_OUTSIDE_DOCS = {ROOT / "README.md": FRONT, ROOT / "CONTRIBUTING.md": "contributing.md"}
_PICTURES = (".gif", ".png", ".svg")
_LANGUAGES = {".c": "c", ".cff": "yaml", ".json": "json", ".py": "python", ".toml": "toml"}
# Code comes first, so that what looks like a link inside it is passed over.
_CODE_OR_LINK = re.compile(
    r"^```.*?^```|`[^`\n]+`|\]\((?!\w+:)(?P<path>[^)#\s]+)(?P<anchor>#[^)\s]*)?\)",
    re.DOTALL | re.MULTILINE,
)


def collect() -> dict[str, str | bytes]:
    files: dict[str, str | bytes] = {}
    waiting = [*filter(Path.exists, _OUTSIDE_DOCS), *sorted(DOCS.rglob("*.md"))]
    while waiting:
        path = waiting.pop()
        if name_of(path) in files:
            continue
        if path.suffix in _PICTURES:
            files[name_of(path)] = path.read_bytes()
        else:
            files[name_of(path)] = _relinked(path, waiting)
    return files


def name_of(path: Path) -> str:
    """What a file or folder of the repository is called among the site's sources."""
    if path in _OUTSIDE_DOCS:
        return _OUTSIDE_DOCS[path]
    if path.is_relative_to(DOCS) and path.suffix in (".md", *_PICTURES):
        return path.relative_to(DOCS).as_posix()
    name = f"files/{path.relative_to(ROOT).as_posix()}".replace("/.", "/")
    return name if path.suffix in _PICTURES else f"{name}.md"


def links(name: str, text: str) -> Iterator[str]:
    """The names of the files that a collected page links to, in order."""
    for found in _CODE_OR_LINK.finditer(text):
        if found["path"]:
            yield posixpath.normpath(posixpath.join(posixpath.dirname(name), found["path"]))


def _relinked(path: Path, linked: list[Path]) -> str:
    """The page for `path`. What it links to is added to `linked`."""

    def relink(found: re.Match[str]) -> str:
        if not found["path"]:
            return found[0]
        target = (path.parent / found["path"]).resolve()
        if not (target.exists() and target.is_relative_to(ROOT)):
            raise SystemExit(f"{path}: the link to {found['path']} leads nowhere")
        linked.append(target)
        place = posixpath.relpath(name_of(target), posixpath.dirname(name_of(path)) or ".")
        return f"]({place}{found['anchor'] or ''})"

    return _CODE_OR_LINK.sub(relink, _markdown(path))


def _markdown(path: Path) -> str:
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    if path.is_dir():
        members = [member.name for member in sorted(path.iterdir()) if member.name[0] not in "._"]
        body = "\n".join(f"- [`{member}`]({path.name}/{member})" for member in members)
    else:
        code = path.read_text(encoding="utf-8").rstrip()
        body = f"````{_LANGUAGES.get(path.suffix, 'text')}\n{code}\n````"
    title = path.relative_to(ROOT).as_posix()
    return f"---\norphan: true\nnosearch: true\n---\n# `{title}`\n\n{body}\n"
