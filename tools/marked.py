"""A build for marked work, which has no solutions and no self-checks.

The switch is ``solutions: false`` in ``_config.yml``. The solutions are taken out as each notebook
is read, so nothing that is made from the pages can hold them.
"""

import re
import shutil
from pathlib import Path

import nbformat
import yaml
from nbformat import NotebookNode
from sphinx.application import Sphinx

from tools.directives import pieces_of
from tools.links import HANDOUT

_ABOUT_SOLUTIONS = re.compile(r"<!-- if solutions -->(.*?)<!-- end if -->", re.S)


def has_solutions(config: Path) -> bool:
    """How the switch stands in a ``_config.yml``."""
    return yaml.safe_load(config.read_text("utf-8"))["sphinx"]["config"].get("solutions", True)


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """A notebook without its solutions, or the checks on its prose, which may quote them."""
    cells, in_solution = [], False
    for cell in notebook.cells:
        if cell.cell_type != "markdown":
            tags = set(cell.metadata.get("tags", ()))
            is_a_check = "remove-cell" in tags and not tags & {"starter", "trials"}
            if not (in_solution or is_a_check):
                cells.append(cell)
            continue
        kept = []
        for piece in pieces_of(cell.source):
            if piece.directive in ("solution-start", "solution-end"):
                in_solution = piece.directive == "solution-start"
            elif not in_solution and piece.directive != "solution":
                kept.append(piece.source.strip("\n"))
        if kept:
            cells.append(nbformat.from_dict(cell | {"source": "\n\n".join(kept)}))
    return nbformat.from_dict(notebook | {"cells": cells})


def _as_built(app: Sphinx, docname: str, text: str) -> str:
    if str(app.env.doc2path(docname)).endswith(".md"):
        return _ABOUT_SOLUTIONS.sub(r"\1" if app.config.solutions else "", text)
    if app.config.solutions:
        return text
    return nbformat.writes(without_solutions(nbformat.reads(text, as_version=4)))


def _clear_earlier_builds(app: Sphinx) -> None:
    """Sphinx leaves old files in place, and a picture or a handout may be from a solution."""
    if not app.config.solutions:
        site = Path(app.outdir)
        shutil.rmtree(site)
        site.mkdir()
        (site.parent / "latex" / HANDOUT).unlink(missing_ok=True)


def _read(app: Sphinx, docname: str, source: list[str]) -> None:
    source[0] = _as_built(app, docname, source[0])


def _replace_the_sources(app: Sphinx, error: Exception | None) -> None:
    """Each page offers its source to download, which Sphinx copies straight from the file."""
    if not app.config.solutions:
        sources = Path(app.outdir) / "_sources"
        for path in sources.rglob("*.ipynb"):
            docname = path.relative_to(sources).with_suffix("").as_posix()
            path.write_text(_as_built(app, docname, path.read_text("utf-8")), "utf-8")


def register(app: Sphinx) -> None:
    """Add the switch to a build."""
    app.add_config_value("solutions", True, "env")
    app.connect("builder-inited", _clear_earlier_builds, priority=0)
    app.connect("source-read", _read)
    app.connect("build-finished", _replace_the_sources)
