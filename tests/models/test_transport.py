"""Density, viscosity and conductivity against other programs and measurements."""

import re

import gsw
import numpy as np
import pandas as pd
import pytest
from chemicals.identifiers import CAS_from_any
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from thermo.electrochem import Laliberte_density, Laliberte_viscosity

from brinelib import RangeWarning, activity, viscosity_mpa_s
from brinelib.book import measured_table, printed_table
from brinelib.book.brines import bittern_brines, saltworks_brines
from brinelib.core import water
from brinelib.core.ions import charge_balance_pct, dissociate
from brinelib.core.scales import mass_fractions, molality_from_molonity, salinity_g_kg
from brinelib.models import laliberte, saline_water
from brinelib.models.conductivity import conductivity_ms_cm
from tools.benchmarks import phreeqc_peer


@pytest.mark.parametrize("t", [20, 30])
@pytest.mark.parametrize(
    "salts",
    [
        {"NaCl": 2, "MgSO4": 0.3, "KCl": 0.2, "CaCl2": 0.1},
        {"K2SO4": 0.5},
        {"NaCl": 1, "Na2SO4": 0.3, "NaBr": 0.2, "NaHCO3": 0.1, "Na2CO3": 0.1},
        {"LiCl": 1, "SrCl2": 0.2, "BaCl2": 0.2, "MgCl2": 0.5},
    ],
)
def test_laliberte_matches_thermo(salts, t):
    fractions = [float(w) for w in mass_fractions(salts).values()]
    theirs = (t + 273.15, fractions, [CAS_from_any(salt) for salt in salts])
    ions = dissociate(salts)
    assert laliberte.density_kg_m3(ions, t) == pytest.approx(Laliberte_density(*theirs), rel=1e-6)
    assert laliberte.viscosity_mpa_s(ions, t) == pytest.approx(
        1e3 * Laliberte_viscosity(*theirs), rel=1e-6
    )


def test_a_salt_built_by_exchange_is_close_to_its_own_fit():
    own_fit = Laliberte_density(
        298.15, [float(mass_fractions({"KBr": 1})["KBr"])], [CAS_from_any("KBr")]
    )
    assert laliberte.density_kg_m3({"K": 1, "Br": 1}) == pytest.approx(own_fit, rel=0.002)


@given(st.dictionaries(st.sampled_from(laliberte.IONS), st.floats(0, 2)))
def test_pairing_keeps_the_mass_of_any_ions(molality):
    paired = sum(laliberte.salt_fractions(molality).values())
    assert 1000 * paired == pytest.approx(salinity_g_kg(molality), abs=1e-9)


def test_pure_water():
    assert laliberte.density_kg_m3({"Na": 0}, 20) == pytest.approx(water.density_kg_m3(20))
    assert laliberte.viscosity_mpa_s({}, 20) == pytest.approx(water.viscosity_mpa_s(20))
    assert conductivity_ms_cm({"Na": 0, "Cl": 0}) == 0


@pytest.mark.parametrize("t", [15, 25])
def test_conductivity_follows_phreeqc_to_halite_saturation(t):
    ponds = saltworks_brines().loc[:10]
    theirs = phreeqc_peer.solutions(ponds, t, phreeqc_peer.PROPERTIES)()["conductivity_ms_cm"]
    assert_allclose(conductivity_ms_cm(ponds, t), theirs, rtol=0.03)


def test_conductivity_follows_measured_nacl_from_5_to_90_c():
    measured = measured_table("nacl_conductivity")
    ours = conductivity_ms_cm(dissociate({"NaCl": measured.index}), measured["temperature_c"])
    assert_allclose(ours, measured["conductivity_ms_cm"], rtol=0.02)


def test_conductivity_follows_measured_nacl_to_saturation_from_5_to_35_c():
    molar = printed_table("quenot", 1, corrected=True)
    molonity, t = np.meshgrid(molar.index, molar.columns, indexing="ij")
    brine = molality_from_molonity({"NaCl": molonity})
    measured = molar * molonity * laliberte.density_kg_m3(brine, t) / 1000
    assert_allclose(conductivity_ms_cm(brine, t), measured, rtol=0.03)


def test_conductivity_of_seawater_from_5_to_35_c():
    t, sea = np.arange(5, 36), measured_table("reference_seawater")["molality"]
    assert_allclose(conductivity_ms_cm(sea, t), gsw.C_from_SP(35, t, 0), rtol=0.015)


def test_bitterns_get_a_doubt_and_then_no_conductivity():
    with pytest.warns(RangeWarning, match="untested above 6.5"):
        assert conductivity_ms_cm({"MgCl2": 4.5}) > 0
    with pytest.warns(RangeWarning, match="no conductivity"):
        assert np.isnan(conductivity_ms_cm({"CaCl2": 7}))


def test_the_mended_viscosity_differs_from_the_published_only_by_calcium():
    assert viscosity_mpa_s({"NaCl": 2}, 40) == laliberte.viscosity_mpa_s({"NaCl": 2}, 40)
    # Measured at 25 °C, as given in the test files of PHREEQC.
    assert_allclose(viscosity_mpa_s({"CaCl2": [0.5, 1, 3]}), [1.0322, 1.1902, 2.238], rtol=0.005)


@pytest.mark.parametrize("t", [10, 40, 60])
def test_the_mended_calcium_chloride_follows_phreeqc_over_temperature(t):
    brines = dissociate({"CaCl2": [0.25, 0.5, 1, 1.5]})
    theirs = phreeqc_peer.solutions(brines, t, phreeqc_peer.PROPERTIES)()["viscosity_mpa_s"]
    assert_allclose(viscosity_mpa_s(brines, t), theirs, rtol=0.03)


@pytest.mark.parametrize("balanced", [True, False])
def test_the_warning_on_bitterns_quotes_the_worst_measured_miss(balanced):
    brines = bittern_brines().fillna(0).drop(1)  # Sample 1 is seawater.
    brines = brines[(abs(charge_balance_pct(brines)) <= 1) == balanced]
    with pytest.warns(RangeWarning) as caught:
        ours = viscosity_mpa_s(brines)
    (quoted,) = re.findall(r"up to (\d+) % off", " ".join(str(w.message) for w in caught))
    measured = printed_table("lychnos", 7)["measured"].loc[brines.index]
    assert 100 * abs(ours / measured - 1).max() == pytest.approx(int(quoted), abs=1)


def test_the_warning_on_barium_quotes_the_worst_misses():
    measured = measured_table("single_salt_coefficients").loc["BaCl2"]
    brines = {"BaCl2": measured["molality"].to_numpy()}
    with pytest.warns(RangeWarning) as caught:
        ours = [activity(brines, 25, name).osmotic_coefficient for name in ("usgs", "hmw84")]
    usgs, hmw84 = abs(ours - measured["phi"].to_numpy()).max(axis=1)
    words = f"up to {usgs:.2f} off, and that of hmw84 only {hmw84:.2f}"
    assert any(words in str(warning.message) for warning in caught)


def test_stored_phreeqc_results_are_what_it_gives():
    brines = pd.concat([saltworks_brines(), bittern_brines()], ignore_index=True).fillna(0)
    stored = measured_table("phreeqc_properties").drop(columns="sample")
    fresh = pd.DataFrame(phreeqc_peer.solutions(brines, 25, phreeqc_peer.PROPERTIES)())
    assert_allclose(stored, fresh[stored.columns], rtol=1e-4)


def test_phreeqc_column_of_the_accuracy_table_is_what_it_gives():
    for name, rows in measured_table("accuracy").reset_index().groupby("property"):
        brines = rows.loc[:, "Na":"HCO3"].rename(columns={"HCO3": "Alkalinity"})
        brines["pH"] = np.select([rows["HCO3"] > rows["Cl"] / 2, rows["Mg"] > 3], [8, 4], 7)
        outputs = phreeqc_peer.index_outputs([name[3:]]) | phreeqc_peer.PROPERTIES
        fresh = phreeqc_peer.solutions(brines, rows["temperature_c"], {name: outputs[name]})()
        assert_allclose(rows["phreeqc"], fresh[name], rtol=2e-5, atol=2e-5)


def test_quenots_scale_cannot_be_passed_by_accident():
    with pytest.raises(TypeError):
        saline_water.conductivity_s_m(1.0, 25)
    with pytest.raises(TypeError):
        saline_water.conductivity_s_m(molality=1.0, temperature_c=25)
    with pytest.warns(RangeWarning, match="salinity"):
        saline_water.viscosity_mpa_s(salinity_g_kg=200, temperature_c=25)
