"""What a student is handed. `tests/published` goes on to install and run it."""

import ast
import os
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from io import BytesIO
from zipfile import ZipFile

import nbformat
import pytest

from tools.course import ROOT, write_pack
from tools.install_cell import install_code
from tools.oldest import name_of
from tools.refresh import lessons
from tools.student import write_all


@pytest.fixture(scope="module")
def notebooks(tmp_path_factory):
    return write_all(tmp_path_factory.mktemp("notebooks"))


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def imported_by(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


def test_the_pack_holds_the_notebooks_and_requires_its_own_wheel(notebooks, tmp_path):
    write_pack(notebooks, tmp_path)
    with ZipFile(tmp_path / "course.zip") as pack:
        wheel, other = pack.read("requirements.txt").decode().split()
        wheel = wheel.removeprefix("./").removesuffix("[course]")
        listed = re.findall(r"\S+\.ipynb", pack.read("README.txt").decode())
        assert sorted(pack.namelist()) == sorted([wheel, "requirements.txt", "README.txt", *listed])
        assert listed == sorted(listed) and len(listed) == len(lessons())
        assert [pack.read(name) for name in listed] == [path.read_bytes() for path in notebooks]
        assert other == "jupyterlab"
        permissions = {entry.external_attr >> 16 for entry in pack.infolist()}
        assert permissions == {notebooks[0].stat().st_mode}
        assert "brinelib/book/checks.py" in ZipFile(BytesIO(pack.read(wheel))).namelist()


def test_each_notebook_begins_by_installing_and_folds_in_colab_too(notebooks):
    for path in notebooks:
        notebook = nbformat.read(path, 4)
        nbformat.validate(notebook)
        assert install_code(os.environ) in code_cells(path)[0].source
        for cell in code_cells(path):
            collapsed = cell.metadata.get("jupyter", {}).get("source_hidden", False)
            assert (cell.metadata.get("cellView") == "form") == collapsed


def test_the_course_extra_is_what_the_notebooks_import(notebooks):
    sources = [cell.source for path in notebooks for cell in code_cells(path)]
    # Only Sphinx loads the plug-in.
    helpers = set((ROOT / "brinelib" / "book").rglob("*.py")) - {
        ROOT / "brinelib/book/myst_plugin.py"
    }
    sources += [path.read_text("utf-8") for path in helpers]
    modules = {name for source in sources for name in imported_by(source)}
    providers = packages_distributions()
    needed = {
        name_of(providers[name][0]) for name in modules - {"brinelib", *sys.stdlib_module_names}
    }
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extra = set(map(name_of, project["optional-dependencies"]["course"]))
    assert needed - set(map(name_of, project["dependencies"])) == extra
