"""Pictures of results, shared by the command line and the book."""

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from brinelib.core.formulas import typeset
from brinelib.core.style import BLACK, BLUE, COLOURS, GREY, MARKERS, RED, STYLE
from brinelib.models.evaporation import Evaporation
from brinelib.models.minerals import MINERAL_FORMULA


@matplotlib.rc_context(STYLE)
def mineral_sequence(run: Evaporation) -> Figure:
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
    bars.set_yticks(
        range(len(names)), [f"{name}\n{typeset(MINERAL_FORMULA[name])}" for name in names], size=8.5
    )
    bars.set(xlabel="Concentration factor (initial ÷ remaining liquid water)")
    bars.set(xlim=(end**-0.06, end), ylim=(max(len(names), 1) - 0.4, -0.6))
    bars.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if end < 2000 else (1,)))
    bars.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    bars.xaxis.set_minor_formatter(NullFormatter())
    if not run.complete:
        top.set_title("The path ends early: see the notes", color=RED)
    return fig


@matplotlib.rc_context(STYLE)
def saturation_chart(table: pd.DataFrame, lowest: float = -1.5) -> Figure:
    """Saturation indices of up to eight samples, for the minerals that pass `lowest` in any."""
    if len(table) > len(MARKERS):
        raise ValueError(f"the chart tells {len(MARKERS)} samples apart; select some rows first")
    indices = table.filter(regex="^si_")
    near = indices.max().where(lambda top: top > lowest).dropna().sort_values().index
    fig = Figure(figsize=(6.6, 1.7 + 0.3 * len(near)))
    ax = fig.subplots()
    right = np.nanmax([0.3, *indices.max()]) + 0.2
    ax.axvspan(0, right, color="#FCEFD0", zorder=0)
    ax.axvline(0, color=GREY)
    lines = [
        ax.plot(row, range(len(near)), MARKERS[k], color=COLOURS[k], ms=7)[0]
        for k, row in enumerate(indices[near].to_numpy())
    ]
    ax.set_yticks(range(len(near)), [name.removeprefix("si_") for name in near])
    ax.set(xlabel="Saturation index, log(IAP/K); shaded is supersaturated", xlim=(lowest, right))
    names = [str(name).replace("$", r"\$") for name in table["sample"]]
    fig.legend(lines, names, loc="outside upper center", ncols=4)
    return fig
