"""The architecture's diagram. In the repository it is indented text; here it is drawn as layers."""

import html
import re

PAGE = "architecture.md"
_DIAGRAM = re.compile(r"^```text\n(cli/.*?\n)```$", re.DOTALL | re.MULTILINE)
# A line, and those under it that are indented further.
_FOLDER = re.compile(r"^( *)(\S.*)\n((?:\1 +\S.*\n)*)", re.MULTILINE)


def add_to(files: dict[str, str | bytes]) -> None:
    files[PAGE], count = _DIAGRAM.subn(
        lambda found: f'<div class="layers">{_boxes(found[1])}</div>', str(files[PAGE])
    )
    if count != 1:
        raise SystemExit(f"{PAGE} should have one block of text that begins with cli/")


def _boxes(lines: str) -> str:
    boxes = []
    for _, line, inside in _FOLDER.findall(lines):
        *names, job = re.split(r" {2,}", html.escape(line))
        label = f"<b>{' '.join(names)}</b> {job}" if names else f"<b>{job}</b>"
        boxes.append(f"<div><span>{label}</span>{_boxes(inside)}</div>")
    return "".join(boxes)
