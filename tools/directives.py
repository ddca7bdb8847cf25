"""The MyST directives in a notebook's Markdown, fenced with backticks or with colons."""

import re
from typing import NamedTuple

_DIRECTIVE = re.compile(
    r"^(`{3,}|:{3,})\{([\w-]+)\} ?(.*?)\n((?::[\w-]+:[^\n]*\n)*)(.*?)^\1$", re.M | re.S
)


class Piece(NamedTuple):
    """A directive, or a stretch of ordinary text, whose `directive` is empty."""

    source: str
    directive: str = ""
    title: str = ""
    options: str = ""
    body: str = ""


def pieces_of(markdown: str) -> list[Piece]:
    """A cell's Markdown, cut at its directives."""
    pieces, start = [], 0
    for found in _DIRECTIVE.finditer(markdown):
        pieces += [Piece(markdown[start : found.start()]), Piece(*found.group(0, 2, 3, 4, 5))]
        start = found.end()
    return [piece for piece in [*pieces, Piece(markdown[start:])] if piece.source.strip()]
