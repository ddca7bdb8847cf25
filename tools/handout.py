"""The handout: the built book, printed by Chromium as one PDF, which the site then links to.

``python -m tools.handout`` prints ``_build/html``, or else the site in the folder that is named.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Page
from pypdf import PdfReader

from tools.browser import open_browser
from tools.links import HANDOUT, HANDOUT_MARK, handout_link, site_url
from tools.one_page import ROOT, one_page, parts

_MARGIN_MM = 18
_TEXT_WIDTH_PX = int((210 - 2 * _MARGIN_MM) / 25.4 * 96)  # On A4, at the 96 px to an inch of CSS.
_FOOTER = '<div style="font: 9pt sans-serif; margin: auto"><span class="pageNumber"></span></div>'
_PATIENCE_MS = 300_000

_TYPESET = "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready; }"
_CHARTS_ARE_DRAWN = """() => [...document.querySelectorAll("div.slider")]
  .every(chart => chart.querySelector("svg .role-mark"))"""
# What scrolls sideways on a screen has to shrink on paper.
_SHRINK = """() => {
  for (const wide of document.querySelectorAll("table, div.math > mjx-container")) {
    const fits = wide.parentElement.clientWidth / wide.parentElement.scrollWidth;
    if (fits < 1) wide.style.zoom = 0.99 * fits;
  }
}"""
_FILL_IN_PAGES = """pages => document.querySelectorAll(".folio")
  .forEach(folio => folio.textContent = pages[folio.parentElement.hash.slice(1)] + 1)"""


@contextmanager
def laid_out(site: Path) -> Iterator[Page]:
    """The handout in a browser, as wide as the paper, with its equations and charts drawn."""
    with TemporaryDirectory(dir=site.parent) as scratch, open_browser() as browser:
        source = Path(scratch).resolve() / "book.html"
        source.write_text(one_page(site, site_url(os.environ)), encoding="utf-8")
        page = browser.new_page(viewport={"width": _TEXT_WIDTH_PX, "height": 1000}, offline=True)
        page.set_default_timeout(_PATIENCE_MS)
        page.emulate_media(media="print")
        page.goto(source.as_uri())
        page.evaluate(_TYPESET)
        page.wait_for_function(_CHARTS_ARE_DRAWN)
        page.evaluate(_SHRINK)
        yield page


def _print(page: Page, with_outline: bool) -> bytes:
    margin = f"{_MARGIN_MM}mm"
    return page.pdf(
        format="A4",
        margin={"top": margin, "right": margin, "bottom": margin, "left": margin},
        display_header_footer=True,
        header_template="<span></span>",
        footer_template=_FOOTER,
        print_background=True,
        outline=with_outline,
        tagged=with_outline,  # Chromium takes the outline from the tags.
    )


def _page_indices(pdf: bytes) -> dict[str, int | None]:
    """The page, counted from 0, of each anchor that a link leads to."""
    reader = PdfReader(BytesIO(pdf))
    places = reader.named_destinations.items()
    return {name.lstrip("/"): reader.get_destination_page_number(place) for name, place in places}


def _link_from_the_site(site: Path) -> None:
    for name in (name for _, names in parts() for name in names):
        path = site / f"{name}.html"
        path.write_text(path.read_text("utf-8").replace(HANDOUT_MARK, handout_link(name)), "utf-8")


def write_handout(site: Path) -> None:
    """Print the built `site` into its own folder, with a copy in ``latex`` beside it."""
    if not (site / "index.html").is_file():
        raise FileNotFoundError(f"there is no site in {site}: build the book first")
    with laid_out(site) as page:
        # Only a printed copy can tell on which page each heading and solution falls.
        page.evaluate(_FILL_IN_PAGES, _page_indices(_print(page, with_outline=False)))
        pdf = _print(page, with_outline=True)
    for folder in (site, site.parent / "latex"):  # Scripts may rely on the second path.
        folder.mkdir(exist_ok=True)
        (folder / HANDOUT).write_bytes(pdf)
    _link_from_the_site(site)


if __name__ == "__main__":
    built = Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT / "_build" / "html"
    try:
        write_handout(built)
    except FileNotFoundError as error:
        sys.exit(f"No handout: {error}")
    print(f"The handout is {built / HANDOUT}")
