"""How every figure looks, and how it becomes SVG and PDF without touching global state."""

import io
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

WIDTH = 11.0
INK, GREY, RULE = "#1d2433", "#8a93a3", "#e3e6ec"
HARM, HELP = "#c2452d", "#2166ac"
# Okabe and Ito's colours, which stay apart for colour-blind readers, and three more.
_COLOURS = (
    *("#1d2433", "#0072b2", "#d55e00", "#009e73", "#cc79a7"),
    *("#e69f00", "#56b4e9", "#7b4fb0", "#8c6d31", "#8a93a3"),
)
_LONGEST_LABEL = 48
_STYLE: dict[str, Any] = {
    "font.size": 9.5,
    "text.color": INK,
    "text.parse_math": False,  # a user's name may hold dollar signs
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.unicode_minus": False,
    "grid.color": RULE,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "lpso",
}


def render(draw: Callable[[Figure], None]) -> tuple[bytes, bytes]:
    """The drawing as SVG and as PDF. Neither holds a date, so equal results give equal files."""
    svg, pdf = io.BytesIO(), io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(layout="constrained")
        draw(figure)
        figure.savefig(svg, format="svg", metadata={"Date": None})
        figure.set_layout_engine("none")
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return svg.getvalue(), pdf.getvalue()


def label(name: str) -> str:
    """A name on one line, short enough to leave room for the plot."""
    text = " ".join("".join(c if c.isprintable() else " " for c in name).split())
    half = _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[: half - 1]}…{text[-half:]}"


def line_style(index: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": "-" if index < len(_COLOURS) / 2 else (0, (4, 1.5)),
        "linewidth": 1.5,
    }


def add_legend(figure: Figure, names: Sequence[str]) -> None:
    lines = [Line2D([], [], **line_style(index)) for index in range(len(names))]
    # The space keeps a name with a leading underscore, which Matplotlib would hide.
    labels = [" " + label(name) for name in names]
    columns = max(1, min(5, 130 // (max(map(len, labels)) + 8)))
    figure.legend(lines, labels, loc="outside upper center", ncols=columns)
