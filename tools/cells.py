"""Turning a notebook's cells into a page: captioned figures, labels, and one fold for the code."""

import re
from pathlib import Path
from urllib.parse import unquote

from docutils import nodes
from sphinx.application import Sphinx

from brinelib.book.tables import title_of

_VERDICT = '<details class="verdict"'
_DOWNLOAD = re.compile(r'download="([^"]+)" href="data:text/csv;charset=utf-8,([^"]*)"')


def _raw(html: str) -> nodes.raw:
    return nodes.raw(text=html, format="html")


def _parts(node: nodes.Element, kind: str) -> list[nodes.container]:
    return [part for part in node.findall(nodes.container) if part.get("nb_element") == kind]


def _label(app: Sphinx, bundle: nodes.container, label: str) -> None:
    """Let the prose of any page link to a figure or table, and join a figure to its caption."""
    docname, title = app.env.docname, title_of(label)
    app.env.domains["std"].note_hyperlink_target(label, docname, label, title)
    outputs, at = bundle.parent, bundle.parent.index(bundle)
    if title.startswith("Figure"):  # Its caption is the next output.
        outputs.insert(at + 2, _raw("</figcaption></figure>"))
        outputs.insert(at + 1, _raw("<figcaption>"))
        outputs.insert(at, _raw(f'<figure id="{label}">'))


def _name_the_folds(doctree: nodes.document) -> None:
    """End each verdict with a link to open it. In a notebook, a triangle does that job."""
    for raw in list(doctree.findall(nodes.raw)):
        if _VERDICT in raw.astext():
            link = ' <span class="more">the checks</span></summary>'
            raw.replace_self(_raw(raw.astext().replace("</summary>", link)))


def _fold(cell: nodes.container, code: list[nodes.Node], words: str) -> None:
    """Put code behind the fold of a cell's verdict, or else into a fold below the cell."""
    verdicts = [raw for raw in cell.findall(nodes.raw) if _VERDICT in raw.astext()]
    if verdicts:
        still_open = _raw(verdicts[-1].astext().removesuffix("</details>"))
        verdicts[-1].parent[:] = [still_open, *code, _raw("</details>")]
    else:
        opening = f'<details class="code"><summary><span class="more">{words}</span></summary>'
        cell.extend([_raw(opening), *code, _raw("</details>")])


def _fold_code(doctree: nodes.document) -> None:
    """Fold each hidden cell. A shared calculation shows nothing, so it joins the next fold."""
    hidden = [cell for cell in _parts(doctree, "cell_code") if cell.get("hide_mode") == "input"]
    code: list[nodes.Node] = []
    for cell in hidden:
        (source,) = _parts(cell, "cell_code_source")
        cell.remove(source)
        del cell["hide_mode"]
        code += source.children
        if cell.children or cell is hidden[0] or cell is hidden[-1]:
            _fold(cell, code, "the code" if cell.children else "set-up code")
            code = []
        else:
            cell.parent.remove(cell)


def _save_downloads(app: Sphinx, doctree: nodes.document) -> None:
    """Write each table's CSV as a file of its own, where the notebook had it inside the link."""
    folder, up = Path(app.outdir) / "tables", "../" * app.env.docname.count("/")

    def saved(link: re.Match[str]) -> str:
        folder.mkdir(parents=True, exist_ok=True)
        # The byte-order mark tells a spreadsheet that the headings are Unicode.
        (folder / link[1]).write_text(unquote(link[2]), encoding="utf-8-sig")
        return f'download="{link[1]}" href="{up}tables/{link[1]}"'

    for raw in list(doctree.findall(nodes.raw)):
        if _DOWNLOAD.search(raw.astext()):
            raw.replace_self(_raw(_DOWNLOAD.sub(saved, raw.astext())))


def equation_number(label: str) -> str:
    """What the equation labelled ``quenot-eq-9`` or ``sea-eq-a`` is called: 9, or A."""
    return label.partition("-eq-")[2].upper()


def _number_equations(app: Sphinx, doctree: nodes.document) -> None:
    """Give each equation the number that it has in its paper, or our own letter."""
    for equation in list(doctree.findall(nodes.math_block)):
        label = equation.get("label") or ""
        if "-eq-" in label:
            number = equation["number"] = equation_number(label)
            app.env.domaindata["math"]["objects"][label] = app.env.docname, number


def arrange(app: Sphinx, doctree: nodes.document) -> None:
    """Do all of this to one page, once it has been read."""
    for bundle in _parts(doctree, "mime_bundle"):
        for mark in list(bundle.findall(nodes.comment)):
            if mark.get("label"):
                _label(app, bundle, mark["label"])
    _name_the_folds(doctree)
    _fold_code(doctree)
    _save_downloads(app, doctree)
    _number_equations(app, doctree)
