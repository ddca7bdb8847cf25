"""What nbval cannot see: cleared notebooks, missing items, and whether it can turn red."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest

from brinelib.book.printed import PAPERS, errata
from brinelib.book.prose import pattern_of
from brinelib.book.records import CLASSES
from tools.findings import read_records
from tools.refresh import CHAPTERS, lessons, notebooks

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


def failure_of(folder):
    """What nbval says of the first chapter in this folder, which must fail."""
    # Lax mode ignores the stored outputs, so only the notebook's own checks can fail.
    command = [sys.executable, "-m", "pytest", "-x", "--nbval-lax", "--nbval-current-env"]
    environment = os.environ | {"PYTHONPATH": f"{folder}{os.pathsep}{CHAPTERS.parent}"}
    environment |= {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_PLUGINS": "nbval.plugin"}
    run = subprocess.run(
        [*command, FIRST.name], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert run.returncode == 1
    return run.stdout


@pytest.mark.house_style  # It needs two of our tables, which a fork may drop.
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
    assert blamed in failure_of(tmp_path)


def test_a_number_changed_in_the_markdown_alone_turns_the_run_red(tmp_path):
    notebook = nbformat.read(FIRST, 4)
    quotations = re.findall(r'prose.says\("(.+?)"', " ".join(c.source for c in notebook.cells))
    cell, found = next(
        (cell, found)
        for quotation in quotations
        for cell in notebook.cells
        if cell.cell_type == "markdown" and (found := re.search(pattern_of(quotation), cell.source))
    )
    last = found.end(1) - 1
    mistyped = (int(cell.source[last]) + 1) % 10
    cell.source = f"{cell.source[:last]}{mistyped}{cell.source[last + 1 :]}"
    nbformat.write(notebook, tmp_path / FIRST.name)
    assert f"for {found[1][:-1]}{mistyped} we get" in failure_of(tmp_path)


@each_lesson
def test_the_prose_that_is_checked_is_the_notebook_s_own(path):
    code = " ".join(cell.source for cell in nbformat.read(path, 4).cells)
    assert set(re.findall(r'Prose\(\s*"(.+?)"', code)) <= {path.name}


def test_the_recomputed_values_fall_into_classes_that_add_up():
    records = read_records(CHAPTERS)
    assert records["recomputed"].sum() > 0
    assert records[list(CLASSES)].sum(axis=1).tolist() == records["recomputed"].tolist()
    assert not records.duplicated(["page", "anchor"]).any()


@pytest.mark.parametrize("paper", PAPERS)
def test_every_erratum_is_asserted(paper):
    keys = read_records(CHAPTERS).query("paper == @paper and erratum != ''")["erratum"]
    assert set(keys) == set(errata(paper)), f"assert these, or drop them from {paper}/errata.toml"


@pytest.mark.house_style  # A fork may drop a section, and its errata with it.
def test_a_released_notebook_still_finds_its_errata_and_their_corrections():
    pins = (CHAPTERS.parent / "tests" / "released_errata.txt").read_text(encoding="utf-8")
    for paper, key, cells in map(str.split, pins.splitlines()[1:]):
        assert len(errata(paper)[key].get("cells", ())) >= int(cells), key
