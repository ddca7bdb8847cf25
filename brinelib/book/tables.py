"""Tables on the page: a caption, real headings, and a CSV to download."""

import re
from collections.abc import Iterable, Mapping
from html import escape, unescape
from itertools import groupby
from typing import Any
from urllib.parse import quote

import pandas as pd
from IPython.display import display
from markdown_it import MarkdownIt
from markdown_it.token import Token

from brinelib.book.comparison import fixed
from brinelib.book.edits import compare_with_the_book, numbers_in
from brinelib.book.records import RECORD_MIME

#: In a cell, parts the value from what is said beside it.
ASIDE = "<!--aside-->"

# These rules travel with each table, so that it works in a notebook too. Where a viewer drops
# them, and on paper, our values are shown.
_STYLE = """<style>
.table-block [data-pad]::after { content: attr(data-pad); visibility: hidden }
.table-block .aside { display: inline-block; text-align: left; white-space: nowrap }
.table-block td { font-variant-numeric: tabular-nums; white-space: nowrap }
.table-block th[scope="colgroup"] { text-align: center }
.table-block .given { opacity: 0.6 }
@media screen {
.table-block:has([value="ours"]:not(:checked)) [data-view="ours"] { display: none }
.table-block:has([value="as printed"]:checked) [data-view="as printed"],
.table-block:has([value="difference"]:checked) [data-view="difference"] {
display: revert !important }
}
</style>"""


def title_of(label: str) -> str:
    """What a label is called on the page.

    >>> title_of("vancina-table-ii"), title_of("sea-figure-a")
    ('Table II', 'Figure A')
    """
    found = re.fullmatch(r"[a-z]+-(table|figure)-([a-z0-9]+)", label)
    if not found:
        raise ValueError(f"a label reads like 'quenot-table-1' or 'sea-figure-a', not {label!r}")
    return f"{found[1].capitalize()} {found[2].upper()}"


def unwrapped(text: str) -> str:
    """Text that was typed over several lines, as one."""
    return re.sub(r"[ \n]+", " ", text).strip()


def inline_html(markdown: str) -> str:
    """A caption as HTML. It may hold Markdown and HTML, but no LaTeX."""
    return MarkdownIt().renderInline(unwrapped(markdown))


def _harmless_tag(renderer: Any, tokens: list[Token], at: int, *_: Any) -> str:
    tag = tokens[at].content
    return tag if re.fullmatch("</?(b|br|i|small|sub|sup)>", tag) else escape(tag)


# A heading may come from a user's sheet, so it gets emphasis and a few harmless tags only.
_HEADINGS = MarkdownIt("zero", {"html": True})
_HEADINGS.enable(["backticks", "emphasis", "entity", "escape", "html_inline"])
_HEADINGS.add_render_rule("html_inline", _harmless_tag)


def _heading_html(heading: Any) -> str:
    r"""A heading as HTML. A backslash makes the next character plain.

    >>> _heading_html(r"*a*<sub>w</sub> <img src=x> \<b>")
    '<em>a</em><sub>w</sub> &lt;img src=x&gt; &lt;b&gt;'
    """
    return _HEADINGS.renderInline(str(heading))


def plain(html: Any) -> str:
    """HTML as plain text."""
    return unescape(re.sub("<[^>]+>", "", re.sub("<br>|&nbsp;", " ", str(html))))


def _pairs(headings: Iterable[Any]) -> list[tuple[Any, Any]]:
    """Each heading as a group, which may be empty, and a name."""
    pairs = [heading if isinstance(heading, tuple) else ("", heading) for heading in headings]
    return [(group, name) if name != "" else ("", group) for group, name in pairs]


def _th(html: str, scope: str, more: str = "") -> str:
    """A heading's cell. An empty one heads nothing, so a screen reader is given a plain cell."""
    return f'<th scope="{scope}"{more}>{html}</th>' if html else f"<td{more}></td>"


def _header(cells: pd.DataFrame) -> str:
    """One row of headings, or two where some are pairs of a group and a name."""
    pairs = _pairs(cells.columns)
    upper = "".join(
        _th(_heading_html(group), "colgroup", f' colspan="{len(list(members))}"')
        for group, members in groupby(group for group, _ in pairs)
    )
    lower = ""
    for (_, name), column in zip(pairs, cells.to_numpy().T, strict=True):
        # A column with asides has its values on the left, and its heading belongs over them.
        side = ' style="text-align:left"' if any(ASIDE in str(cell) for cell in column) else ""
        lower += _th(_heading_html(name), "col", side)
    return f"<tr>{upper}</tr><tr>{lower}</tr>" if any(g for g, _ in pairs) else f"<tr>{lower}</tr>"


def _aligned(column: Iterable[Any]) -> list[str]:
    """A column's cells, padded on the right so that their decimal points fall in line."""
    values, tails, asides = [], [], []
    for cell in column:
        value, _, aside = str(cell).partition(ASIDE)
        number = re.fullmatch(r"[−+]?[\d,]+(\.\d+)?", plain(value))
        values.append(value)
        tails.append((number[1] or "") if number else None)
        asides.append(aside)
    longest = max((tail for tail in tails if tail), key=len, default="")
    room = max((len(plain(aside)) for aside in asides), default=0)

    cells = []
    for value, tail, aside in zip(values, tails, asides, strict=True):
        if tail is not None and len(tail) < len(longest):
            # Unseen digits take up just the width of the ones that are missing, in any font.
            value += f'<span data-pad="{re.sub("[1-9]", "0", longest[len(tail) :])}"></span>'
        if room:
            value += f'<span class="aside" style="width:{room}ch">{aside}</span>'
        cells.append(value)
    return cells


def _body(cells: pd.DataFrame, view: str) -> str:
    """The rows of a table whose cells are HTML already. The first column heads the rows."""
    first, *others = cells.to_numpy().T
    rows = ""
    for heading, *values in zip(first, *map(_aligned, others), strict=True):
        rows += "<tr>" + _th(str(heading).replace(ASIDE, ""), "row")
        rows += "".join(f"<td>{value}</td>" for value in values) + "</tr>"
    return f'<tbody data-view="{view}"{"" if view == "ours" else " hidden"}>{rows}</tbody>'


def _html(views: Mapping[str, pd.DataFrame], caption: str, label: str) -> str:
    """One table, with a body for each view of it. It takes the focus, so that keys scroll it."""
    anchor = f' id="{label}"' if label else ""
    headings = escape("; ".join(map(flat_heading, views["ours"].columns)).strip("; "))
    name = "" if caption else f' aria-label="Table of {headings}"'
    caption = caption and f'<caption style="text-align:left">{caption}</caption>'
    bodies = "".join(_body(cells, view) for view, cells in views.items())
    return (
        f'<div class="scroll"><table class="compact" tabindex="0"{anchor}{name}>{caption}'
        f"<thead>{_header(views['ours'])}</thead>{bodies}</table></div>"
    )


def _switch(views: Iterable[str], label: str) -> str:
    """Radio buttons, which need no script and answer to the arrow keys."""
    buttons = "".join(
        f'<label><input type="radio" name="{label}-view" value="{view}" autocomplete="off"'
        f"{' checked' if view == 'ours' else ''}> {view}</label> "
        for view in views
    )
    return f'<div class="views" role="radiogroup" aria-label="{title_of(label)}">{buttons}</div>'


def flat_heading(heading: Any) -> str:
    """A heading, or a pair of them, as one line of plain text."""
    parts = heading if isinstance(heading, tuple) else (heading,)
    return ", ".join(plain(_heading_html(part)) for part in parts if part != "")


def publish_table(
    views: Mapping[str, list[pd.DataFrame]],
    caption: str,
    label: str,
    download: pd.DataFrame,
    key: str = "",
) -> None:
    """Show a table above its `key` and a link to its CSV.

    Each view of it is a list of the parts into which it is cut. The view "ours" is shown first.
    """
    title = title_of(label) if label else ""
    caption = inline_html(f"**{title}.** {caption}" if title else caption)
    parts = views["ours"]
    html = _switch(views, label) if len(views) > 1 else ""
    for k in range(len(parts)):
        part = {view: cut[k] for view, cut in views.items()}
        if k == 0:
            html += _html(part, caption, label)
        else:
            html += _html(part, f"<strong>{title}</strong>, continued.", "")
    if label:
        csv = quote(download.to_csv(index=False, lineterminator="\n"))
        link = f'<a download="{label}.csv" href="data:text/csv;charset=utf-8,{csv}">CSV</a>'
        html += f'<p class="key">{key} Download as {link}.</p>'
    # In a notebook that it does not trust, JupyterLab drops an attribute that has no value.
    html = f'<div class="table-block">{html}</div>{_STYLE}'.replace(" hidden>", ' hidden="hidden">')
    text = [plain(caption)]
    for part in parts:
        pairs = _pairs(part.columns)
        groups = {group for group, _ in pairs if group}
        if len(groups) == 1:  # Its name stands once above the table, and not over every column.
            text.append(flat_heading(groups.pop()))
            pairs = [("", name) for _, name in pairs]
        names = [flat_heading(pair) for pair in pairs]
        text.append(part.map(plain).set_axis(names, axis=1).to_string(index=False, line_width=90))
    bundle = {"text/html": html, "text/plain": "\n".join(text), RECORD_MIME: {"label": label}}
    series = [numbers_in(" ".join(column)) for column in download.to_numpy(str).T]
    summary = compare_with_the_book(label or caption, title or "this table", series)
    display(bundle, raw=True, metadata=summary)


def show_table(
    table: pd.DataFrame, decimals: int | Mapping[str, int] = 2, caption: str = "", label: str = ""
) -> None:
    """Show a table of our own, rounded to `decimals` (one number, or one for each column).

    A `label` such as ``"sea-table-a"`` numbers it "Table A", and lets the prose link to it.
    """
    text = table.astype(object)
    for name in table.select_dtypes("float"):
        places = decimals if isinstance(decimals, int) else decimals[name]
        text[name] = [fixed(value, places) for value in table[name]]
    if not isinstance(table.index, pd.RangeIndex):
        text = text.reset_index(names=[name or "" for name in table.index.names])
    text = text.map(str)
    cells = text.map(lambda cell: re.sub(r"^-(?=\d)", "−", escape(cell)))
    download = text.set_axis(map(flat_heading, text.columns), axis=1)
    publish_table({"ours": [cells]}, caption, label, download)
