"""Whose a note is, what temperature was assumed, and the tables that earlier releases wrote."""

import io
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from brinelib import analyze, read_samples, scale_limits, speciate
from brinelib.lab.command.cli import main
from brinelib.lab.command.output import write_file
from brinelib.lab.notes import Notes

STORED = Path(__file__).parent / "stored"
WELL = {"Na": 460, "K": 5, "Mg": 1, "Ca": 120, "Cl": 425, "SO4": 480, "HCO3": 244, "pH": 7.2}
SHEET = "Na,K,Mg,Ca,Cl,SO4,HCO3,pH\n900,5,1,220,1500,650,230,7.3"
REMARKS = [
    "the concentrate was diluted 1:10 before ICP",
    "Ba outside the range of the calibration",
    "not analysed: Sr, Ba; bottle leaked",
    "charge imbalance of 7.0 %, not corrected",
    "the concentrate would precipitate gypsum",
    "=A1 {};; 5 °C",
]


def read(text, **options):
    return read_samples(io.StringIO(text), "mg/L", **options)


@pytest.fixture(params=["memory", "csv", "xlsx"])
def reopened(request, tmp_path):
    def through(table):
        if request.param == "memory":
            return table
        write_file(table, path := tmp_path / f"table.{request.param}", lambda done: None)
        return read_samples(path)

    return through


@pytest.mark.parametrize("recovery", [0, 0.9])
def test_a_users_notes_come_back_unchanged_whatever_they_say(reopened, recovery):
    frame = pd.DataFrame([WELL | {"notes": remark} for remark in REMARKS])
    table = analyze(frame, "mg/L", recovery=recovery)
    assert all(map(str.startswith, table["notes"], REMARKS))
    assert table["notes"].str.contains("would precipitate .*calcite").all() == bool(recovery)
    assert analyze(reopened(table))["notes"].tolist() == REMARKS


def test_a_remark_added_to_a_result_outlives_the_notes_around_it(reopened):
    table = analyze(WELL | {"K": "<1"}, "mg/L", recovery=0.9)
    table["notes"] = "first; " + table["notes"] + "; last"
    assert analyze(reopened(table))["notes"].item() == (
        "first; not detected, so taken as zero: K; last"
    )


def test_an_unread_row_keeps_its_reason_until_it_is_mended(reopened):
    table = analyze(pd.DataFrame([WELL, WELL | {"Na": "4b0", "notes": "faded"}]), "mg/L")
    again = analyze(reopened(table))
    assert again["notes"][1] == "faded; not analysed: cannot read '4b0' under Na"
    molalities = again.filter(like="molality_").columns
    again.loc[1, molalities] = again.loc[0, molalities]
    assert analyze(reopened(again))["notes"][1] == "faded"


def test_a_list_may_have_any_number_of_members():
    notes = Notes(2)
    notes.add_list("has {}", {f"m{k}": np.array([k in (0, 63, 99), False]) for k in range(100)})
    assert notes.texts().tolist() == ["has m0, m63, m99", ""]


@pytest.mark.filterwarnings("error")
def test_a_temperature_applies_to_a_sheet_that_gave_none(reopened):
    samples = read(SHEET)
    hot = speciate(samples, 60).saturation_indices["calcite"]
    for table in (samples, analyze(samples), analyze(samples, temperature_c=40)):
        found = analyze(reopened(table), temperature_c=60)
        assert found["temperature_c"].item() == 60
        assert_allclose(found["si_calcite"], hot, atol=1e-6)
    assert "density" not in analyze(reopened(found), temperature_c=5)["notes"].item()
    assert analyze(reopened(found))["temperature_c"].item() == 60
    assert scale_limits(samples, temperature_c=60, recovery=0)["si_calcite"].item() == (
        pytest.approx(hot.item(), abs=1e-4)
    )


def test_a_temperature_of_the_sample_or_typed_in_later_is_kept():
    samples = read("Na,Cl,Temp (C)\n23,35,25\n23,35,\n23,35,")
    samples.loc[2, "temperature_c"] = 40
    table = analyze(samples, temperature_c=60)
    assert table["temperature_c"].tolist() == [25, 60, 40]
    assert "no temperature" in samples["notes"][1]
    assert table["notes"][1] == ""


def test_the_flag_that_replaces_stored_temperatures_works(capsys):
    line = ["analyze", str(STORED / "version_1.csv"), "--temperature", "33"]
    main(line)
    flag = capsys.readouterr().err.partition("to replace them, add ")[2].partition(" (")[0]
    assert main([*line, *shlex.split(flag)]) == 0
    assert set(pd.read_csv(io.StringIO(capsys.readouterr().out))["temperature_c"]) == {33}


# version_2.* are the output of `analyze --recovery 0.3 --uncertainty 3` at commit 8b02ef9.
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_version_2_of_the_result_table_opens_whole(ending):
    stored = pd.read_csv(STORED / "version_2.csv", dtype={"sample": str})
    samples = read_samples(STORED / f"version_2.{ending}")
    table = analyze(samples, recovery=0.3, uncertainty_pct=3)
    assert [name for name in table if name in stored] == stored.columns.tolist()
    for name in ("sample", "Date"):
        assert table[name].tolist() == stored[name].tolist()
    assert table["Site"][:3].tolist() == ["Harbour", "=North", "Hill; east side"]
    # A result does not hold the stated density, so the note on that cannot be worked out again.
    notes = stored["notes"].fillna("").str.replace(r"; the stated density[^;]*", "", regex=True)
    assert table["notes"].tolist() == notes.tolist()
    numbers = stored.select_dtypes("number").columns
    refitted = ["si_nahcolite", "si_antarcticite", "si_cacl2_4h2o"]
    same = numbers.drop(refitted)
    assert_allclose(table[same], stored[same], rtol=1e-5, atol=1e-5)
    assert_allclose(table[refitted], stored[refitted], atol=2e-4)
    assert analyze(samples, temperature_c=70)["temperature_c"].tolist() == [8, 70, 12, 40, 60, 20]


# version_3.* are the output of `analyze --recovery 0.3 --uncertainty 3` at commit 8ead6d7.
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_version_3_of_the_result_table_opens_whole(ending):
    stored = pd.read_csv(STORED / "version_3.csv", dtype={"sample": str})
    samples = read_samples(STORED / f"version_3.{ending}")
    table = analyze(samples, recovery=0.3, uncertainty_pct=3)
    assert [name for name in table if name in stored] == stored.columns.tolist()
    for name in ("sample", "Date", "notes", "computed_notes"):
        assert table[name].tolist() == stored[name].fillna("").tolist()
    assert table["Site"][:3].tolist() == ["Harbour", "=North", "Hill; east side"]
    numbers = stored.select_dtypes("number").columns
    assert_allclose(table[numbers], stored[numbers], rtol=1e-5, atol=1e-5)
    # The first note is its owner's, though it reads as one of ours. The third has ours after it.
    assert samples["notes"][0] == "the concentrate would precipitate gypsum"
    assert samples["notes"][2] == "bottle leaked"
    assert stored["assumed_temperature_c"][1] == 25
    assert analyze(samples, temperature_c=70)["temperature_c"].tolist() == [8, 70, 12, 40, 20]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("version", [1, 2])
def test_a_released_table_keeps_only_the_notes_on_its_samples(version, ending):
    notes = read_samples(STORED / f"version_{version}.{ending}")["notes"]
    beginnings = {note.partition(",")[0].partition(":")[0] for note in "; ".join(notes).split("; ")}
    assert "not detected" in beginnings
    assert beginnings <= {"", "not detected", "no temperature", "missing", "not analysed"}


@pytest.mark.filterwarnings("ignore:with a column of pH")
def test_remarks_typed_into_a_released_table_are_kept():
    stored = pd.read_csv(STORED / "version_1.csv").head(3).assign(notes=REMARKS[:3])
    assert read_samples(io.StringIO(stored.to_csv(index=False)))["notes"].tolist() == REMARKS[:3]


def test_a_notes_own_apostrophe_outlives_the_guard_against_formulas(reopened):
    notes = ["'=x", "=x", "''+1 m", "'quoted'"]
    table = analyze({"Na": [1.0] * 4, "Cl": 1.0, "notes": notes}, "mol/kgw")
    assert analyze(reopened(table))["notes"].tolist() == notes
