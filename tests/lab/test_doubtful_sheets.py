"""Sheets that invite a guess. Each gives the right answer, or a message whose flags then give it.

In these texts, a slash between spaces stands for a new line. The amounts are chosen so that the
answers are whole millimoles: 23 mg/L of Na is 1, and so are 35.5 of Cl, 40 of Ca and 96 of SO4.
"""

import csv
import io
import re
import shlex
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from brinelib import read_samples
from brinelib.lab.command.arguments import parser
from brinelib.lab.reader.words.headings import label, quantity

DOUBTS = Path(__file__).parent / "doubts"
WIDE, LONG = "Sample,Na (mg/L),Cl (mg/L)", "Sample,Analyte,Result,Unit"
SALT = {"Na": 10, "Cl": 10}
PARSER = parser()


def outcome(sheet, flags=""):
    """The table, or None if the sheet is refused, and all that was said."""
    options = PARSER.parse_args(["analyze", "sheet", *shlex.split(flags)])
    source = sheet if isinstance(sheet, Path) else io.StringIO(sheet.replace(" / ", "\n"))
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            table = read_samples(source, options.units, columns=dict(options.column or ()))
        except ValueError as error:
            return None, str(error)
    return table, "\n".join(str(warning.message) for warning in caught)


def flags_in(message):
    """The first run of flags in a message, as a user would copy it."""
    found = re.search(r"(?:--(?:column|units)[ =](?:'[^']*'|[^\s,;]*[^\s,;.]) ?)+", message)
    return found[0] if found else ""


def assert_holds(table, *samples):
    """The table has these millimolalities, and nothing else."""
    assert len(table) == len(samples)
    for (_, row), expected in zip(table.filter(like="molality_").iterrows(), samples, strict=True):
        found = {name.removeprefix("molality_"): 1000 * m for name, m in row.items() if m != 0}
        assert found == pytest.approx(expected, rel=0.012)


def read(sheet, flags=""):
    table, said = outcome(sheet, flags)
    assert table is not None, said
    return table


def cured(sheet, flags=""):
    """The table after the flags of the first message are added."""
    _, said = outcome(sheet, flags)
    assert flags_in(said), said
    return read(sheet, f"{flags} {flags_in(said)}")


def rdb(codes, *rows):
    key = [f"#  P{code}  - {words}" for code, words in codes.items()]
    header = "\t".join(["site_no", *(f"r{code}\tp{code}" for code in codes)])
    widths = "\t".join(["12s"] * (1 + 2 * len(codes)))
    return "\n".join([*key, header, widths, *(row.replace(",", "\t") for row in rows)])


def spread(*lines):
    return "\n".join(["SOLUTION_SPREAD", *lines]).replace(",", "\t")


@pytest.mark.parametrize(
    ("name", "samples"),
    {
        "bad_hint.csv": [SALT | {"Si": 1}],
        "bad_hint_boron.csv": [{"Na": 50, "Cl": 50, "B": 2}],
        "hardness.csv": [{"Na": 2, "Ca": 2.5, "Cl": 5, "HCO3": 2}],
        "late_remark.rdb": [{"Na": 2, "Cl": 2, "Si": 0.5}] * 56,
        "latitude_name.csv": [SALT, {"Na": 1, "Cl": 0.987}],
        "merged_dates.csv": [SALT, {"Ca": 5, "SO4": 5}],
        "method_heading.csv": [{"Na": 40, "Ca": 4, "Cl": 48}],
        "missing_mark.csv": [{"Na": 1, "Cl": 0.987}, {"Na": 0.522, "K": 0.0384, "Cl": 0.564}],
        "na_heading.csv": [{"Na": 47, "Cl": 47}],
        "ph_heading.csv": [{"Na": 20, "Ca": 2, "Cl": 20, "HCO3": 4}],
        "quoted_lines.csv": [{"Na": 2, "Cl": 2}, {"Na": 1, "Cl": 0.987}],
        "rdb_widths.rdb": [{"Na": 2, "Cl": 2}],
        "repeat_message.csv": [{"Na": 1, "Cl": 0.987}],
        "valence.txt": [{"Na": 2, "Ca": 1, "Cl": 4}],
    }.items(),
)
def test_files_that_need_no_flag(name, samples):
    assert_holds(read(DOUBTS / name), *samples)


def test_files_that_need_a_flag():
    assert_holds(cured(DOUBTS / "merged_streams.csv"), SALT, {"Na": 50, "Cl": 40, "SO4": 5})
    assert cured(DOUBTS / "bad_hint_carbon.csv")["dic_mol_kgw"].item() == pytest.approx(0.0021)


def test_a_repeat_is_said_once_and_a_basis_is_no_temperature():
    _, said = outcome(DOUBTS / "repeat_message.csv")
    assert said.count("more than once") == 1
    assert not flags_in(said)


# Which results are one water

FEED = ["Na,230,mg/L", "Cl,355,mg/L"]
REJECT = ["Na,460,mg/L", "Cl,710,mg/L"]
GYPSUM = ["Ca,40,mg/L", "SO4,96,mg/L"]


def two_waters(heading, first, second, results):
    rows = [f"A,{first},{row}" for row in FEED] + [f"A,{second},{row}" for row in results]
    return " / ".join([f"Sample,{heading},Analyte,Result,Unit", *rows])


@pytest.mark.parametrize(
    ("results", "second"), [(REJECT, {"Na": 20, "Cl": 20}), (GYPSUM, {"Ca": 1, "SO4": 1})]
)
@pytest.mark.parametrize(
    ("heading", "first_cell", "second_cell"),
    [
        ("Stream", "feed", "reject"),
        ("Comment", "feed", "reject"),
        ("Notes", "feed", "reject"),
        ("Remarks", "feed", "reject"),
        ("Päivä", "3.5.1994", "17.10.2011"),
        ("Tiefe", "1", "20"),
        ("Site", "north", "south"),
        ("Top depth (m)", "1", "20"),
        ("Year", "1994", "2011"),
        ("Matrix", "Rain", "Brine"),
        ("ResultDepthHeightMeasure/MeasureValue", "1", "20"),
    ],
)
def test_two_waters_are_never_one(heading, first_cell, second_cell, results, second):
    sheet = two_waters(heading, first_cell, second_cell, results)
    table, said = outcome(sheet)
    if table is None:
        assert heading[:20] in said
        table = cured(sheet)
    assert_holds(table, SALT, second)


@pytest.mark.parametrize(
    "sheet",
    [
        "Date,Analyte,Result,Unit / 3 May,Na,230,mg/L / 3 May,Cl,355,mg/L / 4 May,Na,460,mg/L",
        "Site,Date,Analyte,Result,Unit / A,3 May,Na,230,mg/L / ,,Cl,355,mg/L / ,4 May,Na,460,mg/L",
        "Row,Hole,Analyte,Result,Unit / 1,A,Na,230,mg/L / 2,A,Cl,355,mg/L / 3,B,Na,460,mg/L",
    ],
)
def test_a_date_parts_samples_that_have_no_name_of_their_own(sheet):
    assert_holds(read(sheet), SALT, {"Na": 20})


@pytest.mark.parametrize(
    ("heading", "first", "second"), [("Kind", "", "duplicate"), ("Analysis no", "1", "2")]
)
def test_a_whole_analysis_given_again_is_asked_about(heading, first, second):
    sheet = two_waters(heading, first, second, REJECT)
    assert_holds(cured(sheet), SALT, {"Na": 20, "Cl": 20})
    joined = read(sheet, f"--column '{heading}='")
    assert_holds(joined, SALT)
    assert "the values disagree" in joined["notes"].item()


@pytest.mark.parametrize(
    "again",
    [REJECT, ["Sodium,0.46,g/L", "Chloride,20,mmol/L"], ["Na,460,mg/L", "Ca,400,mg/L"]],
)
@pytest.mark.parametrize("more", ["", "Method", "Result ID"])
def test_an_analysis_given_again_under_one_name_is_asked_about(again, more):
    rows = [f"A,{row}" for row in FEED + GYPSUM + again]
    cells = [f"R{k}" if more == "Result ID" else "x" * bool(more) for k in range(len(rows))]
    sheet = " / ".join([f"{LONG},{more}", *map(",".join, zip(rows, cells, strict=True))])
    table, said = outcome(sheet)
    assert table is None
    assert "'A'; if these are different waters" in said
    assert_holds(cured(sheet), SALT | {"Ca": 1, "SO4": 1})


@pytest.mark.parametrize(
    "again",
    [
        "A,Na,232,mg/L,ICP / A,Cl,357,mg/L,IC",
        "A,Na,460,mg/L,ICP",
        "A,Na,260,mg/L,flame / A,Ca,44,mg/L,titration",
    ],
)
def test_a_duplicate_a_stray_repeat_and_a_second_method_are_one_water(again):
    first = "A,Na,230,mg/L,ICP / A,Cl,355,mg/L,IC / A,Ca,40,mg/L,ICP"
    assert_holds(read(f"{LONG},Method / {first} / {again}"), SALT | {"Ca": 1})


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Method", ["IC", "IC", "ICP", "ICP"]),
        ("Verfahren", ["ICP", "IC", "ICP", "IC"]),
        ("Date analysed", ["2020-01-02", "2020-01-02", "2020-01-05", "2020-01-05"]),
        ("Number", ["1", "2", "3", "4"]),
        ("Registry", ["7440-23-5", "16887-00-6", "7440-70-2", "14808-79-8"]),
        ("Site", ["north", "", "", ""]),
        ("Top depth", ["1", "1", "NA", "NA"]),
        ("MethodSpecificationName", ["NA", "NA", "as Ca", "NA"]),
        ("T", ["x", "x", "x", "x"]),
        ("Comment", ["diluted", "diluted", "", ""]),
        ("Remarks", ["J", "J", "E", "E"]),
    ],
)
def test_one_water_stays_one(heading, cells):
    rows = [f"A,{row},{cell}" for row, cell in zip(FEED + GYPSUM, cells, strict=True)]
    assert_holds(read(" / ".join([f"{LONG},{heading}", *rows])), SALT | {"Ca": 1, "SO4": 1})


@pytest.mark.parametrize(
    ("heading", "first", "second", "analyte"),
    [
        ("Month", "1", "2", "Cl"),
        ("Uhrzeit", "09:00", "15:00", "Cl"),
        ("Tag", "3 May", "4 May", "Cl"),
        ("Tank", "left", "right", "Na"),
    ],
)
def test_two_results_are_enough_for_doubt(heading, first, second, analyte):
    sheet = f"{LONG},{heading} / A,Na,10,mM,{first} / A,{analyte},20,mM,{second}"
    assert outcome(sheet)[0] is None
    assert_holds(cured(sheet), {"Na": 10}, {analyte: 20})


@pytest.mark.parametrize(
    "sheet",
    [
        "Sample,Analyte,Result,Enhet / A,Na,0.23,g/L / A,Cl,355,mg/L",
        "Sample,Na,Cl,Enhet / A,0.23,0.355,g/L",
    ],
)
def test_units_under_an_unknown_heading_are_not_overruled(sheet):
    assert_holds(read(sheet, "--units mg/L"), SALT)


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        (f"{LONG} / A,Na,230,mg/L / ,Cl,355,mg/L", "of the sample named above it"),
        ("Sample,Na,Cl / A,10,10 / ,meq/L,meq/L / B,10,10", "hold for earlier samples too"),
        (two_waters("Lab batch", "1", "2", GYPSUM), "joined results that differ in 'Lab batch'"),
    ],
)
def test_what_is_carried_from_row_to_row_is_said(sheet, words):
    table, said = outcome(sheet)
    assert table["molality_Cl"][0] == pytest.approx(0.01, rel=0.01)
    assert words in said


def test_a_join_without_evidence_either_way_is_said():
    sheet = two_waters("Kit", "red", "blue", ["SO4,96,mg/L"])
    table, said = outcome(sheet)
    assert_holds(table, SALT | {"SO4": 1})
    assert "joined results that differ in 'Kit'" in said
    assert_holds(cured(sheet), SALT, {"SO4": 1})


@pytest.mark.parametrize(
    "sheet",
    [
        "Well,Na mg/L,Cl mg/L,,Well,Ca mg/L,SO4 mg/L / A,230,355,,C,40,96",
        f"{WIDE} / A,230,355 / ,meq/L,meq/L / B,10,10",
        f"{LONG} / A,Na,230,mg/L / Sample,Analyte,Unit,Result / B,Na,mg/L,230",
        "Sample: A / Analyte,Result / Na mg/L,230 / Cl mg/L,355 / Sample: B / Ca mg/L,40",
        "Sample: A / Ion,mg/L / Na,230 / Cl,355 / Sample: B / Ion,mg/L / Ca,40 / SO4,96",
        "Analyte,Result,Unit / Na,230,mg/L / Cl,355,mg/L / Sample ID,B / Ca,40,mg/L",
        " / ".join(["Analyte,Result,Unit", *FEED, *REJECT]),
        rdb({"00930": "Sodium, water, milligrams per liter"}, "1,,23")
        + "\nsite_no\tr00915\tp00915\n12s\t12s\t12s\n2\t\t40",
    ],
)
def test_a_second_table_is_not_mixed_with_the_first(sheet):
    assert "second table" in outcome(sheet)[1]


def test_a_sample_s_temperature_and_notes_may_stand_beside_each_result():
    table = read(f"{LONG},Temp (C),Notes / A,Na,230,mg/L,60,Ba low; leaked / A,Cl,355,mg/L,60,")
    assert table[["temperature_c", "notes"]].values.tolist() == [[60, "Ba low; leaked"]]
    note = "not analysed: Sr, Ba;  the concentrate was diluted"
    assert read(f'{WIDE},NOTES / A,230,355,"{note}"')["notes"].item() == note


# Qualifiers


@pytest.mark.parametrize(
    "sheet",
    [
        "Sample,Q,Na (mg/L),Q,Cl (mg/L),Q,As / A,,230,,355,<,",
        "Sample,Na (mg/L),Cl (mg/L),,As,Remarks / A,230,355,<,1,",
        f"{WIDE},As flag,As / A,230,355,U,",
        f"{WIDE},Pb flag,Depth,Pb / A,230,355,<,5,",
        f"{WIDE},SO4 flag / A,230,355,<",
        f"{WIDE},Aquifer / A,230,355,U",
        f"{WIDE},As (ug/L) / A,230,355,<",
        f"{WIDE},Remarks / A,230,355,<5 m from the road",
        "Sample,Na total (mg/L),Na total flag,Na diss (mg/L),Cl (mg/L) / A,500,<,230,355",
        "Sample,Na diss (mg/L),Na total flag,Na total (mg/L),Cl (mg/L) / A,230,<,500,355",
        f"{LONG},Detection limit sign / A,Na,230,mg/L,< / A,Cl,355,mg/L,<",
    ],
)  # fmt: skip
def test_a_qualifier_spares_its_neighbours(sheet):
    assert_holds(read(sheet), SALT)


@pytest.mark.parametrize(
    ("heading", "found", "not_found"),
    [
        ("Detect", "Y", "N"),
        ("detect_flag", "Yes", "No"),
        ("cen", "FALSE", "TRUE"),
        ("Censored", "0", "1"),
        ("Non-detect", "N", "Y"),
        ("detected?", "Yes", "No"),
        ("<DL", "no", "yes"),
        ("below detection limit", "no", "yes"),
    ],
)
def test_yes_or_no_can_mark_a_non_detect(heading, found, not_found):
    for sheet in (
        f"{LONG},{heading} / A,Na,230,mg/L,{found} / A,Cl,355,mg/L, / A,Ba,9,mg/L,{not_found}",
        f"{WIDE},Ba (mg/L),Ba_{heading},Na_{heading} / A,230,355,9,{not_found},{found}",
    ):
        table = read(sheet)
        assert_holds(table, SALT)
        assert table["notes"].item() == "not detected, so taken as zero: Ba"


@pytest.mark.parametrize("heading", ["Detect limit", "ND limit", "Reportable"])
def test_other_ones_and_noughts_mark_nothing(heading):
    assert_holds(read(f"{LONG},{heading} / A,Na,230,mg/L,1 / A,Cl,355,mg/L,0"), SALT)
    assert_holds(read("Sample,Na,Nd,Cl / A,230,1,355", "--units mg/L"), SALT)


def test_a_qualifier_that_names_nothing_is_asked_about():
    sheet = f"{WIDE},As flag / A,230,355,<"
    assert_holds(cured(sheet), SALT)
    assert "'Cl flag'" in outcome(sheet)[1]
    assert_holds(read(sheet, "--column 'As flag=Cl flag'"), {"Na": 10})


# Headings


@pytest.mark.parametrize(
    ("heading", "value", "ion"),
    [
        ("Magnesium hardness (mg/L as CaCO3)", 100, "Mg"),
        ('"Hardness, calcium (mg/L)"', 100, "Ca"),
        ("Calciumhärte (°dH)", 5.6, "Ca"),
        ("Calcium (Mg/L As Ca Co3)", 100, "Ca"),
        ("N(-3) (mg/L)", 14, "NH4"),
        ("N(5) (mg/L)", 14, "NO3"),
        ("H4SiO4 (mg/L)", 96, "Si"),
        ("B (µM) 249.7 nm ICPAES", 1000, "B"),
        ("K (mMol/L) by flame", 1, "K"),
        ("SO4 (mg/L) EPA 300.0", 96, "SO4"),
        ("SO4 lab's (mg/L)", 96, "SO4"),
        ("SO4 (mg SO4-S/L)", 32, "SO4"),
        ("Nitrate (mg NO3-N/L)", 14, "NO3"),
        ("Ba (mg/L) ±,Ba (mg/L) +/-,Ba (mg/L)", "5,5,137", "Ba"),
        ("Fe 0.45 µm (mg/L)", 55.8, "Fe"),
    ],
)
def test_headings_that_are_read(heading, value, ion):
    assert_holds(read(f"{WIDE},{heading} / A,230,355,{value}"), SALT | {ion: 1})


@pytest.mark.parametrize(
    "heading",
    ["n.a.", "N/A", "S.I.", "N(3)", "N(+3)", "C(-4)", "S(-2)", "Fe(3)", "Hardness (mg/L Ca)",
     "CaO", "Calcium oxide", "K2O", "Ca (mg CaO/L)", "Calcium (mg/L as CaO)", "B(OH)4", "CaCO3",
     "Carbonate hardness", "Sulfate reducing bacteria", "Sulfat-Schwefel", "Ca/Mg", "K error",
     "Air temperature", "Carbon", "Sulf", "PHT", "nss-SO4", "K (m/d)", "Chloride (tons/day)"],
)  # fmt: skip
def test_another_substance_is_neither_read_nor_offered(heading):
    table, said = outcome(f"Sample,Li,Br,{heading} / A,6.94,79.9,5", "--units mg/L")
    assert_holds(table, {"Li": 1, "Br": 1})
    assert heading in said
    assert not flags_in(said)


@pytest.mark.parametrize(
    ("heading", "scale"),
    {
        "pH (NBS)": "", "pH Campo": "", "pH (25 °C)": "", "pH in situ": "", "pH (s.u.)": "",
        "pH, water, unfiltered, field, standard units": "", "pH_T": "total", "pHT": "total",
        "pH (total scale)": "total", "pH (SWS)": "seawater", "pH seawater scale": "seawater",
        "pH (free scale)": "free",
    }.items(),
)  # fmt: skip
def test_ph_and_its_scale(heading, scale):
    assert (quantity(heading), label(heading).ph_scale) == ("pH", scale)


@pytest.mark.parametrize(
    "sheet",
    [
        "Sample,Na,Cl,SI / A,230,355,28.1",
        "Sample,Na,Cl,si (-) / A,230,355,28.1",
        "Sample,Na,Cl,SI,Unit / A,230,355,28.1,mg/L",
        "Ion,A / Na,230 / Cl,355 / SI,28.1",
        f"{LONG} / A,Na,230,mg/L / A,Cl,355,mg/L / A,SI,28.1,",
    ],
)
def test_a_bare_si_may_be_a_saturation_index(sheet):
    assert_holds(read(sheet, "--units mg/L"), SALT)
    assert_holds(cured(sheet, "--units mg/L"), SALT | {"Si": 1})


@pytest.mark.parametrize(
    "sheet",
    [
        "Sample,Na,Cl,Si / A,230,355,28.1",
        "Sample,Na,Cl,SI (mg/L) / A,230,355,28.1",
        "SAMPLE,NA,CL,SI / A,230,355,28.1",
        f"{LONG} / A,Na,230,mg/L / A,Cl,355,mg/L / A,SI,28.1,mg/L",
    ],
)
def test_si_with_a_unit_or_written_like_the_other_ions_is_silicon(sheet):
    assert_holds(read(sheet, "--units mg/L"), SALT | {"Si": 1})


@pytest.mark.parametrize(
    ("footnote", "nitrate", "ammonium"),
    [
        ("Nutrients as N", 14, 14),
        ("Ammonium as N", 62, 14),
        ("Nitrate as N", 14, 18),
        ("Nutrients as N except nitrate", 62, 14),
    ],
)
def test_as_n_in_a_footnote_holds_for_the_ions_that_it_means(footnote, nitrate, ammonium):
    sheet = f"Sample,Na,Cl,NO3,NH4 / A,230,355,{nitrate},{ammonium} /  / {footnote}"
    assert_holds(read(sheet, "--units mg/L"), SALT | {"NO3": 1, "NH4": 1})


def test_an_isotope_does_not_stand_in_for_its_element():
    sheet = "Sample,Na,Cl,Sr,87Sr / A,230,355,87.6,0.709 / B,230,355,,0.709"
    assert_holds(read(sheet, "--units mg/L"), SALT | {"Sr": 1}, SALT)


@pytest.mark.parametrize(
    "sheet",
    [
        f"{WIDE},pH scale,pH / A,230,355,total,8.0 / B,230,355,NBS,8.1",
        f"{LONG},pH scale / A,Na,230,mg/L, / A,pH,8.0,,total / B,Na,230,mg/L, / B,pH,8.1,,NBS",
    ],
)
def test_the_scale_of_a_ph_may_have_a_column(sheet):
    table, said = outcome(sheet)
    assert table["ph"].tolist() == [8.0, 8.1]
    assert table["notes"].str.contains("total scale").tolist() == [True, False]
    assert "more than once" not in said


@pytest.mark.parametrize(("scale", "is_noted"), [("total", True), ("NBS", False)])
def test_the_scale_of_a_ph_may_be_in_a_title(scale, is_noted):
    notes = read(f"pH is on the {scale} scale / {WIDE},pH / A,230,355,8")["notes"]
    assert ("total scale" in notes.item()) == is_noted


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Temp (oF)", "68"),
        ("Temp oF", "68"),
        ("TEMP_OF", "68"),
        ("Temp / ,,,oF", "68"),
        ("Temp (oC)", "20"),
        ("Temperatura aire (°C),Temperatura agua (°C)", "30,20"),
    ],
)
def test_temperatures_that_are_read(heading, cells):
    table = read(f"{WIDE},{heading} / A,230,355,{cells}")
    assert table["temperature_c"].item() == pytest.approx(20)


def test_the_waters_temperature_is_not_the_laboratorys():
    table = read(f"{WIDE},Lab temp (C),Water temp (C) / A,230,355,21,12 / B,230,355,21,")
    assert table["temperature_c"].tolist() == [12, 25]
    assert read(f"{WIDE},Lab temp (C) / A,230,355,21")["temperature_c"].item() == 21


def test_a_sparse_row_of_dates_is_copied_from_a_table_with_a_sample_to_a_column():
    table = read("Ion,Unit,MDL,A,A / Date,,,1 May,2 May / Na,mg/L,1,230,230 / Cl,mg/L,1,355,355")
    assert_holds(table, SALT, SALT)
    assert table["Date"].tolist() == ["1 May", "2 May"]


def test_a_marine_ph_is_used_only_where_there_is_no_other():
    table = read(f"{WIDE},pH_T,pH / A,230,355,8.0,8.1 / B,230,355,8.0,")
    assert table["ph"].tolist() == [8.1, 8.0]
    assert table["notes"].str.contains("total scale").tolist() == [False, True]


@pytest.mark.parametrize(
    ("columns", "cells", "copied"),
    [
        ("Easting,Northing", "5,6", ["Easting", "Northing"]),
        ("X,Y", "5,6", ["X", "Y"]),
        ("Lat,Y_PPM", "5,6", ["Lat"]),
        ("TDS (mg/L),Y", "5,6", []),
    ],
)
def test_a_coordinate_is_no_name_and_yttrium_no_coordinate(columns, cells, copied):
    table = read(f"{columns},Na (mg/L),Cl (mg/L) / {cells},230,355")
    assert table["sample"].item() == "1"
    assert table.loc[:, "notes":].columns[1:].tolist() == copied


@pytest.mark.parametrize(
    "sheet",
    [
        "Sample,Na%,Na (mg/L),Cl (mg/L) / A,45,230,355 / B,45,,355",
        "Sample,Na (mg/L),Cl (mg/L),% Na / A,230,355,45 / B,,355,45",
        f"{LONG} / A,Na,45,% / A,Na,230,mg/L / A,Cl,355,mg/L / B,Na,45,% / B,Cl,355,mg/L",
    ],
)
def test_a_share_of_the_ions_is_no_weight(sheet):
    assert_holds(read(sheet), SALT, {"Cl": 10})


def test_an_ion_comes_before_its_hardness():
    assert_holds(read("Sample,Ca hardness,Ca / A,104,40", "--units mg/L"), {"Ca": 1})
    assert_holds(read(f"{LONG} / A,Ca hardness,104,mg/L / A,Ca,40,mg/L"), {"Ca": 1})


def test_a_lone_per_cent_is_a_weight_only_if_it_can_be():
    assert_holds(read("Sample,Na%,Cl (mg/L) / A,0.023,355"), SALT)
    assert_holds(cured("Sample,Na%,Cl (mg/L) / A,45,355"), {"Cl": 10})
    assert_holds(cured("Sample,Na%,Ca (mg/L) / A,45,40"), {"Ca": 1})


def test_a_major_ion_is_not_lost_to_a_non_detect_unseen():
    notes = read(f"{WIDE},Sodium (g/L) / A,<1,355,0.23 / B,230,355,<1")["notes"]
    assert notes.str.contains("the values disagree").tolist() == [True, False]
    blank_first = f"{LONG} / A,Na,<1,mg/L / A,Cl,<1,mg/L / A,Na,230,mg/L / A,Cl,355,mg/L"
    assert "different waters" in outcome(blank_first)[1]


def test_columns_on_different_scales_are_compared():
    notes = read(f"{WIDE},Na (g/kg) / A,230,355,0.23 / B,230,355,23")["notes"]
    assert notes.str.contains("the values disagree").tolist() == [False, True]


# Downloads


def test_the_portals_narrow_profile_keeps_its_basis_and_passes_over_a_load():
    table, said = outcome(
        "ActivityIdentifier,MethodSpecificationName,CharacteristicName,ResultMeasureValue,"
        "ResultMeasure/MeasureUnitCode / A,,Sodium,230,mg/L / A,,Chloride,4,tons/day / "
        "A,,Chloride,355,mg/L / A,as N,Nitrate,14,mg/L / A,as S,Sulfate,32,mg/L / "
        "A,as CaCO3,Bicarbonate,50,mg/L / A,as CaCO3,Calcium,100,mg/l CaCO3"
    )
    assert_holds(table, SALT | {"NO3": 1, "SO4": 1, "HCO3": 1, "Ca": 1})
    assert "tons/day" in said
    assert not flags_in(said)


@pytest.mark.parametrize("end", ["phenolphthalein endpoint", "fixed endpoint (pH 8.3) titration"])
def test_usgs_sums(end):
    unit = "milligrams per liter as calcium carbonate"
    codes = {
        "00415": f"Alkalinity, water, unfiltered, {end}, {unit}",
        "00933": "Sodium plus potassium, water, filtered, milligrams per liter as sodium",
        "90410": f"Acid neutralizing capacity, water, unfiltered, fixed endpoint (pH 4.5), {unit}",
    }
    assert_holds(read(rdb(codes, "1,,50,,230,,250")), {"Na": 10, "CO3": 1, "HCO3": 3})


def test_an_rdb_file_without_headings_is_refused():
    assert "no line of headings" in outcome("# x\n5s\t10d\n")[1]


@pytest.mark.parametrize("name", ["NORTH WELL", "SPRING", "Mix 1", "-east"])
def test_no_description_ends_a_phreeqc_table(name):
    sheet = spread("Description,Na,Cl", f"{name},10,10", f"{name},10,10", "end", "Well,1,1")
    assert_holds(read(sheet), SALT, SALT)


@pytest.mark.parametrize(
    "options",
    [
        "-units,mg/l\n-temp,60,,",
        "-u mg/l\n-t 60",
        "-units mg/l; -temp 60",
        "units ppm\ntemperature 60 # hot",
        "-units \\\n mg/kgw\n-pe 4\n-temp 60",
    ],
)
def test_phreeqc_options(options):
    table = read(spread(options, "Na,Cl", "23,35.5"))
    assert table["molality_Na"].item() == pytest.approx(0.001, rel=0.02)
    assert table["temperature_c"].item() == 60


@pytest.mark.parametrize(
    ("heading", "subheading", "value", "ion"),
    [
        ("Alkalinity", "gfw 61", 61, "HCO3"),
        ("Alkalinity", "as Ca0.5(CO3)0.5", 50, "HCO3"),
        ("Alkalinity", "mmol/kgw as CaCO3", 1, "HCO3"),
        ("C(4)", "as CaCO3", 100, "HCO3"),
        ("Si", "as H4SiO4", 96, "Si"),
        ("K", "charge", 39, "K"),
        ("K", "mMol/kgw", 1, "K"),
        ("S(6)", "ppt as SO4 Gypsum 0", 0.096, "SO4"),
    ],
)
def test_phreeqc_subheadings(heading, subheading, value, ion):
    sheet = spread("-units mg/l", f"Na,Cl,{heading}", f",,{subheading}", f"230,355,{value}")
    assert_holds(read(sheet), SALT | {ion: 1})


def test_phreeqc_defaults_fill_blanks_and_other_blocks_are_named():
    table, said = outcome(spread("-temp 60", "temp,Na,Cl", "20,1,1", ",1,1", "SOLUTION 9", "Na 1"))
    assert table["temperature_c"].tolist() == [20, 60]
    assert "'SOLUTION 9'" in said
    assert "put it first" in outcome(spread("Na,Cl", "1,1", "-units mg/l", "23,35"))[1]


def test_a_stray_quote_does_not_swallow_a_row():
    assert "opens a quote" in outcome(f'{WIDE},Pipe / A,230,355,"2 inch / B,230,355,3"')[1]


# Flags


@pytest.mark.parametrize(
    ("sheet", "flags", "more"),
    [
        (f"{WIDE},Silica by kit (mg/L) / A,230,355,60", "", {"Si": 1}),
        (f"{WIDE},Nitrate by kit (mg N/L) / A,230,355,14", "", {"NO3": 1}),
        (f"{WIDE},S04 (g/L) / A,230,355,0.096", "", {"SO4": 1}),
        (f"{WIDE},Alkalinity (mg/L as HC03) / A,230,355,61", "", {"HCO3": 1}),
        (f"{WIDE},HC03 (mg/L as CaC03) / A,230,355,50", "", {"HCO3": 1}),
        (f"{WIDE},Magnes (meq/L) / A,230,355,2", "", {"Mg": 1}),
        (f"{WIDE},Alkalinity by kit (mmol/L) / A,230,355,1", "", {"HCO3": 1}),
        ("Sample,Na,Cl,Boron kit / ,mg/L,mg/L,Molality / A,230,355,0.001", "", {"B": 1}),
        ("Sample,Na,Cl,Sr kit / A,10,10,1", "--units mmol/L", {"Sr": 1}),
        ("Sample,Na,Cl,Sr kit,Unit / A,10,10,1,mmol/L", "", {"Sr": 1}),
        (f"{LONG} / A,Na,230,mg/L / A,Cl,355,mg/L / A,Sulfate (kit),0.096,g/L", "", {"SO4": 1}),
        ("Sample,Na by ISE (mg/L),Cl by Mohr (mg/L),K (mg/L) / A,230,355,39", "", {"K": 1}),
        (f"{WIDE},SiO2 / A,230,355,60", "", {"Si": 1}),
        (f"{WIDE},Sulfate as S / A,230,355,32", "", {"SO4": 1}),
        (f"{WIDE},DIC (mmol/kg) / A,230,355,1", "", {"HCO3": 1}),
        ("Sample,Na (mmol/kg),Cl (mmol/kg) / A,10,10", "", {}),
        ("Sample,Na (mmol/kg),Cl (mmol/kg),K / A,10,10,39", "--units mg/L", {"K": 1}),
        ("Sample,Na,Cl / A,230,355", "", {}),
        ("Sample,Na (ppt),Cl (ppt) / A,0.23,0.355", "", {}),
        ("All in mg/L as CaCO3 / Sample,Na,Cl,Ca / A,500,500,100", "", {"Ca": 1}),
        ("In mg/L as CaCO3 except Na and Cl / Sample,Na,Cl,Ca / A,230,355,100", "", {"Ca": 1}),
        (f"{WIDE},SO4 (g/L) / A,230,355,0.032 /  / Sulfate as S.", "", {"SO4": 1}),
        (f"{WIDE},Alkalinity (mg/L) / A,230,355,61 /  / Alkalinity as HCO3.", "", {"HCO3": 1}),
        ("In mg/L, except Ba and B (ug/L) / Sample,Na,Cl,Ba,B / A,230,355,137,10.8", "",
         {"Ba": 0.001, "B": 0.001}),
        ("Results in g/L / Sample,Na,Cl / A,230,355", "--units mg/L", {}),
        ("Site,Analyte,LOD,Reading,Unit / A,Na,1,230,mg/L / A,Cl,2,355,mg/L / A,Cl,2,355,mg/L",
         "", {}),
        ("Sample,NA,Sodium,Cl / A,5,230,355", "--units mg/L", {}),
    ],
)  # fmt: skip
def test_a_printed_flag_gives_the_right_number(sheet, flags, more):
    assert_holds(cured(sheet, flags), SALT | more)


@pytest.mark.parametrize("sheet", [f"{WIDE},S04 (mg/L)", "Sample,Na,Cl,S04 / ,mg/L,mg/L,mg/L"])
def test_a_heading_that_only_resembles_an_ion_is_left_out_with_its_flag(sheet):
    sheet += " / A,230,355,96"
    table, said = outcome(sheet)
    assert_holds(table, SALT)
    assert said.startswith("may be ions or other inputs, but were not understood: 'S04")
    assert_holds(cured(sheet), SALT | {"SO4": 1})
    assert outcome(sheet.replace("S04", "SO4 by kit"))[0] is None


def test_no_flag_is_offered_that_would_hit_two_columns():
    table, said = outcome(f"{WIDE},Na (mg/L) / A,230,355,100")
    assert table is None
    assert not flags_in(said)


@pytest.mark.parametrize(
    ("sheet", "flags", "more"),
    [
        ("Sample,Sod,Cl / ,[g/L], / A,0.23,355", "--column Sod=Na --units mg/L", {}),
        ("Sample,Sod (g/L),Cl / A,0.23,355", "--column 'Sod (g/L)=Na' --units mg/L", {}),
        (f"{WIDE},Silica / A,230,355,0.06", "--column Silica=g/L", {"Si": 1}),
        (f"{WIDE},NO3-N / A,230,355,14", "--column NO3-N=mg/L", {"NO3": 1}),
        (f"{WIDE},DIC / A,230,355,12", "--column DIC=mg/L", {"HCO3": 1}),
        (f"{WIDE},K [was Na] / A,230,355,39", "--column 'K [was Na]=K (mg/L)'", {"K": 1}),
        ("Ion,NWG,A / Na,1,230 / Cl,1,355", "--column NWG= --units mg/L", {}),
        ("Sample,Sod,Cl / A,230,355 / Sample,Sod,Cl", "--column Sod=Na --units mg/L", {}),
    ],
)
def test_a_flag_changes_only_what_it_says(sheet, flags, more):
    assert_holds(read(sheet, flags), SALT | more)


@pytest.mark.parametrize(
    ("sheet", "flags"),
    [
        (f"{WIDE},WT / ,,,[°F] / A,230,355,77", "--column WT=temperature"),
        (f"{WIDE},WT (°F) / A,230,355,77", "--column 'WT (°F)=temperature'"),
        (f"{WIDE},TEMP / A,230,355,77", "--column TEMP=F"),
    ],
)
def test_a_flag_keeps_fahrenheit(sheet, flags):
    assert read(sheet, flags)["temperature_c"].item() == pytest.approx(25)


# Generated sheets

WATERS = [{"Na": 10, "Ca": 2, "Cl": 12, "SO4": 1}, {"Na": 30, "Ca": 1, "Cl": 26, "SO4": 3}]
GRAMS = {"Na": 22.99, "Ca": 40.08, "Cl": 35.45, "SO4": 96.06}
# Each is a heading, a unit, and a cell for each water.
DISTRACTIONS = [
    ("Na%", "", [71, 94]),
    ("Sodium", "%", [71, 94]),
    ("n.a.", "mg/L", [3, 4]),
    ("Nitrite", "mg/L", [3, 4]),
    ("N(3)", "mg/L", [3, 4]),
    ("C(-4)", "mg/L", [3, 4]),
    ("Chloride", "tons/day", [3, 4]),
    ("Chlorine", "mg/L", [3, 4]),
    ("Total hardness", "mg/L as CaCO3", [200, 100]),
    ("Sodium adsorption ratio", "", [7, 30]),
    ("CaO", "mg/L", [112, 56]),
    ("Y", "ppm", [3, 4]),
    ("As", "ug/L", ["<1", ""]),
    ("87Sr/86Sr", "", [0.709, 0.711]),
]
SAMPLINGS = [
    ("Date", ["2020-01-02", "2021-03-04"]),
    ("Päivä", ["2.1.2020", "4.3.2021"]),
    ("Stream", ["feed", "reject"]),
]


def laid_out(layout, analytes, sampling):
    """The rows of a sheet in which both waters have one name, and only `sampling` parts them."""
    heading, cells = sampling
    if layout == "long":
        return [["Sample", heading, "Analyte", "Result", "Unit"]] + [
            ["A", cells[k], name, values[k], unit]
            for k in range(2)
            for name, unit, values in analytes
        ]
    if layout == "wide":
        columns = [[f"{name} ({unit})" if unit else name, *v] for name, unit, v in analytes]
        return zip(["Sample", "A", "A"], [heading, *cells], *columns, strict=True)
    rows = [["Sample", "", "A", "B"], [heading, "", *cells]]
    rows += [[name, unit, *values] for name, unit, values in analytes]
    return rows if layout == "transposed" else zip(*rows, strict=True)


@settings(max_examples=120)
@given(
    st.sampled_from(["wide", "row of units", "transposed", "long"]),
    st.lists(st.sampled_from(DISTRACTIONS), max_size=5, unique_by=lambda one: one[0]),
    st.sampled_from(SAMPLINGS),
    st.sampled_from([None, *GRAMS]),
    st.randoms(use_true_random=False),
)
def test_the_right_answer_or_a_refusal_and_never_a_third_thing(
    layout, distractions, sampling, gap, random
):
    waters = [WATERS[0], {ion: mmol for ion, mmol in WATERS[1].items() if ion != gap}]
    analytes = [
        (ion, "mg/L", [round(water[ion] * grams, 2) if ion in water else "" for water in waters])
        for ion, grams in GRAMS.items()
    ]
    analytes += distractions
    random.shuffle(analytes)
    csv.writer(text := io.StringIO()).writerows(laid_out(layout, analytes, sampling))
    table, said = outcome(text.getvalue())
    assert said.count("\n") < 8
    if table is None:
        table = cured(text.getvalue())
    assert_holds(table, *waters)


def test_a_standard_deviation_is_not_taken_for_the_result():
    text = (
        "Sample,Analyte,Result,Unit,StatisticalBaseCode\n"
        "A,Sodium,0.5,mmol/kgw,Standard Deviation\n"
        "A,Sodium,10,mmol/kgw,\n"
        "A,Chloride,10,mmol/kgw,\n"
        "A,Temperature,0.5,deg C,Standard Deviation\n"
    )
    with pytest.warns(UserWarning) as said:
        (sample,) = read_samples(io.StringIO(text)).itertuples()
    assert (sample.molality_Na, sample.temperature_c) == (pytest.approx(0.01), 25)
    assert "Temperature" in " ".join(str(warning.message) for warning in said)


# Text around a table, and rows that only look like it


@pytest.mark.parametrize(
    "table",
    [
        f"{LONG} / A,Na,230,mg/L / A,Cl,355,mg/L / A,SO4,0.032,g/L",
        "Sample,Na,Cl,SO4,Unit / A,230,355,32,mg/L",
        "Analyte,Unit,A / Na,mg/L,230 / Cl,mg/L,355 / SO4,mg/L,32",
        "Analyte,Result,Unit / Na,230,mg/L / Cl,355,mg/L / SO4,32,mg/L",
        f"{WIDE},SO4 (mg/L) / A,230,355,32",
    ],
)
@pytest.mark.parametrize("place", ["{text} / {table}", "{table} / {text}", "{table} /  / {text}"])
@pytest.mark.parametrize("text", ["Sulfate as S", "Note: sulfate is reported as S"])
def test_as_s_in_the_text_is_asked_about_in_every_layout(table, place, text):
    sheet = place.format(text=text, table=table)
    assert "gives a basis" in outcome(sheet)[1]
    assert_holds(cured(sheet), SALT | {"SO4": 1})


def test_the_flag_for_a_basis_leaves_each_row_its_unit():
    sheet = f"Sulfate as S / {LONG} / A,SO4,32,mg/L / B,SO4,0.032,g/L"
    assert_holds(cured(sheet), {"SO4": 1}, {"SO4": 1})


def test_a_title_that_reads_like_an_analyte_costs_no_names():
    table = cured("Sulfate as S / Analyte,Unit,A,B / Na,mg/L,46,92 / SO4,mg/L,32,64")
    assert table["sample"].tolist() == ["A", "B"]
    assert_holds(table, {"Na": 2, "SO4": 1}, {"Na": 4, "SO4": 2})


@pytest.mark.parametrize(
    "table",
    [
        "Sample,Analyte,Result / A,Na,0.23 / A,Cl,0.355",
        f"{LONG} / A,Na,0.23, / A,Cl,355,mg/L",
        "Sample,Na,Cl,Unit / A,0.23,0.355,",
    ],
)
def test_a_titles_unit_holds_where_a_row_gives_none(table):
    sheet = f"All values in g/L / {table}"
    assert_holds(read(sheet), SALT)
    assert "not the one given" in outcome(sheet, "--units mg/L")[1]


@pytest.mark.parametrize(
    "sheet",
    [
        f"{LONG} / A,Na,230,mg/L / A,Cl,355,mg/L / A,NO3,62,mg/L / A,Amine,,mg N/L",
        "Sample,Analyte,Result / A,Na,230 / A,Amine as N, / A,Cl,355 / A,NO3,62",
        f"{LONG} / A,Na,230,mg/L / A,Cl,355,mg/L / A,NO3,62,mg/L / A,NO3-N,,mg/L",
        "Ion,A / Na,230 / Kjeldahl nitrogen (mg N/L), / Cl (mg/L),355 / NO3,62",
        "Ion,A / Na,230 / Nitrate as N, / Cl,355 / NO3,62",
        ",mg/L,mg/L,mg/L,mg N/L / Sample,Na,Cl,NO3,Amine / A,230,355,62,1",
        "Sample,Na,Cl,NO3 / A,230,355,62 /  / Nitrite as N",
    ],
)
def test_nitrate_borrows_no_basis_from_another_analyte(sheet):
    assert_holds(read(sheet, "--units mg/L"), SALT | {"NO3": 1})


@pytest.mark.parametrize("row", ["Amine as N", "Nitrate as N"])
def test_a_last_row_that_may_be_an_empty_analyte_or_a_footnote_is_asked_about(row):
    sheet = f"Ion,A / Na,230 / Cl,355 / NO3,14 / {row},"
    assert outcome(sheet, "--units mg/L")[0] is None
    assert_holds(cured(sheet, "--units mg/L"), SALT | {"NO3": 1})


def test_an_empty_analyte_is_no_section_and_lends_no_unit():
    sheet = "Ion,A / Na,230 / Zinc (ug/L), / Cl,355"
    assert_holds(cured(sheet, "--units mg/L"), SALT)


@pytest.mark.parametrize(
    ("first", "second", "ion", "mmol"),
    [
        ("Fe-T,56", "Fe-D,5.6", "Fe", 0.1),
        ("Ca,80", "Ca dissolved,40", "Ca", 1),
        ("87Sr,0.709", "Sr,87.6", "Sr", 1),
        ("Ca 317.933,44", "Ca,40", "Ca", 1),
    ],
)
def test_rival_rows_are_ranked_as_rival_columns_are(first, second, ion, mmol):
    sheet = f"Sample,Analyte,Result / A,Na,230 / A,Cl,355 / A,{first} / A,{second}"
    assert_holds(read(sheet, "--units mg/L"), SALT | {ion: mmol})


def test_an_odd_unit_costs_only_a_sample_that_has_no_better():
    table = read(f"{LONG} / A,Na,2,lb/bbl / A,Na,230,mg/L / B,Sodium,230,mg/I / B,Cl,355,mg/L")
    assert_holds(table.head(1), {"Na": 10})
    assert table["notes"][1].startswith("not analysed: 'Sodium mg/I'")


def test_limits_and_means_are_no_samples_with_one_result_to_a_row():
    rows = [f"{name},{result}" for name in ("LOD", "A", "B", "Mean") for result in FEED]
    table, said = outcome(" / ".join([LONG, *rows]))
    assert table["sample"].tolist() == ["A", "B"]
    assert "rows not read as samples: 'LOD', 'Mean'" in said


@pytest.mark.parametrize("remark", ["Nil", "NIL", "trace", "<5 m", "< 5 NTU", ">20 °C", "<2 years"])
def test_a_comment_is_no_qualifier(remark):
    assert_holds(read(f"{WIDE},Remarks / A,230,355,{remark}"), SALT)
    assert_holds(read(f"{LONG},Remarks / A,Na,230,mg/L, / A,Cl,355,mg/L,{remark}"), SALT)
    assert_holds(read(f"Ion,Unit,A,Remarks / Na,mg/L,230, / Cl,mg/L,355,{remark}"), SALT)


@pytest.mark.parametrize("remark", ["ND", "<5", "rejected"])
def test_a_remark_that_may_be_on_the_whole_sample_is_asked_about(remark):
    sheet = f"{WIDE},Remarks / A,230,355,{remark}"
    assert outcome(sheet)[0] is None
    assert_holds(cured(sheet), SALT)
    turned = f"Ion,Unit,A,B,Remarks / Na,mg/L,230,230, / Cl,mg/L,355,355,{remark}"
    assert outcome(turned)[0] is None
    assert_holds(cured(turned), SALT, SALT)


def test_remarks_beside_several_samples_are_no_sample_and_erase_only_when_told_to():
    sheet = "Ion,Unit,A,B,{} / Na,mg/L,230,230, / Cl,mg/L,355,355,{}".format
    for heading in ("Remarks", "Comments", "Notes"):
        assert_holds(read(sheet(heading, "trace")), SALT, SALT)
    assert_holds(read(sheet("Remarks", "<"), "--column Remarks="), SALT, SALT)
    assert_holds(read(sheet("Remarks", "ND"), "--column Remarks=flag"), SALT, {"Na": 10})


def test_a_unit_beneath_a_list_of_ions_is_a_footnote_and_no_section():
    sheet = "Ion,A / Na,0.23 / Cl,0.355 / All values in g/L"
    assert_holds(read(sheet), SALT)
    assert "not the one given" in outcome(sheet, "--units mg/L")[1]
    empty_analyte = "Ion,A / Na,230 / Cl,355 / NO3,62 / Nutrient-nitrogen (mg/L as N),"
    assert_holds(read(empty_analyte, "--units mg/L"), SALT | {"NO3": 1})


@pytest.mark.parametrize("density", [500, 3000])
def test_a_density_that_settles_on_its_bound_is_no_answer(density, monkeypatch):
    monkeypatch.setattr("brinelib.models.laliberte.density_of_salts", lambda salts, t: density)
    table = read(f"{WIDE},Density (kg/L) / A,230,355, / B,230,355,0.9")
    assert table["molality_Na"].isna().tolist() == [True, False]
    assert "check the units and the density" in table["notes"][0]


@pytest.mark.parametrize(
    ("title", "name", "value"), [("Silica as Si", "Silica", 28.1), ("Si as SiO2", "Si", 60.1)]
)
def test_a_title_that_gives_the_basis_of_silica_is_asked_about(title, name, value):
    wide = f"{WIDE},{name} (mg/L) / A,230,355,{value}"
    long = f"{LONG} / A,Na,230,mg/L / A,Cl,355,mg/L / A,{name},{value},mg/L"
    for table in (wide, long):
        assert_holds(cured(f"{title} / {table}"), SALT | {"Si": 1})


@pytest.mark.parametrize(
    "second", ["Na,233,a / Cl,359,a", "Na,235,a / Cl,710,a", "Na,460,b / Cl,710,a"]
)
def test_two_waters_without_names_are_never_joined(second):
    sheet = f"Analyte,Result,Method / Na,230,a / Cl,355,a / {second}"
    assert "add a column headed Sample" in outcome(sheet, "--units mg/L")[1]


@pytest.mark.parametrize("remark", ["<5", "<5 mg/L", "< 0.5 (MDL)", "<LOQ"])
def test_a_limit_is_still_a_qualifier(remark):
    assert_holds(read(f"{WIDE},Ba (mg/L),Ba flag / A,230,355,5,{remark}"), SALT)


# Slips that real downloads showed


@pytest.mark.parametrize("heading", ["LastChangeDate", "Date of entry", "Datum Freigabe"])
def test_a_date_of_record_keeping_splits_no_sample(heading):
    text = (DOUBTS / "change_date.csv").read_text(encoding="utf-8")
    table = read(text.replace("LastChangeDate", heading))
    ions = {"Na": 2, "K": 0.1, "Mg": 0.5, "Ca": 2, "Cl": 2.09, "SO4": 2, "HCO3": 1}
    assert_holds(table, ions)


def test_a_second_date_that_parts_a_whole_analysis_from_its_repeat_is_asked_about():
    sheet = two_waters("Date,Entry date", "1 May,2 May", "1 May,3 May", REJECT)
    assert outcome(sheet)[0] is None
    assert_holds(cured(sheet), SALT, {"Na": 20, "Cl": 20})


def test_the_basis_of_an_analyte_without_a_value_is_its_own():
    nitrate = read(DOUBTS / "borrowed_basis.csv")["molality_NO3"]
    assert nitrate.tolist() == pytest.approx([0.001, 0.0005], rel=0.01)


@pytest.mark.parametrize("ion", ["Ba", "Sr", "Li", "Br"])
def test_a_negative_trace_costs_only_itself(ion):
    table = read(
        (DOUBTS / "negative_trace.csv").read_text(encoding="utf-8").replace("Ba ", f"{ion} ")
    )
    assert table["molality_Na"][0] == pytest.approx(0.47589, rel=0.001)  # From PHREEQC.
    assert table[f"molality_{ion}"][0] == 0
    assert "is negative, so it is not used" in table["notes"][0]


@pytest.mark.parametrize(
    "unit", ["Std. Units", "pH_units", "units", "S.U.", "-log[H+]", "Einheiten"]
)
def test_a_ph_has_no_unit_whatever_is_written(unit):
    long = (DOUBTS / "ph_unit.csv").read_text(encoding="utf-8").replace("Std. Units", unit)
    for sheet in (long, f"Na,Cl,pH / mg/L,mg/L,{unit} / 230,355,7.9"):
        assert read(sheet)["ph"].item() == 7.9


@pytest.mark.parametrize("heading", ["pH (Std. Units)", "pH (units)", "pH_StdUnits"])
def test_nor_does_one_in_a_heading(heading):
    assert read(f"{WIDE},{heading} / A,230,355,7.9")["ph"].item() == 7.9


@pytest.mark.parametrize("unit", ["mg/L", "mV"])
def test_a_ph_in_the_unit_of_something_else_is_asked_about(unit):
    sheet = f"{LONG} / A,Na,230,mg/L / A,pH,7.9,{unit}"
    assert "ph" not in read(sheet)
    assert cured(sheet)["ph"].item() == 7.9


@pytest.mark.parametrize(
    "sheet",
    [DOUBTS / "na_row.csv", "site,tn,tp / A,1,2 / B,NA,NA / C,3,4", "site,tn,tp / K,1,2,3 / C,3,4"],
)
def test_a_sample_is_not_taken_for_the_headings(sheet):
    assert "found no table" in outcome(sheet, "--units mg/L")[1]


def test_the_true_headings_are_found_above_a_row_with_na():
    table = read(",site,Cl,tp / 1,A,355,NA / 2,B,710,3", "--units mg/L")
    assert_holds(table, {"Cl": 10}, {"Cl": 20})


@pytest.mark.parametrize(
    ("heading", "value", "ion"),
    [
        ("NH4_NmgL", 14, "NH4"),
        ("NO3NugL", 14000, "NO3"),
        ("nitrate_mg_N_L", 14, "NO3"),
        ("Nitrate_mgNL", 14, "NO3"),
        ("NH4_Nppm", 14, "NH4"),
        ("NH4_Ndiss", 14, "NH4"),
        ("SO4_SmgL", 32, "SO4"),
    ],
)
def test_a_printed_flag_keeps_a_basis_that_is_run_into_the_unit(heading, value, ion):
    assert_holds(cured(f"{WIDE},{heading} / A,230,355,{value}"), SALT | {ion: 1})


def test_the_flag_for_an_odd_unit_keeps_the_basis():
    assert cured(DOUBTS / "basis_hint.csv")["molality_NH4"].item() == pytest.approx(1e-3, rel=0.01)
    for analyte, unit in (("SO4-S", "mg/I"), ("Sulfate", "mgSL")):
        sheet = f"{LONG} / A,Na,230,mg/L / A,Cl,355,mg/L / A,{analyte},32,{unit}"
        assert_holds(cured(sheet), SALT | {"SO4": 1})


@pytest.mark.parametrize(
    ("sheet", "flags"),
    [
        ("Sample,Na,Cl,ANC / A,230,355,1000", "--units mg/L"),
        ("In mg/L / Sample,Na,Cl,Acid neutralizing capacity / A,230,355,1000", ""),
        ("Sample,Analyte,Result / A,Na,230 / A,Cl,355 / A,ANC,1000", "--units ppm"),
        (f"{WIDE},ANC / A,230,355,1000", ""),
    ],
)
def test_a_sheets_unit_of_mass_does_not_cover_a_bare_anc(sheet, flags):
    assert outcome(sheet, flags)[0] is None
    assert_holds(cured(sheet, flags), SALT | {"HCO3": 1})


def test_anc_takes_a_unit_of_charge_and_with_a_basis_one_of_mass():
    assert_holds(read("Na,Cl,ANC / 10,10,1", "--units meq/L"), SALT | {"HCO3": 1})
    assert_holds(read("Na,Cl,ANC as CaCO3 / 230,355,50", "--units mg/L"), SALT | {"HCO3": 1})


def test_unused_headings_that_name_an_ion_are_named_first():
    others = "Colour,Odour,Air temperature,Turbidity,P_mg_L,Crew"
    _, said = outcome(f"{WIDE},{others},nitrate_to_sulfate,Ca/Mg / A,230,355{',1' * 8}")
    assert re.search("not used: 'nitrate_to_sulfate', 'Ca/Mg', .* and 4 more", said)


@pytest.mark.parametrize(
    "sheet",
    [
        "Sample ID,Site,Na (mg/L) / ,A,230 / ,B,460",
        "ID,Lake,Na (mg/L) / NA,A,230 / NA,B,460",
        "Lake,ID,Na (mg/L) / A,,230 / B,,460",
        "Sample ID,Site,Analyte,Result,Unit / ,A,Na,230,mg/L / ,B,Na,460,mg/L",
        "ID,Lake,Analyte,Result,Unit / ,A,Na,230,mg/L / ,B,Na,460,mg/L",
        "Sample ID,, / Site,A,B / Na (mg/L),230,460 / Cl (mg/L),0,0",
    ],
)
def test_an_empty_column_names_no_samples(sheet):
    assert read(sheet)["sample"].tolist() == ["A", "B"]
