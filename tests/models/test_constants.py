"""Every row of every model table is held to its source, or else to a checksum."""

import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

import chemicals
import numpy as np
import pandas as pd
import pytest
from chemicals.elements import molecular_weight, nested_formula_parser
from chemicals.identifiers import CAS_from_any
from numpy.testing import assert_allclose

from brinelib.book import printed_table
from brinelib.core.formulas import CHARGE, ION_NAME, MOLAR_MASS
from brinelib.core.tables import DATA, read_table
from brinelib.models.minerals import HYDRATION, MINERAL_FORMULA, RELEASES
from brinelib.models.pitzer.parameters import parameter_set
from tools.benchmarks import phreeqc_peer, pitzer_dat

REACTIONS = pitzer_dat.reactions()
# The minerals whose "usgs" constants are not those of pitzer.dat. The table's header says why.
OTHER_MINERALS = ["antarcticite", "cacl2_4h2o", "tachyhydrite", "nahcolite", "natron"]
# No dependency has these rows. Each sum was taken after reading them against their source again.
# If you change a row on purpose, read it against its source once more, and then renew its sum.
CHECKSUMS = {
    "conductivity_salts": "418fc71fc793",
    "ion_conductivity": "8387e515dbd5",
    "minerals_hmw84": "bc908af57c1e",
    "minerals_usgs": "bd57a17dd1e1",
    "nitrate_duhring": "3af0474c695a",
    "pitzer_hmw84": "8fb3b88852f0",
    "pitzer_limits": "e2da65d367d7",
    "pitzer_pitzer_kim": "e4959d0d5f1b",
    "pitzer_usgs": "852b783f2c4f",
    "reactions": "e54492c1426b",
    "seawater": "b01fb662b03d",
    "solubility": "50bfdd9a38f5",
    "water_saturation": "6f0b0eb982a4",
    "water_second_virial": "157284684b8f",
}
TESTED_BY_SOURCE = {"ions", "minerals", "laliberte_density", "laliberte_viscosity", "bittern_salts"}


def rows_without_a_source(name):
    table = read_table(f"models/{name}", index_col=None, keep_default_na=False)
    if name == "pitzer_usgs":
        return table[(table == "NO3").any(axis=1)]
    if name == "minerals_usgs":
        return table[table["mineral"].isin(OTHER_MINERALS)]
    return table[table["parameters"] == "hmw84"] if name == "reactions" else table


def checksum(name):
    text = rows_without_a_source(name).to_csv(
        index=False, float_format="%.10g", lineterminator="\n"
    )
    return hashlib.sha256(text.encode()).hexdigest()[:12]


@pytest.mark.parametrize("name", CHECKSUMS)
def test_checksum(name):
    assert checksum(name) == CHECKSUMS[name]


def test_no_table_is_unguarded():
    assert {path.stem for path in (DATA / "models").glob("*.csv")} == {
        *CHECKSUMS,
        *TESTED_BY_SOURCE,
    }


def test_usgs_terms_are_those_of_pitzer_dat():
    theirs = {
        (term, frozenset(species)): values
        for (term, species), values in pitzer_dat.pitzer_terms().items()
        if any(values) and set(species) <= set(CHARGE)
    }
    ours = {
        key: values.tolist()
        for key, values in parameter_set("usgs").terms.items()
        if values.any() and key[0] != "aphi" and "NO3" not in key[1]
    }
    assert ours == theirs


def test_usgs_debye_slope_is_phreeqcs():
    t = np.linspace(0, 99, 12)
    theirs = phreeqc_peer.solutions(
        dict.fromkeys(("Na", "Cl"), np.full(12, 0.1)), t, {"slope": "APHI"}
    )()
    ours = [parameter_set("usgs").value("aphi", temperature_c=degrees) for degrees in t]
    assert_allclose(ours, theirs["slope"], atol=1e-6)


def test_usgs_minerals_are_those_of_pitzer_dat():
    for name, constants in read_table("models/minerals_usgs").drop(OTHER_MINERALS).iterrows():
        released, theirs = REACTIONS[pitzer_dat.MINERAL_NAMES.get(name, name)]
        assert_allclose(constants, theirs, rtol=1e-4, err_msg=name)
        assert released == RELEASES[name] | ({"H2O": HYDRATION[name]} if HYDRATION[name] else {}), (
            name
        )
        # A rewritten enthalpy has last digits that depend on R. The constant at 25 °C has not.
        kelvin = 298.15
        terms = [1, kelvin, 1 / kelvin, np.log10(kelvin), kelvin**-2, kelvin**2]
        assert constants @ terms == pytest.approx(np.dot(theirs, terms), abs=1e-6), name


def test_usgs_reactions_are_those_of_pitzer_dat():
    for name, row in read_table("models/reactions").loc["usgs"].set_index("species").iterrows():
        made_of, theirs = REACTIONS[name.lower() if name == "CO2(g)" else name]
        constants = row.filter(regex=r"^k\d")
        assert_allclose(constants, theirs, rtol=1e-9, err_msg=name)
        ours = row.drop(constants.index)
        assert ours[ours != 0].to_dict() == ({} if name == "CO2(g)" else made_of), name
        assert CHARGE.get(name, 0) == sum(CHARGE.get(part, 0) * n for part, n in ours.items()), name


def atoms(formula, count=1):
    return pd.Series(nested_formula_parser(formula), dtype=float) * count


@pytest.mark.parametrize("name", MINERAL_FORMULA)
def test_a_mineral_releases_what_its_formula_holds(name):
    salt, dot, water = MINERAL_FORMULA[name].partition("·")
    bound = float(water.removesuffix("H2O") or 1) if dot else 0
    parts = [atoms({"Si": "H4SiO4"}.get(ion, ion), n) for ion, n in RELEASES[name].items()]
    parts += [atoms("H2O", HYDRATION[name] - bound), atoms(salt, -1)]
    assert not pd.concat(parts, axis=1).sum(axis=1).any()


@pytest.mark.parametrize("ion", ION_NAME)
def test_molar_masses(ion):
    formula = {"B": "H3BO3", "Si": "SiO2"}.get(ion, ion)
    assert 1000 * MOLAR_MASS[ion] == pytest.approx(
        molecular_weight(nested_formula_parser(formula)), rel=1e-4
    )


def test_charges_are_those_of_pitzer_dat_or_of_a_neutral_salt():
    theirs = pitzer_dat.charges()
    # pitzer.dat lacks these. The salts are NaNO3, NH4Cl, NaF and ZnSO4.
    sodium, chloride, sulfate = theirs["Na"], theirs["Cl"], theirs["SO4"]
    theirs |= {"NO3": -sodium, "NH4": -chloride, "F": -sodium, "Zn": -sulfate, "CaCO3": 0}
    assert {name: theirs[name] for name in CHARGE} == CHARGE


@pytest.mark.parametrize(
    ("quantity", "columns"),
    [
        ("density", ["c0", "c1", "c2", "c3", "c4", "Min T", "Max T", "Max w"]),
        ("viscosity", ["v1", "v2", "v3", "v4", "v5", "v6", "Min T.1", "Max T.1", "Max w.1"]),
    ],
)
def test_laliberte_is_as_in_chemicals(quantity, columns):
    file = Path(chemicals.__file__).parent / "Electrolytes" / "Laliberte2009.tsv"
    ours = read_table(f"models/laliberte_{quantity}")
    # As text, because pandas 2 cuts short a number that has many leading zeros.
    theirs = pd.read_csv(file, sep="\t", index_col="CASRN", dtype=str)
    theirs = theirs.loc[map(CAS_from_any, ours.index), columns].astype(float)
    assert_allclose(ours.iloc[:, :-3], theirs.iloc[:, :-3], rtol=1e-12)
    assert_allclose(ours.iloc[:, -3:], theirs.iloc[:, -3:], atol=6e-5, rtol=1e-4)


def test_bittern_salts_are_as_lychnos_prints_them():
    printed = printed_table("lychnos", 1).join(printed_table("lychnos", 2))
    ours = read_table("models/bittern_salts")
    assert_allclose(ours, printed.loc[ours.index, ours.columns], rtol=0)


@pytest.mark.parametrize(
    ("table", "row", "cause"),
    [
        ("pitzer_hmw84", "betta0,Li,HCO3,,0.1", "unknown term 'betta0'"),
        ("pitzer_hmw84", "beta0,Xx,Cl,,0.1", "Xx is not in ions.csv"),
        ("pitzer_hmw84", "beta0,Zn,Cl,,0.1", "Zn has no limit"),
        ("pitzer_hmw84", "theta,Li,Cl,,0.1", "theta joins ions of the signs"),
        ("pitzer_hmw84", "beta0,Cl,Na,,0.1", "beta0 of Cl and Na twice"),
        (
            "ions",
            "Xx,invented,1,100",
            "Xx is in ions.csv, so both Laliberté tables need a row XxCl",
        ),
        ("minerals_hmw84", "halit,1.57", "halit is in minerals_hmw84.csv, but not"),
        ("minerals_hmw84", "halite,9", "halite needs one row in minerals_hmw84.csv"),
        ("minerals_hmw84", "silica,", "silica needs one row in minerals_hmw84.csv"),
        ("minerals_hmw84", "silica,1,2", "minerals_hmw84.csv has a row that does not fit"),
        ("pitzer_hmw84", "beta0,Li,HCO3,,", "lacks a number for beta0 of Li and HCO3"),
    ],
)
def test_loading_refuses_a_slip_by_name(tmp_path, table, row, cause):
    copy = shutil.copytree(DATA.parent, tmp_path / "brinelib")
    with (copy / "data" / "models" / f"{table}.csv").open("a", encoding="utf-8") as file:
        print(row, file=file)
    script = "import brinelib; brinelib.saturation_indices({'NaCl': 1}, parameters='hmw84')"
    run = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", script],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
    )
    assert run.returncode == 1
    assert "\nValueError: " in run.stderr
    assert cause in run.stderr.rpartition("\nValueError: ")[2]
