"""`analyze` on seawater, NaCl and a saltworks' ponds, against standards and measurements.

The reason for every tolerance is the same: it is the package's target for that property, from
seawater to halite saturation.
"""

import gsw
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import brinelib
from brinelib.book import measured_table, printed_table
from brinelib.book.brines import saltworks_brines
from brinelib.core import ions, scales
from brinelib.models import seawater

TARGET_PCT = {"density_kg_m3": 0.5, "viscosity_mpa_s": 2, "conductivity_ms_cm": 3}

pytestmark = pytest.mark.filterwarnings("ignore:with a column of pH")


def analysed(molality, temperature_c=25):
    table = pd.DataFrame(molality).assign(temperature_c=temperature_c)
    return brinelib.analyze(table, units="mol/kgw")


def assert_on_target(table, column, reference):
    assert len(table) == len(reference) > 0
    assert_allclose(table[column], reference, rtol=TARGET_PCT[column] / 100, equal_nan=False)


@pytest.fixture(scope="module")
def sea():
    """Reference seawater at three salinities `S` in g/kg, each at three temperatures `t` in °C."""
    grid = pd.MultiIndex.from_product([[35, 70, 105], [15, 25, 35]], names=["S", "t"])
    grid = grid.to_frame(index=False)
    recipe = scales.mass_fractions(measured_table("reference_seawater")["molality"])
    return analysed(scales.molality_from_salinity(recipe, grid["S"]), grid["t"]).join(grid)


@pytest.fixture(scope="module")
def ponds():
    """Vančina's first ten samples, as analysed. They run from seawater to halite saturation."""
    return analysed(saltworks_brines()).loc[:10]


def test_seawater_density_follows_teos_10(sea):
    assert_on_target(sea, "density_kg_m3", gsw.rho_t_exact(sea["S"], sea["t"], 0).round(1))


def test_seawater_viscosity_follows_sharqawy(sea):
    assert_on_target(sea, "viscosity_mpa_s", seawater.viscosity_mpa_s(sea["S"], sea["t"]).round(3))


def test_seawater_conductivity_follows_the_practical_salinity_scale(sea):
    ocean = sea[sea["S"] == 35]  # The scale ends at 42.
    standard = gsw.C_from_SP(gsw.SP_from_SR(ocean["S"]), ocean["t"], 0)
    assert_on_target(ocean, "conductivity_ms_cm", standard.round(2))


@pytest.mark.parametrize("column", TARGET_PCT)
def test_nacl_at_20_c_follows_the_crc_handbook(column):
    measured = measured_table("nacl_20c")[column].dropna()
    salt = scales.molality_from_salinity({"NaCl": 1}, 10 * measured.index)
    assert_on_target(analysed(ions.dissociate(salt), 20), column, measured)


def test_pond_density_follows_the_measurements(ponds):
    measured = printed_table("vancina", "I")["density"].loc[:10]
    assert_on_target(ponds, "density_kg_m3", 1000 * measured)


def test_pond_conductivity_follows_phreeqc(ponds):
    """PHREEQC stands in for measurements, since the paper gives no conductivities."""
    theirs = measured_table("phreeqc_properties").loc["vancina"].set_index("sample")
    assert_on_target(ponds, "conductivity_ms_cm", theirs["conductivity_ms_cm"].loc[:10])
