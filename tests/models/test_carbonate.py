"""Speciation against PHREEQC, against seawater's measured constants, and against itself."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from brinelib import RangeWarning, activity, saturation_indices, speciate
from brinelib.core.scales import solute_mass
from brinelib.core.tables import read_table
from brinelib.models.minerals import log_k
from brinelib.models.pitzer.speciation import QUANTITIES
from tools.benchmarks import phreeqc_peer
from tools.benchmarks.brines import random_waters

SEA = read_table("measured/reference_seawater")["molality"].drop(["HCO3", "CO3"]).to_dict()
WATERS = random_waters(500)
SOLUTES, T = WATERS.drop(columns=["Alkalinity", "pH", "temperature_c"]), WATERS["temperature_c"]
out_of_range = pytest.mark.filterwarnings("ignore::brinelib.RangeWarning")


@pytest.fixture(scope="module")
def theirs():
    outputs = phreeqc_peer.index_outputs(
        ["calcite", "aragonite", "dolomite", "silica", "gypsum", "trona"]
    )
    outputs |= {"log_pco2": 'SI("CO2(g)")', "dic_mol_kgw": 'TOT("C")', "ph": '-LA("H+")'}
    found = phreeqc_peer.solutions(WATERS.drop(columns="temperature_c"), T, outputs)()
    return pd.DataFrame(found).assign(alkalinity_eq_kgw=WATERS["Alkalinity"])


@out_of_range
@pytest.mark.parametrize("pair", list(combinations(QUANTITIES, 2)), ids=" and ".join)
def test_any_two_quantities_against_phreeqc(theirs, pair):
    ours = speciate(SOLUTES, T, **theirs[list(pair)]).to_frame()
    # In acid water nearly all carbon is CO2, so its amount and its pressure say the same thing.
    rows = theirs["ph"] > (6.5 if set(pair) == {"dic_mol_kgw", "log_pco2"} else 0)
    for name in [*theirs.filter(like="si_"), "log_pco2", "ph"]:
        assert_allclose(ours.loc[rows, name], theirs.loc[rows, name], atol=1e-3, err_msg=name)
    assert_allclose(ours.loc[rows, "dic_mol_kgw"], theirs.loc[rows, "dic_mol_kgw"], rtol=1e-3)


@out_of_range
def test_the_balances_close():
    m = speciate(SOLUTES, T, ph=WATERS["pH"], alkalinity_eq_kgw=WATERS["Alkalinity"]).molality
    assert_allclose(m["Mg"] + m["MgOH"] + m["MgCO3"] + m["MgB(OH)4"], SOLUTES["Mg"], rtol=1e-6)
    assert_allclose(m["Si"] + m["H3SiO4"] + m["H2SiO4"], SOLUTES["Si"], rtol=1e-6)
    assert_allclose(m["Li"], SOLUTES["Li"], rtol=1e-9, atol=0)


@pytest.mark.parametrize(("parameters", "allowed"), [("hmw84", 0.02), ("usgs", 0.06)])
def test_seawater_constants_against_measurement(parameters, allowed):
    water = speciate(SEA, parameters=parameters, ph=8.1, alkalinity_eq_kgw=0.0023)
    per_kg = {name: m / (1 + solute_mass(SEA)) for name, m in water.molality.items()}
    carbonate = per_kg["CO3"] + per_kg["MgCO3"] + per_kg.get("CaCO3", 0)
    product = SEA["Ca"] / (1 + solute_mass(SEA)) * carbonate
    ours = {
        "K0": per_kg["CO2"] / 10**water.log_pco2,
        "K1": per_kg["H"] * per_kg["HCO3"] / per_kg["CO2"],
        "K2": per_kg["H"] * carbonate / per_kg["HCO3"],
        **{
            name: product / 10 ** water.saturation_indices[name]
            for name in ("calcite", "aragonite")
        },
    }
    measured = read_table("measured/seawater_constants")["pk"]
    assert_allclose(-np.log10(pd.Series(ours)), measured[list(ours)], atol=allowed)


def test_pure_water_is_neutral():
    water = speciate({}, alkalinity_eq_kgw=0, dic_mol_kgw=0)
    assert water.ph == pytest.approx(7, abs=0.005)


def test_bicarbonate_and_carbonate_are_the_alkalinity():
    by_ions = speciate({"Na": 0.005, "HCO3": 0.003, "CO3": 0.001}, ph=9)
    assert by_ions.dic_mol_kgw == speciate({"Na": 0.005}, ph=9, alkalinity_eq_kgw=0.005).dic_mol_kgw


def test_labels_are_aligned_and_kept():
    ph = pd.Series([7.0, 8.0], ["a", "b"])
    table = speciate({"NaCl": ph / 10}, ph=ph[::-1], log_pco2=-3.4).to_frame()
    assert table["ph"].to_dict() == {"a": 7, "b": 8}


def test_an_impossible_pair_costs_only_its_own_row():
    with pytest.warns(RangeWarning, match="no water has"):
        water = speciate({"NaCl": 0.1}, ph=[12, 8, 1], alkalinity_eq_kgw=[0.001, 0.001, 0.01])
    assert np.isnan(water.log_pco2).tolist() == [True, False, True]


def test_borate_in_cold_water_is_doubted():
    with pytest.warns(RangeWarning, match="borate"):
        speciate(SEA | {"B": 4.3e-4}, 2, ph=8.2, alkalinity_eq_kgw=0.0024)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ph": 8}, "exactly two"),
        ({"ph": 8, "log_pco2": -3, "dic_mol_kgw": 0.001}, "exactly two"),
        ({"ph": 80, "log_pco2": -3}, "ph must be below 14"),
        ({"ph": 8, "dic_mol_kgw": -1}, "negative"),
        ({"ph": 8, "log_pco2": -3, "parameters": "pitzer_kim"}, "no carbonate"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(ValueError, match=cause):
        speciate({"NaCl": 0.1}, **options)


def test_carbonates_need_a_ph():
    assert "calcite" not in saturation_indices({"Ca": 0.01, "CO3": 0.01})


def test_the_soda_minerals_dissolve_more_when_warm():
    assert np.diff(log_k("natron", [0, 15, 30])).min() > 0
    # The measured solubilities of NaHCO3 at 0 and 60 °C.
    salt = np.array([0.825, 1.890])
    with pytest.warns(RangeWarning, match="HCO3 is above"):
        water = speciate({"NaHCO3": salt}, [0, 60], dic_mol_kgw=salt)
    assert_allclose(water.saturation_indices["nahcolite"], 0, atol=0.01)


def test_minor_ions_count_in_ionic_strength():
    minor = {"NH4": 0.002, "F": 0.001, "Fe": 0.001, "Mn": 0.001, "NO3": 0.005}
    assert activity(minor).ionic_strength == pytest.approx(0.008)
