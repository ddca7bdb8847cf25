"""The kernel against laws of physics, PHREEQC and measurements."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

from brinelib import RangeWarning, activity
from brinelib.core.formulas import CHARGE, SALTS
from brinelib.core.ions import dissociate
from brinelib.core.tables import read_table
from brinelib.models.minerals import saturation_indices, solubility
from brinelib.models.pitzer import equations
from brinelib.models.pitzer.electrostatic import j_integral, mixing_term
from brinelib.models.pitzer.kernel import evaluate
from brinelib.models.pitzer.parameters import SET_NAMES, parameter_set
from tools.benchmarks import phreeqc_peer
from tools.benchmarks.brines import random_brines

SIX = ("Na", "K", "Mg", "Ca", "Cl", "SO4")
brines = st.fixed_dictionaries({ion: st.floats(1e-4, 2) for ion in SIX})
sets = st.sampled_from(SET_NAMES)


@pytest.mark.parametrize("x", [0.01, 1, 10, 100])
def test_j_matches_adaptive_quadrature(x):
    def integrand(y):
        q = -x / y * np.exp(-y)
        return (q + q * q / 2 - np.expm1(q)) * y * y / x

    value, slope = j_integral(x)
    assert value == pytest.approx(
        quad(integrand, 0, 40, points=[x / 100, 1], epsabs=1e-12)[0], rel=1e-7
    )
    above, below = j_integral([x * 1.0001, x * 0.9999])[0]
    assert slope == pytest.approx((above - below) / (0.0002 * x), rel=1e-6)


def test_mixing_table_matches_the_integral():
    debye_root = np.geomspace(1e-5, 3, 200)
    j = [j_integral(6 * product * debye_root)[0] for product in (2, 1, 4)]
    assert_allclose(mixing_term(debye_root)[0], (j[0] - j[1] / 2 - j[2] / 2) / 2, rtol=0, atol=1e-9)


@pytest.mark.parametrize("salt", ["NaCl", "MgCl2", "Na2SO4", "MgSO4"])
def test_dilute_limit_is_debye_hueckel(salt):
    result = activity(dissociate({salt: 1e-10}), parameters="hmw84")
    cation, anion, cations, anions = SALTS[salt]
    mean = np.log(result.gamma[cation] ** cations * result.gamma[anion] ** anions) / (
        cations + anions
    )
    law = -0.392 * SALTS[salt].charge_product * np.sqrt(result.ionic_strength)
    assert (mean, result.osmotic_coefficient - 1) == pytest.approx((3 * law, law), rel=1e-3)


@pytest.mark.parametrize("parameters", SET_NAMES)
@pytest.mark.parametrize("molality", [{}, dict.fromkeys(SIX, 0)])
def test_pure_water(molality, parameters):
    result = activity(molality, parameters=parameters)
    assert (result.water_activity, result.osmotic_coefficient, result.ionic_strength) == (1, 1, 0)
    assert all(gamma == 1 for gamma in result.gamma.values())


@given(st.data(), sets, st.floats(0, 100))
def test_the_kernel_equals_the_equations_as_printed(data, parameters, t):
    chosen = parameter_set(parameters)
    t = np.clip(t, chosen.lowest_c, chosen.highest_c)
    ions = st.sampled_from([ion for ion in chosen.highest_molality if CHARGE[ion]])
    m = data.draw(st.dictionaries(ions, st.floats(1e-4, 1.5), min_size=1))
    printed = equations.Brine(m, parameters, t)
    arrays = {ion: np.array(value) for ion, value in m.items()}
    # A second temperature takes the kernel down its other route.
    for temperatures in ([t], [t, 25.0]):
        state = evaluate(arrays, np.array(temperatures), chosen)
        assert_allclose(state.ln_gamma[:, 0], [printed.ln_gamma(i) for i in m], rtol=0, atol=1e-10)
        assert abs(state.osmotic_coefficient[0] - printed.osmotic_coefficient()) < 1e-10


@given(brines, brines, sets)
def test_gibbs_duhem(brine, direction, parameters):
    nudged = {ion: m * (1 + np.array([-1e-5, 1e-5]) * direction[ion]) for ion, m in brine.items()}
    result = activity(nudged, parameters=parameters)
    solutes = sum(m * np.diff(np.log(result.gamma[ion] * nudged[ion])) for ion, m in brine.items())
    assert solutes == pytest.approx(
        -np.diff(np.log(result.water_activity)) / 0.01801528, rel=1e-5, abs=1e-12
    )


@given(brines, st.permutations(SIX), sets)
def test_order_of_ions_is_irrelevant(brine, order, parameters):
    first, second = (
        activity(m, parameters=parameters) for m in (brine, {i: brine[i] for i in order})
    )
    assert second.gamma == pytest.approx(first.gamma, rel=1e-11)
    assert second.water_activity == pytest.approx(first.water_activity, rel=1e-12)


@given(
    brines,
    st.sampled_from(["Li", "Sr", "Ba", "Br", "HCO3", "CO3"]),
    st.sampled_from(["usgs", "hmw84"]),
)
def test_an_ion_at_zero_changes_nothing(brine, extra, parameters):
    first, second = (activity(m, parameters=parameters) for m in (brine, brine | {extra: 0}))
    assert second.gamma.pop(extra) > 0
    assert second.gamma == pytest.approx(first.gamma, rel=1e-11)


def test_every_row_of_a_batch_equals_that_brine_alone():
    batch, t = random_brines(20_000, strongest=5), np.linspace(0, 100, 20_000)
    together = activity(pd.DataFrame(batch), pd.Series(t))
    for row in (0, 3999, 4000, 19_999):
        alone = activity({ion: m[row] for ion, m in batch.items()}, t[row])
        assert {ion: gamma[row] for ion, gamma in together.gamma.items()} == pytest.approx(
            alone.gamma
        )


def test_shapes_broadcast():
    assert activity({"Na": [[1], [2]], "Cl": 1}, [10, 20, 30]).gamma["Cl"].shape == (2, 3)
    assert activity({"Na": [], "Cl": []}).water_activity.shape == (0,)
    assert isinstance(activity({"Na": 1, "Cl": 1}).water_activity, float)


@pytest.mark.filterwarnings("ignore::brinelib.RangeWarning")
def test_against_phreeqc_from_5_to_90_c():
    batch, t = random_brines(500), np.random.default_rng(1).uniform(5, 90, 500)
    outputs = phreeqc_peer.PROPERTIES | phreeqc_peer.index_outputs(["halite", "gypsum"])
    theirs, indices = phreeqc_peer.solutions(batch, t, outputs)(), saturation_indices(batch, t)
    assert_allclose(activity(batch, t).water_activity, theirs["water_activity"], rtol=0, atol=2e-4)
    for name in ("halite", "gypsum"):
        assert_allclose(indices[name], theirs[f"si_{name}"], rtol=0, atol=0.005)


def test_minor_ions_and_other_minerals_against_phreeqc():
    batch, t = random_brines(60, strongest=5), np.linspace(5, 90, 60)
    batch |= {"Li": 0.1 * batch["K"], "Sr": 1e-3 * batch["Ca"], "Ba": 1e-5 * batch["Ca"]}
    batch["Br"] = batch["Li"] + 2 * (batch["Sr"] + batch["Ba"])
    names = ["barite", "celestite", "anhydrite", "sylvite", "syngenite", "mirabilite", "carnallite"]
    outputs = phreeqc_peer.index_outputs(names) | phreeqc_peer.ln_gamma_outputs(["Li", "Br"])
    theirs, indices = phreeqc_peer.solutions(batch, t, outputs)(), saturation_indices(batch, t)
    for name in names:
        assert_allclose(indices[name], theirs[f"si_{name}"], rtol=0, atol=0.005, err_msg=name)
    for ion in ("Li", "Br"):
        assert_allclose(np.log(activity(batch, t).gamma[ion]), theirs[ion], rtol=0, atol=0.002)


@pytest.mark.parametrize("parameters", SET_NAMES)
def test_nacl_matches_hamer_and_wu(parameters):
    measured = read_table("measured/mean_activity").loc["NaCl"]
    gamma = activity(dissociate({"NaCl": measured["molality"]}), parameters=parameters).gamma
    assert_allclose(np.sqrt(gamma["Na"] * gamma["Cl"]), measured["gamma"], rtol=0.006)


def test_solubility_is_nan_only_where_there_is_none():
    added = solubility("halite", {"Na": [0, 6.5], "Cl": [0, 6.5]}, parameters="hmw84")
    assert added[0] == pytest.approx(6.146, rel=0.015)
    assert np.isnan(added[1])


@pytest.mark.parametrize(
    ("molality", "options", "cause"),
    [
        ({"Na": [1, -1]}, {}, "Na is negative"),
        ({"Na": np.inf}, {}, "Na is infinite"),
        ({"Na": [1, np.nan]}, {}, "Na is missing"),
        ({"Na": "much"}, {}, "must be a number"),
        ({"Mg+": 1}, {}, r"unknown ion.*'Mg\+'"),
        ({"Li": 1}, {"parameters": "pitzer_kim"}, "pitzer_kim.*'Li'"),
        ({"Na": [1, 2], "Cl": [1, 2, 3]}, {}, "shapes"),
        ([1, 1], {}, "maps each ion"),
        ({"Na": 1}, {"parameters": "best"}, "unknown parameter set"),
        ({"Na": 1}, {"parameters": "hmw84", "temperature_c": 40}, "25 °C only"),
        ({"Na": 1}, {"temperature_c": [20, 298]}, "298 °C.*0 to 100"),
    ],
)
def test_impossible_input_names_its_cause(molality, options, cause):
    with pytest.raises(ValueError, match=cause):
        activity(molality, **options)


def test_out_of_range_warns_and_still_answers():
    with pytest.warns(RangeWarning, match="Na is above"):
        assert 0 < activity({"Na": 12, "Cl": 12}).water_activity < 0.7
    with pytest.warns(RangeWarning, match="no term for Zn with Cl"):
        activity({"Zn": 1, "Cl": 2}, parameters="pitzer_kim")
