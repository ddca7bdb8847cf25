"""One table gives one carbonate system through every function, in acid and caustic waters too."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from brinelib import RangeWarning, analyze, evaporate, read_samples, scale_limits, speciate
from tools.benchmarks import phreeqc_peer

pytestmark = pytest.mark.filterwarnings(
    "ignore:(charge balanced|taken to hold|the (total carbon|alkalinity)|no carbonate results w)"
)
DRAIN = {"Na": 2e-4, "Ca": 1e-3, "Mg": 5e-4, "SO4": 2.1e-3, "Cl": 1e-4}
ACID = {"Na": 0.05, "Ca": 0.01, "Mg": 0.02, "SO4": 0.1, "Cl": 0.1}
LIME = {"Na": 0.002, "Ca": 0.006, "SO4": 0.001, "Cl": 0.001}


def read(text):
    return read_samples(io.StringIO(text), "mmol/kgw")


def phreeqc(water):
    outputs = phreeqc_peer.index_outputs(["gypsum"])
    outputs |= {"charge_balance_pct": "PERCENT_ERROR", "ionic_strength": "MU", "alkalinity": "ALK"}
    return pd.DataFrame(phreeqc_peer.solutions(water, 25, outputs)()).iloc[0]


@pytest.mark.parametrize(
    ("headings", "cells", "used", "note"),
    [
        ("HCO3", "4", {"alkalinity_eq_kgw": 0.004}, ""),
        ("DIC", "8", {"dic_mol_kgw": 0.008}, ""),
        ("HCO3,DIC", ",8", {"dic_mol_kgw": 0.008}, ""),
        ("HCO3,DIC", "4,4.2", {"alkalinity_eq_kgw": 0.004}, ""),
        ("HCO3,DIC", "4,8", {"alkalinity_eq_kgw": 0.004}, "the total carbon disagrees"),
        ("HCO3,Alkalinity", "2,4", {"alkalinity_eq_kgw": 0.004}, "is not what HCO3 and CO3"),
        ("Alkalinity,DIC", "0,8", {"dic_mol_kgw": 0.008}, "(or HCO3) disagrees"),
    ],
)
def test_every_function_takes_the_same_carbon(headings, cells, used, note):
    samples = read(f"Na,K,Mg,Ca,Cl,SO4,pH,{headings}\n10,0.1,0.1,2,10.1,0.1,7.5,{cells}")
    ions = samples.filter(like="molality_").drop(columns="molality_HCO3")
    expected = speciate(ions, ph=7.5, **used)
    calcite = expected.saturation_indices["calcite"]
    for table in (samples, analyze(samples)):
        assert note in analyze(table)["notes"].item()
        assert note or "disagrees" not in analyze(table)["notes"].item()
        assert_allclose(analyze(table)["si_calcite"], calcite, atol=1e-6)
        assert_allclose(speciate(table).saturation_indices["calcite"], calcite, atol=1e-6)
        assert_allclose(scale_limits(table, recovery=0)["si_calcite"], calcite, atol=1e-4)
        aired = speciate(table, log_pco2=-3.4)
        assert_allclose(aired.alkalinity_eq_kgw, expected.alkalinity_eq_kgw, rtol=1e-6)
    start = evaporate(table, minerals=[], max_concentration_factor=1.1).path.iloc[0]
    fed = start["alkalinity_eq_kgw"] * start["water_kg"]
    assert_allclose(fed, expected.alkalinity_eq_kgw, rtol=1e-6)


def test_rows_may_differ_in_what_they_give():
    samples = read("Na,Ca,Cl,SO4,pH,Alkalinity,DIC\n9,2,9,1,7,2,\n9,2,9,1,7,,3\n9,2,9,3,2.5,0,")
    found, table = speciate(samples).to_frame(), analyze(samples)
    assert_allclose(found["si_gypsum"], table["si_gypsum"], atol=1e-9)
    assert_allclose(found["log_pco2"][:2], table["log_pco2"][:2])
    assert (found["dic_mol_kgw"][2], found["log_pco2"][2]) == (0, -np.inf)


@pytest.mark.parametrize(
    ("water", "carbon"),
    [
        *(
            (ACID | {"pH": 1}, carbon)
            for carbon in ({}, {"DIC": 0}, {"HCO3": 0}, *({"Alk": x} for x in (0, -0.2, 1e-5)))
        ),
        (DRAIN | {"pH": 3.05}, {"Alk": 0}),
        (DRAIN | {"pH": 4.2}, {"Alk": 0}),
        ({"Ca": 0.002, "SO4": 0.00264, "pH": 3}, {"Alk": -0.00128}),
        (LIME | {"pH": 12}, {}),
    ],
)
def test_waters_without_carbon_against_phreeqc(water, carbon):
    theirs, table = phreeqc(water), analyze(water | carbon, "mol/kgw")
    ours = table.iloc[0]
    assert ours["si_gypsum"] == pytest.approx(theirs["si_gypsum"], abs=1e-3)
    assert ours["ionic_strength"] == pytest.approx(theirs["ionic_strength"], rel=1e-3)
    assert ours["charge_balance_pct"] == pytest.approx(theirs["charge_balance_pct"], abs=0.02)
    assert np.isnan(ours.get("log_pco2", np.nan))
    assert "not used" not in ours["notes"]
    assert speciate(table).saturation_indices["gypsum"] == pytest.approx(ours["si_gypsum"])


def test_an_acid_with_total_carbon_against_phreeqc():
    water = {"Na": 0.0045, "SO4": 0.0081, "Cl": 0.0032, "pH": 2}
    ours = analyze(water | {"DIC": 1e-4, "Alk": -0.01}, "mol/kgw").iloc[0]
    theirs = phreeqc(water | {"C(4)": 1e-4})
    assert ours["charge_balance_pct"] == pytest.approx(theirs["charge_balance_pct"], abs=0.02)
    assert "imbalance" not in ours["notes"]


@pytest.mark.parametrize("carbon", [{"CO3": 0.005}, {"DIC": 0.005}, {"Alk": 0.0218, "CO3": 0.005}])
def test_hydroxide_counts_beside_carbonate_as_in_phreeqc(carbon):
    water = {"Na": 0.024, "SO4": 0.001, "Ca": 1e-5, "pH": 12}
    ours = analyze(water | carbon, "mol/kgw").iloc[0]
    theirs = phreeqc(water | ({"Alkalinity": 0.0218} if "Alk" in carbon else {"C(4)": 0.005}))
    assert ours["charge_balance_pct"] == pytest.approx(theirs["charge_balance_pct"], abs=0.02)
    assert ours["notes"] == ""


def test_an_alkalinity_that_is_dropped_for_want_of_a_ph_is_named_if_it_disagrees():
    notes = read("Na,Cl,HCO3,Alkalinity\n9,5,2,4\n9,5,4,4\n9,5,,4")["notes"]
    assert notes.str.contains("not used without a pH").tolist() == [True, False, False]


@pytest.mark.parametrize("co2", ["open", "closed"])
def test_the_gypsum_limit_of_an_acid_against_phreeqc(co2):
    limit = scale_limits(ACID | {"pH": 1, "Alk": 0}, co2, units="mol/kgw")["recovery_gypsum"].item()
    solutes = analyze(ACID, "mol/kgw")["salinity_g_kg"].item() / 1000
    factor = 1 / (1 - limit / (1 - solutes))
    brine = {ion: factor * m for ion, m in ACID.items()}
    alkalinity = factor * phreeqc(ACID | {"pH": 1})["alkalinity"]
    ph = speciate(brine, alkalinity_eq_kgw=alkalinity, dic_mol_kgw=0).ph
    assert phreeqc(brine | {"pH": ph})["si_gypsum"] == pytest.approx(0, abs=1e-3)


@pytest.mark.filterwarnings("ignore::brinelib.RangeWarning")
def test_an_acid_evaporates_as_phreeqc_says():
    table = analyze(DRAIN | {"pH": 3.05, "Alk": 0}, "mol/kgw")
    run = evaporate(table, parameters="usgs")
    assert run.events["mineral"][0] == "gypsum"
    for _, row in run.path.iloc[[0, len(run.path) * 2 // 3, -1]].iterrows():
        theirs = phreeqc({ion: row[f"molality_{ion}"] for ion in DRAIN} | {"pH": row["ph"]})
        assert theirs["charge_balance_pct"] == pytest.approx(0, abs=0.1)
        assert theirs["alkalinity"] == pytest.approx(row["alkalinity_eq_kgw"], rel=2e-3)
    assert row["ph"] < 0.5
    assert theirs["si_gypsum"] == pytest.approx(0, abs=2e-3)


def test_a_negative_alkalinity_needs_an_acid():
    notes = read("Na,Cl,pH,Alkalinity\n9,10,3,-1\n9,10,8,-1\n9,10,,-1")["notes"]
    assert notes.str.contains("negative alkalinity").tolist() == [False, True, True]


def test_speciate_on_acids():
    with pytest.warns(UserWarning, match="no carbon"):
        drain = speciate(DRAIN, ph=3.05, alkalinity_eq_kgw=0)
    theirs = phreeqc(DRAIN | {"pH": 3.05})
    assert drain.saturation_indices["gypsum"] == pytest.approx(theirs["si_gypsum"], abs=1e-3)
    # An alkalinity that a water can have is taken at its word.
    soda = speciate(DRAIN, ph=4, log_pco2=-1)
    again = speciate(DRAIN, ph=4, alkalinity_eq_kgw=soda.alkalinity_eq_kgw)
    assert soda.alkalinity_eq_kgw < 0
    assert again.log_pco2 == pytest.approx(-1, abs=1e-3)
    with pytest.warns(RangeWarning, match="over one atmosphere"):
        speciate({"NaHCO3": 0.01}, ph=5)
    with pytest.warns(RangeWarning, match="cannot fix a pH"):
        speciate(ACID, 40, dic_mol_kgw=1e-4, log_pco2=-2.36525)
    with pytest.raises(ValueError, match="as ph="):
        speciate(DRAIN | {"pH": 8.1})


@pytest.mark.parametrize(
    ("heading", "is_marine"),
    [
        ("pH_tot", True),
        ("pH total", True),
        ("pH", False),
        ('"pH, water, unfiltered, field"', False),
    ],
)
def test_a_ph_on_the_total_scale_gets_a_note(heading, is_marine):
    table = analyze(read(f"Na,Cl,Alkalinity,{heading}\n500,498,2.3,8.02\n500,498,2.3,"))
    assert table["ph"][0] == 8.02
    assert table["notes"].str.contains("total scale").tolist() == [is_marine, False]
