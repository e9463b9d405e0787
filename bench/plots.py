"""The figures of the manual."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

BLUE, GREY, ORANGE = "#0072b2", "#9aa5b1", "#d55e00"


def speed(seconds: Mapping[str, tuple[float, float]], path: Path) -> None:
    """`seconds` holds, for each job, the time of spriss and of KMC."""
    figure = Figure(figsize=(8, 1.2 + 0.55 * len(seconds)), layout="constrained")
    axes = figure.add_subplot()
    places = np.arange(len(seconds))
    ours, theirs = zip(*seconds.values(), strict=True)
    labels = [f"{a:.1f} s, {b / a:.1f} times as fast" for a, b in seconds.values()]
    axes.bar_label(axes.barh(places - 0.2, ours, 0.4, color=BLUE, label="spriss"), labels, padding=4)
    axes.bar_label(axes.barh(places + 0.2, theirs, 0.4, color=GREY, label="KMC"), fmt="%.0f s", padding=4)
    axes.set_yticks(places, list(seconds))
    axes.invert_yaxis()
    axes.set_xlabel("Seconds, whole process")
    axes.legend(ncols=2, frameon=False, loc="lower left", bbox_to_anchor=(0, 1))
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)


def accuracy(panels: Mapping[str, tuple[NDArray[np.float64], NDArray[np.float64]]], theta: float, path: Path) -> None:
    """`panels` holds, for each method, the exact and the estimated frequencies of what it reported."""
    figure = Figure(figsize=(3.6 * len(panels), 3.7), layout="constrained")
    limits = (theta / 5, theta * 20)
    for place, (title, (exact, estimated)) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(1, len(panels), place)
        extent = tuple(np.log10(limits * 2))
        axes.hexbin(
            exact,
            estimated,
            xscale="log",
            yscale="log",
            bins="log",
            gridsize=60,
            mincnt=1,
            extent=extent,
            cmap="viridis_r",
        )
        axes.plot(limits, limits, color=GREY, linewidth=0.7)
        axes.axvline(theta, color=ORANGE, linewidth=1, label="θ")
        axes.set(title=title, xlabel="Exact frequency", ylabel="Reported frequency", xlim=limits, ylim=limits)
        axes.legend(frameon=False, loc="lower right")
    figure.savefig(path, dpi=100)
