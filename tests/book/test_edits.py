"""A figure or table that a student has altered says so, and loses its badge."""

import numpy as np
import pandas as pd
import pytest

from brinelib.book import (
    Checks,
    edits,
    experiment,
    figure,
    figures,
    folding,
    show_table,
    tables,
    verdicts,
)
from brinelib.book.sealing import seal

X = np.linspace(1, 2, 20)
DRAWINGS = {
    "line": lambda ax, k: ax.plot(X, k * X),
    "points": lambda ax, k: ax.scatter(X, k * X),
    "bars": lambda ax, k: ax.bar(["a", "b"], [k, 2]),
    "area": lambda ax, k: ax.stackplot(X, k * X, X),
    "image": lambda ax, k: ax.imshow(k * np.outer(X, X)),
    "contours": lambda ax, k: ax.contourf(k * np.outer(X, X)),
    "label": lambda ax, k: ax.text(0, 0, f"{100 * k:.1f} kg pumped"),
}


@pytest.fixture
def after(monkeypatch):
    """Shows an item as the book does, and returns the words with it after a change by a factor."""
    outputs = []
    for module in (figures, folding, tables, verdicts):
        monkeypatch.setattr(
            module, "display", lambda *shown, **more: outputs.append((*shown, more))
        )
    monkeypatch.setattr(figures, "png", lambda fig: "")
    monkeypatch.setattr(edits, "_in_the_book", {})

    def words(item, factor):
        experiment(False)
        outputs.clear()
        item(1)
        edits.watch_for_edits(seal(outputs[0][1]["metadata"]["summaries"]))
        experiment()
        outputs.clear()
        item(factor)
        return " ".join(shown["text/plain"] for shown, _ in outputs if isinstance(shown, dict))

    yield words
    experiment(False)
    edits.edited.clear()


@pytest.mark.parametrize("kind", DRAWINGS)
def test_a_figure(after, kind):
    def item(factor):
        fig, ax = figure()
        DRAWINGS[kind](ax, factor)
        check = Checks("vancina", quiet=True)
        check.claim("Fig. 5", "it rises", True, "It does.")
        check.figure(fig, 5, "A caption.", "A picture.")

    altered, same = after(item, 1.01), after(item, 1 + 1e-6)
    assert altered.startswith("Your changes have altered Figure 5.") and "Redrawn" not in altered
    assert "altered" not in same and "Redrawn" in same


def test_a_table(after):
    def item(factor):
        show_table(pd.DataFrame({"mass": factor * X}), label="sea-table-a")

    assert "altered Table A" in after(item, 1.01)
    assert "altered" not in after(item, 1 + 1e-6)
