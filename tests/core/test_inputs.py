"""The front door: every function that takes a brine takes it in every form."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import brinelib
from brinelib import RangeWarning, activity, evaporate, least_work, read_samples
from brinelib.core import ions, scales
from brinelib.core.tables import DATA
from brinelib.models import (
    barker,
    bittern_activity,
    bittern_flow,
    desalination,
    nitrates,
    saline_water,
)

WITH_TEMPERATURE = {
    "activity": lambda m, t=None: activity(m, t).water_activity,
    "density": brinelib.density_kg_m3,
    "viscosity": brinelib.viscosity_mpa_s,
    "conductivity": brinelib.conductivity_ms_cm,
    "indices": lambda m, t=None: brinelib.saturation_indices(m, t)["halite"],
    "least work": lambda m, t=None: least_work(m, 0.1, t),
}
EVERY = WITH_TEMPERATURE | {"strength": ions.ionic_strength, "salinity": scales.salinity_g_kg}
each = pytest.mark.parametrize("function", EVERY.values(), ids=EVERY)
each_with_temperature = pytest.mark.parametrize(
    "function", WITH_TEMPERATURE.values(), ids=WITH_TEMPERATURE
)
SALT = pd.Series([1.0, 4.0], ["a", "b"])


@pytest.fixture(scope="module")
def samples():
    return read_samples(DATA / "sheets" / "wells.csv")


@each
def test_ions_are_paired_by_label(function):
    assert_allclose(function({"Na": SALT, "Cl": SALT[::-1]}), function({"NaCl": [1, 4]}))


@each_with_temperature
@given(order=st.permutations(range(4)))
def test_temperatures_are_paired_by_label(function, order):
    brines = pd.DataFrame({"NaCl": [0.5, 1, 2, 3]}, list("abcd"))
    t = pd.Series([20, 25, 30, 35], list("abcd"))
    expected = function({"NaCl": [0.5, 1, 2, 3]}, [20, 25, 30, 35])
    assert_allclose(function(brines, t.iloc[order]), expected)


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b: least_work({"NaCl": a}, b / 20),
        lambda a, b: desalination.least_work_mole_basis({"NaCl": a}, b / 20).total,
        lambda a, b: scales.molality_from_molarity({"NaCl": a}, 1000 + 40 * b)["NaCl"],
        lambda a, b: bittern_activity.zsr({"NaCl": a / 2, "MgCl2": b / 2}),
        lambda a, b: saline_water.density_kg_m3(salinity_g_kg=a, temperature_c=10 * b),
        lambda a, b: nitrates.vapour_pressure_kpa(0.5 + a / 20, 120 + b),
    ],
)
def test_other_arguments_are_paired_by_label(function):
    assert_allclose(function(SALT, SALT[::-1]), function(SALT.to_numpy(), SALT.to_numpy()))


def test_xarray_is_paired_by_dimension_and_coordinate():
    grid = xr.DataArray([[1.0, 2.0], [3.0, 4.0]], {"x": ["a", "b"], "y": [0, 1]})
    result = activity({"Na": grid, "Cl": grid.T.isel(x=[1, 0])})
    assert_allclose(result.water_activity, activity({"NaCl": grid.values}).water_activity)
    assert result.to_frame().loc[("b", 0), "ionic_strength"] == 3


@each
@pytest.mark.parametrize(
    ("sodium", "chloride", "cause"),
    [
        (SALT, SALT.set_axis(["a", "c"]), "labels 'b', 'c'"),
        (SALT, SALT[:1], "labels 'b'"),
        (SALT.iloc[[0, 0, 1]], SALT.iloc[[1, 0, 0]], "labels repeat"),
        (xr.DataArray([1, 2], dims="x"), xr.DataArray([1, 2], dims="y"), "different dimensions"),
        (np.ma.array([1, 2], mask=[0, 1]), [1, 2], "Na has masked values"),
    ],
)
def test_what_cannot_be_aligned_is_refused(function, sodium, chloride, cause):
    with pytest.raises(ValueError, match=cause):
        function({"Na": sodium, "Cl": chloride})


@each
@pytest.mark.parametrize(
    "typed",
    [
        {"NaCl": 1.0, "Mg+2": 0.1, "so4": 0.1},
        {"nacl": 0.5, "Na+": 0.5, "CL-": 0.5, "MgSO4": 0.1},
        {"sodium": 1, "Cl⁻": 1, "Mg++": 0.1, "SO₄²⁻": 0.1},
        {"NA": 1, "Cl-1": 1, "Mg 2+": 0.1, "SO4-2": 0.1},
    ],
)
def test_salts_charges_and_case(function, typed):
    assert function(typed) == pytest.approx(function({"Na": 1, "Cl": 1, "Mg": 0.1, "SO4": 0.1}))


def test_one_ion_under_two_spellings_is_refused():
    with pytest.raises(ValueError, match="Na is given twice"):
        activity({"Na": 1, "na+": 1})


@pytest.mark.filterwarnings("ignore::brinelib.RangeWarning")
@each_with_temperature
def test_a_sample_table_brings_its_temperatures(function, samples):
    plain = samples.filter(like="molality_").rename(columns=lambda name: name[9:])
    expected = function(plain, samples["temperature_c"])
    assert_allclose(function(samples), expected)
    assert function(samples.iloc[2]) == pytest.approx(expected[2])
    assert_allclose(function(samples, 25), function(plain))


def test_an_unread_sample_is_named(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("Sample,Na (g/L),Cl (g/L)\nA,1,1.5\nB,oops,1.5\n", encoding="utf-8")
    with pytest.raises(ValueError, match=r"'B' has no molalities.*oops"):
        activity(read_samples(path))


def test_molalities_are_not_taken_for_molarities(samples):
    with pytest.raises(ValueError, match="molalities already"):
        scales.molality_from_molarity(samples, 1000)


def test_to_frame_keeps_the_index(samples):
    named = samples.set_index("sample")
    assert activity(named).to_frame().index.equals(named.index)
    assert activity(named.loc["Oilfield"]).to_frame().index.tolist() == ["Oilfield"]
    assert activity({"NaCl": 1}, 20 + SALT).to_frame().index.tolist() == ["a", "b"]
    assert activity({"NaCl": [[1], [2]]}, [10, 20, 30]).to_frame().shape == (6, 5)


def test_results_print_briefly():
    for result in (activity({"NaCl": np.ones(10_000)}), activity({}), evaporate({"NaCl": 1})):
        assert len(repr(result)) < 500
        assert "np.float64" not in repr(result)


def test_evaporate_takes_a_row_and_says_when_its_temperature_is_not_used(samples):
    with pytest.warns(UserWarning) as told:
        run = evaporate(samples.iloc[2], max_concentration_factor=2)
    assert "not at the sample's 60 °C" in str(told[0].message)
    assert told[0].filename == __file__
    assert run.complete


def test_evaporate_doubts_an_absurd_feed_and_names_the_set_for_a_temperature():
    with pytest.warns(RangeWarning, match="(Na|Cl) is above"):
        evaporate({"NaCl": 470})
    with pytest.raises(ValueError, match='parameters="usgs" covers 0 to 100'):
        evaporate({"NaCl": 1}, temperature_c=40)


@pytest.mark.parametrize(
    "model",
    [
        lambda salt, other: barker.salt_mole_fraction(salt, other),
        lambda salt, other: bittern_flow.ezrokhi_density_kg_m3({"NaCl": salt}, other),
        lambda salt, other: bittern_flow.ezrokhi_viscosity_mpa_s({"NaCl": salt}, other),
        lambda salt, other: bittern_flow.modified_ezrokhi_viscosity_mpa_s({"NaCl": salt}, other),
    ],
)
def test_a_constant_given_for_each_brine_is_paired_by_label_and_checked(model):
    salt, other = pd.Series({"a": 0.5, "b": 0.8}), pd.Series({"b": 0.1, "a": 0.06})
    assert list(model(salt, other)) == pytest.approx([model(0.5, 0.06), model(0.8, 0.1)])
    with pytest.raises(ValueError, match="negative"):
        model(0.5, -5)
