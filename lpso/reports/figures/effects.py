"""An ablation at a glance: each change's overall effect, beside its effect on every problem."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, SymLogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lpso.reports.figures.style import GREY, HARM, HELP, INK, WIDTH, label
from lpso.reports.wording import short_names
from lpso.studies.ablation.effects import Effect
from lpso.studies.statistics import ALPHA

_MOST_NUMBERED = 30
_MOST_NAMED = 48
_SHADES = LinearSegmentedColormap.from_list("effect", [HELP, "#f4f5f7", HARM])
_SATURATION_ORDERS = 30


def draw_effects(effects: Sequence[Effect], unit: str, figure: Figure) -> None:
    figure.set_size_inches(WIDTH, 1.5 + 0.29 * len(effects))
    overall, by_problem = figure.subplots(1, 2, sharey=True, width_ratios=[1, 3.2])
    _draw_intervals(overall, effects, unit)
    _draw_grid(by_problem, effects)
    overall.set_yticks(range(len(effects)), [label(effect.label) for effect in effects])
    overall.set_ylim(len(effects) - 0.5, -0.5)


def _draw_intervals(axes: Axes, effects: Sequence[Effect], unit: str) -> None:
    axes.axvline(0, color=GREY, linewidth=0.8)
    for row, effect in enumerate(effects):
        estimate = effect.overall
        colour = GREY if estimate.p >= ALPHA else HARM if estimate.size > 0 else HELP
        axes.plot([estimate.low, estimate.high], [row, row], color=colour, linewidth=2)
        axes.plot(estimate.size, row, "o", color=colour, markersize=5)
    axes.set_title("Over all problems", loc="left")
    axes.set_xlabel(f"{unit}\n← better   worse →")
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y")


def _draw_grid(axes: Axes, effects: Sequence[Effect]) -> None:
    names = list(short_names(effects[0].by_problem).values())
    sizes = np.array(
        [[e.size if e.p < ALPHA else 0 for e in effect.by_problem.values()] for effect in effects]
    )
    scale = SymLogNorm(0.5, vmin=-_SATURATION_ORDERS, vmax=_SATURATION_ORDERS)
    numbered = len(names) <= _MOST_NUMBERED
    axes.pcolormesh(
        np.arange(len(names) + 1) - 0.5,
        np.arange(len(effects) + 1) - 0.5,
        sizes,
        cmap=_SHADES,
        norm=scale,
        edgecolors="white",
        linewidth=1.2 if numbered else 0,
    )
    for row, column in np.argwhere(sizes) if numbered else ():
        size = sizes[row, column]
        text = f"{size:+.0f}" if abs(size) >= 9.95 else f"{size:+.1f}"
        colour = "white" if abs(size) > 5 else INK
        points = 8 if len(names) <= 18 else 6
        axes.text(column, row, text, ha="center", va="center", fontsize=points, color=colour)
    step = -(-len(names) // _MOST_NAMED)
    labels = [label(name) for name in names[::step]]
    axes.set_xticks(
        range(0, len(names), step), labels, rotation=35, ha="right", rotation_mode="anchor", size=8
    )
    axes.set_title("On each problem: orders of magnitude added to the error", loc="left")
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
