"""A chapter as a student's notebook: plain Markdown, collapsed plumbing, and no solutions.

``python -m tools.student FOLDER`` writes them all. The build of the book does so too.
"""

import re
import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode, v4
from pybtex.database import Entry, parse_file

from tools.cells import equation_number
from tools.refresh import CHAPTERS, lessons

_BIBLIOGRAPHY = parse_file(CHAPTERS.parent / "references.bib").entries
_DIRECTIVE = re.compile(r"^(`{3,})\{([\w-]+)\} ?(.*?)\n((?::[^\n]*\n)*)(.*?)^\1$", re.M | re.S)
_CITATION = re.compile(r"\{cite:([tp])\}`(.+?)`")
_HIDDEN = {"hide-input", "remove-input", "remove-cell"}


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


def _plain_markdown(text: str) -> str:
    """Citations and equations' numbers written out, and links to the book's pages undone."""
    text = _CITATION.sub(_citation, text)
    text = re.sub(r"\{eq\}`(.+?)`", lambda found: f"Eq. {equation_number(found[1])}", text)
    text = re.sub(
        r"\$\$ \(([\w.-]+)\)$",
        lambda found: f"\\tag{{{equation_number(found[1])}}}\n$$",
        text,
        flags=re.M,
    )
    text = re.sub(r"^\([\w.-]+\)=\n", "", text, flags=re.M)
    return re.sub(r"\[([^\]]+)\]\((?:#[\w.-]+|[\w./-]+\.(?:md|ipynb)(?:#[\w.-]+)?)\)", r"\1", text)


def _markdown(text: str) -> NotebookNode:
    return v4.new_markdown_cell(_plain_markdown(text).strip())


def _pieces(text: str) -> list[tuple[str, str, str]]:
    """A Markdown cell as the name, title and body of each directive or stretch of text."""
    pieces, start = [], 0
    for found in _DIRECTIVE.finditer(text):
        pieces += [("", "", text[start : found.start()]), (found[2], found[3], found[5])]
        start = found.end()
    return [*pieces, ("", "", text[start:])]


def for_students(chapter: NotebookNode) -> NotebookNode:
    """The student's version of one chapter, with no outputs."""
    cells, exercises, in_solution = [], 0, False
    for cell in chapter.cells:
        if cell.cell_type == "code":
            if not in_solution:
                hidden = _HIDDEN.intersection(cell.metadata.get("tags", ()))
                metadata = {"jupyter": {"source_hidden": True}} if hidden else {}
                cells.append(v4.new_code_cell(cell.source, metadata=metadata))
            continue
        for directive, title, body in _pieces(cell.source):
            if directive in ("solution-start", "solution-end"):
                in_solution = directive == "solution-start"
            elif in_solution or not body.strip():
                continue
            elif directive == "exercise":
                exercises += 1
                cells += [
                    _markdown(f"### Exercise {exercises}. {title}\n\n{body}"),
                    v4.new_code_cell(),
                ]
            elif directive == "admonition":
                cells.append(
                    _markdown(re.sub("^", "> ", f"**{title}**\n\n{body.strip()}", flags=re.M))
                )
            elif directive:
                raise ValueError(f"a student's notebook has no plain form for {{{directive}}}")
            else:
                cells.append(_markdown(body))

    cited = _CITATION.findall(" ".join(cell.source for cell in chapter.cells))
    keys = sorted({key.strip() for _, group in cited for key in group.split(",")})
    if keys:
        cells.append(_markdown("\n".join(["## References\n", *map(_reference, keys)])))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    return v4.new_notebook(cells=cells, metadata=chapter.metadata)


def write_all(folder: Path) -> None:
    """Write every chapter's student notebook into `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in lessons():
        nbformat.write(for_students(nbformat.read(path, as_version=4)), folder / path.name)


if __name__ == "__main__":
    write_all(Path(sys.argv[1]))
