"""pH in `analyze`, its error bars, and `scale_limits`."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from brinelib import analyze, scale_limits, speciate
from brinelib.core.scales import solute_mass
from brinelib.lab.scale import SCALES
from tools.benchmarks import phreeqc_peer

WELL = {"Na": 20, "K": 0.3, "Mg": 2, "Ca": 3, "Sr": 0.03, "Ba": 0.0002, "SO4": 5, "Cl": 16.3604}
WELL |= {"Si": 0.5, "HCO3": 4}
SEA = {"Na": 486, "K": 10.6, "Mg": 54.7, "Ca": 10.7, "Sr": 0.094, "Ba": 0.0001, "SO4": 29.3}
SEA |= {"Cl": 566.5882, "Si": 0.05, "B": 0.43, "HCO3": 2.4}
UNITS = {"units": "mmol/kgw"}

pytestmark = pytest.mark.filterwarnings("ignore:with a column of pH")


def test_analyze_against_phreeqc_whichever_way_alkalinity_is_given():
    lake = {"Na": 1300, "K": 40, "Mg": 1.5, "Ca": 0.1, "SO4": 110, "Cl": 503.2, "B": 35, "Si": 0.3}
    lake |= {"pH": 9.8, "Temp (C)": 60}
    for carbon in (
        {"Alkalinity": 620},
        {"HCO3": 120, "CO3": 250},
        {"HCO3": 1, "Alk": 620},
        {"DIC": 339.26},
    ):
        table = analyze(lake | carbon, **UNITS)
        for again in (table, analyze(table)):
            found = again.loc[0, ["si_calcite", "si_dolomite", "si_silica", "log_pco2"]].astype(
                float
            )
            assert_allclose(found, [1.7333, 4.8312, -1.9822, -3.1291], atol=2e-4)


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ({"pH": 15}, "not a possible pH"),
        ({"pH": np.nan}, "without a pH"),
        ({"pH": 12.5}, "no water has that pH"),
        ({"pH": 1}, "no water has that pH"),
    ],
)
def test_an_impossible_ph_costs_only_the_carbonate_columns(change, note):
    plain = analyze(WELL, **UNITS).drop(columns=["sample", "notes"])
    table = analyze(pd.DataFrame([WELL | change, WELL | {"pH": 7}]), **UNITS)
    assert note in table["notes"][0]
    assert table["si_calcite"].isna().tolist() == [True, False]
    assert_allclose(table.loc[[0], plain.columns], plain, rtol=1e-10)


@pytest.mark.filterwarnings("default")
def test_a_sheet_without_ph_is_told_once():
    with pytest.warns(UserWarning, match="column of pH") as told:
        table = analyze(pd.DataFrame([WELL] * 3), **UNITS)
    assert len(told) == 1
    assert (table["notes"] == "").all()


def test_the_concentrate_warns_of_calcite_but_not_of_slow_minerals():
    table = analyze(SEA | {"pH": 8.1}, recovery=0.5, **UNITS)
    assert table["si_dolomite"][0] > 2
    assert "would precipitate calcite, aragonite" in table["notes"][0]
    assert "dolomite" not in table["notes"][0]
    assert "concentrate" not in analyze(table)["notes"][0]


@pytest.mark.parametrize(
    ("feed", "conditions", "co2", "of_water"),
    [
        (WELL, {"pH": 6.8}, "closed", [51.25, 84.65, 0, 83.76, 76.56]),
        (SEA, {"pH": 7.4, "T (C)": 20}, "closed", [12.70, 69.71, 57.79, 70.55]),
        (WELL, {"pH": 6.8}, "open", [35.1]),
        (SEA, {"pH": 7.4, "T (C)": 20}, "open", [7.0]),
    ],
)
def test_limits_against_phreeqc(feed, conditions, co2, of_water):
    # The references are per kg of water, and ours per kg of sample.
    limits = scale_limits(feed | conditions, co2, **UNITS).iloc[0]
    ours = 100 * limits[[f"recovery_{name}" for name in SCALES]].astype(float)
    ours *= 1 + solute_mass(feed) / 1000
    assert_allclose(ours[: len(of_water)], of_water, atol=0.02 if co2 == "closed" else 0.05)
    assert limits["first_mineral"] == ("barite" if feed is WELL else "calcite")


def test_at_its_limit_a_scale_is_just_saturated():
    limits = scale_limits(SEA | {"pH": 7.4}, **UNITS).iloc[0]
    feed = {ion: m / 1000 for ion, m in SEA.items()}
    log_pco2 = speciate(feed, ph=7.4).log_pco2
    for name in ("calcite", "gypsum", "halite"):
        factor = 1 / (1 - limits[f"recovery_{name}"] * (1 + solute_mass(feed)))
        brine = speciate({ion: factor * m for ion, m in feed.items()}, log_pco2=log_pco2)
        assert brine.saturation_indices[name] == pytest.approx(0, abs=1e-4)


def test_rows_that_cannot_be_checked_keep_their_place():
    frame = pd.DataFrame(
        {"Na": [500, -1, 0], "Cl": [500, 1, 0], "Site": list("xyz"), "Date": "May"}, [7, 8, 9]
    )
    limits = scale_limits(frame, **UNITS)
    assert limits.index.tolist() == [7, 8, 9]
    assert limits["first_mineral"].tolist() == ["halite", "", ""]
    assert "not checked, for want of an ion or a pH: calcite, gypsum" in limits["notes"][7]
    assert limits.columns[-1] == "Date"
    with pytest.raises(ValueError, match="open, closed"):
        scale_limits(frame, "ajar", **UNITS)


def test_error_bars_against_a_plain_simulation():
    feed = pd.Series(WELL | {"pH": 7.2})
    table = analyze(feed, uncertainty_pct=3, **UNITS)
    errors = np.random.default_rng(5).standard_normal((8000, len(feed)))
    trials = pd.DataFrame(feed.to_numpy() * (1 + 0.03 * errors), columns=feed.index)
    trials["pH"] = 7.2 + 0.1 * errors[:, -1]
    plain = analyze(trials, **UNITS)
    for name in (
        "si_calcite",
        "si_gypsum",
        "density_kg_m3",
        "charge_balance_pct",
        "log_pco2",
        "ph",
    ):
        assert table[f"{name}_sd"].item() == pytest.approx(plain[name].std(), rel=0.04), name
    pd.testing.assert_frame_equal(table[plain.columns], analyze(feed, **UNITS))


def test_error_bars_are_seeded_and_independent_of_other_rows():
    frame = pd.DataFrame([WELL | {"pH": 7}] * 130 + [WELL | {"pH": 7, "Na": -1}])
    table = analyze(frame, uncertainty_pct=3, ph_uncertainty=0.2, **UNITS)
    assert np.ptp(table["si_calcite_sd"][:130]) < 1e-9
    assert table["si_calcite_sd"][0] == pytest.approx(0.2, rel=0.05)
    assert table.filter(like="_sd").iloc[-1].isna().all()
    assert_allclose(analyze(table)["si_calcite"], table["si_calcite"])
    with pytest.raises(ValueError, match="uncertainty_pct is negative"):
        analyze(frame, uncertainty_pct=-3, **UNITS)


@pytest.mark.parametrize("co2", ["open", "closed"])
def test_an_allowed_index_moves_only_its_own_limit(co2):
    feed, allow = WELL | {"pH": 7.6}, {"Calcite": 1.8, "barite": 1.5, "silica": -0.1}
    plain = scale_limits(feed, co2, **UNITS).iloc[0]
    dosed = scale_limits(feed, co2, allow=allow, **UNITS).iloc[0]
    assert (plain["recovery_calcite"], plain["recovery_barite"]) == (0, 0)
    assert dosed["recovery_gypsum"] == pytest.approx(plain["recovery_gypsum"])
    assert dosed["first_mineral"] == dosed.filter(like="recovery_").astype(float).idxmin()[9:]
    for name, index in allow.items():
        there = scale_limits(feed, co2, recovery=dosed[f"recovery_{name.lower()}"], **UNITS)
        assert there[f"si_{name.lower()}"].item() == pytest.approx(index, abs=1e-4)


def test_indices_at_a_design_recovery_against_phreeqc():
    ours = scale_limits(WELL | {"pH": 6.8}, "closed", recovery=0.75, **UNITS).iloc[0]
    feed = {ion.replace("HCO3", "Alkalinity"): m / 1000 for ion, m in WELL.items()}
    carbon = phreeqc_peer.solutions(feed | {"pH": 6.8}, 25, {"C": 'TOT("C")'})()["C"][0]
    factor = 1 / (1 - 0.75 * (1 + solute_mass(WELL) / 1000))
    # Given both alkalinity and carbon, PHREEQC finds the pH.
    brine = {ion: factor * m for ion, m in (feed | {"C(4)": carbon}).items()} | {"pH": 7}
    theirs = phreeqc_peer.solutions(brine, 25, phreeqc_peer.index_outputs(SCALES))()
    for name, (index,) in theirs.items():
        assert ours[name] == pytest.approx(index, abs=1e-3), name


def test_a_design_recovery_that_is_out_of_reach_says_so():
    table = scale_limits({"NaCl": [0.1, 1, 3]}, units="mol/kgw", recovery=0.9)
    assert table["si_halite"].isna().tolist() == [False, False, True]
    assert table["si_calcite"].isna().all()
    assert table["notes"].str.contains("Na is above").tolist() == [False, True, False]
    assert "more water than there is" in table["notes"][2]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"allow": {"fluorite": 1}}, "unknown scale 'fluorite'; choose from calcite"),
        ({"allow": {"calcite": np.nan}}, "index of calcite is missing"),
        ({"allow": {"calcite": 1, "Calcite": 2}}, "twice"),
        ({"allow": 1.8}, "maps a scale"),
        ({"recovery": 75}, "below 1"),
    ],
)
def test_refusals_of_a_design(options, cause):
    with pytest.raises(ValueError, match=cause):
        scale_limits(WELL, **options, **UNITS)


def test_fluoride_is_pointed_out():
    notes = scale_limits(WELL | {"F": [0.1, 0]}, **UNITS)["notes"]
    assert notes.str.contains("fluorite").tolist() == [True, False]
