"""A build for marked work: no answer may be found in any file that it publishes."""

import json
import re
import shutil
from base64 import b64decode
from html import unescape
from io import BytesIO
from unicodedata import normalize
from zipfile import ZipFile

import nbformat
import pytest
from pypdf import PdfReader

from tools.exercises import asked_by
from tools.handout import write_handout
from tools.marked import has_solutions
from tools.refresh import CHAPTERS, lessons

ROOT = CHAPTERS.parent


def letters(text):
    """What survives in HTML, JSON and PDF alike."""
    return re.sub(r"[\W_]", "", normalize("NFKC", text))


def shown_by(cell):
    outputs = cell.get("outputs", ())
    return [out.get("text") or out.get("data", {}).get("text/plain", "") for out in outputs]


@pytest.fixture(scope="module")
def secrets():
    """Phrases, lines of code and results that only the solutions have, and their pictures."""
    inside, outside, pictures = [], [], []
    for path in lessons():
        in_solution = False
        for cell in nbformat.read(path, 4).cells:
            for k, part in enumerate(re.split(r"\{solution-(?:start|end)\}.*", cell.source)):
                in_solution ^= k > 0
                (inside if in_solution else outside).append(part)
            (inside if in_solution else outside).extend(shown_by(cell))
            if in_solution and cell.cell_type == "code":
                inside += [answer["hint"] for answer in asked_by(cell).values()]
                data = [output.get("data", {}) for output in cell.outputs]
                pictures += [b64decode(each["image/png"]) for each in data if "image/png" in each]
    others = [*CHAPTERS.rglob("*.md"), *CHAPTERS.glob("reference/*.ipynb")]
    others += [*(ROOT / "brinelib").rglob("*.py"), *(ROOT / "brinelib").rglob("*.toml")]
    public = letters(" ".join([*outside, *(path.read_text("utf-8") for path in others)]))
    phrases = {letters(phrase) for part in inside for phrase in re.split(r"\n|[.,] |\$", part)}
    words = set(re.findall(r"[a-z]{7,}", " ".join(inside)))
    return {
        "phrases": {phrase for phrase in phrases if len(phrase) > 20 and phrase not in public},
        "words": {word for word in words if word[:5] not in public.lower()},
        "pictures": pictures,
    }


def text_of(name, content):
    if name.endswith(".pdf"):
        return " ".join(page.extract_text() for page in PdfReader(BytesIO(content)).pages)
    if name.endswith(".ipynb"):
        cells = nbformat.reads(content.decode(), 4).cells
        return " ".join(" ".join([cell.source, *shown_by(cell)]) for cell in cells)
    text = content.decode(errors="ignore")
    return unescape(re.sub("<[^>]+>", "", text)) if name.endswith(".html") else text


def files_of(site):
    """Every file that a site publishes but the theme's own, with those inside the course pack."""
    paths = [path for path in site.rglob("*") if path.is_file()]
    for path in paths:
        if not {"_static", "_charts"} & set(path.relative_to(site).parts):
            yield path.relative_to(site).as_posix(), path.read_bytes()
    with ZipFile(site / "course.zip") as pack:
        yield from ((f"course.zip/{name}", pack.read(name)) for name in pack.namelist())


def leaks_in(site, secrets):
    """The files that give something away."""
    leaks = set()
    for name, content in files_of(site):
        if name.endswith(".png"):
            found = content in secrets["pictures"]
        elif name == "searchindex.js":
            terms = json.loads(content.decode().partition("(")[2].rstrip(")"))["terms"]
            found = any(term[:6] == word[:6] for word in secrets["words"] for term in terms)
        else:
            text = text_of(name, content)
            bare = letters(text)
            found = "check_exercise_" in text or any(each in bare for each in secrets["phrases"])
        if found:
            leaks.add(name)
    return leaks


@pytest.fixture(scope="module")
def marked(site, build_from_stored_outputs, tmp_path_factory):
    """Built from the stored outputs, on top of an ordinary build whose files must go."""
    target = tmp_path_factory.mktemp("marked")
    built = shutil.copytree(site, target / "_build" / "html")
    build_from_stored_outputs(target, solutions=False)
    assert not (built / "brines.pdf").exists()
    write_handout(built)
    return built


def test_no_answer_is_in_the_site_its_downloads_its_index_the_pack_or_the_handout(marked, secrets):
    assert leaks_in(marked, secrets) == set()


def test_the_exercises_are_still_there(marked):
    for path in lessons():
        exercises = path.read_text("utf-8").count("{exercise}")
        assert (marked / "notebooks" / path.name).read_text("utf-8").count(
            "### Exercise"
        ) == exercises


@pytest.mark.skipif(not has_solutions(ROOT / "_config.yml"), reason="this fork builds no solutions")
def test_the_same_search_finds_the_answers_in_an_ordinary_build(site, secrets):
    leaks = leaks_in(site, secrets)
    assert {"searchindex.js", "brines.pdf"} <= leaks
    for folder in ("chapters/", "_sources/", "notebooks/", "course.zip/"):
        assert any(name.startswith(folder) for name in leaks), folder
    assert any(name.startswith("_images/") for name in leaks) == bool(secrets["pictures"])
