"""The laws that every result obeys, over the whole stated ranges and far beyond them."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import brinelib
from brinelib import RangeWarning, analyze, evaporate, scale_limits, speciate
from brinelib.core import water
from brinelib.core.formulas import CHARGE
from brinelib.core.ranges import impossible
from brinelib.models import (
    barker,
    bittern_activity,
    bittern_flow,
    desalination,
    laliberte,
    minerals,
    nitrates,
    saline_water,
    salt_activity,
    seawater,
)
from brinelib.models.pitzer.parameters import parameter_set
from brinelib.models.pitzer.speciation import solve
from tools.benchmarks import phreeqc_peer
from tools.benchmarks.brines import random_brines

pytestmark = pytest.mark.filterwarnings(
    "ignore:(charge balanced|taken to hold|with a column|the total carbon)"
)
out_of_range = pytest.mark.filterwarnings("ignore::brinelib.RangeWarning")
#: An acid hot spring, in mol/kg, whose laboratory has reported a little HCO3.
SPRING = {"Na": 1.24e-3, "K": 1.6e-4, "Mg": 3.8e-4, "Ca": 1.07e-3, "Cl": 6.9e-4, "SO4": 4.25e-3}
KETTLE = SPRING | {"HCO3": 1.5e-4, "pH": 2.45, "temperature_c": 65}
POSITIVE = [
    "water_activity",
    "osmotic_coefficient",
    "osmotic_pressure_bar",
    "vapour_pressure_kpa",
    "density_kg_m3",
    "viscosity_mpa_s",
    "conductivity_ms_cm",
    "least_work_kj_kg",
]


def any_waters(count, strongest=6.0):
    """Waters with HCO3, at any pH and temperature, from an ionic strength of 0.001 mol/kg up."""
    random = np.random.default_rng(0)
    waters = pd.DataFrame(random_brines(count, strongest=0.1))
    waters = waters.mul(np.geomspace(0.01, 10 * strongest, count), axis=0)
    carbon = 10 ** random.uniform(-5, -0.5, count)
    ph, t = random.uniform(0, 13.99, count), random.uniform(0, 100, count)
    return waters.assign(Na=waters["Na"] + carbon, HCO3=carbon, pH=ph, temperature_c=t)


def assert_possible(table):
    assert not np.isinf(table.select_dtypes("number")).any(axis=None)
    assert not (table[POSITIVE] <= 0).any(axis=None)
    assert not (table["water_activity"] > 1).any()
    assert not (table.filter(regex="_sd$") < 0).any(axis=None)
    assert not (table["log_pco2"] > 1).any()
    assert (table["notes"][table[[*POSITIVE, "log_pco2"]].isna().any(axis=1)] != "").all()


@pytest.mark.parametrize("carbon", ["HCO3", "Alkalinity", "DIC"])
def test_every_water_in_range_has_possible_properties(carbon):
    waters = any_waters(1500).rename(columns={"HCO3": carbon})
    table = analyze(waters, "mol/kgw")
    assert_possible(table)
    assert table[[*POSITIVE, "si_gypsum"]].notna().all(axis=None)
    assert table["si_calcite"].isna().equals(table["log_pco2"].isna())
    assert 0.3 < table["log_pco2"].notna().mean() < 1
    # Neither salt nor acid can raise the vapour pressure, and concentrating takes more work.
    assert (table["vapour_pressure_kpa"] < water.vapour_pressure_kpa(table["temperature_c"])).all()
    later = analyze(waters, "mol/kgw", recovery=0.1)["least_work_kj_kg"]
    assert (later > table["least_work_kj_kg"]).all()


@pytest.mark.parametrize("parameters", ["usgs", "hmw84"])
def test_far_out_of_range_an_impossible_value_is_left_empty(parameters):
    waters = any_waters(600, strongest=1000).assign(temperature_c=25)
    table = analyze(waters, "mol/kgw", recovery=0.02, parameters=parameters)
    assert_possible(table)
    lost = table[table["water_activity"].isna()]
    assert len(lost) > 10
    assert lost["notes"].str.contains("no water activity, .* impossible").all()
    assert lost.filter(regex="^(si_|osmotic|vapour|least)").isna().all(axis=None)
    assert lost["salinity_g_kg"].notna().all()
    assert_possible(analyze(waters[::100], "mol/kgw", parameters=parameters, uncertainty_pct=3))


@out_of_range
@pytest.mark.parametrize("carbon", ["alkalinity_eq_kgw", "dic_mol_kgw"])
def test_every_speciation_closes_its_balances(carbon):
    waters = any_waters(1500)
    ions = waters.loc[:, :"SO4"]
    found = speciate(ions, waters["temperature_c"], ph=waters["pH"], **{carbon: waters["HCO3"]})
    assert ((found.water_activity > 0) & (found.water_activity < 1)).all()
    assert np.isfinite(found.saturation_indices["gypsum"]).all()
    rows = np.isfinite(found.ph)
    assert np.isnan(found.saturation_indices["calcite"]).tolist() == (~rows).tolist()
    m = {name: x[rows] for name, x in found.molality.items()}
    assert_allclose(m["SO4"] + m["HSO4"], ions["SO4"][rows], rtol=1e-5)
    assert_allclose(m["Mg"] + m["MgOH"] + m["MgCO3"], ions["Mg"][rows], rtol=1e-5)
    dic = m["CO2"] + m["HCO3"] + m["CO3"] + m["MgCO3"]
    assert_allclose(dic, found.dic_mol_kgw[rows], rtol=1e-5)
    # The species' net charge is that of the strong ions, less the alkalinity.
    strong = sum(CHARGE[ion] * ions[ion][rows] for ion in ions)
    net = sum(CHARGE[name] * x for name, x in m.items())
    assert_allclose(strong - net, found.alkalinity_eq_kgw[rows], rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("co2", ["open", "closed"])
def test_a_scale_limit_is_a_root(co2):
    waters = any_waters(60)
    limits = scale_limits(waters, co2, units="mol/kgw")
    recoveries = limits.filter(like="recovery_")
    assert not ((recoveries < 0) | (recoveries >= 1)).any(axis=None)
    for row in limits.index[limits["recovery_gypsum"] > 0][::12]:
        recovery = limits.loc[row, "recovery_gypsum"]
        there = scale_limits(waters.loc[[row]], co2, units="mol/kgw", recovery=recovery)
        assert there["si_gypsum"].item() == pytest.approx(0, abs=1e-3)


def test_scale_limits_says_where_the_model_gives_out():
    brine = scale_limits({"NaNO3": 4, "CaSO4": 0.001}, units="mol/kgw", recovery=0.73)
    assert np.isnan(brine["si_gypsum"].item())
    assert "no index for gypsum:" in brine["notes"].item()
    soda = {"Na": 0.01, "Ca": 0.001, "Cl": 0.002, "HCO3": 0.01, "pH": 5}
    limits = scale_limits(soda, "closed", units="mol/kgw", recovery=0.6)
    assert "untested above 10 atm" in limits["notes"].item()


def test_a_species_held_at_its_bound_is_no_solution():
    ions = {ion: np.array(m) for ion, m in SPRING.items()}
    given = {"ph": np.array(2.45), "alkalinity_eq_kgw": np.array(1.5e-4)}
    found = solve(ions, np.array(65.0), parameter_set("usgs"), **given)
    assert np.isnan(found.state.ln_water_activity)


def test_an_acid_with_a_little_bicarbonate_against_phreeqc():
    outputs = phreeqc_peer.index_outputs(["gypsum"]) | {"water_activity": 'ACT("H2O")'}
    theirs = pd.DataFrame(phreeqc_peer.solutions(SPRING | {"pH": 2.45}, 65, outputs)())
    table = analyze(KETTLE, "mol/kgw", uncertainty_pct=3)
    assert_allclose(table["water_activity"], theirs["water_activity"], atol=1e-6)
    assert_allclose(table["si_gypsum"], theirs["si_gypsum"], atol=1e-3)
    assert table[["log_pco2", "si_calcite", "si_calcite_sd"]].isna().all(axis=None)
    assert "10 atm of CO2, so the carbon is left out" in table["notes"].item()
    with pytest.warns(RangeWarning, match="carbon is left out"):
        found = speciate(table).to_frame()
    assert_allclose(found["si_gypsum"], theirs["si_gypsum"], atol=1e-3)
    assert found[["dic_mol_kgw", "log_pco2", "si_calcite"]].isna().all(axis=None)


@out_of_range
def test_such_an_acid_concentrates_as_if_it_had_no_bicarbonate():
    table, without = (analyze(KETTLE | change, "mol/kgw") for change in ({}, {"HCO3": 0}))
    limits = [scale_limits(one)["recovery_gypsum"].item() for one in (table, without)]
    assert limits[0] == pytest.approx(limits[1], abs=1e-4)
    options = {"parameters": "usgs", "max_concentration_factor": 2}
    with pytest.warns(UserWarning, match="only the pH is used"):
        path = evaporate(table, **options).path
    assert_allclose(path["ph"], evaporate(without, **options).path["ph"])


def test_a_fizzy_water_keeps_its_carbonate_and_tens_of_atmospheres_do_not():
    ions = {"Na": 0.01, "Ca": 0.005, "Cl": 0.002, "SO4": 0.001, "HCO3": 0.016}
    table = analyze(ions | {"pH": [5.3, 4.6]}, "mol/kgw")
    assert 3 < 10 ** table["log_pco2"][0] < 6
    assert np.isnan(table["log_pco2"][1])
    assert "so the pH is not used" in table["notes"][1]
    plain = analyze(ions, "mol/kgw").loc[:, "temperature_c":"si_gypsum"]
    assert_allclose(table.loc[[1], plain.columns], plain, atol=1e-12)
    with pytest.warns(RangeWarning, match="pCO2 is outside the range"):
        assert speciate(SPRING, alkalinity_eq_kgw=0, log_pco2=1.5).ph < 3.5


def test_the_error_bars_of_a_refuted_water_hold_no_carbon_dioxide():
    table = analyze(SPRING | {"HCO3": 3.3e-4, "pH": 3.5}, "mol/kgw", uncertainty_pct=3).iloc[0]
    assert np.isnan(table["log_pco2"])
    assert table["osmotic_pressure_bar_sd"] < 0.05 * table["osmotic_pressure_bar"]


def test_a_ph_without_carbon_is_not_dropped_in_silence():
    # At 100 °C, pH 13 would take several mol/kg of OH, and nothing here balances them.
    caustic = {"Na": 0.01, "Ca": 0.001, "Cl": 0.01, "SO4": 0.001, "temperature_c": 100}
    table = analyze(caustic | {"pH": [7, 10.5, 13]}, "mol/kgw")
    for notes in table["notes"], scale_limits(table)["notes"]:
        assert notes.str.contains("the pH is not used").tolist() == [False, False, True]
    with pytest.warns(UserWarning, match="the pH is not used"):
        evaporate(table.iloc[2], parameters="usgs", max_concentration_factor=1.1)


def test_what_is_impossible():
    values = np.array([-1, 0, 0.5, 2, 1e4, np.inf, np.nan])
    assert values[~impossible(values, "water activity")].tolist() == [0.5]
    assert values[~impossible(values, "density")].tolist() == [0.5, 2]
    assert values[~impossible(values, "conductivity")].tolist() == [0, 0.5, 2, 1e4]


def saline(model, name, highest):
    return lambda x, t: model(**{name: highest * x}, temperature_c=t)


def salt(model, name):
    return lambda x, t: model({name: 100 * x})


def brine(model, name):
    return lambda x, t: model({name: 100 * x}, t)


def as_activity(model):
    return lambda x, t: model(x, abs(t) / 3) / water.vapour_pressure_kpa(abs(t) / 3)


#: Each model as a function of a share of some absurd strength, and of a temperature.
MODELS = {
    "activity": (salt(lambda m: brinelib.activity(m).water_activity, "NaNO3"), 1),
    "least work": (salt(brinelib.least_work, "NaNO3"), np.inf),
    "density": (brine(brinelib.density_kg_m3, "NaCl"), np.inf),
    "viscosity": (brine(brinelib.viscosity_mpa_s, "MgCl2"), np.inf),
    "published viscosity": (brine(laliberte.viscosity_mpa_s, "MgCl2"), np.inf),
    "water density": (lambda x, t: water.density_kg_m3(t), np.inf),
    "water viscosity": (lambda x, t: water.viscosity_mpa_s(t), np.inf),
    "boiling water": (lambda x, t: water.saturated_density_kg_m3(min(t, 370)), np.inf),
    "saline density": (saline(saline_water.density_kg_m3, "salinity_g_kg", 999), np.inf),
    "saline conductivity": (saline(saline_water.conductivity_s_m, "molonity", 17), np.inf),
    "seawater osmotic": (saline(seawater.osmotic_coefficient, "salinity_g_kg", 999), np.inf),
    "seawater viscosity": (saline(seawater.viscosity_mpa_s, "salinity_g_kg", 999), np.inf),
    "Robinson-Stokes": (salt(bittern_activity.robinson_stokes, "MgCl2"), 1),
    "Kusik-Meissner": (salt(bittern_activity.kusik_meissner, "MgCl2"), 1),
    "ZSR molality": (lambda x, t: bittern_activity.zsr_molality("NaCl", 2 * x), np.inf),
    "humidity": (lambda x, t: bittern_activity.humidity_fit_pct(x), 100),
    "Young": (salt(bittern_flow.young_viscosity_mpa_s, "MgCl2"), np.inf),
    "Pitzer-Kim": (salt(lambda m: salt_activity.pitzer_kim(m).salts["MgSO4"], "MgSO4"), np.inf),
    "mole basis": (salt(lambda m: desalination.least_work_mole_basis(m, 0).total, "KCl"), np.inf),
    "nitrates": (as_activity(nitrates.vapour_pressure_kpa), 1),
    "Redlich-Kister": (lambda x, t: (1 - x) * barker.redlich_kister_gamma(x, [5.0]), 1),
    "steam": (lambda x, t: barker.steam_density_kg_m3(1e5 * x, t), np.inf),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_model_called_directly_warns_of_an_impossible_result(name):
    (model, highest), seen = MODELS[name], 0
    for x in (0.001, 0.03, 0.3, 0.99):
        for t in (-250, -70, 25, 150, 900):
            with warnings.catch_warnings(record=True, action="always") as caught:
                value = model(x, t)
            if not (np.isfinite(value) and 0 < value <= highest):
                seen += 1
                assert any("impossible" in str(one.message) for one in caught), (x, t, value)
    assert seen


@pytest.mark.parametrize("model", [brinelib.saturation_indices, brinelib.least_work])
def test_what_follows_from_an_impossible_water_activity_warns_too(model):
    with pytest.warns(RangeWarning, match="impossible"):
        model({"SO4": 4.0})


def test_a_solubility_in_an_impossible_brine_warns():
    with pytest.warns(RangeWarning, match="impossible water activity"):
        minerals.solubility("barite", {"SO4": 4.0})
