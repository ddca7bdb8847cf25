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

from brinelib.book.comparison import fixed
from brinelib.book.records import RECORD_MIME


def title_of(label: str) -> str:
    """What a label is called on the page.

    >>> title_of("vancina-table-ii"), title_of("sea-figure-a")
    ('Table II', 'Figure A')
    """
    found = re.fullmatch(r"[a-z]+-(table|figure)-([a-z0-9]+)", label)
    if not found:
        raise ValueError(f"a label reads like 'quenot-table-1' or 'sea-figure-a', not {label!r}")
    return f"{found[1].capitalize()} {found[2].upper()}"


def inline_html(markdown: str) -> str:
    """A caption or a heading as HTML. It may hold Markdown and HTML, but no LaTeX."""
    return MarkdownIt().renderInline(markdown)


def plain(html: Any) -> str:
    """HTML as plain text."""
    return unescape(re.sub("<[^>]+>", "", re.sub("<br>|&nbsp;", " ", str(html))))


def _pairs(headings: Iterable[Any]) -> list[tuple[Any, Any]]:
    """Each heading as a group, which may be empty, and a name."""
    pairs = [heading if isinstance(heading, tuple) else ("", heading) for heading in headings]
    return [(group, name) if name != "" else ("", group) for group, name in pairs]


def _header(headings: Iterable[Any]) -> str:
    """One row of headings, or two where some are pairs of a group and a name."""
    pairs = _pairs(headings)
    upper = "".join(
        f'<th scope="colgroup" colspan="{len(list(members))}">{inline_html(str(group))}</th>'
        for group, members in groupby(group for group, _ in pairs)
    )
    lower = "".join(f'<th scope="col">{inline_html(str(name))}</th>' for _, name in pairs)
    return f"<tr>{upper}</tr><tr>{lower}</tr>" if any(g for g, _ in pairs) else f"<tr>{lower}</tr>"


def _html(cells: pd.DataFrame, caption: str, label: str) -> str:
    """A table whose cells are HTML already. The first column heads the rows."""
    body = "".join(
        f'<tr><th scope="row">{first}</th>{"".join(f"<td>{cell}</td>" for cell in rest)}</tr>'
        for first, *rest in cells.to_numpy()
    )
    anchor = f' id="{label}"' if label else ""
    caption = caption and f'<caption style="text-align:left">{caption}</caption>'
    return (
        f'<div class="scroll"><table class="compact"{anchor}>{caption}'
        f"<thead>{_header(cells.columns)}</thead><tbody>{body}</tbody></table></div>"
    )


def flat_heading(heading: Any) -> str:
    """A heading, or a pair of them, as one line of plain text."""
    parts = heading if isinstance(heading, tuple) else (heading,)
    return ", ".join(plain(inline_html(str(part))) for part in parts if part != "")


def publish_table(
    parts: list[pd.DataFrame], caption: str, label: str, download: pd.DataFrame, key: str = ""
) -> None:
    """Show a table, whole or cut into `parts`, above its `key` and a link to its CSV."""
    title = title_of(label) if label else ""
    caption = inline_html(f"**{title}.** {caption}" if title else caption)
    html = _html(parts[0], caption, label)
    for part in parts[1:]:
        html += _html(part, f"<strong>{title}</strong>, continued.", "")
    if label:
        csv = quote(download.to_csv(index=False, lineterminator="\n"))
        link = f'<a download="{label}.csv" href="data:text/csv;charset=utf-8,{csv}">CSV</a>'
        html += f'<p class="key">{key} Download as {link}.</p>'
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
    display(bundle, raw=True)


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
    publish_table([cells], caption, label, text.set_axis(map(flat_heading, text.columns), axis=1))
