"""The Python reference: a page for each section of api.md, from the docstrings of its names."""

import inspect
import pkgutil
import re
import typing

from navigation import toctree
from sphinx.application import Sphinx
from sphinx.pycode import ModuleAnalyzer

PAGE = "api.md"
_NAMES = re.compile(r"(?:^- `lpso\.[\w.]+`\n)+", re.MULTILINE)


def add_to(files: dict[str, str | bytes]) -> None:
    introduction, *sections = re.split(r"^(?=## )", str(files[PAGE]), flags=re.MULTILINE)
    added = []
    for section in sections:
        title = section.partition("\n")[0].removeprefix("## ")
        added.append(f"api/{title.lower().replace(' ', '-')}.rst")
        names = re.findall(r"`(.+)`", "".join(_NAMES.findall(section)))
        heading = f"{title}\n{'=' * len(title)}\n\n.. highlight:: python\n"
        files[added[-1]] = "\n".join([heading, *map(_entry, names)])
    files[PAGE] = introduction + _NAMES.sub(_summaries, "".join(sections)) + toctree(added)


def _summaries(found: re.Match[str]) -> str:
    names = "".join(f"   ~{name}\n" for name in re.findall(r"`(.+)`", found[0]))
    return f"```{{eval-rst}}\n.. autosummary::\n   :signatures: none\n\n{names}```\n"


def _entry(name: str) -> str:
    found = pkgutil.resolve_name(name)
    if _is_alias(found):  # autodoc would add the whole definition
        return f".. py:data:: {name}\n\n   {' '.join(_comment(name))}\n"
    if inspect.isclass(found):
        kind = "exception" if issubclass(found, BaseException) else "class"
        return f".. auto{kind}:: {name}\n   :members:\n"
    return f".. auto{'function' if inspect.isroutine(found) else 'data'}:: {name}\n"


def _is_alias(found: object) -> bool:
    return typing.get_origin(found) is typing.Annotated


def _comment(name: str) -> list[str]:
    """An array type has no docstring of its own, so take the `#:` comment above it."""
    comments = ModuleAnalyzer.for_module("lpso.engine.part").find_attr_docs()
    return comments["", name.rpartition(".")[2]]


def _summarise_alias(
    app: Sphinx, what: str, name: str, found: object, options: object, lines: list[str]
) -> None:
    if _is_alias(found):
        lines[:] = _comment(name)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("autodoc-process-docstring", _summarise_alias)
    return {"parallel_read_safe": True}
