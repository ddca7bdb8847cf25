"""One generated analysis gives one answer however it is laid out: the one it was made from."""

import csv
import io
import random
from typing import NamedTuple

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from brinelib import analyze, read_samples

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NAMES = ["A", "B"]
GRAMS = {"Na": 22.99, "Ca": 40.08, "Sr": 87.62, "Fe": 55.85, "Cl": 35.45, "SO4": 96.06, "NO3": 62.0}
# Each title, and the grams of a mole wherever it changes them.
TITLES = {
    "": {},
    "Survey of wells": {},
    "All values in mg/L": {},
    "Nutrients as N": {"NO3": 14.01},
    "Sulfate as S": {"SO4": 32.06},
    "Note: sulfate is reported as S": {"SO4": 32.06},
}
# How a dissolved analyte and its rival, which must lose, may be written.
FRACTIONS = [("{}-D", "{}-T"), ("{} dissolved", "{}"), ("{}", "{}, total")]
EMPTY = [("Kjeldahl nitrogen", "mg N/L"), ("Zinc", "ug/L"), ("Sulfide", "mg S/L"), ("Li", "mg/L")]


class Analyte(NamedTuple):
    name: str
    unit: str
    values: list
    flags: tuple = ("", "")


def generated(seed):
    """A title, the analytes in any order, and the millimoles that each sample holds."""
    chance = random.Random(seed)
    title = chance.choice(list(TITLES))
    unit = chance.choice(["mg/L", ""])  # Without one, the title or the caller gives it.
    analytes, truth = [], {}
    for ion, grams in (GRAMS | TITLES[title]).items():
        mmol = [chance.uniform(1, 3) for _ in NAMES]
        values = [round(grams * amount, 3) for amount in mmol]
        name, flags = ion, ("", "")
        if ion in ("Ca", "Fe") and chance.random() < 0.6:
            name, rival = (form.format(ion) for form in chance.choice(FRACTIONS))
            analytes.append(Analyte(rival, unit, [1.04 * value for value in values]))
        if ion in ("Sr", "Fe", "SO4") and chance.random() < 0.4:
            flags, mmol[0] = (chance.choice(["<", "U", "ND"]), chance.choice(["", "J"])), 0
        analytes.append(Analyte(name, unit, values, flags))
        truth[f"molality_{ion}"] = mmol
    analytes += [Analyte(name, own, ["", ""]) for name, own in EMPTY if chance.random() < 0.4]
    if chance.random() < 0.3:
        analytes.append(Analyte("87Sr", "", [0.709, 0.711]))
    analytes.append(Analyte("pH", chance.choice(["", "Std. Units"]), [7.1, 7.9]))
    chance.shuffle(analytes)
    return title, analytes, pd.DataFrame(truth)


def transposed(analytes):
    rows = [["Sample", "Unit", *NAMES]]
    for name, unit, values, flags in analytes:
        rows.append([name, unit, *values])
        if any(flags):
            rows.append([f"{name} flag", "", *flags])
    return rows


def transposed_with_units_in_headings(analytes):
    rows = transposed(analytes)[1:]
    headed = [[f"{name} ({unit})" if unit else name, *cells] for name, unit, *cells in rows]
    return [["Sample", *NAMES], *headed]


def wide(analytes):
    return list(zip(*transposed_with_units_in_headings(analytes), strict=True))


def wide_with_a_row_of_units(analytes):
    return list(zip(*transposed(analytes), strict=True))


def long(analytes):
    return [["Sample", "Analyte", "Flag", "Result", "Unit"]] + [
        [sample, name, flags[k], values[k], unit]
        for k, sample in enumerate(NAMES)
        for name, unit, values, flags in analytes
    ]


def as_file(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return io.StringIO(text.getvalue())


def answer(samples):
    """What must not depend on the layout. The notes come in the order of the columns."""
    table = samples.filter(regex="^(sample|temperature_c|molality_.*|ph)$").astype({"sample": str})
    return table.assign(notes=[sorted(notes.split("; ")) for notes in samples["notes"]])


@pytest.mark.parametrize("seed", range(40))
def test_every_layout_gives_the_one_answer_or_a_refusal(seed):
    title, analytes, truth = generated(seed)
    units = None if "mg/L" in title else "mg/L"
    has_empty_analyte = any(not any(analyte.values) for analyte in analytes)
    # The reader asks about sulfate's basis. This is the answer, and it is all that it may need.
    cure = {"SO4": "SO4 as S", "SO4 (mg/L)": "SO4 as S"} if "as S" in title else {}
    answers = []
    for layout in (
        wide,
        wide_with_a_row_of_units,
        transposed,
        transposed_with_units_in_headings,
        long,
    ):
        rows = [[title], *layout(analytes)]
        cells = {cell for row in rows for cell in row}
        columns = {heading: meaning for heading, meaning in cure.items() if heading in cells}
        if cure:
            with pytest.raises(ValueError, match=r"gives a basis"):
                read_samples(as_file(rows), units)
        try:
            answers.append(answer(read_samples(as_file(rows), units, columns=columns)))
        except ValueError as refusal:  # Only here does an empty analyte look just like a footnote.
            assert layout is transposed_with_units_in_headings and has_empty_analyte
            assert "--column" in str(refusal)

    for other in answers[1:]:
        assert_frame_equal(other, answers[0], rtol=1e-9)
    assert_frame_equal(1000 * answers[0][truth.columns], truth, rtol=0.01)
    if not TITLES[title]:  # A DataFrame has no title.
        table = answer(analyze(pd.read_csv(as_file(wide(analytes))), "mg/L"))
        assert_frame_equal(table.drop(columns="notes"), answers[0].drop(columns="notes"))


@pytest.mark.parametrize(
    "columns",
    [
        {"Ba": [5, 5], "Ba flag": ["<", None]},
        {"Ba": [5.0, 5.0], "Ba_cen": [True, False]},
        {"Ba": [5.0, 5.0], "Ba_cen": [1, None]},
        {"Unnamed: 2": ["<", None], "Ba": [5, 5], "Unnamed: 4": [None, None]},
    ],
)
def test_a_dataframe_keeps_its_qualifiers(columns):
    table = analyze(pd.DataFrame({"Na": 230, "Cl": 355} | columns), "mg/L")
    assert (1000 * table["molality_Ba"]).tolist() == pytest.approx([0, 0.0365], rel=0.01)
    assert "not detected, so taken as zero: Ba" in table["notes"][0]


def test_a_dataframes_other_columns_are_named_whatever_they_hold():
    frame = pd.DataFrame({"Na": [230], "Cl": [355], "Q": [1.5], "flags": [["cloudy", "late"]]})
    with pytest.warns(UserWarning, match="not used: 'Q', 'flags'"):
        assert analyze(frame, "mg/L")["molality_Cl"].item() == pytest.approx(0.01, rel=0.01)


def test_a_dataframe_keeps_every_row_since_its_result_has_its_index():
    frame = pd.DataFrame({"Sample": ["A", "Mean"], "Na": 230, "Cl": 355}, index=[7, 8])
    with pytest.warns(UserWarning, match="may be no samples: 'Mean'"):
        assert analyze(frame, "mg/L")["sample"].to_dict() == {7: "A", 8: "Mean"}
    with pytest.warns(UserWarning, match="may be no samples: 'LOD'"):
        analyze(pd.DataFrame({"Na": [0.1, 230], "Cl": [0.5, 355]}, index=["LOD", "A"]), "mg/L")
