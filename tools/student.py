"""A chapter as a student's notebook: functions to write, collapsed plumbing, and no solutions.

``python -m tools.student FOLDER`` writes them all. The build of the book does so too.
"""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path
from typing import TypeGuard

import nbformat
from nbformat import NotebookNode, v4

from brinelib.book.sealing import seal
from tools.directives import pieces_of
from tools.exercises import Exercise, asked_by, chapter_numbers, exercise_numbers
from tools.install_cell import install_code
from tools.links import site_url
from tools.marked import has_solutions, without_solutions
from tools.plain_markdown import plain, plain_piece, references, without_roles
from tools.refresh import CHAPTERS, lessons
from tools.yours import ToWrite

_WHAT_TO_DO = """\
**Run all the cells once, then read down, and fill in each `...` as you reach it.** You may change \
any number, though the text keeps to the book's. You need not open the grey bars."""
_EXPERIMENT = """\
from brinelib.book import SelfCheck, Yours, experiment
from brinelib.book.edits import watch_for_edits
from brinelib.book.working import keep_working_apart

experiment()
keep_working_apart()"""

Part = NotebookNode | Exercise | ToWrite


def _tags(cell: NotebookNode) -> Sequence[str]:
    return cell.metadata.get("tags", ())


def _collapsed(code: str) -> NotebookNode:
    # Colab hides the code of a form, and shows its title.
    metadata = {"jupyter": {"source_hidden": True}, "cellView": "form"}
    return v4.new_code_cell(re.sub(r"\A# ", "# @title ", code), metadata=metadata)


def _is_folded(part: Part) -> bool:
    return isinstance(part, NotebookNode) and bool({"hide-input", "remove-input"} & {*_tags(part)})


def _shows_nothing(part: Part) -> TypeGuard[NotebookNode]:
    """Whether this is a folded cell of imports, or of a calculation that others share."""
    return isinstance(part, NotebookNode) and _is_folded(part) and not part.outputs


def _parts(chapter: NotebookNode, numbers: Sequence[str]) -> Iterator[Part]:
    """The cells that a student gets, with an `Exercise` or a `ToWrite` where there is work."""
    remaining, exercise, in_solution = iter(numbers), Exercise(""), False
    for cell, following in zip(chapter.cells, [*chapter.cells[1:], v4.new_raw_cell()], strict=True):
        if cell.cell_type == "markdown":
            for piece in pieces_of(cell.source):
                if piece.directive == "exercise":
                    exercise = Exercise(next(remaining))
                    heading = f"### Exercise {exercise.number}. {piece.title}"
                    yield v4.new_markdown_cell(plain(f"{heading}\n\n{piece.body}"))
                    yield exercise
                elif piece.directive in ("solution-start", "solution-end"):
                    in_solution = piece.directive == "solution-start"
                elif not in_solution and piece.directive != "solution":
                    yield v4.new_markdown_cell(plain_piece(piece))
        elif "starter" in _tags(cell):
            exercise.starter = cell.source
        elif in_solution:
            exercise.asked |= asked_by(cell)
        elif "yours" in _tags(cell):
            yield ToWrite(cell.source, following.source if "trials" in _tags(following) else "")
        elif _is_folded(cell):
            yield cell
        elif "remove-cell" not in _tags(cell):
            yield v4.new_code_cell(cell.source)


def _set_up(folded: list[NotebookNode], chapter: NotebookNode, parts: list[Part]) -> NotebookNode:
    """One cell for what comes before the lesson, and for what the student should not read."""
    summaries: dict[str, object] = {}
    for cell in chapter.cells:
        for output in cell.get("outputs", ()):
            summaries |= output.get("metadata", {}).get("summaries", {})
    sealed = [f'watch_for_edits("{seal(summaries)}")']
    sealed += [part.checker() for part in parts if isinstance(part, ToWrite)]
    sealed += [part.self_check() for part in parts if isinstance(part, Exercise) and part.asked]
    code = [install_code(os.environ), *(cell.source for cell in folded), _EXPERIMENT]
    return _collapsed("# Set-up: run this first\n" + "\n\n".join([*code, "\n".join(sealed)]))


def _cells(parts: list[Part]) -> list[NotebookNode]:
    """The parts as cells. A shared calculation joins the folded cell after it, to save a bar."""
    cells: list[NotebookNode] = []
    shared: list[str] = []
    for part, following in zip(parts, [*parts[1:], v4.new_raw_cell()], strict=True):
        if isinstance(part, Exercise):
            cells += [part.working()]
            cells += [v4.new_code_cell(part.answer_form())] if part.asked else []
        elif isinstance(part, ToWrite):
            cells += [v4.new_code_cell(part.blank(), metadata={"tags": ["yours"]})]
            cells += [v4.new_code_cell(part.check())]
        elif not _is_folded(part):
            cells.append(part)
        elif _shows_nothing(part) and _is_folded(following):
            shared.append(part.source)
        else:
            title, _, code = part.source.partition("\n")
            cells.append(_collapsed(without_roles("\n\n".join([title, *shared, code]))))
            shared = []
            if not any(cell.get("outputs") for cell in cells):
                cells[-1].outputs = _picture(part)
    return cells


def _picture(cell: NotebookNode) -> list[NotebookNode]:
    """A cell's figure, if it begins with one, to be seen before anything has been run."""
    if not cell.outputs or "image/png" not in cell.outputs[0].get("data", {}):
        return []
    picture = cell.outputs[0]
    data = {mime: picture.data[mime] for mime in ("image/png", "text/plain")}
    return [v4.new_output("display_data", data, metadata=picture.metadata)]


def _with_what_to_do(first: NotebookNode, number: int) -> NotebookNode:
    """The chapter's first cell, with its number in the title and what to do just below."""
    title, _, rest = first.source.partition("\n")
    title = title.replace("# ", f"# {number}. ", 1) if number else title
    address = site_url(os.environ)
    book = f" The book is at <{address}>." if address else ""
    return v4.new_markdown_cell(f"{title}\n\n{_WHAT_TO_DO}{book}\n\n{rest.strip()}".strip())


def for_students(chapter: NotebookNode, numbers: Sequence[str], number: int = 0) -> NotebookNode:
    """The student's version of a chapter that has been run, whose exercises have these numbers."""
    parts = list(_parts(chapter, numbers))
    opening = list(takewhile(lambda part: getattr(part, "cell_type", "") == "markdown", parts))
    imports = list(filter(_shows_nothing, takewhile(_shows_nothing, parts[len(opening) :])))
    title, *cells = _cells(opening)
    cells = [_with_what_to_do(title, number), *cells, _set_up(imports, chapter, parts)]
    cells += _cells(parts[len(opening) + len(imports) :])
    if cited := references(" ".join(cell.source for cell in chapter.cells)):
        cells.append(v4.new_markdown_cell(cited))
    for place, cell in enumerate(cells):
        cell.id = cell.id if cell.id.startswith("working-") else f"cell-{place}"
    return v4.new_notebook(cells=cells, metadata=chapter.metadata)


def write_all(folder: Path, chapters: Path = CHAPTERS, solutions: bool = True) -> list[Path]:
    """Write every student notebook into `folder`, with the answers that `chapters` last gave.

    Their paths come back in the order of the table of contents.
    """
    folder.mkdir(parents=True, exist_ok=True)
    sources, written = {path.name: path for path in lessons(chapters)}, []
    for name, numbers in exercise_numbers().items():
        if name in sources:
            chapter = nbformat.read(sources[name], as_version=4)
            chapter = chapter if solutions else without_solutions(chapter)
            nbformat.write(for_students(chapter, numbers, chapter_numbers()[name]), folder / name)
            written.append(folder / name)
    return written


if __name__ == "__main__":
    write_all(Path(sys.argv[1]), solutions=has_solutions(CHAPTERS.parent / "_config.yml"))
