"""Pictures of results, shared by the command line and the book."""

import math
from collections.abc import Iterable, Mapping, Sequence

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from brinelib.core.formulas import typeset
from brinelib.core.style import BLACK, BLUE, COLOURS, DASHES, GREY, MARKERS, STYLE
from brinelib.lab.sample_table import visible
from brinelib.lab.scale import SCALES
from brinelib.models.evaporation import Evaporation
from brinelib.models.minerals import MINERAL_FORMULA, MINERAL_NAME, SLOW_MINERALS

_SUPERSATURATED = "#FCEFD0"


def _literal(name: object) -> str:
    """A sample's name, which Matplotlib must not take for mathematics, nor an SVG for markup."""
    return visible(" ".join(str(name).split())[:40]).replace("$", r"\$")


def _legend(fig: Figure, marks: Sequence[Line2D], names: Iterable[str], across: int) -> None:
    fig.legend(marks, list(names), loc="outside upper center", ncols=across)


@matplotlib.rc_context(STYLE)
def mineral_sequence(run: Evaporation, title: str = "") -> Figure:
    """Where along an evaporation each mineral is present, under the humidity of the brine."""
    factor, names = run.path["concentration_factor"], run.events["mineral"].unique()
    end = max(factor.max(), 1.01) * 1.25
    fig = Figure(figsize=(7.4, 2.7 + 0.36 * max(len(names), 2)))
    top, bars = fig.subplots(2, sharex=True, height_ratios=[4.5, max(len(names), 2)])
    top.plot(factor, 100 * run.path["water_activity"], color=BLACK)
    top.set(ylabel="Humidity (%)", ylim=(0, 105), xscale="log")
    for row, name in enumerate(names):
        times = run.events.loc[run.events["mineral"] == name, "concentration_factor"].tolist()
        for start, stop in zip(times[::2], [*times[1::2], factor.max()], strict=False):
            bars.plot([start, stop], [row, row], color=BLUE, lw=11, solid_capstyle="butt")
            bars.plot(start, row, "|", color=BLACK, ms=13, mew=1.5)
        onset = f"{times[0]:.3g}" if times[0] < 999 else f"{times[0]:,.0f}"
        bars.annotate(
            onset,
            (times[0], row),
            (-5, 0),
            textcoords="offset points",
            ha="right",
            va="center",
            size=9,
        )
    labels = [f"{MINERAL_NAME[name]}\n{typeset(MINERAL_FORMULA[name])}" for name in names]
    bars.set_yticks(range(len(names)), labels, size=8.5)
    bars.set(xlabel="Concentration factor (initial ÷ remaining liquid water)")
    bars.set(xlim=(end**-0.06, end), ylim=(max(len(names), 1) - 0.4, -0.6))
    bars.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if end < 2000 else (1,)))
    bars.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    bars.xaxis.set_minor_formatter(NullFormatter())
    top.set_title(_literal(title))
    if not run.complete:
        top.set_title("The notes say why it ends here", color=GREY, loc="right")
    return fig


@matplotlib.rc_context(STYLE)
def saturation_chart(table: pd.DataFrame, lowest: float = -1.5) -> Figure:
    """Saturation indices of up to eight samples, for the minerals that pass `lowest` in any.

    Minerals that are too slow to form come last. A table with deviations gets error bars.
    """
    if len(table) > len(MARKERS):
        raise ValueError(f"the chart tells {len(MARKERS)} samples apart; select some rows first")
    indices = table.filter([f"si_{name}" for name in MINERAL_NAME]).rename(columns=lambda c: c[3:])
    highest = indices.max().dropna().sort_values()
    if not (highest.drop(list(SLOW_MINERALS), errors="ignore") > lowest).any():
        lowest = highest.tail(5).min() - 0.5 if len(highest) else lowest  # A very fresh water.
    near = sorted(highest.index[highest > lowest], key=lambda name: name not in SLOW_MINERALS)
    has_bars = any(name.endswith("_sd") for name in table)
    fig = Figure(figsize=(6.6, 1.7 + (0.42 if has_bars else 0.3) * len(near)))
    ax = fig.subplots()
    right = np.max(highest.to_numpy(), initial=0.3) + 0.3
    ax.axvspan(0, right, color=_SUPERSATURATED, zorder=0)
    ax.axvline(0, color=GREY)
    marks = []
    for k, row in enumerate(indices[near].to_numpy()):
        bars = table.iloc[k][[f"si_{name}_sd" for name in near]].astype(float) if has_bars else None
        # With bars, the samples stand a little apart so that each bar can be seen.
        shift = 0.6 * ((len(table) - 1) / 2 - k) / len(table) if has_bars else 0
        places = np.arange(len(near)) + shift
        drawn = ax.errorbar(
            row, places, xerr=bars, fmt=MARKERS[k], color=COLOURS[k], ms=5 if has_bars else 7
        )
        marks.append(drawn.lines[0])
    names = [MINERAL_NAME[m] + (" (slow)" if m in SLOW_MINERALS else "") for m in near]
    ax.set_yticks(range(len(near)), names)
    label = "Saturation index, log(IAP/K); shaded is supersaturated"
    if has_bars:
        label += "\nBars: one standard deviation, from the error of the analysis alone"
    ax.set(xlabel=label, xlim=(lowest, right))
    _legend(fig, marks, map(_literal, table.get("sample", table.index)), across=4)
    return fig


@matplotlib.rc_context(STYLE)
def scale_chart(
    curves: Sequence[tuple[str, pd.DataFrame]],
    allow: Mapping[str, float] | None = None,
    recovery: float | None = None,
) -> Figure:
    """Index against recovery: a panel for each sample's name and its `scale.index_curves`.

    Thin lines mark each index that you `allow`, and a design `recovery`.
    """
    allow = allow or {}
    across = min(len(curves), 2)
    down = math.ceil(len(curves) / across)
    fig = Figure(figsize=(6.6 if across == 1 else 7.4, 0.9 + (3.2 if across == 1 else 2.5) * down))
    lines = {}
    for number, (name, indices) in enumerate(curves, 1):
        ax = fig.add_subplot(down, across, number)
        top = np.nanmax([1.0, *indices.iloc[0], *allow.values()]) + 1
        ax.axhspan(0, top, color=_SUPERSATURATED, zorder=0)
        for mineral, index in indices.items():
            k = SCALES.index(str(mineral))
            (lines[k],) = ax.plot(
                100 * indices.index, index, DASHES[k % len(DASHES)], color=COLOURS[k]
            )
            if mineral in allow:
                ax.axhline(allow[str(mineral)], color=COLOURS[k], lw=0.7)
        if recovery is not None:
            ax.axvline(100 * recovery, color=GREY, lw=0.7)
        ax.set(title=_literal(name), xlabel="Recovery (%)", ylabel="Saturation index")
        ax.set(xlim=(0, 100), ylim=(-2.5, top))
    order = sorted(lines)
    _legend(fig, [lines[k] for k in order], [MINERAL_NAME[SCALES[k]] for k in order], across=3)
    return fig
