"""The handout: what its PDF says, and what is on the one page from which it is printed."""

import re
import shutil
from functools import cache
from unicodedata import normalize

import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader

from brinelib.book.printed import PAPERS
from tools.findings import items_of
from tools.handout import laid_out
from tools.marked import has_solutions
from tools.one_page import ROOT, one_page, parts, printed_parts
from tools.refresh import lessons

NAMES = [name for _, names in printed_parts() for name in names]
with_solutions = pytest.mark.skipif(
    not has_solutions(ROOT / "_config.yml"), reason="_config.yml leaves the solutions out"
)


def letters(text):
    """A PDF keeps neither the spaces nor the ligatures of its source."""
    return re.sub(r"\W", "", normalize("NFKC", text))


@cache
def article(site, name):
    return BeautifulSoup((site / f"{name}.html").read_text("utf-8"), "html.parser").article


@pytest.fixture(scope="module")
def pdf(site):
    return PdfReader(site / "brines.pdf")


@pytest.fixture(scope="module")
def texts(pdf):
    return [page.extract_text() for page in pdf.pages]


@pytest.fixture(scope="module")
def page(site):
    with laid_out(site) as page:
        yield page


def test_the_site_links_to_it_and_a_copy_is_at_the_released_path(site):
    assert article(site, NAMES[0]).select('a[href="../brines.pdf"]')
    assert (site.parent / "latex" / "brines.pdf").read_bytes() == (site / "brines.pdf").read_bytes()


def test_every_page_is_numbered(texts):
    assert [k for k, text in enumerate(texts, 1) if not text.rstrip().endswith(str(k))] == []


def test_the_contents_give_the_page_of_every_chapter_and_section(site, texts):
    contents, earlier = normalize("NFKC", "\n".join(texts)).partition("Contents")[2], 2
    for name in NAMES:
        for heading in article(site, name).select("section > :is(h1, h2)"):
            words = letters(heading.text)
            entry = re.search(r"\W*".join(words) + r"\W*(\d+)", contents)
            number = int(entry[1])
            assert number >= earlier
            assert words in letters(texts[number - 1]), heading.text
            contents, earlier = contents[entry.end() :], number


@pytest.mark.house_style
def test_of_the_reference_it_has_only_what_the_lessons_need():
    kept = [name.rpartition("/")[2] for name in NAMES if "/reference/" in name]
    assert sorted(kept) == ["bibliography", "data_sources", "errata", "scorecard", "symbols"]
    assert len(NAMES) == 1 + len(lessons()) + len(kept)


@with_solutions
def test_the_solutions_are_at_the_back_and_the_page_numbers_lead_both_ways(texts, page):
    sheets = [letters(text) for text in texts]
    titles = page.locator("div.solution > .admonition-title > a.reference").all_inner_texts()
    assert len(titles) == page.locator("div.exercise").count() > 0
    for title in map(letters, titles):
        # The prose may cite an exercise too, so more than one page may have its title.
        candidates = [k for k, sheet in enumerate(sheets, 1) if title in sheet]
        (back,) = (k for k, sheet in enumerate(sheets, 1) if f"Solutionto{title}" in sheet)
        assert any(
            f"Solutiononpage{back}" in sheets[at - 1] and f"Exerciseonpage{at}" in sheets[back - 1]
            for at in candidates
        ), title
    assert page.locator(".book-chapter:not(:last-child) div.solution").count() == 0


def test_a_link_to_what_is_left_out_goes_to_the_site_if_its_address_is_known(site):
    address = "https://example.org/book/"
    known, unknown = (BeautifulSoup(one_page(site, a), "html.parser") for a in (address, None))
    assert address in known.select_one(".cover").text
    links = {link["href"] for link in known.select(f".book-chapter a[href^='{address}']")}
    paths = {link.removeprefix(address).partition("#")[0] for link in links}
    assert paths & {f"{name}.html" for _, names in parts() for name in names if name not in NAMES}
    assert [path for path in paths if not (site / path).is_file()] == []
    assert not unknown.select(f"a[href^='{address}'], a[href^='file:']")


def test_a_site_without_solutions_gives_a_handout_that_promises_none(site, tmp_path):
    shutil.copytree(site / "chapters", tmp_path / "chapters")
    for path in (tmp_path / f"{name}.html" for name in NAMES):
        path.write_text(path.read_text("utf-8").replace('class="solution ', 'class="'), "utf-8")
    handout = BeautifulSoup(one_page(tmp_path), "html.parser")
    assert "solutions" not in handout.select_one(".cover").text
    assert not handout.select("[id^=solutions--], [href^='#solutions--'], .page-of")


@with_solutions
def test_every_solution_is_printed_to_its_last_words(texts, page):
    whole = letters("".join(texts))
    exercises = sum(path.read_text("utf-8").count("{exercise}") for path in lessons())
    assert whole.count("SolutiontoExercise") == exercises
    last_paragraphs = page.locator("div.solution > section > p:last-child:not(:has(.math))")
    endings = [letters(words)[-25:] for words in last_paragraphs.all_text_contents()]
    assert endings
    assert [ending for ending in endings if ending not in whole] == []


def test_nothing_asks_for_a_click(page, pdf, texts):
    assert (
        page.locator("input, button, .views, .more, details:not([open])")
        .filter(visible=True)
        .count()
        == 0
    )
    assert not re.search("▸|Download as", "".join(texts))
    links = [note.get_object() for sheet in pdf.pages for note in sheet.get("/Annots", ())]
    assert {link["/A"]["/URI"][:4] for link in links if "/A" in link} <= {"http"}
    assert {link["/Dest"] for link in links if "/Dest" in link} <= set(pdf.named_destinations)


@pytest.mark.parametrize("paper", PAPERS)
def test_the_papers_tables_are_tables_and_their_figures_are_drawn(page, paper):
    for item, label in items_of(paper).items():
        drawn = "tbody td" if item.startswith("Table") else "img, svg"
        assert page.locator(f"[id$='--{label}']").locator(drawn).filter(visible=True).count(), item


def test_each_slider_is_a_still_picture_and_each_verdict_is_printed(page, site):
    def on_the_site(selector):
        return sum(len(article(site, name).select(selector)) for name in NAMES)

    pictures = page.locator("div.slider > :is(svg, .chart-wrapper)").filter(visible=True)
    assert pictures.count() == on_the_site("div.slider") > 0
    verdicts = page.locator("div.verdict .outcome").filter(visible=True)
    assert verdicts.count() == on_the_site("details.verdict > summary .outcome") > 0


def test_equations_and_pictures_are_drawn_and_nothing_runs_off_the_paper(page):
    assert page.locator(".math:not(:has(mjx-container))").count() == 0
    assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
