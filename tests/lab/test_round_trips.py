"""One table gives one answer, through every function, and again when its result is read back."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from brinelib import activity, analyze, evaporate, read_samples, scale_limits, speciate
from brinelib.lab.command.output import write_file
from tools.benchmarks.brines import random_waters

WELL = {"Na": 460, "K": 5, "Mg": 1, "Ca": 120, "Cl": 425, "SO4": 480, "HCO3": 244, "pH": 7.2}


def read(text, **options):
    return read_samples(io.StringIO(text), **options)


def test_total_carbon_is_not_taken_for_alkalinity():
    samples = read("Na,Ca,Cl,DIC,pH\n10,2,10,8,6.3", units="mmol/kgw")
    direct = speciate({"Na": 0.01, "Ca": 0.002, "Cl": 0.01}, ph=6.3, dic_mol_kgw=0.008)
    assert_allclose(samples["molality_HCO3"], direct.alkalinity_eq_kgw, rtol=1e-4)
    assert_allclose(speciate(samples).dic_mol_kgw, 0.008, rtol=1e-4)
    assert_allclose(analyze(samples)["log_pco2"], direct.log_pco2, atol=1e-4)


def test_speciate_takes_bicarbonate_in_one_row_and_alkalinity_in_another():
    samples = read("Na,Cl,HCO3,Alkalinity,pH\n10,6,4,,7\n10,6,,4,7", units="meq/kgw")
    assert_allclose(speciate(samples).alkalinity_eq_kgw, 0.004)


def test_speciate_warns_of_milliequivalents_typed_for_equivalents():
    with pytest.warns(UserWarning, match="HCO3 is above"):
        speciate({"NaCl": 0.5}, ph=8, alkalinity_eq_kgw=2.4)


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ({"Alkalinity (mg/L as CaCO3)": 500}, "the alkalinity is not what HCO3 and CO3 add up to"),
        ({"pH": 1, "HCO3": 0}, "taken to hold no carbon"),
        ({"pH": "<2"}, "'<2' under pH is not a number"),
        ({"pH": 11.4}, "no error bar on some results"),
    ],
)
def test_notes_on_doubtful_carbonate(change, note):
    assert note in analyze(WELL | change, "mg/L", uncertainty_pct=3)["notes"].item()
    assert analyze(WELL | {"Alk (mg/L as CaCO3)": 200}, "mg/L")["notes"].item() == ""


@pytest.mark.parametrize(
    ("heading", "ion", "molality"),
    [("Sr by kit (mg/L as CaCO3)", "Sr", 0.001002), ("Ba_ICP-XY_ug/L", "Ba", 7.30e-7)],
)
def test_a_suggested_flag_keeps_the_headings_unit(heading, ion, molality):
    sheet = f"Na (mg/L),Cl (mg/L),{heading}\n23,35,100"
    with pytest.warns(UserWarning, match="--column") as caught:
        read(sheet)
    (flag,) = shlex.split(re.search("--column ('.*')", str(caught[0].message))[1])
    cured = read(sheet, columns=dict([flag.split("=")]))
    assert_allclose(cured[f"molality_{ion}"], molality, rtol=2e-3)


@pytest.mark.parametrize("units", ["mol/kgw", "mol/L"])
def test_a_missing_salt_costs_only_itself(units):
    table = analyze({"NaCl": [1], "KCl": [np.nan, 1]}, units)
    assert_allclose(table["molality_Cl"], table["molality_Na"] + table["molality_K"])
    assert (table["molality_Na"] >= 1).all()


def test_zinc_is_refused_by_name():
    with pytest.raises(ValueError, match="ZnSO4 cannot be analysed"):
        analyze({"ZnSO4": 1}, "mol/kgw", parameters="pitzer_kim")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_result_reads_back_with_its_names_and_notes(tmp_path, ending):
    sheet = "Sample,Na,K,Cl,Site\n+2 m,2300,<1,1000,=A1\nb,abc,1,35,x"
    first = analyze(read(sheet, units="mg/L"))
    write_file(first, path := tmp_path / f"result.{ending}", lambda done: None)
    again = analyze(read_samples(path))
    for name in ("sample", "notes", "Site"):
        assert again[name].tolist() == first[name].tolist()
    assert "not detected" in again["notes"][0]


@pytest.mark.parametrize("parameters", ["usgs", "hmw84", "pitzer_kim"])
def test_no_note_of_a_model_outlives_its_result(parameters):
    waters = random_waters(300)
    waters.loc[:, "Na":"Si"] *= np.random.default_rng(0).lognormal(0, 1.5, (300, 1))
    waters = waters.assign(temperature_c=1.2 * waters["temperature_c"], pH=1.4 * waters["pH"] - 1.5)
    table = analyze(waters, "mol/kgw", recovery=0.8, parameters=parameters)
    assert table["notes"].nunique() > 10
    assert analyze(table)["notes"].tolist() == analyze(waters, "mol/kgw")["notes"].tolist()


def test_a_users_own_note_stays_and_refuses_nothing():
    table = analyze(pd.DataFrame([WELL | {"notes": "Sr not analysed"}]), "mg/L")
    assert analyze(table)["notes"].item() == "Sr not analysed"
    assert activity(table).water_activity < 1


def test_a_well_may_be_called_sd():
    with pytest.warns(UserWarning, match="rows not read as samples: 'Max', 'SD'"):
        samples = read("Well,Na,Cl\nNE,1,1\nSD,2,2\nND,3,3\nMax,3,3\nSD,1,1", units="mmol/L")
    assert samples["sample"].tolist() == ["NE", "SD", "ND"]


def test_scale_limits_names_anhydrite_in_hot_water():
    hot = {"NaCl": 0.5, "CaSO4": 0.025}
    assert "anhydrite" in scale_limits(hot, units="mol/kgw", temperature_c=90)["notes"].item()
    assert "anhydrite" not in scale_limits(hot, units="mol/kgw")["notes"].item()
    with pytest.raises(ValueError, match="a unit goes in units="):
        scale_limits(WELL, "mg/L")


def test_a_path_keeps_its_temperature():
    path = evaporate({"NaCl": 1}, 60, "usgs", max_concentration_factor=2).path
    assert_allclose(activity(path).water_activity, path["water_activity"])


@pytest.mark.filterwarnings("error")
def test_a_wide_table_with_identity_warns_of_nothing():
    table = analyze(WELL | {"Date": "2020-01-02"}, "mg/L", uncertainty_pct=3)
    assert table.columns[-1] == "Date"
