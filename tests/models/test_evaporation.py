"""Evaporation against outside runs, closed forms and the conditions of equilibrium."""

import os
import warnings

import numpy as np
import pandas as pd
import pytest

from brinelib import RangeWarning, evaporate, speciate
from brinelib.core.formulas import CHARGE
from brinelib.core.tables import read_table
from brinelib.core.water import WATER_MOLAR_MASS
from brinelib.models.evaporation import equilibrium
from brinelib.models.minerals import HYDRATION, RELEASES, saturation_indices, solubility
from tools.benchmarks import phreeqc_peer
from tools.benchmarks.brines import SEAWATER

WATERS = int(os.environ.get("BRINELIB_WATERS", 21))  # `make stress` runs many more.


def columns(path, prefix):
    return path.filter(regex=f"^{prefix}_").rename(columns=lambda c: c.removeprefix(prefix + "_"))


def random_water(seed):
    """Seven kinds in turn: any, CaCl2, Na2SO4, dilute, one salt, supersaturated, with Li and Br."""
    random, kind = np.random.default_rng(seed), seed % 7
    cations = {1: (2, 0.2, 1, 3), 2: (8, 0.5, 1, 0.3)}.get(kind, (1, 0.5, 1, 0.5))
    anions = {1: (20, 0.3), 2: (1, 4)}.get(kind, (2, 0.7))
    shares = np.r_[random.dirichlet(cations), random.dirichlet(anions)]
    if kind == 4:
        shares = np.r_[np.eye(4)[random.integers(4)], np.eye(2)[random.integers(2)]]
    low, high = {3: (1e-5, 1e-2), 5: (2, 7)}.get(kind, (0.02, 2))
    equivalents = np.exp(random.uniform(np.log(low), np.log(high)))
    ions = ("Na", "K", "Mg", "Ca", "Cl", "SO4")
    water = {i: equivalents * s / abs(CHARGE[i]) for i, s in zip(ions, shares, strict=True) if s}
    if kind == 6:
        water |= dict.fromkeys(("Li", "Br"), equivalents * 10 ** random.uniform(-5, -1))
    return water


def assert_equilibrium(feed, run, fractional=False, **conditions):
    path, solids = run.path, columns(run.path, "moles")
    molality = columns(path, "molality")
    assert (path >= 0).all().all()
    for ion, fed in feed.items():
        held = sum(RELEASES[name].get(ion, 0) * solids[name] for name in solids)
        np.testing.assert_allclose(path.water_kg * molality[ion] + held, fed, rtol=1e-9)
    bound = WATER_MOLAR_MASS * sum(HYDRATION[name] * solids[name] for name in solids)
    np.testing.assert_allclose(path.water_kg + bound + path.evaporated_kg, 1, rtol=1e-9)
    indices = saturation_indices(molality, **{"parameters": "hmw84", **conditions})
    for name in solids:
        assert indices[name].max() < 1e-8, name
        if fractional:
            assert (solids[name].diff().dropna() > -1e-7 * solids[name].max() - 1e-15).all(), name
        else:
            assert (np.abs(indices[name][solids[name] > 0]) < 1e-8).all(), name


@pytest.mark.filterwarnings("ignore::brinelib.RangeWarning", "ignore:lithium")
@pytest.mark.parametrize("fractional", [False, True])
@pytest.mark.parametrize("seed", range(WATERS))
def test_random_waters_stay_at_equilibrium_to_the_end(seed, fractional):
    feed = random_water(seed)
    run = evaporate(feed, fractional=fractional, step=0.04)
    assert_equilibrium(feed, run, fractional)
    # Only Li and Br, which no mineral removes, may take a brine out of range.
    assert run.complete or ("Li" in feed and "leaves the range" in " ".join(run.notes))


@pytest.fixture(scope="module")
def sea():
    return evaporate(SEAWATER)


def test_seawater_events_match_an_independent_solver(sea):
    # Computed apart from this code with the same parameters, and confirmed by stepping PHREEQC.
    expected = """in gypsum 3.31, in anhydrite 9.56, out gypsum 9.56, in halite 10.81,
        in glauberite 18.23, in polyhalite 37.59, out glauberite 38.56, in epsomite 75.76,
        in hexahydrite 78.15, out epsomite 78.15, in kieserite 94.76, out hexahydrite 94.76,
        in carnallite 105.99, out polyhalite 153.26, in bischofite 201.86"""
    rows = [event.split() for event in expected.split(",")]
    assert sea.events[["event", "mineral"]].values.tolist() == [row[:2] for row in rows]
    factors = [float(row[2]) for row in rows]
    np.testing.assert_allclose(sea.events.concentration_factor, factors, atol=0.005)
    assert sea.complete


def test_final_brine_matches_phrqpitz(sea):
    last = sea.path.rename(columns=lambda c: c.removeprefix("molality_")).iloc[-1]
    published = read_table("measured/final_brine")["value"]
    np.testing.assert_allclose(last[published.index], published, rtol=2e-3)


def test_gypsum_anhydrite_and_halite_points_match_eq36():
    # The "gypanhy" test case of EQ3/6. A hydrate's water moves the transition point by nothing.
    run = evaporate({"Na": 0.5, "Cl": 0.5, "Ca": 0.01, "SO4": 0.01})
    at = run.path.set_index("concentration_factor")[
        ["molality_Na", "molality_Ca", "water_activity"]
    ]
    factors = run.events.query("event == 'in'").set_index("mineral").concentration_factor
    for mineral, point in {
        "anhydrite": (5.5662, 0.04806, 0.77768),
        "halite": (6.0734, 0.04372, 0.75334),
    }.items():
        np.testing.assert_allclose(at.loc[[factors[mineral]]].iloc[0], point, rtol=2e-4)


def test_onsets_match_eq36_seawater():
    # The "evapsw" case of EQ3/6 includes carbonate, which delays glauberite by 4 %.
    feed = {
        "Na": 0.468376,
        "K": 0.0102075,
        "Mg": 0.0527094,
        "Ca": 0.00984783,
        "Cl": 0.545875,
        "SO4": 0.0282309,
    }
    with pytest.warns(UserWarning, match="balanced on Cl"):
        onset = evaporate(feed).events.query("event == 'in'").set_index("mineral")
    factors = onset.concentration_factor
    np.testing.assert_allclose(
        factors[["gypsum", "anhydrite", "halite"]], [3.616, 9.80, 11.07], rtol=0.01
    )
    assert factors["glauberite"] == pytest.approx(16.74, rel=0.05)


def test_path_matches_phreeqc():
    minerals = ["gypsum", "anhydrite", "halite", "glauberite", "polyhalite", "epsomite"]
    path = evaporate(
        SEAWATER, parameters="usgs", minerals=minerals, max_concentration_factor=60
    ).path
    theirs = phreeqc_peer.evaporation(SEAWATER, minerals, 1 - path.evaporated_kg.to_numpy()[1:])()
    np.testing.assert_allclose(theirs["water_activity"], path.water_activity, atol=1e-3)
    np.testing.assert_allclose(theirs["halite"], path.moles_halite, atol=1e-3)


@pytest.mark.parametrize("fractional", [False, True])
def test_events_do_not_depend_on_the_step(fractional):
    fine, coarse = (evaporate(SEAWATER, fractional=fractional, step=s).events for s in (0.01, 0.1))
    pd.testing.assert_frame_equal(fine, coarse, rtol=1e-5)


def test_fractional_mode_is_the_limit_of_removing_solids_after_small_steps():
    feed, factor = SEAWATER, 1.0
    while factor < 50:
        with warnings.catch_warnings(action="ignore"):
            path = evaporate(feed, max_concentration_factor=min(1.02, 50.001 / factor)).path
        feed, factor = (
            columns(path, "molality").iloc[-1],
            factor * path.concentration_factor.iloc[-1],
        )
    direct = evaporate(SEAWATER, fractional=True, max_concentration_factor=factor).path
    np.testing.assert_allclose(columns(direct, "molality").iloc[-1], feed, rtol=2e-3)


def test_one_salt_ends_at_its_solubility():
    events = evaporate({"Na": 0.5, "Cl": 0.5}).events
    saturated = solubility("halite", parameters="hmw84")
    assert events.concentration_factor.tolist() == pytest.approx([saturated / 0.5])


def test_supersaturated_feed_precipitates_before_any_evaporation():
    run = evaporate({"Na": 7, "Cl": 7})
    assert run.path.evaporated_kg[0] == 0
    assert run.path.moles_halite[0] == pytest.approx(7 - solubility("halite", parameters="hmw84"))
    assert run.events.mineral.tolist() == ["halite"]


def test_stops_land_exactly():
    assert evaporate(SEAWATER, min_humidity_pct=50).path.water_activity.iloc[-1] == pytest.approx(
        0.5
    )
    for factor in (1, 30, 500):  # The last is past the final brine.
        run = evaporate(SEAWATER, max_concentration_factor=factor)
        assert run.path.concentration_factor.iloc[-1] == pytest.approx(factor)
        assert run.complete


def test_chosen_minerals_and_leaving_the_range():
    with pytest.warns(RangeWarning, match="cut short: .* leaves the range"):
        run = evaporate(SEAWATER, minerals=["Gypsum", "halite", "astrakhainite", "epsomite"])
    assert not run.complete
    onset = run.events.query("event == 'in'").set_index("mineral").concentration_factor
    assert onset["epsomite"] == pytest.approx(59.28, abs=0.005)


def test_a_humidity_out_of_reach_is_reported():
    with pytest.warns(RangeWarning, match="dries up before"):
        assert not evaporate({"Na": 1, "Cl": 1}, min_humidity_pct=50).complete


def test_a_solver_failure_is_reported(monkeypatch):
    real = equilibrium.Chemistry.evaporate

    def failing(self, pond, share):
        if pond.water_kg < 0.5:
            raise equilibrium.NoEquilibrium
        return real(self, pond, share)

    monkeypatch.setattr(equilibrium.Chemistry, "evaporate", failing)
    with pytest.warns(RangeWarning, match="solver"):
        assert not evaporate(SEAWATER).complete


def test_what_is_done_to_the_feed_is_told():
    with pytest.warns(UserWarning) as told:
        run = evaporate(SEAWATER | {"B": 0.0004, "Br": 0.001})
    assert "0.0004 mol/kg of B" in str(told[0].message)
    assert "by -0.001 mol/kg" in str(told[1].message)
    assert run.events.mineral.iloc[-1] == "bischofite"
    assert run.complete
    with pytest.warns(UserWarning, match="lithium minerals are not modelled"):
        evaporate({"NaCl": 1, "LiCl": 0.05}, max_concentration_factor=2)
    with pytest.warns(UserWarning, match="balanced on alkalinity"):
        assert evaporate({"Na": 0.002, "Cl": 0.0001, "HCO3": 0.0022}).complete


OPEN_WATERS = {
    "sea": {"Na": 486, "K": 10.6, "Mg": 54.7, "Ca": 10.7, "SO4": 29.3, "Cl": 566.4, "HCO3": 2.4},
    "soda": {"Na": 1300, "K": 40, "Mg": 1.5, "Ca": 0.1, "SO4": 110, "Cl": 503.2, "HCO3": 620},
    "calcium": {"Na": 200, "K": 5, "Mg": 30, "Ca": 60, "SO4": 2, "Cl": 379, "HCO3": 2},
}
OPEN_WATERS = {name: {i: m / 1000 for i, m in mmol.items()} for name, mmol in OPEN_WATERS.items()}


@pytest.mark.parametrize(
    ("water", "parameters", "onsets", "last_ph"),
    [
        ("sea", "hmw84", "gypsum 3.603 anhydrite 9.430 halite 10.659 glauberite 14.559 "
         "polyhalite 37.42 nesquehonite 67.64 epsomite 78.52 bischofite 233.55", 6.539),
        ("sea", "usgs", "gypsum 3.576 glauberite 10.342 halite 10.748 polyhalite 38.27 "
         "nesquehonite 71.69 kieserite 88.83 carnallite 114.95 bischofite 239.09", 6.332),
        ("soda", "hmw84", "gaylussite 3.429 pirssonite 3.670 trona 4.818 burkeite 8.445 "
         "halite 10.142 nesquehonite 11.048 aphthitalite 27.36", 9.772),
        ("soda", "usgs", "gaylussite 3.481 pirssonite 3.821 trona 4.867 thenardite 8.446 "
         "halite 10.139 burkeite 19.252 aphthitalite 26.53", 9.756),
        ("calcium", "hmw84", "gypsum 5.899 anhydrite 14.623 halite 17.392 carnallite 64.11 "
         "tachyhydrite 98.73", 3.960),
    ],
)  # fmt: skip
def test_onsets_open_to_air_match_phreeqc(water, parameters, onsets, last_ph):
    # PHREEQC's results at log pCO2 = -3.4, with each set loaded into it.
    stop = 100 if water == "calcium" else None
    run = evaporate(OPEN_WATERS[water], parameters=parameters, max_concentration_factor=stop)
    first = run.events.groupby("mineral")["concentration_factor"].min()
    words = onsets.split()
    np.testing.assert_allclose(first[words[::2]], np.array(words[1::2], float), rtol=1e-3)
    assert run.events.mineral[0] == "calcite"
    assert run.path.ph.iloc[-1] == pytest.approx(last_ph, abs=0.005)


def alkaline_water(seed):
    """Rivers, groundwaters and soda lakes, on either side of the chemical divide."""
    random = np.random.default_rng(seed)
    cations = [(1, 0.2, 1, 2), (8, 0.5, 0.1, 0.05), (2, 0.3, 1, 1)][seed % 3]
    shares = np.r_[random.dirichlet(cations), random.dirichlet((1, 0.7, 1.5))] + 1e-6
    shares[4] += shares[:4].sum() - shares[4:].sum()
    equivalents = np.exp(random.uniform(np.log(1e-3), np.log(1 if seed % 3 == 1 else 0.03)))
    ions = ("Na", "K", "Mg", "Ca", "Cl", "SO4", "HCO3")
    return {i: equivalents * s / abs(CHARGE[i]) for i, s in zip(ions, shares, strict=True)}


@pytest.mark.filterwarnings("ignore::brinelib.RangeWarning")
@pytest.mark.parametrize("fractional", [False, True])
@pytest.mark.parametrize("seed", range(WATERS // 2))
def test_alkaline_waters_balance_and_stay_at_equilibrium(seed, fractional):
    feed, log_pco2 = alkaline_water(seed), -3.5 + 0.5 * (seed % 4)
    run = evaporate(feed, fractional=fractional, log_pco2=log_pco2, step=0.04)
    path, solids = run.path, columns(run.path, "moles")
    assert run.complete
    molality = columns(path, "molality").assign(HCO3=path.alkalinity_eq_kgw).drop(columns="CO3")
    for ion, fed in feed.items():
        counts = {name: RELEASES[name].get(ion, 0) for name in solids}
        if ion == "HCO3":
            counts = {n: 2 * RELEASES[n].get("CO3", 0) - RELEASES[n].get("H", 0) for n in solids}
        held = sum(count * solids[name] for name, count in counts.items())
        np.testing.assert_allclose(path.water_kg * molality[ion] + held, fed, rtol=1e-8)
    # A second solver, which knows nothing of the path, must find the same pH and no excess.
    given = {"alkalinity_eq_kgw": path.alkalinity_eq_kgw, "log_pco2": log_pco2}
    again = speciate(molality.drop(columns="HCO3"), parameters="hmw84", **given)
    np.testing.assert_allclose(again.ph, path.ph, atol=1e-5)
    assert max(again.saturation_indices[name].max() for name in solids) < 1e-4


def test_slow_minerals_form_only_when_named():
    sea = OPEN_WATERS["sea"]
    assert "moles_dolomite" not in evaporate(sea, max_concentration_factor=2).path
    run = evaporate(sea, minerals=["calcite", "dolomite"], max_concentration_factor=2)
    assert run.events.mineral.tolist() == ["dolomite"]


@pytest.mark.filterwarnings("ignore::brinelib.RangeWarning")
@pytest.mark.parametrize("t", range(0, 61, 10))
@pytest.mark.parametrize("feed", [SEAWATER, OPEN_WATERS["sea"]], ids=["plain", "alkaline"])
def test_usgs_seawater_finishes_from_0_to_60_c(feed, t):
    run = evaporate(feed, t, "usgs", step=0.05)
    assert run.complete
    # From about 50 °C the set makes anhydrite the stable form of calcium sulfate.
    first = run.events.query("mineral != 'calcite'").mineral.iloc[0]
    assert first in (["gypsum"] if t < 50 else ["gypsum", "anhydrite"])


def test_pure_water_has_no_events():
    run = evaporate({"Na": 0, "Cl": 0}, max_concentration_factor=10)
    assert run.events.empty
    assert (run.path.water_activity == 1).all()


@pytest.mark.parametrize(
    ("feed", "options", "cause"),
    [
        ({"NaHCO3": 0.1}, {"log_pco2": 3}, "log_pco2 must be below"),
        ({"Na": 1, "SO4": 1}, {}, "cannot be balanced"),
        ({"Na": [1, 2], "Cl": [1, 2]}, {}, "one water"),
        ({"Mg": 12, "Cl": 24}, {}, "set solid"),
        ({"Li": 9, "Cl": 9}, {}, "Li .* outside the range"),
        (SEAWATER, {"minerals": ["quartz"]}, "unknown mineral"),
        (SEAWATER, {"parameters": "pitzer_kim"}, "no minerals"),
        (SEAWATER, {"max_concentration_factor": 0.5}, "at least 1"),
    ],
)
def test_refusals(feed, options, cause):
    with pytest.raises(ValueError, match=cause):
        evaporate(feed, **options)


@pytest.mark.parametrize(
    "feed", [{"K": 1, "Mg": 1, "Cl": 1, "SO4": 1}, {"Na": 0.1, "Cl": 0.1, "K": 0.4, "SO4": 0.2}]
)
def test_an_exact_ratio_of_salts_stops_at_its_last_event(feed):
    run = evaporate(feed)
    assert run.complete
    assert run.path.concentration_factor.iloc[-1] == pytest.approx(
        run.events.concentration_factor.iloc[-1]
    )
    assert_equilibrium(feed, run)


@pytest.mark.filterwarnings("ignore::brinelib.RangeWarning")
@pytest.mark.parametrize(
    "feed", [{"Ca": 0.2, "Cl": 0.2, "SO4": 0.1}, {"K": 0.1, "Mg": 0.1, "Cl": 0.1, "SO4": 0.1}]
)
def test_where_a_hot_model_turns_unstable_the_path_stops_and_says_so(feed):
    run = evaporate(feed, 80, "usgs")
    assert len(run.path) < 1000
    assert run.complete or "cut short" in " ".join(run.notes)
    assert_equilibrium(feed, run, temperature_c=80, parameters="usgs")


@pytest.mark.filterwarnings("ignore:(charge|lithium)")
@pytest.mark.parametrize(
    ("feed", "words"),
    [
        ({"NaCl": 3, "LiCl": 0.2}, "far past halite, to where"),
        ({"NaCl": 1e-4, "NaNO3": 4e-3}, "99 % of its water had gone, to where"),
    ],
)
def test_a_late_end_is_no_failure_unless_it_misses_a_stop(feed, words):
    run = evaporate(feed, step=0.1)
    assert words in " ".join(run.notes)
    assert not run.complete
    with pytest.warns(RangeWarning, match="cut short"):
        evaporate(feed, step=0.1, max_concentration_factor=1e6)


def test_an_early_end_is_warned_of():
    with pytest.warns(RangeWarning, match="cut short"):
        evaporate({"NaNO3": 1}, step=0.1)
