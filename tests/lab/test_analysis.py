import gsw
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import brinelib
from brinelib.core.tables import DATA, read_table
from brinelib.lab.sample_table import CHUNK
from tools.benchmarks.brines import random_brines

SEA = read_table("measured/reference_seawater")["molality"].to_dict()

pytestmark = pytest.mark.filterwarnings("ignore:with a column of pH")


def one(columns, **options):
    return brinelib.analyze(pd.DataFrame([columns]), units="mol/kgw", **options).iloc[0]


def test_seawater_against_teos10():
    row = one(SEA)
    assert row["notes"] == ""
    assert row["salinity_g_kg"] == pytest.approx(35.165, rel=2e-3)
    assert row["density_kg_m3"] == pytest.approx(gsw.rho_t_exact(35.165, 25, 0), rel=5e-4)
    assert row["conductivity_ms_cm"] == pytest.approx(gsw.C_from_SP(35, 25, 0), rel=0.01)
    kj_kg = -np.diff(gsw.chem_potential_water_t_exact([0, 35.165], 25, 0))[0]
    assert row["osmotic_pressure_bar"] == pytest.approx(kj_kg * 9.97, rel=0.01)
    assert row["vapour_pressure_kpa"] == pytest.approx(0.9813 * 3.1699, rel=2e-3)
    assert "si_celestite" in row
    assert "si_calcite" not in row


def test_rows_are_independent_and_keep_their_index():
    rows = CHUNK + 5
    frame = pd.DataFrame(random_brines(rows, strongest=3), index=np.arange(rows)[::-1])
    t = np.linspace(5, 90, rows)
    table = brinelib.analyze(frame.assign(temperature_c=t), units="mol/kgw", recovery=0.3)
    assert table.index.equals(frame.index)
    assert_allclose(table["water_activity"], brinelib.activity(frame, t).water_activity)
    assert_allclose(table["least_work_kj_kg"], brinelib.least_work(frame, 0.3, t))


def test_the_readers_notes_and_density_carry_through():
    samples = brinelib.read_samples(DATA / "sheets" / "wells.csv")
    samples.loc[0, "stated_density_kg_m3"] = 1100
    notes = brinelib.analyze(samples)["notes"]
    assert "stated density is 7.5 % from" in notes[0]
    assert "not detected, so taken as zero: Sr, Ba" in notes[3]


@pytest.mark.parametrize(
    ("columns", "options", "note", "empty"),
    [
        (SEA | {"Na": 0.7}, {}, "charge imbalance of 14.6 %", None),
        ({"Na": 0.5, "Mg": 0.05, "Ca": 0.01, "Cl": 0.62}, {}, "major ions missing: K, SO4", None),
        ({"Na": 0.5}, {}, "major ions missing: K, Mg, Ca, Cl", None),
        (SEA | {"K": np.nan}, {}, "missing, so taken as zero: K", None),
        ({"Na": 20, "Cl": 20}, {}, "outside the range of the usgs", "conductivity_ms_cm"),
        ({"Na": 1e5, "Cl": 1e5}, {}, "outside the range", "conductivity_ms_cm"),
        ({"Mg": 2.5, "SO4": 2.5}, {}, "viscosity is rough", None),
        ({"Li": 4, "Mg": 1, "Cl": 6}, {}, "this much Li with Mg or Ca", None),
        ({"Ba": 1, "Cl": 2}, {}, "BaCl2 is up to 0.13 off", None),
        ({"Mg": 6.1, "Cl": 12.6, "SO4": 0.35}, {}, "up to 56 % off", "conductivity_ms_cm"),
        (SEA | {"temperature_c": 150}, {}, "0 to 100 °C only", "water_activity"),
        (SEA | {"temperature_c": -3}, {}, "no density", "density_kg_m3"),
        (SEA | {"temperature_c": 40}, {"parameters": "hmw84"}, "25 °C only", "si_halite"),
        (SEA, {"parameters": "pitzer_kim"}, "left out of the activities", None),
        ({"Li": 1, "Cl": 1}, {"parameters": "pitzer_kim"}, "no activities", "water_activity"),
        (
            SEA,
            {"recovery": 0.8},
            "concentrate would precipitate anhydrite, celestite, gypsum",
            None,
        ),
        (SEA, {"recovery": 0.98}, "more water than there is", "least_work_kj_kg"),
        (SEA | {"Na": -1}, {}, "negative", "water_activity"),
    ],
)
def test_notes(columns, options, note, empty):
    row = one(columns, **options)
    assert note in row["notes"]
    assert np.isnan(row[empty]) if empty else np.isfinite(row["water_activity"])


def test_an_imbalance_is_never_corrected():
    row = one({"Na": 1.0, "Cl": 0.5})
    assert (row["molality_Na"], row["molality_Cl"]) == (1.0, 0.5)


def test_pure_water_and_no_rows():
    row = one({"Na": 0, "Cl": 0})
    assert (row["water_activity"], row["least_work_kj_kg"], row["notes"]) == (1, 0, "")
    assert np.isnan(row["si_halite"])
    assert brinelib.analyze(pd.DataFrame({"Na": [], "Cl": []}), units="mg/L").empty


def test_a_frame_needs_units_and_is_left_unchanged():
    frame = pd.DataFrame({"Sodium": [1.0, np.nan], "Cl-": ["1", "<1"]})
    before = frame.copy()
    with pytest.raises(ValueError, match="no unit"):
        brinelib.analyze(frame)
    brinelib.analyze(frame, units="g/L")
    pd.testing.assert_frame_equal(frame, before)
