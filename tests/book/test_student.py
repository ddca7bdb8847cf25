"""The student's notebook: it stands alone, takes experiments calmly, and checks the work."""

import inspect
import re
import warnings

import nbformat
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from matplotlib import pyplot

from brinelib.book import edits, experiment, figures, slider
from tools.exercises import asked_by, exercise_numbers
from tools.refresh import lessons
from tools.student import for_students

each_lesson = pytest.mark.parametrize("path", lessons(), ids=lambda path: path.stem)

#: For each lesson, a change that a student might make in a shown cell.
EXPERIMENTS = {
    "01_saline_water_quenot": ("terms_in_m = 3, 5", "terms_in_m = 3, 4"),
    "02_saltworks_vancina": ('parameters = "hmw84"', 'parameters = "usgs"'),
    "03_bitterns_lychnos": ("phi_degree = 2", "phi_degree = 3"),
    "04_least_work_mistry": ("= 35, 0.5", "= 45, 0.5"),
    "05_nitrates_alvarez": ("coldest = 60", "coldest = 100"),
    "evaporating_the_sea": ('"Ca": 0.011', '"Ca": 0.015'),
    "what_scales_first": ("well_ph = 6.8", "well_ph = 7.6"),
    "your_own_brine": ("1150,", "2300,"),
}


def student_cells(path):
    return for_students(nbformat.read(path, 4), exercise_numbers()[path.name]).cells


def shown_by(captured):
    data = [output.data for output in captured.outputs]
    return " ".join(each.get("text/markdown") or each.get("text/plain", "") for each in data)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs cells in one namespace, and returns what they printed and displayed."""
    monkeypatch.chdir(tmp_path)
    # Turning the figures into pixels would take most of the time, and nbval does that already.
    monkeypatch.setattr(figures, "png", lambda fig: "")
    monkeypatch.setattr(slider, "png", lambda fig: "")
    monkeypatch.setattr(pyplot, "show", pyplot.close)
    monkeypatch.setattr(edits, "_in_the_book", {})
    pyplot.switch_backend("agg")
    InteractiveShell.instance()
    names = {}

    def run_cells(sources):
        with capture_output() as captured:
            for source in sources:
                exec(source, names)
        return captured

    yield run_cells
    experiment(False)
    edits.edited.clear()
    InteractiveShell.clear_instance()


@each_lesson
def test_the_lesson_gives_the_same_with_every_folded_cell_deleted(path, run):
    set_up, *code = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    run([set_up.source])
    for cell in code:
        if cell.metadata.get("tags", []) in ([], ["yours"]):
            stored = "".join(output.get("text", "") for output in cell.outputs)
            assert run([cell.source]).stdout == stored, cell.source


@pytest.mark.house_style  # It quotes our own cells.
@pytest.mark.filterwarnings("ignore::brinelib.RangeWarning")
@each_lesson
def test_a_changed_input_runs_to_the_end_and_says_what_it_has_altered(path, run):
    old, new = EXPERIMENTS[path.stem]
    code = [cell for cell in student_cells(path) if cell.cell_type == "code"]
    at = next(k for k, cell in enumerate(code) if old in cell.source and not cell.metadata)
    assert not re.search("changes|This cell", shown_by(run(cell.source for cell in code[:at])))
    code[at].source = code[at].source.replace(old, new)
    result = run(cell.source for cell in code[at:])

    words = shown_by(result)
    assert "This cell" not in words
    assert "Your changes have altered" in words
    assert not re.search(r"\]\(#|\{cite|\{eq\}", words)
    assert ("no longer matches the paper" in words) == (path.parent.name == "chapters")
    assert "no answer yet" in result.stdout
    assert ": right." not in result.stdout


def a_little_off(result):
    if isinstance(result, dict):
        return {key: a_little_off(value) for key, value in result.items()}
    return tuple(map(a_little_off, result)) if isinstance(result, tuple) else 0.97 * result


@each_lesson
def test_each_function_to_write_is_checked_untouched_right_and_wrong(path, run):
    source = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    finished = [cell.source for cell in source if "yours" in cell.metadata.get("tags", ())]
    set_up, *code = [cell for cell in student_cells(path) if cell.cell_type == "code"]
    code = [cell for cell in code if "jupyter" not in cell.metadata]
    places = [k for k, cell in enumerate(code) if cell.metadata.get("tags") == ["yours"]]
    run([set_up.source, inspect.getsource(a_little_off)])
    printed = [run([cell.source]).stdout for cell in code]

    for at, book in zip(places, finished, strict=True):
        name, blank, check = re.search(r"def (\w+)", book)[1], code[at].source, code[at + 1].source
        assert blank.endswith('"""\n    ...')
        assert printed[at + 1] == f"{name}: not written yet, so the book's version stands in.\n"
        run([set_up.source, *(cell.source for cell in code[:at])])
        assert run([book, check]).stdout.startswith(f"{name}: right.")
        wrong = f"{name} = (lambda right: lambda *a, **k: a_little_off(right(*a, **k)))({name})"
        assert re.match(f"{name}: not yet. At .* yours gives", run([wrong, check]).stdout)
        with warnings.catch_warnings(action="ignore"):
            later = zip(code[at + 2 :], printed[at + 2 :], strict=True)
            assert any(run([cell.source]).stdout != before for cell, before in later), (
                f"no shown result depends on {name}"
            )


@each_lesson
def test_each_self_check_takes_the_solution_s_answer_and_no_wrong_one(path, run):
    cells = student_cells(path)
    run([next(cell.source for cell in cells if cell.cell_type == "code")])
    forms = [cell.source for cell in cells if cell.source.startswith("# Put your answers")]
    solved = [asked_by(c) for c in nbformat.read(path, 4).cells if c.cell_type == "code"]
    for call, asked in zip(forms, filter(None, solved), strict=True):
        for name, answer in asked.items():

            def reply(value, name=name, call=call):
                said = run([call.replace(f" {name}=...", f" {name}={value!r}")]).stdout
                return re.search(f"^{name}: (.*)", said, re.M)[1]

            right = answer["value"]
            assert {reply(form) for form in (right, str(right), [right], *answer["also"])} == {
                "right."
            }
            if not isinstance(right, str) and right != round(right):
                assert reply(float(f"{right:.2g}")) in ("right.", "close: give another digit.")
            assert answer["hint"] not in " ".join(cell.source for cell in cells)
            far = "granite" if isinstance(right, str) else -7.3 * right - 11
            assert reply(far) == f"not yet. {answer['hint']}"
            for hint, slip in answer["slips"].items():
                assert reply(slip) == f"not yet. {hint}"
            assert isinstance(right, str) or answer["within"] <= max(0.25 * abs(right), 0.5)


@each_lesson
def test_the_student_notebook_is_plain_and_has_no_solution_or_check_on_the_prose(path):
    cells = student_cells(path)
    nbformat.validate(nbformat.v4.new_notebook(cells=cells))
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert not re.search(r"```\{|\{[\w:]+\}`|^:\w+:|\]\(#|\$\$ \(", text, re.M)
    assert re.findall(r"^### Exercise ([\d.]+)\. ", text, re.M) == exercise_numbers()[path.name]
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    assert not re.search(r"\bprose\.|\bProse\b|\banswers\(|\bAnswer\(", code)


@each_lesson
def test_a_notebook_opens_on_its_title_and_has_one_cell_of_set_up_and_a_picture(path):
    cells = student_cells(path)
    assert re.match(r"# .*\n\n\*\*Run all the cells", cells[0].source)
    first = [cell.cell_type for cell in cells].index("code")
    assert cells[first].source.startswith("# @title Set-up")
    assert "jupyter" not in cells[first + 1].metadata
    assert sum("image/png" in o.data for cell in cells for o in cell.get("outputs", ())) == 1
