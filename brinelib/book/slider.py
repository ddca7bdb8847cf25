"""A line chart with a slider. Every position is computed beforehand, so it needs no server."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from brinelib.book.comparison import fixed
from brinelib.book.figures import figure, png, publish_figure
from brinelib.core.style import BLACK, COLOURS, DASHES

VEGA_LITE_MIME = "application/vnd.vegalite.v5+json"
_VEGA_DASHES = ([1, 0], [7, 3], [7, 3, 1.5, 3], [1.5, 3])


def _spec(
    table: pd.DataFrame, labels: Sequence[str], start: float, y_range: Sequence[float]
) -> dict[str, Any]:
    slider, x_label, y_label = labels
    positions, names = table["at"].unique().tolist(), table["curve"].unique().tolist()
    step = round(positions[1] - positions[0], 6)
    bind = {"input": "range", "min": positions[0], "max": positions[-1], "step": step}
    legend = {
        "title": None,
        "orient": "top",
        "columns": 2,
        "labelLimit": 170,
        "symbolType": "stroke",
    }
    # Stated, as JupyterLab's dark theme would make them white, on our white ground.
    ink = dict.fromkeys(("labelColor", "titleColor", "domainColor", "tickColor"), BLACK)
    lettering = {"labelFontSize": 12, "titleFontSize": 13, "titleFontWeight": "normal"}
    csv = table.to_csv(index=False, lineterminator="\n")
    parse = dict.fromkeys(("at", "x", "y"), "number")

    def axis(field: str, title: str, limits: Sequence[float]) -> dict[str, Any]:
        scale = {"domain": list(limits), "nice": False, "zero": False}
        return {"field": field, "type": "quantitative", "title": title, "scale": scale}

    def by_curve(values: Sequence[Any]) -> dict[str, Any]:
        scale = {"domain": names, "range": list(values)}
        return {"field": "curve", "type": "nominal", "scale": scale, "legend": legend}

    return {
        "width": 560,  # For JupyterLab. On the book's pages, sliders.js fits it to the column.
        "height": 320,
        "background": "white",
        "data": {"values": csv, "format": {"type": "csv", "parse": parse}},
        "params": [{"name": "at", "value": start, "bind": {**bind, "name": f"{slider} "}}],
        "transform": [{"filter": f"abs(datum.at - at) < {step / 2:g}"}],
        "mark": {"type": "line", "clip": True, "strokeWidth": 2.5},
        "encoding": {
            "x": axis("x", x_label, [round(float(x), 6) for x in table["x"].agg(["min", "max"])]),
            "y": axis("y", y_label, y_range),
            "color": by_curve(COLOURS),
            "strokeDash": by_curve(_VEGA_DASHES),
        },
        "config": {
            "axis": {**ink, **lettering, "gridColor": "#ddd", "tickCount": 7},
            "legend": {"labelColor": BLACK, "labelFontSize": 12, "symbolSize": 400},
        },
    }


def show_slider(
    curves: Callable[[float], Mapping[str, ArrayLike]],
    slider: tuple[str, ArrayLike],
    x: tuple[str, ArrayLike],
    y: tuple[str, Sequence[float]],
    start: float,
    caption: str,
    decimals: int = 2,
    label: str = "",
) -> None:
    """Plot the named `curves` for each of the slider's evenly spaced positions.

    `slider` and `x` are a label and its values; `y` is a label and its two limits. Where the chart
    cannot run, as in a PDF, a still picture of the position `start` takes its place. `caption`
    and `label` are as for `show`.
    """
    xs = np.asarray(x[1], dtype=float).round(6)
    table = pd.DataFrame(
        [
            (round(at, 6), name, point, float(fixed(value, decimals)))
            for at in np.asarray(slider[1], dtype=float).tolist()
            for name, values in curves(at).items()
            for point, value in zip(xs, np.broadcast_to(values, xs.shape), strict=True)
            if np.isfinite(value)
        ],
        columns=["at", "curve", "x", "y"],
    )
    fig, ax = figure()
    for k, (name, rows) in enumerate(table[table["at"] == start].groupby("curve", sort=False)):
        ax.plot(rows["x"], rows["y"], DASHES[k % len(DASHES)], label=name)
    ax.set(xlabel=x[0], ylabel=y[0], ylim=y[1], title=f"{slider[0]}: {start:g}")
    ax.legend()
    alt = f"Chart of {y[0]} against {x[0]}, with a slider for {slider[0]}."
    spec = _spec(table, (slider[0], x[0], y[0]), start, y[1]) | {"description": alt}
    series = [rows["y"] for _, rows in table.groupby("curve", sort=False)]
    publish_figure({VEGA_LITE_MIME: spec, "image/png": png(fig)}, caption, alt, label, 660, series)
