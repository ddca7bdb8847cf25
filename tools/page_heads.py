"""What a search engine or a shared link shows of a page: its title and its description.

A page is described by its opening sentences, so a new chapter needs nothing more.
"""

import re
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

_ENOUGH = 110  # Characters. A search engine shows about 160.
_FRONT_DOOR = """<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><title>{title}</title>{description}
<link rel="icon" href="{icon}"><meta http-equiv="refresh" content="0; url={page}"></head>
<body><a href="{page}">{title}</a></body>
</html>
"""


def opening(doctree: nodes.document) -> str:
    """The first few sentences under a page's title, or nothing if a heading comes first."""
    section = next(doctree.findall(nodes.section), nodes.section())
    paragraph = next((p.astext() for p in section.children if isinstance(p, nodes.paragraph)), "")
    words = " ".join(paragraph.split())
    enough = re.match(rf".{{{_ENOUGH},}}?(?<!\bal)[.?!](?= [A-Z])", words)
    return enough[0] if enough else words


def _description(app: Sphinx, doctree: nodes.document | None) -> str:
    """The tag that describes a page. One with no opening of its own takes the book's."""
    words = (doctree and opening(doctree)) or opening(app.env.get_doctree(app.config.root_doc))
    return f'<meta name="description" content="{escape(words)}">'


def _fill_head(app: Sphinx, name: str, template: str, context: Any, doctree: Any) -> None:
    context["metatags"] = context.get("metatags", "") + _description(app, doctree)
    if name == app.config.root_doc:  # Its heading is the book's name, which ends every title.
        context["title"] = "Introduction"


def _write_front_door(app: Sphinx, error: Exception | None) -> None:
    """The site's own address is the one that people share, though it only leads to a page."""
    if error is None and app.builder.format == "html":
        html = _FRONT_DOOR.format(
            title=escape(app.config.html_title),
            description=_description(app, None),
            icon=f"_static/{Path(app.config.html_favicon).name}",
            page=f"{app.config.root_doc}.html",
        )
        (Path(app.outdir) / "index.html").write_text(html, encoding="utf-8")


def register(app: Sphinx) -> None:
    """Add these to a build."""
    app.connect("html-page-context", _fill_head)
    app.connect("build-finished", _write_front_door)
