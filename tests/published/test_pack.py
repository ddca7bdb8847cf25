"""The course pack as a student meets it: unzipped away from the checkout, in a new environment.

It is installed at the pinned versions, or with ``BRINELIB_UNPINNED=1`` at the newest.
"""

import os
import re
import shutil
import subprocess
import sys
from zipfile import ZipFile

import nbformat
import pytest

from tools.course import ROOT, copy_package
from tools.install_cell import install_code
from tools.oldest import name_of
from tools.refresh import lessons

CONSTRAINTS = ROOT / "constraints.txt"
PINNED = not os.environ.get("BRINELIB_UNPINNED")


def windows_locale(folder):
    """The variables that give programs Windows's usual encoding, if this system can compile it."""
    command = ["localedef", "-f", "CP1252", "-i", "en_US", folder / "en_US.CP1252"]
    if shutil.which("localedef") and subprocess.run(command, capture_output=True).returncode == 0:
        return {"LOCPATH": str(folder), "LC_ALL": "en_US.CP1252"}
    return {}


class Student:
    """The unzipped pack, and an environment that knows nothing of the one that runs the tests."""

    def __init__(self, pack, folder):
        self.folder = folder
        with ZipFile(pack) as archive:
            archive.extractall(folder)
        subprocess.run([sys.executable, "-m", "venv", folder / ".venv"], check=True)
        self.programs = folder / ".venv" / ("Scripts" if os.name == "nt" else "bin")
        self.environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith("PYTHON")},
            "PATH": f"{self.programs}{os.pathsep}{os.environ['PATH']}",
            **windows_locale(folder / ".venv"),
        }

    def run(self, program, *arguments):
        result = subprocess.run(
            [shutil.which(program, path=self.programs), *arguments],
            cwd=self.folder,
            env=self.environment,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
        return result.stdout

    def install(self, *requirements):
        self.run("pip", "install", *(["-c", CONSTRAINTS] if PINNED else []), *requirements)

    def installed(self):
        return set(map(name_of, self.run("pip", "list", "--format=freeze").split()))

    def outputs_of(self, notebook):
        # Like JupyterLab, this reads a notebook as UTF-8. `jupyter execute` goes by the locale.
        self.run("jupyter", "nbconvert", "--execute", "--to", "notebook", "--inplace", notebook)
        cells = nbformat.read(notebook, 4).cells
        return [output for cell in cells for output in cell.get("outputs", ())]


@pytest.fixture(scope="module")
def student(site, tmp_path_factory):
    student = Student(site / "course.zip", tmp_path_factory.mktemp("my course"))
    student.install("-r", "requirements.txt")
    return student


@pytest.fixture
def without_the_package(student):
    student.run("pip", "uninstall", "--yes", "brinelib")
    yield student
    student.install("-r", "requirements.txt")


def test_it_installs_the_package_and_jupyterlab_without_the_book_tools(student):
    book_tools = {"sphinx", "docutils", "jupyter-book", "myst-nb", "vl-convert-python"}
    assert not student.installed() & book_tools
    assert student.run("jupyter", "lab", "--version")[0].isdigit()
    assert student.run("python", "-c", "import brinelib; print('.venv' in brinelib.__file__)") == (
        "True\n"
    )


@pytest.mark.skipif(not PINNED, reason="the newest versions may need more")
def test_all_that_it_installs_is_pinned(student):
    pinned = map(name_of, CONSTRAINTS.read_text("utf-8").splitlines())
    assert student.installed() - {"brinelib", "pip", *pinned} == set()


def test_the_student_has_the_encoding_of_windows(student):
    if "LOCPATH" not in student.environment:
        pytest.skip("no cp1252 locale could be compiled, so the pack runs in this system's own")
    script = "import sys; print(open(sys.executable).encoding.lower())"
    assert student.run("python", "-c", script) == "cp1252\n"


@pytest.mark.parametrize("name", [path.name for path in lessons()])
def test_each_notebook_runs_to_the_papers_results_without_a_warning(student, site, name):
    on_the_site = (site / "notebooks" / name).read_bytes()
    (packed,) = (p for p in student.folder.glob("*.ipynb") if p.read_bytes() == on_the_site)
    outputs = student.outputs_of(packed)
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    # A student's folded cell does not raise, but says so.
    words = " ".join(output.get("data", {}).get("text/plain", "") for output in outputs)
    assert not re.search(".*([Yy]our changes|This cell ).*", words)
    assert any("image/png" in output.get("data", {}) for output in outputs)


def test_the_first_cell_installs_the_wheel_beside_it(without_the_package, site):
    student = without_the_package
    notebook = shutil.copy(site / "notebooks" / lessons()[0].name, student.folder / "copy.ipynb")
    assert student.outputs_of(notebook)[0].text.startswith("Installing brinelib")
    assert ".whl" in student.run("pip", "freeze")


def test_the_first_cell_installs_the_commit_that_was_built(
    without_the_package, tmp_path, monkeypatch
):
    repository = tmp_path / "owner" / "book"
    copy_package(repository)

    def git(*arguments):
        command = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", *arguments]
        return subprocess.check_output(command, cwd=repository, encoding="utf-8").strip()

    git("init", "--initial-branch", "main")
    commits = []
    for name in ("built", "later"):
        (repository / "brinelib" / "commit.py").write_text(f"NAME = {name!r}", encoding="utf-8")
        git("add", ".")
        git("commit", "-m", name)
        commits.append(git("rev-parse", "HEAD"))
    workflow = {
        "GITHUB_SERVER_URL": "https://localhost",
        "GITHUB_REPOSITORY": "owner/book",
        "GITHUB_SHA": commits[0],
    }
    # The cell has an address of the published form, which git is told to read as this folder.
    for name, value in {
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{tmp_path.as_uri()}.insteadOf",
        "GIT_CONFIG_VALUE_0": workflow["GITHUB_SERVER_URL"],
    }.items():
        monkeypatch.setitem(without_the_package.environment, name, value)
    if PINNED:  # An isolated build would take the newest setuptools. To pip, "0" turns it off.
        without_the_package.install("setuptools")
        monkeypatch.setitem(without_the_package.environment, "PIP_NO_BUILD_ISOLATION", "0")
    sources = [install_code(workflow), "from brinelib.commit import NAME; print(NAME)"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    nbformat.write(notebook, tmp_path / "alone.ipynb")
    assert without_the_package.outputs_of(tmp_path / "alone.ipynb")[-1].text == "built\n"
