"""The book's Markdown in the plain form that JupyterLab and Colab can show."""

import re

from pybtex.database import Entry, parse_file

from tools.cells import equation_number
from tools.directives import Piece
from tools.refresh import CHAPTERS

_BIBLIOGRAPHY = parse_file(CHAPTERS / "references.bib").entries
_CITATION = re.compile(r"\{cite:([tp])\}`(.+?)`")
_LINK_INTO_THE_BOOK = re.compile(
    r"\[([^\[\]]+)\]\((?:#[\w.-]+|[\w./-]+\.(?:md|ipynb)(?:#[\w.-]+)?)\)"
)


def _text(latex: object) -> str:
    return re.sub("[{}]", "", str(latex).replace("\\'A", "Á").replace("--", "–"))


def _authors(entry: Entry) -> list[str]:
    return [_text(" ".join(person.last_names)) for person in entry.persons["author"]]


def _citation(found: re.Match[str]) -> str:
    works = []
    for key in found[2].split(","):
        entry = _BIBLIOGRAPHY[key.strip()]
        names, year = _authors(entry), entry.fields["year"]
        who = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
        works.append(f"{who} ({year})" if found[1] == "t" else f"{who}, {year}")
    return "; ".join(works) if found[1] == "t" else f"({'; '.join(works)})"


def _reference(key: str) -> str:
    entry = _BIBLIOGRAPHY[key]
    details = ("title", "journal", "volume", "pages", "publisher", "note")
    rest = ", ".join(_text(entry.fields[name]) for name in details if name in entry.fields)
    return f"- {', '.join(_authors(entry))} ({entry.fields['year']}). {rest}."


def references(text: str) -> str:
    """A section that lists the works that a text cites, or nothing if it cites none."""
    keys = sorted({key.strip() for _, group in _CITATION.findall(text) for key in group.split(",")})
    return "\n".join(["## References\n", *map(_reference, keys)]) if keys else ""


def without_roles(text: str) -> str:
    """Citations and equations' numbers written out, and links into the book undone."""
    text = _CITATION.sub(_citation, text)
    text = re.sub(r"\{eq\}`(.+?)`", lambda found: f"Eq. {equation_number(found[1])}", text)
    return _LINK_INTO_THE_BOOK.sub(r"\1", text)


def plain(text: str) -> str:
    """Text without the book's roles and labels. An equation keeps its number."""
    text = re.sub(
        r"\$\$ \(([\w.-]+)\)$",
        lambda found: f"\\tag{{{equation_number(found[1])}}}\n$$",
        without_roles(text),
        flags=re.M,
    )
    return re.sub(r"^\([\w.-]+\)=\n", "", text, flags=re.M).strip()


def plain_piece(piece: Piece) -> str:
    """Ordinary text or an admonition. One that the page folds away is folded here too."""
    if not piece.directive:
        return plain(piece.source)
    if piece.directive != "admonition":
        raise ValueError(f"a student's notebook has no plain form for {{{piece.directive}}}")
    title, body = plain(piece.title), plain(piece.body)
    if "dropdown" in piece.options:
        return f"<details><summary><b>{title}</b> (click to open)</summary>\n\n{body}\n\n</details>"
    return re.sub("^", "> ", f"**{title}**\n\n{body}", flags=re.M)
