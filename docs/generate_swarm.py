"""Draw docs/swarm.png, the README's picture, from the trace of one run.

python docs/generate_swarm.py
"""

import io
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from PIL import Image

import lpso

GENERATIONS = (1, 4, 10, 40)
SHADES = LinearSegmentedColormap.from_list("height", ["#ffffff", "#7f9cc9"])
INK, ORANGE = "#16233b", "#d9480f"


def draw() -> Figure:
    problem = lpso.problems.shift(lpso.get_problem("classic/rastrigin", dim=2), [2.0, 1.5])
    trace = lpso.minimize(problem, recipe="gl-pso", budget=5000, seed=1, trace="positions").trace
    x, y = np.meshgrid(*(np.linspace(low, high, 300) for low, high in problem.bounds))
    heights = problem(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)

    figure = Figure((10, 2.9), layout="constrained")
    for axes, generation in zip(figure.subplots(1, 4), GENERATIONS, strict=True):
        sample = list(trace["generation"]).index(generation)
        particles = trace["positions"][sample]
        exemplars = trace["operator.pulls.learned.targets"][sample]
        axes.contourf(x, y, heights, 14, cmap=SHADES)
        pulls = list(np.stack([particles, exemplars], axis=1))
        axes.add_collection(LineCollection(pulls, colors=ORANGE, lw=0.7, alpha=0.55))
        axes.plot(*exemplars.T, "o", color=ORANGE, markerfacecolor="none", ms=5.5)
        axes.plot(*particles.T, "o", color=INK, ms=3.5)
        axes.set(xlim=problem.bounds[0], ylim=problem.bounds[1], aspect="equal")
        axes.set_title(f"{trace['evaluations'][sample]:,.0f} evaluations", color=INK, size=12)
        axes.set_axis_off()
    return figure


if __name__ == "__main__":
    picture = io.BytesIO()
    draw().savefig(picture, dpi=150)
    # Few colours make a small file.
    small = Image.open(picture).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    small.save(Path(__file__).with_name("swarm.png"), optimize=True)
