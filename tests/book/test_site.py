"""The built book in a real browser, on a phone-sized screen, with the outside world blocked."""

import os
import re
from collections import Counter
from functools import partial
from hashlib import md5
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import unquote, urldefrag, urlparse

import pandas as pd
import pytest
from playwright.sync_api import expect

from brinelib.book.printed import PAPERS, printed_text
from tools.browser import MISSING, find_browser, open_browser
from tools.exercises import exercise_numbers
from tools.findings import items_of, read_records
from tools.refresh import CHAPTERS, lessons

PAGES = sorted(
    path.relative_to(CHAPTERS.parent).with_suffix(".html").as_posix()
    for path in CHAPTERS.rglob("*")
    if path.suffix in (".md", ".ipynb") and ".ipynb_checkpoints" not in path.parts
)
PROSE = "article :is(p, caption, details.verdict > summary):not(:has(code), .citation *)"

#: By how many pixels the decimal points of any one column are out of line.
WORST_DECIMAL_POINT = """body => {
  const columns = {};
  for (const cell of body.querySelectorAll("td")) {
    const text = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT).nextNode();
    const at = text?.data.indexOf(".") ?? -1, range = new Range();
    if (at < 0) continue;
    range.setStart(text, at);
    range.setEnd(text, at + 1);
    (columns[cell.cellIndex] ??= []).push(range.getBoundingClientRect().x);
  }
  return Math.max(...Object.values(columns).map(x => Math.max(...x) - Math.min(...x)));
}"""

pytestmark = pytest.mark.skipif(
    not (find_browser() or os.environ.get("BRINELIB_REQUIRE_BROWSER")),
    reason=f"the browser test was skipped: {MISSING}",
)


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def html(build_from_stored_outputs, tmp_path_factory):
    return build_from_stored_outputs(tmp_path_factory.mktemp("book"))


@pytest.fixture(scope="module")
def browser():
    with open_browser() as chromium:
        yield chromium


@pytest.fixture(scope="module")
def site(html):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=html)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture
def visit(browser, site):
    """Opens a page, and returns it with a list that gathers failed and outside requests."""
    page, faults = browser.new_page(viewport={"width": 390, "height": 800}), []

    def block(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith(site), block)
    page.on("response", lambda r: r.status < 400 or faults.append(f"{r.status}: {r.url}"))
    # The theme declares this name twice on every page, harmlessly.
    page.on("pageerror", lambda e: "THEBE_JS_URL" in e.message or faults.append(e.message))

    def load(name, drawn=True):
        if not drawn:  # Equations and charts take most of a page's time.
            page.route(re.compile(r"mathjax|vega\.js"), lambda route: route.fulfill(body=""))
        page.goto(site + name)
        page.evaluate("window.MathJax?.startup?.promise?.then(() => null)")
        return page, faults

    yield load
    page.close()


def faults_on(page, html):
    """Everything wrong with the page as it stands, in words."""
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    unfold = "all => all.forEach(d => d.classList.remove('toggle-hidden'))"
    page.locator(".toggle-hidden").evaluate_all(unfold)
    for slider in page.locator("div.slider").all():
        slider.locator("svg[role]").wait_for(state="attached")
    selectors = {
        "unrendered math": "article .math:not(:has(mjx-container))",
        "red math": "mjx-merror, mjx-container [style*=red]",
        "no alternative text": "article img:is(:not([alt]), [alt=''], [alt$='.png'])",
        "empty heading": "article th:empty",
        "table out of the keyboard's reach": "table.compact:not([tabindex='0'])",
        "table with no name": "table.compact:not([aria-label], :has(caption))",
        "chart with no name": "div.slider svg:not([role=img][aria-label^=Chart])",
    }
    faults = [name for name, selector in selectors.items() if page.locator(selector).count()]
    if page.evaluate("[...document.images].some(image => image.complete && !image.naturalWidth)"):
        faults.append("broken image")
    if page.evaluate("document.documentElement.scrollWidth") > 390:
        faults.append("too wide")
    if not page.locator("head:has(link[rel=icon]) meta[name=description][content*=' ']").count():
        faults.append("no description or icon")
    if "<!-- generated" in page.content():
        faults.append("unfilled mark")
    for link in page.evaluate("[...new Set([...document.links].map(a => a.href))]"):
        address, anchor = urldefrag(link)
        if urlparse(address).hostname == "127.0.0.1":
            target = html / unquote(urlparse(address).path).lstrip("/")
            if not target.is_file() or (
                anchor and f'id="{unquote(anchor)}"'.encode() not in target.read_bytes()
            ):
                faults.append(f"broken link: {link}")
    return faults


@pytest.mark.parametrize("name", PAGES)
def test_page(visit, html, name):
    page, requests = visit(name)
    assert faults_on(page, html) + requests == []
    numbers = exercise_numbers().get(Path(name).with_suffix(".ipynb").name, [])
    on_the_page = page.locator(".exercise .caption-number").all_inner_texts()
    assert [title.split()[-1] for title in on_the_page] == numbers
    assert not re.search(r"\d (%|°C|mol/kg|g/kg)", " ".join(page.locator(PROSE).all_inner_texts()))
    if page.locator("div.slider").count():
        curves = "document.querySelector('div.slider .role-mark.mark-line').parentNode.innerHTML"
        before = page.evaluate(curves)
        page.locator("div.slider input[type=range]").first.press("ArrowRight")
        page.wait_for_function(
            f"before => before && {curves} && {curves} !== before", arg=before, timeout=10_000
        )


def missing_from(page, paper, number):
    """The printed values that a reader cannot see in a table, without opening a fold."""
    shown = page.evaluate(
        """title => [...document.querySelectorAll("article table")]
          .filter(t => t.checkVisibility() && t.caption?.innerText.match(`^${title}[.,]`))
          .map(t => [t.tHead, ...t.tBodies].filter(part => part.checkVisibility()))
          .flat().map(part => part.innerText).join(" ")""",
        f"Table {number}",
    )
    shown = shown.replace("−", "-").replace("×10", "e")
    seen = Counter(re.findall(r"Zero|-?\d[\d.e-]*", shown))
    # One table is stored a point to a row, with our own numbers, and so repeats its temperatures.
    printed = printed_text(paper, number).drop(columns="point", errors="ignore")
    if "temperature_k" in printed:
        printed["temperature_k"] = printed["temperature_k"].drop_duplicates()
    cells = [cell for cell in printed.to_numpy().ravel() if re.match(r"Zero|-?\d", str(cell))]
    return Counter(cells) - seen


@pytest.mark.parametrize("paper", PAPERS)
def test_every_printed_value_and_figure_is_on_the_page(visit, html, paper):
    (name,) = read_records(CHAPTERS).query("paper == @paper")["page"].unique()
    page, _ = visit(f"chapters/{name}.html", drawn=False)
    words = page.locator("article :is(p, table, .output):visible").all_inner_texts()
    assert not re.search("davidson_erickson|labile_salt", " ".join(words))
    page.get_by_label("as printed").evaluate_all("switches => switches.forEach(s => s.click())")
    checked = set(read_records(CHAPTERS).query("paper == @paper")["item"])
    tables = []
    for item, label in items_of(paper).items():
        if item not in checked:  # The tests of house style ask for every item.
            continue
        expect(page.locator(f"#{label} :is(caption, figcaption)")).to_be_visible()
        if item.startswith("Table"):
            tables.append(item.split()[1])
            assert missing_from(page, paper, tables[-1]) == Counter(), item
            assert len(pd.read_csv(html / "tables" / f"{label}.csv")) > 1
    # The test must be able to fail.
    for number in tables[:1]:
        row = page.locator(f"#{paper}-table-{number.lower()} tbody tr:visible").first
        row.evaluate("row => row.remove()")
        assert missing_from(page, paper, number)


def test_the_keyboard_switches_a_table_and_its_decimal_points_are_in_line(visit):
    records = read_records(CHAPTERS)
    record = records.loc[(records["recomputed"] - records["to_last_digit"]).idxmax()]
    page, _ = visit(f"chapters/{record['page']}.html", drawn=False)
    label = items_of(record["paper"])[record["item"]]
    page.locator(f"input[name={label}-view]").first.focus()
    seen = set()
    for view in ("ours", "as printed", "difference"):
        body = page.locator(f"#{label} tbody:visible")
        assert body.get_attribute("data-view") == view
        seen.add(body.inner_text())
        assert body.evaluate(WORST_DECIMAL_POINT) < 1
        page.keyboard.press("ArrowRight")
    assert len(seen) == 3


def test_pages_that_sphinx_adds(visit, html):
    built = {
        path.relative_to(html).as_posix()
        for path in html.rglob("*.html")
        if "_static" not in path.parts
    }
    added = sorted(built - {*PAGES, "index.html"})  # The index only redirects.
    assert "search.html" in added
    # The listings of modules share one template, so the shortest and the longest stand for all.
    listings = [name for name in added if name.startswith("_modules/brinelib/")]
    listings.sort(key=lambda name: (html / name).stat().st_size)
    for name in sorted(set(added) - set(listings[1:-1])):
        page, requests = visit(name)
        assert faults_on(page, html) + requests == [], name


def test_the_page_checks_can_fail(visit, html):
    page, requests = visit(PAGES[0])
    page.evaluate(
        """async () => {
          const box = document.querySelector("article");
          box.insertAdjacentHTML("beforeend", `<p id="odd">\\\\(\\\\nonsense\\\\)</p>
            <span class="math">x</span><a href="#nowhere">link</a><img id="lost" src="lost.png">
            <table class="compact"><tr><th></th></tr></table>`);
          document.querySelector("meta[name=description]").remove();
          document.body.insertAdjacentHTML("beforeend", `<p style="min-width: 900px">wide</p>`);
          await MathJax.typesetPromise([document.getElementById("odd")]);
          await document.getElementById("lost").decode().catch(() => null);
          await fetch("http://localhost:" + location.port).catch(() => null);
        }"""
    )
    found = " ".join(faults_on(page, html) + requests)
    for fault in (
        "unrendered",
        "red math",
        "alternative",
        "empty heading",
        "keyboard",
        "table with no name",
        "description",
        "broken image",
        "too wide",
        "broken link",
        "404",
        "outside",
    ):
        assert fault in found


@pytest.mark.house_style
def test_search_finds_glauberite(visit):
    page, _ = visit("search.html?q=glauberite")
    expect(page.locator("ul.search a[href*='02_saltworks']").first).to_be_visible(timeout=20_000)


@pytest.mark.house_style
@pytest.mark.parametrize(
    ("query", "first"), [("Table 5", r"/0\d_|/beyond/"), ("least_work", "/api")]
)
def test_search_puts_the_lessons_before_the_api_but_for_a_functions_name(visit, query, first):
    page, _ = visit(f"search.html?q={query}")
    expect(page.locator("p.search-summary")).to_contain_text("finished", timeout=20_000)
    found = page.locator("ul.search > li > a").evaluate_all("all => all.map(a => a.pathname)")
    assert any("/api" in address for address in found)
    assert re.search(first, found[0])


def test_each_lesson_has_a_title_and_a_description_of_its_own(html):
    names = [path.relative_to(CHAPTERS).with_suffix(".html") for path in lessons()]
    heads = [(html / "chapters" / name).read_text("utf-8") for name in ["intro.html", *names]]
    titles = [re.search("<title>(.*) &#8212; (.*)</title>", head).groups() for head in heads]
    descriptions = [re.search('name="description" content="(.*?)"', head)[1] for head in heads]
    assert all(own != book for own, book in titles)
    assert len(set(titles)) == len(set(descriptions)) == len(heads)
    assert descriptions[0] in (html / "index.html").read_text("utf-8")


@pytest.mark.house_style
def test_every_released_address_still_leads_somewhere(html):
    def folder(build):  # Sphinx names a download's folder after the path of its source.
        source = os.path.relpath(build / "generated" / "scorecard.csv", CHAPTERS.parent)
        return md5(Path(source).as_posix().encode()).hexdigest()

    pins = (CHAPTERS.parent / "tests" / "released_addresses.txt").read_text("utf-8")
    pins = pins.replace(folder(CHAPTERS.parent / "_build"), folder(html.parent))
    missing = [name for name in re.findall(r"^\w.*", pins, re.M) if not (html / name).is_file()]
    assert missing == ["brines.pdf"]  # It is printed afterwards, and tests/published opens it.


def test_the_scorecard_can_be_downloaded(html):
    (path,) = html.glob("_downloads/*/scorecard.csv")
    columns = ["paper", "item", "status"]
    assert (
        pd.read_csv(path)[columns].values.tolist()
        == read_records(CHAPTERS)[columns].values.tolist()
    )
