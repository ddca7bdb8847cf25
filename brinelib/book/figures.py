"""Figures in a notebook: one style, a caption, and alternative text."""

import warnings
from base64 import b64encode
from collections.abc import Iterable
from io import BytesIO
from typing import Any

import matplotlib
import numpy as np
from IPython.display import Markdown, display
from matplotlib.figure import Figure
from PIL import Image

from brinelib.book.edits import compare_with_the_book, series_in
from brinelib.book.records import RECORD_MIME
from brinelib.book.tables import title_of, unwrapped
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
    """The figure as a base64 PNG in 256 of its own colours, which more than halves its size."""
    fig.savefig(drawn := BytesIO(), format="png", pil_kwargs={"compress_level": 0})
    pixels = np.asarray(Image.open(drawn)).view(np.uint32)[..., 0]
    codes, places, areas = np.unique(pixels, return_inverse=True, return_counts=True)
    colours = codes.view(np.uint8).reshape(-1, 4).astype(int)
    # Each next colour is the one most missed, so flat areas stay true. Pillow's choice tints them.
    palette, nearest, miss = [], np.zeros(len(codes), np.uint8), np.full(len(codes), 1e6)
    for k in range(256):
        palette.append(colours[np.argmax(areas * miss)])
        distance = np.square(colours - palette[k]).sum(axis=1)
        nearest[distance < miss] = k
        miss = np.minimum(miss, distance)
    picture = Image.fromarray(nearest[places])
    picture.putpalette(np.ravel(palette).tolist(), "RGBA")
    picture.save(buffer := BytesIO(), "png")
    return b64encode(buffer.getvalue()).decode()


def show(fig: Figure, caption: str, alt: str, label: str = "") -> None:
    """Show a figure above its Markdown `caption`. `alt` describes it for a screen reader.

    A `label` such as ``"sea-figure-a"`` numbers it "Figure A", and lets the prose link to it.
    """
    width, series = round(100 * fig.get_figwidth()), list(series_in(fig))
    publish_figure({"image/png": png(fig)}, caption, alt, label, width, series)


def publish_figure(
    picture: dict[str, Any],
    caption: str,
    alt: str,
    label: str,
    width: int,
    series: Iterable[Any] = (),
) -> None:
    """Show a picture of some `series` in any of its forms, then its caption."""
    caption, alt = unwrapped(caption), unwrapped(alt)
    bundle = picture | {"text/plain": alt, RECORD_MIME: {"label": label}}
    summary = compare_with_the_book(label, label and title_of(label), series)
    display(bundle, raw=True, metadata={"image/png": {"alt": alt, "width": width}, **summary})
    display(Markdown(f"**{title_of(label)}.** {caption}" if label else caption))


def extrapolating() -> warnings.catch_warnings:
    """A ``with`` block for going outside a model's range on purpose, without the warning."""
    return warnings.catch_warnings(action="ignore", category=RangeWarning)
