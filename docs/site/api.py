"""The Python reference: a page for each section of api.md, from the docstrings of its names."""

import inspect
import pkgutil
import re

from navigation import toctree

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
    if inspect.isclass(found):
        kind = "exception" if issubclass(found, BaseException) else "class"
        return f".. auto{kind}:: {name}\n   :members:\n"
    return f".. auto{'function' if inspect.isroutine(found) else 'data'}:: {name}\n"
