"""How this book lays out a chapter. None of it is science, so a fork may leave these tests out."""

import ast
import re
from itertools import pairwise

import nbformat
import pytest
from pybtex.database import parse_file

from brinelib.book.printed import PAPERS, errata
from brinelib.book.records import RECORD_MIME
from tools.exercises import asked_by
from tools.findings import items_of, read_records, read_verdicts
from tools.marked import without_solutions
from tools.refresh import CHAPTERS, lessons

pytestmark = pytest.mark.house_style
each_lesson = pytest.mark.parametrize("path", lessons(), ids=lambda path: path.stem)


def prose_of(path):
    cells = nbformat.read(path, 4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def code_of(path, tag=None):
    """The code cells that have this tag, or with "" those that are shown, or else all."""
    code = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    return [cell for cell in code if tag is None or tag in (cell.metadata.get("tags") or [""])]


def marks_of(cell):
    return [output.get("data", {}).get(RECORD_MIME, {}) for output in cell.outputs]


def names_set_in(node):
    """The names that a piece of code assigns in its own scope."""
    if isinstance(node, ast.FunctionDef):
        return {node.name}
    if isinstance(node, ast.Name):
        return {node.id} if isinstance(node.ctx, ast.Store) else set()
    if isinstance(node, ast.comprehension | ast.Lambda):
        return set()
    return set().union(*map(names_set_in, ast.iter_child_nodes(node)))


def names_set_by(cells):
    return names_set_in(ast.parse("\n".join(cell.source for cell in cells))) - {"_"}


@each_lesson
def test_chapters_share_one_outline(path):
    text = prose_of(path)
    ending = ["What to remember", "Exercises"]
    ending += ["Checking the paper"] if path.parent == CHAPTERS else []
    assert re.findall("^## (.*)", text, re.M)[-len(ending) :] == ending
    assert text.count("{exercise}") == text.count("{solution-start}") >= 4
    assert "After this chapter you can" in text


@each_lesson
def test_a_lesson_is_short_enough_for_its_sittings(path):
    lesson = prose_of(path).partition("## What to remember")[0]
    assert len(lesson.split()) <= 4000
    assert ("A good place to stop" in lesson) == (len(lesson.split()) > 3000)


@each_lesson
def test_the_student_has_work_to_do_within_the_lesson(path):
    assert len(code_of(path, "yours")) in (1, 2)
    assert "{exercise}" in prose_of(path).partition("## What to remember")[0]
    cells = nbformat.read(path, 4).cells
    end = next(k for k, cell in enumerate(cells) if "## What to remember" in cell.source)
    assert any(
        "plt.show()" in cell.source and not cell.metadata.get("tags") for cell in cells[:end]
    )


@each_lesson
def test_the_answer_to_each_prediction_is_folded_away(path):
    titles = r"\{admonition\} (Predict first|Check your prediction)\n(?::class: (.*))?"
    boxes = [(title, "dropdown" in kind) for title, kind in re.findall(titles, prose_of(path))]
    pair = [("Predict first", False), ("Check your prediction", True)]
    assert boxes and boxes == pair * (len(boxes) // 2)


@each_lesson
def test_an_exercise_takes_no_name_from_the_lesson(path):
    """A solution would otherwise change the rest of the lesson."""
    in_the_lesson = code_of(path, "") + code_of(path, "yours")
    kept = without_solutions(nbformat.read(path, 4)).cells
    working = [cell for cell in code_of(path, "") if cell not in kept] + code_of(path, "starter")
    asked = {name for cell in code_of(path) for name in asked_by(cell)}
    taken = names_set_by(cell for cell in in_the_lesson if cell in kept)
    assert taken & (names_set_by(working) | asked) == set()


@each_lesson
def test_shown_code_shows_a_result_and_the_prose_links_to_every_item(path):
    shown, to_write = code_of(path, ""), code_of(path, "yours")
    silent = [
        cell.source
        for cell, after in pairwise(nbformat.read(path, 4).cells)
        if cell in shown and not cell.outputs and after not in to_write
    ]
    assert silent == []
    labels = [m["label"] for cell in code_of(path) for m in marks_of(cell) if m.get("label")]
    assert len(labels) == len(set(labels)) > 2
    assert [label for label in labels if f"(#{label})" not in prose_of(path)] == []


@each_lesson
def test_the_set_up_only_imports(path):
    set_up = code_of(path)[0]
    assert set_up.metadata.tags == ["hide-input"]
    assert all(isinstance(s, ast.Import | ast.ImportFrom) for s in ast.parse(set_up.source).body)


@each_lesson
def test_a_folded_cell_names_its_one_job_and_keeps_its_names_to_itself(path):
    for cell in code_of(path, "hide-input")[1:]:
        title, second, *_ = [*cell.source.splitlines(), ""]
        assert re.match(r"# \w.{8}", title) and not second.startswith("#"), title
        assert sum(bool(mark.get("label")) for mark in marks_of(cell)) <= 1, title
        assert not re.search(r'"\n\s*f?"[^"]', cell.source), f"{title}: use triple quotes"
        assert "prose." not in cell.source, title
        for statement in ast.parse(cell.source).body:
            if isinstance(statement, ast.Assign):  # Only what cannot raise may run unguarded.
                if ast.unparse(statement.targets[0]) != "check":
                    ast.literal_eval(statement.value)
            else:
                assert isinstance(statement, ast.FunctionDef), title


@each_lesson
def test_no_hidden_cell_takes_a_name_from_the_lesson(path):
    shown = names_set_by(code_of(path, "") + code_of(path, "yours"))
    folded = names_set_by(code_of(path, "hide-input"))
    removed = [c for c in code_of(path, "remove-cell") if "starter" not in c.metadata.tags]
    assert shown & folded == set()
    assert (shown | folded) & names_set_by(removed) == set()
    assert [c.source for c in removed if re.search(r"\bcheck\.\w|\bChecks\(", c.source)] == []


@each_lesson
def test_every_exercise_but_a_design_question_has_a_self_check(path):
    exercises = []
    for cell in nbformat.read(path, 4).cells:
        if cell.cell_type == "code" and exercises:
            exercises[-1]["asked"] |= asked_by(cell)
        for title, options in re.findall(r"\{exercise\} (.*)\n((?::.*\n)*)", cell.source):
            exercises.append({"title": title, "open": ":class: design" in options, "asked": {}})
    assert [e["title"] for e in exercises if e["open"] == bool(e["asked"])] == []
    assert sum(e["open"] for e in exercises) == 1


@pytest.mark.parametrize("paper", PAPERS)
def test_every_table_and_figure_of_the_paper_is_checked(paper):
    records = read_records(CHAPTERS).query("paper == @paper and status != 'unavailable'")
    assert set(items_of(paper)) - set(records["item"]) == set()


@pytest.mark.parametrize("paper", PAPERS)
def test_a_chapter_cites_its_paper_and_links_its_items_in_their_order(paper):
    (page,) = read_records(CHAPTERS).query("paper == @paper")["page"].unique()
    section = prose_of(CHAPTERS / f"{page}.ipynb").partition("## The paper")[2].split("\n## ")[0]
    entry = parse_file(CHAPTERS / "references.bib").entries[
        re.search(r"\{cite:[pt]\}`(\w+)`", section)[1]
    ]
    assert re.sub(r"\W", "", entry.fields["title"]).lower() in re.sub(r"\W", "", section).lower()
    labels = list(items_of(paper).values())
    linked = [label for label in re.findall(r"\(#([\w-]+)\)", section) if label in labels]
    assert linked[-len(labels) :] == labels


@pytest.mark.parametrize("paper", PAPERS)
def test_verdicts_and_errata_are_written_sentences(paper):
    for sentence in read_verdicts(CHAPTERS).query("paper == @paper")["sentence"]:
        assert not re.match(r"Of \d+ values, \d+ agree,|Checks that|No check finds", sentence)
        assert sentence.endswith(".") and len(sentence.split()) <= 60, sentence
        assert len(re.findall(r"(?<!Eq)(?<!Eqs)(?<!Fig)(?<!Figs)(?<!al)\. ", sentence)) < 2, (
            sentence
        )
    assert all(entry["statement"].endswith(".") for entry in errata(paper).values())


@each_lesson
def test_a_section_starts_a_cell_so_that_it_can_be_deleted_whole(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown"]
    assert [cell.source for cell in cells if re.search(r"(?<!\)=)\n#{2,3} ", cell.source)] == []
