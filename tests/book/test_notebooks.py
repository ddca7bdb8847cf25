"""What nbval cannot see: cleared notebooks, missing items, and whether it can turn red."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest

from brinelib.book.printed import PAPERS, errata
from brinelib.book.records import RECORD_MIME
from tools.findings import items_of, read_records
from tools.links import chapter_links, repository_options
from tools.refresh import CHAPTERS, lessons, notebooks
from tools.student import for_students

FIRST = notebooks()[0]
each_lesson = pytest.mark.parametrize("path", lessons(), ids=lambda path: path.stem)


def assert_was_run(notebook):
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1)), (
        "run `make refresh`"
    )
    for cell in code:
        assert not re.search(
            "nbval|raises-exception|skip-execution", f"{cell.metadata} {cell.source}", re.I
        )
        assert not [
            o for o in cell.outputs if o.output_type == "error" or o.get("name") == "stderr"
        ]


@pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)
def test_every_cell_was_run_and_none_is_exempt(path):
    assert_was_run(nbformat.read(path, 4))


def test_a_cleared_notebook_is_caught():
    notebook = nbformat.read(FIRST, 4)
    for cell in notebook.cells:
        cell.update(outputs=[], execution_count=None)
    with pytest.raises(AssertionError, match="make refresh"):
        assert_was_run(notebook)


@pytest.mark.parametrize(
    ("file", "old", "new", "blamed"),
    [
        ("models/saline_water.py", "1008.05475", "1008.15475", "Table 2, density"),
        ("data/papers/quenot/table_3.csv", "3.41035", "3.41036", "Table 3, molarity"),
        ("models/saline_water.py", "57.6565", "np.nan", "computed nan"),
    ],
    ids=["a wrong constant", "a wrong printed value", "a NaN"],
)
def test_the_run_turns_red_for(tmp_path, file, old, new, blamed):
    target = shutil.copytree(CHAPTERS.parent / "brinelib", tmp_path / "brinelib") / file
    target.write_text(target.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    shutil.copy(FIRST, tmp_path)
    # Lax mode ignores the stored outputs, so only the comparison with the paper can fail.
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-x",
        "--nbval-lax",
        "--nbval-current-env",
        FIRST.name,
    ]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 1
    assert blamed in run.stdout


@each_lesson
def test_chapters_share_one_outline(path):
    cells = nbformat.read(path, 4).cells
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    ending = ["What agrees and what does not"] if path.parent == CHAPTERS else []
    ending += ["What to remember", "Exercises"]
    assert re.findall("^## (.*)", text, re.M)[-len(ending) :] == ending
    assert text.count("{exercise}") == text.count("{solution-start}") >= 4
    assert "After this chapter you can" in text
    assert "Predict first" in text


@each_lesson
def test_shown_code_shows_a_result_and_the_prose_links_to_every_item(path):
    cells = nbformat.read(path, 4).cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert [cell.source for cell in code if not (cell.metadata.get("tags") or cell.outputs)] == []
    prose = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
    marks = [o.get("data", {}).get(RECORD_MIME, {}) for cell in code for o in cell.outputs]
    labels = [mark["label"] for mark in marks if mark.get("label")]
    assert len(labels) == len(set(labels)) > 2
    assert [label for label in labels if f"(#{label})" not in prose] == []


@each_lesson
def test_the_student_notebook_is_plain_and_needs_no_solution(path, tmp_path):
    chapter = nbformat.read(path, 4)
    student = for_students(chapter)
    nbformat.validate(student)
    text = "\n".join(cell.source for cell in student.cells if cell.cell_type == "markdown")
    assert not re.search(r"```\{|\{[\w:]+\}`|^:\w+:|\]\(#|\$\$ \(", text, re.M)
    exercises = [
        k for k, cell in enumerate(student.cells) if cell.source.startswith("### Exercise ")
    ]
    assert len(exercises) == " ".join(cell.source for cell in chapter.cells).count("{exercise}")
    assert all(student.cells[k + 1].source == "" for k in exercises)
    # Its code is the chapter's, which nbval runs, less the solutions. No name may go missing.
    nbformat.write(student, tmp_path / path.name)
    lint = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821", tmp_path]
    assert subprocess.run(lint, capture_output=True).returncode == 0


def test_only_the_workflow_adds_outside_links():
    workflow = {
        "GITHUB_SERVER_URL": "https://example.org",
        "GITHUB_REPOSITORY": "a/b",
        "GITHUB_REF_NAME": "main",
    }
    assert "http" not in chapter_links("chapters/one", {})
    links = chapter_links("chapters/one", workflow)
    assert "/v2/gh/a/b/main?labpath=notebooks/one.ipynb" in links
    assert "/github/a/b/blob/main/chapters/one.ipynb" in links
    assert repository_options(workflow)["repository_url"] == "https://example.org/a/b"


def test_all_44_tables_and_figures_are_on_the_scorecard():
    records = read_records(CHAPTERS)
    wanted = {(paper, item) for paper in PAPERS for item in items_of(paper)}
    assert (len(wanted), sum(item.startswith("Table") for _, item in wanted)) == (44, 19)
    done = records[records["status"] != "unavailable"]
    assert wanted - set(zip(done["paper"], done["item"], strict=True)) == set()
    assert not records.duplicated(["page", "anchor"]).any()


@pytest.mark.parametrize("paper", PAPERS)
def test_every_erratum_is_asserted_once(paper):
    keys = read_records(CHAPTERS).query("paper == @paper and erratum != ''")["erratum"]
    assert sorted(keys) == sorted(errata(paper))
