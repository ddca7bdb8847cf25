import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from iapws import IAPWS95

from brinelib import RangeWarning
from brinelib.core import water
from brinelib.models import barker, nitrates


@given(st.floats(0.6, 0.95), st.floats(161, 199), st.sampled_from(list(nitrates.COEFFICIENTS)))
def test_inverses_return_the_state(w, t, mixture):
    p = nitrates.vapour_pressure_kpa(w, t, mixture)
    assert nitrates.boiling_point_c(w, p, mixture) == pytest.approx(t)
    assert nitrates.equilibrium_salt_fraction(p, t, mixture) == pytest.approx(w)


def test_the_second_root_is_neither_returned_nor_hidden():
    p = nitrates.vapour_pressure_kpa(0.49, 200)  # On the rising, unphysical side of the parabola.
    with pytest.warns(RangeWarning, match="second"):
        w = nitrates.equilibrium_salt_fraction(p, 200)
    assert w > 0.52
    assert nitrates.vapour_pressure_kpa(w, 200) == pytest.approx(p)
    with pytest.raises(ValueError, match="above the highest"):
        nitrates.equilibrium_salt_fraction(1500, 200)


def test_a_strong_cold_solution_warns():
    with pytest.warns(RangeWarning, match="crystallise"):
        nitrates.vapour_pressure_kpa(0.9, 80)


@pytest.mark.filterwarnings("ignore:the model gives an impossible water activity")
@given(st.floats(0.05, 0.9), st.lists(st.floats(-3, 3), min_size=1, max_size=4))
def test_redlich_kister_gamma_is_the_derivative_of_its_energy(x, terms):
    def energy(water_moles):
        salt = x / (x + water_moles)
        return (x + water_moles) * salt * (1 - salt) * np.polyval(terms[::-1], 2 * salt - 1)

    slope = (energy(1 - x + 1e-6) - energy(1 - x - 1e-6)) / 2e-6
    assert np.log(barker.redlich_kister_gamma(x, terms)) == pytest.approx(slope, abs=1e-7)


def test_the_virial_vapour_matches_iapws():
    p = barker.pressure_over_solution_kpa(0.5, 200)
    steam, saturated = IAPWS95(T=473.15, P=p / 1000), IAPWS95(T=473.15, x=1)
    assert barker.steam_density_kg_m3(p, 200) == pytest.approx(steam.rho, rel=0.003)
    assert steam.f / saturated.f == pytest.approx(0.5, rel=0.01)
    assert barker.pressure_over_solution_kpa(1, 200) == pytest.approx(
        water.vapour_pressure_kpa(200)
    )


def test_fits_refuse_too_little_data():
    with pytest.raises(ValueError, match="at least three"):
        nitrates.fit_vapour_pressure([0.5, 0.6, 0.7], 100, [60, 48, 36])
    with pytest.raises(ValueError, match="not 3"):
        barker.fit_isotherm([0.2, 0.3, 0.4], [60, 48, 36], 100, terms=3)
