"""The built book as one HTML page, with a cover and contents, for the handout to be printed from.

It leaves out the package's manual, and moves the solutions to the back. Its pictures, styles and
scripts stay in the built site.
"""

import re
from dataclasses import dataclass
from html import escape
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urldefrag, urljoin

import yaml
from bs4 import BeautifulSoup, NavigableString, Tag

ROOT = Path(__file__).parents[1]
_PRINTED_REFERENCE = ("scorecard", "errata", "symbols", "data_sources", "bibliography")
_FOLIO = '<span class="folio">0</span>'  # Filled in once the pages are laid out.
# The theme's other scripts would fold the solutions away, and add buttons.
_SCRIPTS = re.compile(r"mathjax|sliders\.js", re.I)

_PAGE = """<!DOCTYPE html>
<html lang="en" data-theme="light" data-mode="light">
<head><meta charset="utf-8"><title>{title}</title>{head}</head>
<body class="handout"><div class="bd-content"><article class="bd-article">
<header class="cover">
<p class="book-title">{title}</p><p>{author}</p>
<p>{about_solutions}A chart with a slider is shown at one position. The sliders, the student
notebooks, the code and tolerances behind each verdict, and the manual of the Python package are on
the book's site{address}</p>
</header>
<nav class="book-contents"><h1>Contents</h1>{contents}</nav>
{chapters}
</article></div></body></html>"""


@dataclass(frozen=True)
class Chapter:
    """One page of the site: its name in ``_toc.yml``, its address, and its HTML."""

    name: str
    url: str
    page: BeautifulSoup

    @classmethod
    def read(cls, site: Path, name: str) -> "Chapter":
        path = site.resolve() / f"{name}.html"
        return cls(name, path.as_uri(), _html(path.read_text("utf-8")))

    @property
    def article(self) -> Tag:
        return self.page.select("article.bd-article")[0]

    def anchor(self, own_id: str = "") -> str:
        """An id that is unique in the whole book, and that a PDF stores without escapes."""
        return re.sub(r"[^A-Za-z0-9_.-]", "-", f"{self.name}--{own_id}")


def _read_yaml(name: str) -> dict:
    return yaml.safe_load((ROOT / name).read_text("utf-8"))


def parts() -> list[tuple[str, list[str]]]:
    """The caption and the pages of each part of the book. The first is the introduction alone."""
    toc = _read_yaml("_toc.yml")
    named = [(p["caption"], [entry["file"] for entry in p["chapters"]]) for p in toc["parts"]]
    return [("", [toc["root"]]), *named]


def printed_parts() -> list[tuple[str, list[str]]]:
    """The `parts`, without the reference pages that nobody needs on paper."""

    def is_printed(page: PurePosixPath) -> bool:
        return page.parent.name != "reference" or page.name in _PRINTED_REFERENCE

    return [(part, [n for n in names if is_printed(PurePosixPath(n))]) for part, names in parts()]


def _html(text: str) -> BeautifulSoup:
    return BeautifulSoup(text, "html.parser")


def _drop_controls(article: Tag) -> None:
    """Take out what only a click can use. Of a fold, a verdict's own sentence stays."""
    for stub in article.select("details > summary .more"):
        fold = next(parent for parent in stub.parents if parent.name == "details")
        summary = fold.select("summary")[0].extract()
        # A link to something behind the fold leads to where the fold was.
        anchors = "".join(f'<span id="{hidden["id"]}"></span>' for hidden in fold.select("[id]"))
        stub.decompose()
        fold.name = "div"
        fold.clear()
        fold.extend([_html(anchors), *summary.contents])
    for fold in article.select("details"):
        fold["open"] = ""
    for link in article.select("p.key a[download]"):
        before, after = link.previous_sibling, link.next_sibling
        if isinstance(before, NavigableString) and after and after == ".":
            before.replace_with(before.removesuffix("Download as "))
            link.extract()
            after.extract()
    for link in article.select("a.headerlink"):
        link.decompose()


def _relink(chapter: Chapter, by_url: dict[str, Chapter], site: Path, address: str | None) -> None:
    """Point a link into the one page, or else at the site's `address`, or else make it text."""
    folder = f"{site.resolve().as_uri()}/"
    for element in chapter.article.select("[id]"):
        element["id"] = chapter.anchor(str(element["id"]))
    for image in chapter.article.select("img[src]"):
        image["src"] = urljoin(chapter.url, str(image["src"]))
    for link in chapter.article.select("a[href]"):
        target = urljoin(chapter.url, str(link["href"]))
        url, own_id = urldefrag(target)
        if url in by_url:
            link["href"] = "#" + by_url[url].anchor(unquote(own_id))
        elif address and url.startswith(folder):
            link["href"] = address + target.removeprefix(folder)
        elif url.startswith(("file:", "data:")):
            del link["href"]


def _page_of(target: Tag, words: str) -> BeautifulSoup:
    return _html(f'<a class="page-of" href="#{target["id"]}">{words} on page {_FOLIO}</a>')


def _take_solutions(chapters: list[Chapter]) -> Chapter | None:
    """Move the solutions into a chapter of their own, with page numbers that lead both ways."""
    page = _html('<article class="bd-article"><section><h1>Solutions</h1></section></article>')
    back = Chapter("solutions", "", page)
    for chapter in chapters:
        if not (solutions := chapter.article.select("div.solution")):
            continue
        heading = chapter.article.select("h1")[0].decode_contents()
        section = page.new_tag("section", id=back.anchor(chapter.name))
        section.append(_html(f"<h2>{heading}</h2>"))
        exercises = {f"#{box['id']}": box for box in chapter.article.select("div.exercise[id]")}
        for solution in solutions:
            title = solution.select(".admonition-title")[0]
            exercise = exercises[str(title.select("a")[0]["href"])]
            exercise.select(".admonition-title")[0].append(_page_of(solution, "Solution"))
            title.append(_page_of(exercise, "Exercise"))
            section.append(solution)
        page.select("section")[0].append(section)
    return back if page.select("div.solution") else None


def _head(chapters: list[Chapter]) -> str:
    """Each style sheet, and each script for equations or charts, that any chapter loads."""
    tags = []
    for chapter in chapters:
        for tag in chapter.page.select("head link[rel=stylesheet], head script"):
            if tag.name == "link" or _SCRIPTS.search(str(tag)):
                for address in {"href", "src"} & set(tag.attrs):
                    tag[address] = urljoin(chapter.url, str(tag[address]))
                tags.append(str(tag))
    return "\n".join(dict.fromkeys(tags))


def _entry(level: str, heading: Tag, anchor: str) -> str:
    """A line of the contents."""
    words = heading.decode_contents()
    return f'<a class="{level}" href="#{anchor}"><span>{words}</span>{_FOLIO}</a>'


def _contents(chapter: Chapter) -> str:
    lines = [_entry("chapter", chapter.article.select("h1")[0], chapter.anchor())]
    for section in chapter.article.select("section[id]:has(> h2)"):
        lines.append(_entry("section", section.select("h2")[0], str(section["id"])))
    return f"<div>{''.join(lines)}</div>"


def one_page(site: Path, address: str | None = None) -> str:
    """The printed pages of the built `site` as one. `address` is where the site is published."""
    book = [(part, [Chapter.read(site, n) for n in names]) for part, names in printed_parts()]
    chapters = [chapter for _, own in book for chapter in own]
    by_url = {chapter.url: chapter for chapter in chapters}
    for chapter in chapters:
        _drop_controls(chapter.article)
        _relink(chapter, by_url, site, address)
    if solutions := _take_solutions(chapters):
        book.append(("", [solutions]))
        chapters.append(solutions)
    config = _read_yaml("_config.yml")
    return _PAGE.format(
        title=escape(config["title"]),
        author=escape(config["author"]),
        about_solutions="The solutions to the exercises are at the back. " if solutions else "",
        address=f':<br><a href="{escape(address)}">{escape(address)}</a>' if address else ".",
        head=_head(chapters),
        contents="".join(
            f'<p class="part">{escape(caption)}</p>' + "".join(map(_contents, own))
            for caption, own in book
        ),
        chapters="".join(
            f'<div class="book-chapter" id="{c.anchor()}">{c.article.decode_contents()}</div>'
            for c in chapters
        ),
    )
