"""The replies to a student's answers and functions."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from IPython.core.interactiveshell import InteractiveShell

from brinelib.book import Answer, SelfCheck, Yours, working, yours
from tools.exercises import Exercise
from tools.yours import ToWrite

CLOSE = "close: give another digit."
ENERGY = Answer(
    42.4, "kJ/mol", "Use the slope.", within=0.2, slips={"That is J.": 42400, "Half.": 21.2}
)


@pytest.mark.parametrize(
    "given",
    [
        42.4,
        "42.4",
        "42,4",
        "about 42.4 kJ/mol",
        "4.24e1",
        [42.4],
        np.array([[42.4]]),
        np.float32(42.4),
        pd.Series({"well": 42.4}),
        pd.DataFrame({"heat": [42.4]}),
        Fraction(212, 5),
    ],
    ids=repr,
)
def test_a_right_number_is_taken_in_any_form(given):
    assert ENERGY.reply(given) == "right."


@pytest.mark.parametrize(
    ("given", "reply"),
    [
        (..., "no answer yet."),
        (42, CLOSE),
        (43, "not yet. Use the slope."),
        (-42.4, "not yet. Use the slope."),
        (float("nan"), "not yet. Use the slope."),
        (42396, "not yet. That is J."),
        ("42,396", "not yet. That is J."),
        (21, "not yet. Half."),
        (0.424, "not yet. That is out by a factor of 100. Give it as: kJ/mol."),
        ([42.4, 42.4], "not yet. Give one number (kJ/mol)."),
        ("no idea", "not yet. Give one number (kJ/mol)."),
        (None, "not yet. Give one number (kJ/mol)."),
    ],
)
def test_any_other_gets_the_reply_that_helps_and_never_an_error(given, reply):
    assert ENERGY.reply(given) == reply


@pytest.mark.parametrize(
    ("value", "given"), [(1.468, 1.5), (2.433, 2.4), (7.04, 7.0), (-0.126, -0.13)]
)
def test_a_rounded_answer_is_close(value, given):
    assert Answer(value, "", "", within=0.002).reply(given) == CLOSE


def test_a_wrong_count_is_not_close():
    assert Answer(14.0, "a sample", "Count.", within=0.5).reply(10) == "not yet. Count."


@pytest.mark.parametrize(
    ("value", "right", "wrong"),
    [
        ("no", [False, np.False_, "No.", "n", "No, it is not"], [True, "yes", "yes or no", ""]),
        ("yes", [True, "Yes!", "yes, and soon"], [False, "no", "yes or no"]),
        ("low", ["too low", "It is too LOW."], ["too high", "not low", "low or high", "slow"]),
        ("calcite", ["Calcite first", "CaCO₃", pd.Series(["calcite"])], ["calcite and gypsum", 3]),
    ],
)
def test_words_are_taken_as_a_student_writes_them(value, right, wrong):
    answer = Answer(value, "a word", "Think.", also=["CaCO3"])
    assert {answer.reply(given) for given in right} == {"right."}
    assert {answer.reply(given) for given in wrong} == {"not yet. Think."}


def test_a_misspelt_name_is_pointed_out(capsys):
    SelfCheck(heat=ENERGY)(haet=42.4)
    said = "heat: no answer yet.\nhaet: this exercise does not ask for that.\n"
    assert capsys.readouterr().out == said


SQUARE = ToWrite(
    'def area(side):\n    """The area, times `scale`."""\n    return scale * side**2',
    "_ = area(2), area(side)",
)


@pytest.fixture
def notebook(monkeypatch):
    monkeypatch.setattr(yours, "_not_yet", set())
    names = {"Yours": Yours, "np": np, "scale": 1, "side": np.array([1.0, 3.0])}
    exec(SQUARE.checker(), names)
    return names


@pytest.mark.parametrize(
    ("body", "reply"),
    [
        ("...", "not written yet, so the book's version stands in."),
        ("pass", "not written yet"),
        ("return side * side * 1.00001", "right."),
        (
            "return 2 * side",
            "not yet. At the lesson's side yours gives 2 as number 1 of 2,",
        ),
        ("return side", "not yet. At side = 2 yours gives 2, where it should give 4."),
        ("return np.nan", "not yet. At side = 2 yours gives nan"),
        ("return 4", "not yet. At the lesson's side yours gives the shape ()"),
        ("side**2", "not yet. At side = 2 yours gives nothing, so its `return` may be missing."),
        ("return sied**2", "not yet. At side = 2 yours stops with NameError"),
        ("return 'four'", "not yet."),
    ],
)
def test_a_function_is_checked_and_whatever_is_written_is_used(notebook, capsys, body, reply):
    exec(SQUARE.blank().removesuffix("...") + body, notebook)
    written = notebook["area"]
    for _ in range(2):  # A student may run the check again.
        exec(SQUARE.check(), notebook)
        assert capsys.readouterr().out.startswith(f"area: {reply}")
    assert (notebook["area"] is written) == (not reply.startswith("not written"))


def test_the_stand_in_follows_a_changed_constant_and_no_trial_changes_the_lesson(notebook):
    exec(f"{SQUARE.blank()}\n{SQUARE.check()}\nscale = 10", notebook)
    assert notebook["area"](2) == 40
    exec(f"def area(side):\n    side *= 10 * side\n    return side\n{SQUARE.check()}", notebook)
    assert notebook["side"].tolist() == [1, 3]


def test_a_right_function_does_not_vouch_for_a_wrong_one(notebook, capsys):
    other = ToWrite(SQUARE.code.replace("area", "floor"), SQUARE.trials.replace("area", "floor"))
    exec(
        f"{other.checker()}\nfloor = abs\n{other.check()}\n{SQUARE.code}\n{SQUARE.check()}",
        notebook,
    )
    assert capsys.readouterr().out.endswith("since floor is not yet right.\n")


@pytest.mark.parametrize("known_by", ["its first line", "its id"])
def test_a_student_s_working_cannot_overwrite_the_lesson(monkeypatch, capsys, known_by):
    monkeypatch.setattr(working, "_assigned", {})
    shell, exercise = InteractiveShell(), Exercise("2.1")
    monkeypatch.setattr(InteractiveShell, "instance", lambda: shell)
    working.keep_working_apart()
    cell = exercise.working()
    start, cell_id = (cell.source, None) if known_by == "its first line" else ("", cell.id)

    shell.run_cell(f"b = 1.2; {exercise.checker} = print")
    for attempt in (5, 6):
        shell.run_cell(f"{start}b = {attempt}; mine = 10 * b", cell_id=cell_id)
        assert capsys.readouterr().out.startswith("Also used elsewhere: b. Yours")
        shell.run_cell(f"{exercise.checker}(b, mine)")
        shell.run_cell("print(b, mine)")
        assert capsys.readouterr().out == f"{attempt} {attempt}0\n1.2 {attempt}0\n"


def test_the_student_cannot_read_the_book_s_body():
    assert "side**2" not in SQUARE.blank() + SQUARE.checker() + SQUARE.check()


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (ToWrite(f"scale = 1\n{SQUARE.code}", SQUARE.trials), "one function"),
        (ToWrite("def area(side):\n    return side**2", SQUARE.trials), "with a docstring"),
        (ToWrite(SQUARE.code, ""), "'trials' cell"),
        (ToWrite(SQUARE.code, "area(1), area(side=2)"), "by position"),
    ],
)
def test_the_build_says_what_a_cell_to_write_lacks(cell, cause):
    with pytest.raises(ValueError, match=cause):
        cell.checker()
