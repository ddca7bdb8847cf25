"""The comparison must be able to fail, and must show nothing that depends on the CPU."""

import numpy as np
import pandas as pd
import pytest

from brinelib.book import (
    Block,
    Checks,
    experiment,
    folded,
    folding,
    printed_table,
    records,
    rounding_bound,
    tables,
    verdicts,
)
from brinelib.book.checks import Mismatch

PRINTED = pd.DataFrame({"a": [1.25, 2.5], "b": [30.0, 0.0]}, index=["x", "y"])
check = Checks("quenot")


ENTRY = {"subject": "a slip", "statement": "It is.", "evidence": "We saw.", "certainty": "likely"}
MENDED = pd.Series([1.236, 1.315, 1.247, 1.349], [2, 3, 4, 5], name="Tang")
CELLS = [["6", str(sample), "Tang", str(value)] for sample, value in MENDED.items()]


@pytest.fixture(autouse=True)
def errata_of_our_own(monkeypatch):
    """So that these tests outlive a change to the book's errata."""
    entries = {
        "divisor": ENTRY | {"item": "Eq. 8"},
        "tang_column": ENTRY | {"item": "Table 6", "cells": CELLS},
    }
    monkeypatch.setattr("brinelib.book.printed._toml", lambda paper, name: entries)


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    for module in (verdicts, tables, folding):
        monkeypatch.setattr(module, "display", lambda bundle, **_: outputs.append(bundle))
    return outputs


def compare(computed, printed=PRINTED, **options):
    check.compare(
        "Table 2", "test", computed, printed, **{"tolerance": 0.01, "why": "a reason", **options}
    )


def test_a_hit_shows_both_sides_and_leaves_one_record(shown):
    compare((PRINTED + 0.004).iloc[::-1, ::-1])
    (bundle,) = shown
    assert "1.254 (1.25)" in bundle["text/plain"]
    (record,) = bundle[records.RECORD_MIME]["records"]
    assert (record["cells"], record["worst"], record["tolerance"]) == (4, "0.0040", "0.01")
    assert f'id="{record["anchor"]}"' in bundle["text/html"]


@pytest.mark.parametrize("wrong", [1.261, 1.239, np.nan, np.inf])
def test_a_miss_on_either_side_raises_and_names_the_cell(shown, wrong):
    changed = PRINTED.replace(1.25, wrong)
    for sides in [(changed, PRINTED), (PRINTED, changed)]:
        with pytest.raises(Mismatch, match=r"\[x\] a"):
            compare(*sides, percent=0.01)
    assert not shown


def test_nan_on_both_sides_is_no_agreement():
    with pytest.raises(Mismatch):
        compare(np.nan, np.nan)


@pytest.mark.parametrize(
    ("computed", "options"),
    [
        (PRINTED.iloc[:1], {}),
        (PRINTED.rename(columns={"a": "c"}), {}),
        (1.25, {}),
        (PRINTED, {"only": PRINTED < 0}),
        (PRINTED, {"tolerance": np.inf}),
        (PRINTED, {"why": " "}),
        (PRINTED, {"status": "fine"}),
    ],
)
def test_a_comparison_that_would_prove_nothing_is_refused(computed, options):
    with pytest.raises(ValueError):
        compare(computed, **options)


@pytest.mark.parametrize("offset", [0, 0.0005, 0.00125, 0.01])
def test_float_noise_changes_nothing_shown(shown, offset):
    for noise in (-1e-13, 0, 1e-13):
        compare(PRINTED + offset + noise)
    assert shown[0] == shown[1] == shown[2]


def test_an_erratum_is_asserted_both_ways(shown):
    check.erratum("divisor", 1, printed=2, corrected=1, tolerance=0.1)
    assert shown[0][records.RECORD_MIME]["records"][0]["status"] == "erratum"
    for printed, corrected in [(1, 1), (2, 2), (np.nan, 1), (2, np.nan)]:
        with pytest.raises(Mismatch):
            check.erratum("divisor", 1, printed=printed, corrected=corrected, tolerance=0.1)
    for holds in (True, False):
        with pytest.raises(Mismatch):
            check.wrong_statement("divisor", printed=holds, corrected=holds, found="")


def test_claims_can_fail():
    with pytest.raises(Mismatch):
        check.claim("Fig. 1", "test", [True, False], "")
    for not_a_condition in (np.nan, [], "yes"):
        with pytest.raises(ValueError):
            check.claim("Fig. 1", "test", not_a_condition, "")
    with pytest.raises(ValueError):
        check.uncheckable("Fig. 1", "test", "no data", status="reproduced")


def test_a_quiet_check_waits_for_its_verdict_and_a_pin_does_not_read_as_agreement(shown):
    quiet = Checks("quenot", quiet=True)
    for _ in range(2):  # As when a student runs a cell twice.
        quiet.compare("Eq. 1", "x", 1.4, 1, tolerance=0.5, why="no idea", status="not reproduced")
    assert not shown
    quiet.verdict("Eq. 1")
    assert shown[0]["text/plain"].count("We miss by up to 0.400") == 1
    with pytest.raises(ValueError, match="nothing has been checked"):
        quiet.verdict("Eq. 2")


TANG = printed_table("lychnos", 6)["Tang"].drop("average")
SIX = TANG.loc[[6]]
SLIP = {"why": "a reason", "tolerance": 0.002, "erratum": "tang_column"}


def table_6(*blocks, quiet=True, **verdict):
    headings = {name: name.title() for name in ["sample", *printed_table("lychnos", 6)]}
    Checks("lychnos", quiet=quiet).table(6, "Density.", headings, blocks, **verdict)


def test_one_call_shows_a_table_marks_it_and_counts_its_digits(shown):
    table_6(
        Block("near", TANG.loc[[6, 7]] + [0.0004, 0.002], "a reason", 0.003),
        Block("far", TANG.loc[[1]] + 0.05, "a reason", 0.06, status="not reproduced"),
        Block("slip", MENDED, tolerance=0.001, erratum="tang_column"),
    )
    table, verdict = shown
    assert "<caption" in table["text/html"]
    assert "1.080 (1.030) ?" in table["text/plain"]
    assert "1.315 (1.506) !" in table["text/plain"]
    counts = [
        (r["recomputed"], r["to_last_digit"]) for r in verdict[records.RECORD_MIME]["records"]
    ]
    assert counts == [(2, 1), (1, 0), (4, 0)]


@pytest.mark.parametrize(
    ("blocks", "error"),
    [
        ([Block("a miss", TANG.loc[[1]] + 0.01, "a reason", 0.001)], Mismatch),
        ([Block("a gap", TANG.loc[[1]] * np.nan, "a reason", 0.001)], Mismatch),
        ([Block("no miss", TANG.loc[[1]], "a reason", 1, status="not reproduced")], Mismatch),
        ([Block("no slip", TANG.loc[[2]], tolerance=0.001, erratum="tang_column")], Mismatch),
        ([Block("an erratum passed as sound", TANG, "a reason", 0.001)], ValueError),
        ([Block("twice", TANG.loc[[1]], "a reason", 0.001)] * 2, ValueError),
        ([Block("no such column", TANG.rename("Tung"), "a reason", 0.001)], ValueError),
        ([], ValueError),
        ([Block("a bad recipe", SIX + 0.1, recipe=SIX + 0.01, **SLIP)], Mismatch),
        ([Block("a needless recipe", SIX, recipe=SIX, **SLIP)], Mismatch),
        ([Block("a recipe for a gap", SIX * np.nan, recipe=SIX, **SLIP)], Mismatch),
    ],
)
def test_a_table_can_fail(shown, blocks, error):
    with pytest.raises(error):
        table_6(*blocks)


def test_a_verdict_is_one_badge_and_a_sentence_whose_counts_add_up(shown):
    table_6(
        Block("near", TANG.loc[[6, 7]] + [0.0004, 0.002], "a reason", 0.003),
        Block("far", TANG.loc[[1]] + 0.05, "a reason", 0.06, status="not reproduced"),
        Block("slip", TANG.loc[8:].add([0.001, 0.01, 0.02]), recipe=TANG, **SLIP),
        says="$recomputed = $to_last_digit + $within_tolerance + $explained + $unexplained.",
        quiet=False,
    )
    table, verdict = shown  # And so no block was published twice.
    assert verdict["text/plain"].startswith("Partly reproduced. 6 = 1 + 2 + 2 + 1.\n")
    views = pd.Series(table["text/html"].split("<tbody")[1:]).map(tables.plain)
    assert views.str.contains("1.080").tolist() == [True, False, False]
    assert views.str.contains("+0.050", regex=False).tolist() == [False, False, True]
    assert f"({TANG[7]:.3f})" not in views[0]  # Brackets are for the marked cells.
    assert f"({TANG[9]:.3f})" in views[0]


def counts_in(verdict):
    own = verdict[records.RECORD_MIME]["records"]
    return [sum(record[name] for record in own) for name in records.CLASSES]


def test_each_cell_is_held_to_its_own_bound_which_marks_it(shown):
    ours, bound = TANG.loc[[6, 7]] + 0.004, pd.Series({7: 0.001, 6: 0.005}, name="Tang")
    with pytest.raises(Mismatch, match=r"1 of 2 off.*\[7, Tang\]"):
        table_6(Block("density", ours, "a reason", bound))
    table_6(Block("density", ours, "a reason", bound, erratum="tang_column", recipe=TANG))
    assert counts_in(shown[-1]) == [0, 1, 1, 0]


def test_a_corrected_cell_that_no_recipe_returns_stays_unexplained(shown):
    table_6(Block("far", MENDED, "a reason", 0.25, status="not reproduced"))
    assert counts_in(shown[-1]) == [0, 0, 0, 4]


def test_rounding_is_carried_through_with_every_error_adverse():
    table = pd.DataFrame({"a": [4.0, 10.0], "b": [2.0, 1.0]})
    bound = rounding_bound(lambda t: t["a"] - 3 * t["b"], table, [0.05, 0.005])
    assert bound.tolist() == pytest.approx([0.065, 0.065])


def test_a_match_that_needs_a_fitted_input_is_explained_however_exact(shown):
    fitted = Block("density", TANG.loc[[6, 7]], "a reason", 0.001, status="explained")
    table_6(fitted)
    assert counts_in(shown[-1]) == [0, 0, 2, 0]
    with pytest.raises(ValueError, match="do not bear out"):
        table_6(fitted, badge="Reproduced")


@pytest.mark.parametrize(
    ("status", "counts"),
    [("reproduced", [3, 1, 0, 0]), ("explained", [0, 0, 4, 0]), ("not reproduced", [3, 0, 0, 1])],
)
def test_coefficients_in_the_text_are_counted_like_those_in_a_table(shown, status, counts):
    compare(PRINTED.replace(1.25, 1.258), status=status, counted_to=2)
    assert counts_in(shown[-1]) == counts


def test_a_badge_cannot_claim_more_than_the_checks(shown):
    far = Block("far", SIX + 0.05, "a reason", 0.06, status="not reproduced")
    with pytest.raises(ValueError, match="do not bear out"):
        table_6(far, badge="Reproduced")


def test_subjects_that_differ_only_in_a_sign_keep_a_record_each(shown):
    quiet = Checks("quenot", quiet=True)
    for subject in ("SI > 0", "SI < 0"):
        quiet.claim("Eq. 1", subject, True, "")
    quiet.verdict("Eq. 1")
    assert len({record["anchor"] for record in shown[0][records.RECORD_MIME]["records"]}) == 2


@pytest.fixture
def as_a_student():
    experiment()
    yield
    experiment(False)


def test_for_a_student_a_miss_still_shows_the_table_with_one_calm_line(shown, as_a_student):
    table_6(Block("density", TANG.loc[[1, 6]] + [0.05, np.nan], "a reason", 0.001))
    table, line = shown
    assert "1.080 (1.030) ≠" in table["text/plain"]
    assert line["text/plain"].startswith("With your changes, this no longer matches")
    assert records.RECORD_MIME not in line


def test_a_folded_cell_raises_in_the_book_but_not_for_a_student(shown, request):
    with pytest.raises(ZeroDivisionError):
        folded(lambda: 1 / 0)
    request.getfixturevalue("as_a_student")
    assert folded(lambda: 1 / 0) is None
    assert "ZeroDivisionError" in shown[0]["text/plain"]


def test_a_student_is_not_blamed_for_a_missing_module_or_a_cell_not_run(shown, as_a_student):
    with pytest.raises(ModuleNotFoundError):
        folded(lambda: __import__("no_such_module"))
    folded(lambda: eval("not_yet_made"))
    assert "Run all the cells" in shown[0]["text/plain"]
    assert "changes" not in shown[0]["text/plain"]


def test_markup_in_a_heading_stays_text(shown):
    tables.show_table(pd.DataFrame({"<img src=x> [a](b)": [1.0]}))
    assert "&lt;img src=x&gt; [a](b)" in shown[0]["text/html"]
