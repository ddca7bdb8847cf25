"""The least work by three routes that share no formula, and against TEOS-10."""

from functools import partial

import gsw
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

from brinelib import RangeWarning, activity, least_work
from brinelib.core import scales
from brinelib.core.ions import dissociate
from brinelib.core.tables import read_table
from brinelib.models import salt_activity, seawater
from brinelib.models.desalination import least_work_mass_basis, least_work_mole_basis

SALTS = ("NaCl", "KCl", "MgCl2", "CaCl2", "Na2SO4")
recipes = st.fixed_dictionaries({salt: st.floats(0.001, 0.2) for salt in SALTS})
MODELS = [
    salt_activity.ideal,
    salt_activity.davies,
    salt_activity.single_salt_pitzer,
    salt_activity.effective_pitzer,
    salt_activity.pitzer_kim,
]


def first_drop(ions, t=25):
    return -8.314462618 * (t + 273.15) * np.log(activity(ions, t).water_activity) / 18.01528


@given(recipes, st.floats(0.01, 0.7), st.floats(0, 100))
def test_least_work_is_the_mean_osmotic_pressure(salts, recovery, t):
    feed = dissociate(salts)
    taken = recovery * (1 + scales.solute_mass(feed))
    area = quad(lambda x: first_drop({ion: m / (1 - x) for ion, m in feed.items()}, t), 0, taken)[0]
    assert least_work(feed, recovery, t) == pytest.approx(area / taken, rel=1e-7)


def test_zero_recovery_is_exact_and_smooth():
    feed, recovery = {"Na": 0.6, "Cl": 0.6}, np.r_[0, np.geomspace(1e-14, 1e-3, 23)]
    work = least_work(feed, recovery)
    assert work[0] == pytest.approx(first_drop(feed), rel=1e-13)
    assert_allclose(work, work[0] * (1 + 0.55 * recovery), rtol=5e-5)
    assert (np.diff(work) > -1e-10).all()


@given(recipes, st.floats(0, 0.7))
def test_salts_and_ions_give_the_same_work(salts, recovery):
    by_ions = least_work(dissociate(salts), recovery, parameters="pitzer_kim")
    assert least_work_mole_basis(salts, recovery).total == pytest.approx(by_ions, rel=2e-6)


def test_mass_and_mole_bases_agree_for_a_salty_product():
    def gibbs_j_kg(salinity):
        m = scales.molality_from_salinity({"NaCl": 1}, salinity)["NaCl"]
        brine = activity({"Na": m, "Cl": m}, parameters="pitzer_kim")
        per_water = 2 * m * (np.log(brine.gamma["Na"] * m) - brine.osmotic_coefficient)
        return 8.314462618 * 298.15 * per_water * (1 - salinity / 1000)

    feed = scales.molality_from_salinity({"NaCl": 1}, 35)
    by_mole = least_work_mole_basis(feed, 0.5, product_g_kg=0.5).total
    assert by_mole == pytest.approx(least_work_mass_basis(gibbs_j_kg, 35, 0.5, 0.5), rel=1e-9)


@pytest.mark.parametrize("salinity", [10, 35, 50])
def test_seawater_matches_teos10(salinity):
    recovery = np.array([0, 0.25, 0.5])
    teos = least_work_mass_basis(lambda s: gsw.gibbs(0, 0, 0, s, 25, 0), salinity, recovery)
    recipe = scales.mass_fractions(read_table("measured/reference_seawater")["molality"])
    assert_allclose(
        least_work(scales.molality_from_salinity(recipe, salinity), recovery), teos, rtol=0.015
    )
    assert_allclose(
        least_work_mass_basis(seawater.gibbs_2016_j_kg, salinity, recovery), teos, rtol=0.04
    )
    phi = 1000 * teos[0] / (8.314462618 * 298.15 * 31.843 * salinity / (1000 - salinity))
    assert seawater.osmotic_coefficient(salinity) == pytest.approx(
        phi, rel=0.014
    )  # Its stated error.


@pytest.mark.parametrize("salt", [*SALTS, "MgSO4", "ZnSO4"])
def test_single_salt_equations_equal_the_kernel(salt):
    recipe = {salt: np.array([0, 1e-6, 0.1, 1.9])}
    short, full = salt_activity.effective_pitzer(recipe), salt_activity.pitzer_kim(recipe)
    assert_allclose(short.salts[salt], full.salts[salt], rtol=1e-11)
    assert_allclose(short.water, full.water, rtol=1e-12)


def test_zinc_sulfate_follows_measured_water_activities():
    measured = read_table("measured/znso4_water_activity")["water_activity"]
    m = measured.index.to_numpy()
    ours = activity({"ZnSO4": m}, parameters="pitzer_kim").water_activity
    assert_allclose(ours[m <= 2], measured[m <= 2], rtol=0, atol=2e-4)  # Two in the last digit.
    # Above that the model runs low. This pins the miss in ln(a_w), which sets the least work.
    assert_allclose(np.log(ours), np.log(measured), rtol=0.03)


@pytest.mark.parametrize("model", MODELS)
def test_pure_water_and_absent_salts(model):
    work = partial(least_work_mole_basis, recovery=0.5, model=model)
    assert work({"NaCl": 0}).total == 0
    assert work({"NaCl": 0.1, "MgCl2": 0}).total == pytest.approx(work({"NaCl": 0.1}).total)


def test_impossible_and_doubtful_recoveries():
    brine = {"Na": 4, "Cl": 4}
    for recovery, cause in [(-0.1, "negative"), (1, "below 1"), (0.85, "more water")]:
        with pytest.raises(ValueError, match=cause):
            least_work(brine, recovery)
    with pytest.warns(RangeWarning):
        least_work(brine, 0.6)
    with pytest.warns(RangeWarning, match="Davies"):
        salt_activity.davies({"NaCl": 1})
