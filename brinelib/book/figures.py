"""Figures and tables in a notebook: one style, a caption, and alternative text."""

import warnings
from base64 import b64encode
from collections.abc import Mapping
from io import BytesIO
from typing import Any

import matplotlib
import pandas as pd
from IPython.display import Markdown, display
from matplotlib.figure import Figure

from brinelib.book.comparison import fixed
from brinelib.core.ranges import RangeWarning
from brinelib.core.style import STYLE


def figure(
    rows: int = 1, columns: int = 1, height: float = 4.0, **options: Any
) -> tuple[Figure, Any]:
    """A figure as wide as the page, and its axes. It switches Matplotlib to the book's style."""
    matplotlib.rcParams.update(STYLE)
    fig = Figure(figsize=(7.4 if columns > 1 else 6.6, height))
    return fig, fig.subplots(rows, columns, **options)


def png(fig: Figure) -> str:
    """The figure as a base64 PNG."""
    buffer = BytesIO()
    fig.savefig(buffer, format="png", metadata={"Software": None})
    return b64encode(buffer.getvalue()).decode()


def show(fig: Figure, caption: str, alt: str) -> None:
    """Show a figure above its Markdown `caption`. `alt` describes it for a screen reader."""
    image = {"image/png": png(fig), "text/plain": alt}
    width = round(100 * fig.get_figwidth())
    display(image, raw=True, metadata={"image/png": {"alt": alt, "width": width}})
    display(Markdown(caption))


def show_table(table: pd.DataFrame, decimals: int | Mapping[str, int] = 2) -> None:
    """Show a whole table, rounded to `decimals` (one number, or one for each numeric column)."""
    shown = table.copy()
    for name in table.select_dtypes("float"):
        places = decimals if isinstance(decimals, int) else decimals[name]
        shown[name] = [fixed(value, places) for value in table[name]]
    labelled = not isinstance(table.index, pd.RangeIndex)
    shown = shown.rename_axis(index=None, columns=table.index.name if labelled else None)
    with pd.option_context("display.max_colwidth", None):
        html = shown.to_html(border=0, index=labelled, classes="compact")
        html = f'<div class="scroll">{html}</div>'
        display({"text/html": html, "text/plain": shown.to_string(index=labelled)}, raw=True)


def extrapolating() -> warnings.catch_warnings:
    """A ``with`` block for going outside a model's range on purpose, without the warning."""
    return warnings.catch_warnings(action="ignore", category=RangeWarning)
