"""A chapter as a student's notebook: plain Markdown, collapsed plumbing, and no solutions.

``python -m tools.student FOLDER`` writes them all. The build of the book does so too.
"""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode, v4
from pybtex.database import Entry, parse_file

from tools.cells import equation_number
from tools.exercises import Asked, answer_form, asked_by, exercise_numbers, self_check
from tools.install_cell import install_code
from tools.refresh import CHAPTERS, lessons

_BIBLIOGRAPHY = parse_file(CHAPTERS / "references.bib").entries
_DIRECTIVE = re.compile(r"^(`{3,})\{([\w-]+)\} ?(.*?)\n((?::[^\n]*\n)*)(.*?)^\1$", re.M | re.S)
_CITATION = re.compile(r"\{cite:([tp])\}`(.+?)`")
_HOW_TO_USE = """\
> **Using this notebook.** Run all the cells once. Then change any number in an open cell, and run
> them all again. The collapsed cells only draw and check, so you need not open them. The text, the
> captions and the exercises' self-checks keep to the numbers that the notebook came with."""
_EXPERIMENT = """\
# Set-up: lets you change any number, and says where a result then leaves the paper's
from brinelib.book import experiment

experiment()"""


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


def _collapsed(code: str) -> NotebookNode:
    return v4.new_code_cell(code, metadata={"jupyter": {"source_hidden": True}})


def _prose(directive: str, title: str, body: str) -> NotebookNode:
    if directive == "admonition":
        return _markdown(re.sub("^", "> ", f"**{title}**\n\n{body.strip()}", flags=re.M))
    if directive:
        raise ValueError(f"a student's notebook has no plain form for {{{directive}}}")
    return _markdown(body)


def _place_to_work(number: str, scaffold: str, asked: Asked) -> list[NotebookNode]:
    """A cell to work in, begun by the author's `scaffold` if there is one, then the self-check."""
    if not asked:
        return [v4.new_code_cell(scaffold or "# This is an open question, so it is not marked.")]
    return [
        v4.new_code_cell(scaffold or "# Do your working here."),
        _collapsed(self_check(number, asked)),
        v4.new_code_cell(answer_form(number, asked)),
    ]


def for_students(chapter: NotebookNode, numbers: Sequence[str]) -> NotebookNode:
    """The student's version of a chapter that has been run, whose exercises have these numbers."""
    cells: list[NotebookNode] = []
    remaining, number, scaffold, in_solution = iter(numbers), "", "", False
    asked: Asked = {}
    for cell in chapter.cells:
        tags = cell.metadata.get("tags", ())
        if cell.cell_type == "code":
            if "starter" in tags:
                scaffold = cell.source
            elif in_solution:
                asked |= asked_by(cell)
            elif "hide-input" in tags or "remove-input" in tags:
                cells.append(_collapsed(cell.source))
            elif "remove-cell" not in tags:
                cells.append(v4.new_code_cell(cell.source))
            continue
        for directive, title, body in _pieces(cell.source):
            if directive == "exercise":
                number, scaffold, asked = next(remaining), "", {}
                cells.append(_markdown(f"### Exercise {number}. {title}\n\n{body}"))
            elif directive == "solution-start":
                in_solution = True
            elif directive == "solution-end":
                in_solution = False
                cells += _place_to_work(number, scaffold, asked)
            elif body.strip() and not in_solution:
                cells.append(_prose(directive, title, body))
    set_up = [cell.cell_type for cell in cells].index("code")
    cells[set_up:set_up] = _markdown(_HOW_TO_USE), _collapsed(_EXPERIMENT)

    cited = _CITATION.findall(" ".join(cell.source for cell in chapter.cells))
    keys = sorted({key.strip() for _, group in cited for key in group.split(",")})
    if keys:
        cells.append(_markdown("\n".join(["## References\n", *map(_reference, keys)])))
    for place, cell in enumerate(cells):
        cell.id = f"cell-{place}"
    return v4.new_notebook(cells=cells, metadata=chapter.metadata)


def _to_run_anywhere(student: NotebookNode) -> NotebookNode:
    """Begin by installing the package, and fold for Colab what is collapsed for JupyterLab."""
    student.cells.insert(0, _collapsed(install_code(os.environ)))
    student.cells[0].id = "install"
    for cell in student.cells:
        if cell.metadata.get("jupyter", {}).get("source_hidden"):
            # Colab hides the code of a form, and shows its title.
            cell.metadata["cellView"] = "form"
            cell.source = re.sub(r"\A# ", "# @title ", cell.source)
    return student


def write_all(folder: Path, chapters: Path = CHAPTERS) -> list[Path]:
    """Write every student notebook into `folder`, with the answers that `chapters` last gave.

    Their paths come back in the order of the table of contents.
    """
    folder.mkdir(parents=True, exist_ok=True)
    sources, written = {path.name: path for path in lessons(chapters)}, []
    for name, numbers in exercise_numbers().items():
        if name in sources:
            student = for_students(nbformat.read(sources[name], as_version=4), numbers)
            nbformat.write(_to_run_anywhere(student), folder / name)
            written.append(folder / name)
    return written


if __name__ == "__main__":
    write_all(Path(sys.argv[1]))
