"""The book's Sphinx extension. It fills the ``<!-- generated: name -->`` marks in the pages.

The records come from the notebooks as this build ran them, so the pages cannot be stale.
"""

import json
import os
import re
from base64 import b64decode
from collections.abc import Callable
from pathlib import Path
from typing import Any

import vl_convert
from docutils import nodes
from sphinx.application import Sphinx

from tools import (
    cells,
    course,
    links,
    marked,
    page_heads,
    pages,
    pictures,
    scorecard,
    spacing,
    student,
)
from tools.findings import labelled_output, read_records, read_verdicts
from tools.refresh import lessons


def _as_run(app: Sphinx) -> Path:
    """The folder of the chapters as this build ran them."""
    return Path(app.outdir).parent / "jupyter_execute" / "chapters"


def _notebooks_first(app: Sphinx, env: Any, docnames: list[str]) -> None:
    written = {name for name in env.found_docs if str(env.doc2path(name)).endswith(".md")}
    docnames[:] = [name for name in docnames if name not in written] + sorted(written)


def _fill(app: Sphinx, docname: str, source: list[str]) -> None:
    if "<!-- generated:" not in source[0]:
        return
    build = Path(app.outdir).parent
    chapters = _as_run(app)
    records = read_records(chapters)
    (build / "generated").mkdir(exist_ok=True)

    def saved(name: str, write: Callable[[Path], object]) -> str:
        write(path := build / "generated" / name)
        return "/" + Path(os.path.relpath(path, app.srcdir)).as_posix()

    def exhibit(label: str) -> str:
        """A chapter's figure or table, shown again on this page."""
        output = labelled_output(chapters, label)
        if "image/png" not in output:
            tables = re.sub(r' id="[^"]*"| Download as <a.*</a>\.', "", output["text/html"])
            return f"```{{raw}} html\n{tables}\n```"
        path = saved(f"{label}.png", lambda p: p.write_bytes(b64decode(output["image/png"])))
        alt = json.dumps(output["text/plain"], ensure_ascii=False)
        return f"```{{image}} {path}\n:alt: {alt}\n:width: 660px\n```"

    table = records.drop(columns=["erratum", "anchor", "page"])
    parts: dict[str, Callable[..., str]] = {
        "headline": lambda: scorecard.headline(records),
        "bars": lambda: scorecard.bars(records),
        "verdicts": lambda: scorecard.verdicts(records, read_verdicts(chapters)),
        "badges": scorecard.badges,
        "statuses": lambda: scorecard.statuses(records),
        "scorecard": lambda: scorecard.every_check(records),
        "scorecard.csv": lambda: saved("scorecard.csv", lambda p: table.to_csv(p, index=False)),
        "territory.png": lambda: saved("territory.png", pictures.territory().savefig),
        "errata": lambda: pages.errata_list(records, exhibit),
        "sources": pages.data_sources,
        "columns": pages.result_columns,
        "exhibit": exhibit,
        "usage": pages.usage,
    }

    def filled(mark: re.Match[str]) -> str:
        name, *arguments = mark[1].split()
        return parts[name](*arguments)

    source[0] = re.sub(r"<!-- generated: (.+?) -->", filled, source[0])


def _add_repository(app: Sphinx, config: Any) -> None:
    config.html_theme_options.update(links.repository_options(os.environ))


def _add_links(app: Sphinx, doctree: nodes.document) -> None:
    docname = app.env.docname
    if docname == app.config.root_doc:
        line = links.course_links(docname)
    elif Path(app.env.doc2path(docname)).name in [path.name for path in lessons()]:
        line = links.chapter_links(docname, os.environ)
    else:
        return
    next(doctree.findall(nodes.title)).parent.insert(1, nodes.raw(text=line, format="html"))


def _drop_back_links(app: Sphinx, name: str, template: str, context: Any, doctree: Any) -> None:
    """Sphinx points a source page's links at one module, though its names belong to two."""
    if name.startswith("_modules/"):
        context["body"] = re.sub(r'<a class="viewcode-back".*?</a>', "", context["body"])


def _open_tables(app: Sphinx, name: str, template: str, context: Any, doctree: Any) -> None:
    """Give the tables of pandas and of Markdown what ours have for keys and screen readers."""
    if doctree:
        body = re.sub(r"<th\b([^>]*)>(<p></p>)?</th>", r"<td\1></td>", context["body"])
        focusable = r'\g<0> tabindex="0" aria-label="Table of values"'
        context["body"] = re.sub(r'<table [^>]*class="dataframe[^"]*"', focusable, body)


def _write_extras(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        notebooks = student.write_all(
            Path(app.outdir) / "notebooks", _as_run(app), app.config.solutions
        )
        course.write_pack(notebooks, Path(app.outdir))
        script = Path(app.outdir) / "_charts" / "vega.js"
        script.parent.mkdir(exist_ok=True)
        bundle = vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;")
        # Wrapped, because its top-level names clash with the theme's scripts.
        script.write_text(f"(function () {{\n{bundle}\n}})();", encoding="utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the hooks. Pages are read in order, so reading cannot be parallel."""
    marked.register(app)
    page_heads.register(app)
    app.connect("env-before-read-docs", _notebooks_first)
    app.connect("config-inited", _add_repository)
    app.connect("source-read", _fill)
    app.connect("doctree-read", cells.arrange)
    app.connect("doctree-read", _add_links)
    app.connect("doctree-resolved", spacing.keep_units_with_numbers)
    app.connect("html-page-context", _drop_back_links)
    app.connect("html-page-context", _open_tables)
    app.connect("build-finished", _write_extras)
    return {"parallel_read_safe": False}
