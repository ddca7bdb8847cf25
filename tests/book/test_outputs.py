"""What a figure or a table leaves in a notebook: light, and open to keys and screen readers."""

from base64 import b64decode
from io import BytesIO

import numpy as np
import pandas as pd
from bs4 import BeautifulSoup
from PIL import Image

from brinelib.book import figures, tables


def test_a_contour_map_weighs_half_as_much_and_keeps_its_colours():
    fig, ax = figures.figure()
    x = np.linspace(0, 3, 40)
    heights = np.sin(x) * np.cos(2 * x[:, None])
    fig.colorbar(ax.contourf(heights, 14, cmap="RdBu"))
    ax.contour(heights, 14, colors="black", linewidths=0.5)
    fig.draw_without_rendering()
    fig.set_layout_engine("none")  # Or each drawing would move the axes a little.
    fig.savefig(whole := BytesIO(), format="png")
    light = b64decode(figures.png(fig))
    before, after = (np.int_(Image.open(file).convert("RGBA")) for file in (whole, BytesIO(light)))
    shift = abs(after - before).max(axis=2)
    assert len(light) < whole.getbuffer().nbytes / 2
    assert shift.max() < 16
    inside_a_band = (before[2:, 2:] == before[:-2, :-2]) & (before[2:, 2:] == before[:-2, 2:])
    assert np.mean(shift[2:, 2:][inside_a_band.all(axis=2)] > 0) < 0.001
    assert b64decode(figures.png(fig)) == light


def test_a_table_takes_the_focus_has_a_name_and_no_empty_heading(monkeypatch):
    shown = []
    monkeypatch.setattr(tables, "display", lambda bundle, **_: shown.append(bundle["text/html"]))
    columns = pd.Index(["", ("Density", 'at "25"'), "pH"], tupleize_cols=False)
    cells = pd.DataFrame([["sea", "1.02", "8.1"], ["", "1.20", "7.0"]], columns=columns)
    tables.publish_table({"ours": [cells]}, "", "", cells)
    key = '<span data-view="difference" hidden>Ours minus the print.</span>'
    tables.publish_table({"ours": [cells], "difference": [cells]}, "", "sea-table-a", cells, key)
    bare, numbered = (BeautifulSoup(html, "html.parser") for html in shown)
    assert bare.table["aria-label"] == 'Table of Density, at "25"; pH'
    assert numbered.caption.text == "Table A."
    for page in (bare, numbered):
        assert page.table["tabindex"] == "0"
        assert all(cell.text for cell in page.select("th"))
        assert {len(row.select("th, td")) for row in page.select("tr")} == {3}
    # JupyterLab's sanitiser keeps the attribute only if it has a value.
    assert [part["hidden"] for part in numbered.select("[hidden]")] == ["hidden", "hidden"]
