"""Tells a student when an edit has changed a figure or table, whose words then no longer fit.

Each item is summed up in a few numbers. The build hands the book's to the student's notebook.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure

from brinelib.book.folding import experimenting, mention
from brinelib.book.sealing import unseal

_in_the_book: dict[str, list[list[float]]] = {}

#: The labels of the items that differ from the book's.
edited: set[str] = set()


def watch_for_edits(sealed: str) -> None:
    """Learn what each item of a lesson looks like in the book."""
    _in_the_book.update(unseal(sealed))


def numbers_in(text: str) -> list[float]:
    """The numbers that are written in a text."""
    return [float(number) for number in re.findall(r"-?\d+\.?\d*", text.replace("−", "-"))]


def series_in(fig: Figure) -> Iterator[Any]:
    """The numbers that a figure shows, and none that depend on how Matplotlib lays them out."""
    for ax in fig.axes:
        maps: list[Any] = [drawn for drawn in ax.collections if isinstance(drawn, ContourSet)]
        yield from ([contours.zmin, contours.zmax] for contours in maps)
        yield from (image.get_array() for image in ax.images)
        for line in ax.lines:
            yield from np.transpose(line.get_xydata())
        for bars in ax.containers:
            yield getattr(bars, "datavalues", [])
        for drawn in ax.collections:
            yield from np.transpose(drawn.get_offsets())
            if isinstance(drawn, PolyCollection):
                yield from (xy for area in drawn.get_paths() for xy in np.transpose(area.vertices))
        if not maps:  # The labels of contours go wherever there is room.
            yield numbers_in(" ".join(text.get_text() for text in ax.texts))


def _summary(series: Iterable[Any]) -> list[list[float]]:
    """The mean and the spread of each series."""
    summary = []
    for values in series:
        numbers = np.asarray(values, dtype=float)
        if (finite := numbers[np.isfinite(numbers)]).size:
            summary.append([float(f"{finite.mean():.6g}"), float(f"{finite.std():.6g}")])
    return summary


def _alike(now: list[list[float]], before: list[list[float]]) -> bool:
    """Whether no series has moved by more than the eye could see."""
    return len(now) == len(before) and all(
        np.allclose(new, old, rtol=2e-4, atol=1e-3 * old[1] + 1e-6)
        for new, old in zip(now, before, strict=True)
    )


def compare_with_the_book(label: str, title: str, series: Iterable[Any]) -> dict[str, Any]:
    """Say so if an item is no longer the book's, and return its summary for the build to find."""
    summary = _summary(series)
    edited.discard(label)
    if experimenting() and not _alike(summary, _in_the_book.get(label, summary)):
        edited.add(label)
        mention(
            f"Your changes have altered {title}. Its caption, its labels and the text around it "
            "still describe the book's version."
        )
    return {"summaries": {label: summary}} if label else {}
