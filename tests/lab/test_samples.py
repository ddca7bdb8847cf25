"""Two invented analyses, saved in many ways. Each way must give the molalities worked by hand."""

import csv
import io
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from openpyxl import Workbook

from brinelib import read_samples
from brinelib.core.tables import read_table
from brinelib.lab.reader.files import grid
from brinelib.lab.reader.words.cells import Kind, parse_cell
from brinelib.lab.reader.words.headings import quantity
from brinelib.models.laliberte import density_kg_m3

NAMES, DENSITY, CELSIUS = ["007", "Río 2"], np.array([1.02, 1.15]), np.array([20.0, 35.0])
GRAMS = {"Na": 22.990, "Mg": 24.305, "Cl": 35.453, "SO4": 96.06, "HCO3": 61.017}
CHARGE = {"Na": 1, "Mg": 2, "Cl": 1, "SO4": 2, "HCO3": 1}
MG_L = {
    "Na": [9800, 71250],
    "Mg": [1250, 8400],
    "Cl": [17000, 126500],
    "SO4": [2400, 11000],
    "HCO3": [140, 90],
}
MG_L = {ion: np.array(values, dtype=float) for ion, values in MG_L.items()}
WATER_KG_L = DENSITY - sum(MG_L.values()) / 1e6
EXPECTED = {ion: mg / GRAMS[ion] / 1000 / WATER_KG_L for ion, mg in MG_L.items()}
IN_UNITS = {
    "mg/L": lambda ion: MG_L[ion],
    "mg L⁻¹": lambda ion: MG_L[ion],
    "g/m3": lambda ion: MG_L[ion],
    "µg/l": lambda ion: MG_L[ion] * 1000,
    "G/L": lambda ion: MG_L[ion] / 1000,
    "kg/m^3": lambda ion: MG_L[ion] / 1000,
    "mol/L": lambda ion: MG_L[ion] / GRAMS[ion] / 1000,
    "mM": lambda ion: MG_L[ion] / GRAMS[ion],
    "mmol/l": lambda ion: MG_L[ion] / GRAMS[ion],
    "meq/L": lambda ion: MG_L[ion] / GRAMS[ion] * CHARGE[ion],
    "mg/kg": lambda ion: MG_L[ion] / DENSITY,
    "ppm": lambda ion: MG_L[ion] / DENSITY,
    "g/kg": lambda ion: MG_L[ion] / DENSITY / 1000,
    "wt%": lambda ion: MG_L[ion] / DENSITY / 10_000,
    "mol/kgw": EXPECTED.get,
    "mol/kg H2O": EXPECTED.get,
}

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def wide(unit="mg/L", heading="{} ({})", **replaced):
    columns = {"Sample": NAMES, "Temp (°C)": CELSIUS, "Density (kg/L)": DENSITY}
    columns |= {heading.format(ion, unit): IN_UNITS[unit](ion) for ion in GRAMS}
    for start, (name, values) in replaced.items():
        del columns[next(key for key in columns if key.startswith(start))]
        columns[name] = values
    cells = zip(*(np.asarray(values).tolist() for values in columns.values()), strict=True)
    return [list(columns), *map(list, cells)]


def with_units_row():
    return [["Sample", "T", "Density", *GRAMS], ["", "°C", "g/cm3", *["mg/L"] * 5], *wide()[1:]]


def transposed():
    rows = with_units_row()
    rows[0][0], rows[1][0] = "Analyte", "Unit"
    rows.insert(2, ["Detection limit", "", "", *[0.5] * 5])
    return [list(column) for column in zip(*rows, strict=True)]


def long():
    header, units, *samples = with_units_row()
    results = [[row[0], header[k], row[k], units[k]] for k in range(1, 8) for row in samples]
    return [["Sample ID", "Parameter", "Result", "Units"], *results]


def as_text(rows, delimiter=",", number="{:.10g}".format):
    text = io.StringIO()
    cells = [[c if isinstance(c, str) else number(c) for c in row] for row in rows]
    csv.writer(text, delimiter=delimiter).writerows(cells)
    return text.getvalue()


def as_workbook(*sheets):
    book, data = Workbook(), io.BytesIO()
    for rows in sheets:
        page = book.create_sheet()
        for row in rows:
            page.append(row)
    book.save(data)
    return data.getvalue()


@pytest.fixture
def read(tmp_path):
    def from_content(content, **options):
        content = as_text(content) if isinstance(content, list) else content
        (tmp_path / "sheet").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_samples(tmp_path / "sheet", **options)

    return from_content


def assert_right(samples):
    assert samples["sample"].tolist() == NAMES
    assert_allclose(samples["temperature_c"], CELSIUS)
    for ion, molality in EXPECTED.items():
        assert_allclose(samples[f"molality_{ion}"], molality, rtol=2e-4, err_msg=ion)


@pytest.mark.parametrize("unit", IN_UNITS)
@pytest.mark.parametrize("heading", ["{} ({})", "{} {}", "{}, {}", "{}_{}", "{}\n[{}]"])
def test_units(read, unit, heading):
    assert_right(read(wide(unit, heading)))


FORMS = {
    "csv": as_text,
    "tsv in UTF-16": lambda rows: as_text(rows, "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda rows: as_text(rows).encode("utf-16-be"),
    "UTF-8 with a mark": lambda rows: as_text(rows).encode("utf-8-sig"),
    "old Mac lines": lambda rows: as_text(rows).replace("\r\n", "\r"),
    "thousands": lambda rows: as_text(rows, number="{:,.10g}".format),
    "continental": lambda rows: as_text(
        rows, ";", lambda x: f"{x:,.10g}".translate(str.maketrans(".,", ",."))
    ).encode("cp1252"),
    "spaced thousands": lambda rows: as_text(
        rows, ";", lambda x: f"{x:,.10g}".replace(",", "\u202f")
    ),
    "xlsx": lambda rows: as_workbook([["Cover page"]], rows),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("layout", [wide, with_units_row, transposed, long])
@pytest.mark.parametrize("dressed", [False, True])
def test_layouts_and_forms(read, layout, form, dressed):
    rows = layout()
    if dressed:
        rows = [
            ["Survey of sodium chloride brines"],
            ["Client:", "A farm"],
            [],
            *rows[:3],
            [],
            *rows[3:],
        ]
        rows += [[], ["ND = not detected, see the method"], ["Signed"]]
    assert_right(read(FORMS[form](rows)))


@pytest.mark.parametrize(
    "replaced",
    [
        {"Temp": ("Temperature, deg F", CELSIUS * 1.8 + 32)},
        {"Temp": ("T (K)", CELSIUS + 273.15)},
        {"Temp": ("temp_C", CELSIUS)},
        {"Temp": ("Temp", ["68 °F", "35 °C"])},
        {"Density": ("Specific gravity", DENSITY)},
        {"Density": ("Density at 20 °C", DENSITY * 1000)},
        {"Density": ("density_kg_m3", DENSITY * 1000)},
        {"SO4": ("Sulphate as S (mg/L)", MG_L["SO4"] * 32.06 / 96.06)},
        {"SO4": ("SO4-S mg/L", MG_L["SO4"] * 32.06 / 96.06)},
        {"Mg": ("Magnesium (mg CaCO3/L)", MG_L["Mg"] * 100.087 / 24.305)},
        {"HCO3": ("Total alkalinity (mg/L as CaCO₃)", MG_L["HCO3"] * 50.043 / 61.017)},
        {"Na": ("Na (ppm)", MG_L["Na"] / DENSITY), "Cl": ("Cl (mol/kgw)", EXPECTED["Cl"])},
        {"Na": ("Na", ["9800 mg/L", "71.25 g/L"])},
    ],
)
def test_other_ways_to_state_a_column(read, replaced):
    assert_right(read(wide(**replaced)))


def test_units_from_a_column_an_option_or_a_caption(read):
    bare = wide(heading="{}")
    by_row = [[*bare[0], "UNITS"], [*bare[1], "mg/L"], [*wide("ppm")[2], "ppm"]]
    assert_right(read(by_row, units="g/L"))
    assert_right(read(bare, units="mg/L"))
    assert_right(read([["Table 2. Major ions, in mg/L."], *bare]))
    assert_right(read(wide(), units="ppm", temperature_c=80))  # The file's own word comes first.


@pytest.mark.parametrize(
    ("meaning", "spellings"),
    {
        "Ca": [
            "Ca2+",
            "Ca+2",
            "CA++",
            "Ca²⁺",
            "Ca^2+",
            "Ca[+2]",
            "Ca 2+",
            "calcium, dissolved",
            "Calcium (Ca)",
        ],
        "SO4": ["SO42-", "SO4-2", "SO4--", "SO4=", "SO₄²⁻", "so4 2−", "SULPHATE", "S(6)"],
        "Mg": ["Mg", "MG MG/L", "mg_mg_l", "Mg g/L", "Mg kg/m3"],
        "K": ["K", "k+", "K g/kg", "Potassium"],
        "": [
            "Ca+Mg",
            "Na/Cl",
            "mg/L",
            "Cl2",
            "S",
            "Sodium adsorption ratio",
            "87Sr/86Sr",
            "Na error (%)",
        ],
    }.items(),
)
def test_spellings(meaning, spellings):
    assert [quantity(text) for text in spellings] == [meaning] * len(spellings)


def test_each_respelling_does_what_its_example_says():
    for row in read_table("sheets/respellings", keep_default_na=False).itertuples():
        assert re.sub(row.pattern, row.replacement, row.example).split() == row.result.split()


@given(st.floats(0, 1e7), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_number_reads_back_in_any_convention(value, marks):
    text = f"{value:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_cell(text, None)[:2] == (pytest.approx(round(value, 2)), Kind.NUMBER)


def test_without_a_density_the_models_is_used(read):
    samples = read([[row[0], row[1], *row[3:]] for row in wide()])
    molality = {ion: samples[f"molality_{ion}"] for ion in GRAMS}
    water = density_kg_m3(molality, CELSIUS) / 1000 - sum(MG_L.values()) / 1e6
    assert_allclose(molality["Cl"] * water * 35_453, MG_L["Cl"], rtol=1e-9)


@pytest.mark.parametrize(
    ("cell", "note"),
    [
        ("<0.1", "not detected"),
        ("n.d.", "not detected"),
        ("< MDL", "not detected"),
        ("", "missing"),
        ("N/A", "missing"),
    ],
)
def test_gaps_are_zero_with_a_note(read, cell, note):
    samples = read(wide(HCO3=("HCO3 (mg/L)", ["140", cell])))
    assert samples["molality_HCO3"][1] == 0
    assert samples["notes"].tolist() == ["", f"{note}, so taken as zero: HCO3"]


@pytest.mark.parametrize(
    "cell",
    [
        "2l400",
        "-5",
        ">9000",
        "inf",
        "1e999",
        "1e300",
        "1_000",
        "1.2.3",
        "#REF!",
        "9000000",
        "71,250",
    ],
)
def test_one_bad_cell_costs_one_row(read, cell):
    samples = read(as_text(wide()).replace("71250", cell))
    assert samples["molality_Na"][0] == pytest.approx(EXPECTED["Na"][0], rel=2e-4)
    assert samples.filter(like="molality").iloc[1].isna().all()
    assert samples["notes"][1].startswith("not analysed")


def test_a_sample_without_results_keeps_its_row(read):
    assert read([*wide(), ["Well 9"]])["notes"].tolist()[2] == "not analysed: no ion has a value"


def test_results_given_twice_in_a_long_table(read):
    rows = [[*row, "Dissolved"] for row in long()]
    rows[0][-1] = "Fraction"
    assert_right(read([*rows, ["007", "Sodium", 9999, "mg/L", "Total"]]))
    assert (
        "Na is given twice"
        in read([*rows, ["007", "Sodium", 5000, "mg/L", "Dissolved"]])["notes"][0]
    )


def test_alkalinity_less_carbonate_is_bicarbonate(read):
    samples = read("id,Na,Alkalinity,CO3\nA,0.005,0.005,0.001\n", units="mol/kgw")
    assert samples["molality_HCO3"][0] == pytest.approx(0.003)


@pytest.mark.filterwarnings("default")
def test_whatever_is_not_used_is_named_once(read):
    rows = [
        [*row, *extra] for row, extra in zip(wide(), [("Zinc", "Eh"), (1, 7), (2, 8)], strict=True)
    ]
    with pytest.warns(UserWarning) as said:
        read(as_workbook([*rows, [], ["Checked twice"]], wide()))
    text = " ".join(str(warning.message) for warning in said)
    assert [text.count(word) for word in ("Zinc", "Eh", "Checked twice", "Sheet2")] == [1, 1, 1, 1]


def test_the_decimal_mark_can_be_settled_or_given(read):
    unclear = "id;Na mg/L;Cl mg/L\nA;1,250;1,900\n"
    with pytest.raises(ValueError, match=r"1,250.*1250 or 1\.25.*--decimal"):
        read(unclear)
    assert read(unclear, decimal=".")["molality_Na"][0] > 0.05
    assert read(unclear + "B;0,5;0,8\n")["molality_Na"][0] < 1e-4
    assert read("id;Na g/L;Cl g/L;Density kg/L\nA;1,250;1,900;1,001\n")["molality_Na"][0] < 0.06


def test_another_code_page(read):
    text = "id,Na mg/L,Cl mg/L\nСкважина,100,154\n"
    assert read(text.encode("cp1251"), encoding="cp1251")["sample"][0] == "Скважина"
    assert read(text.encode() + b"B\xff,1,1\n")["sample"][0] == "Скважина"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (wide(heading="{}"), "no unit.*--units"),
        (wide(Mg=("Sodium (mg/L)", [1, 1])), r"twice.*Na \(mg/L\).*Sodium \(mg/L\)"),
        (wide(Na=("Na (mol/kg)", [1, 1])), "kg of what"),
        (wide(Na=("Na (lb/bbl)", [1, 1])), "not understood"),
        (wide(Na=("Na (mg/L as S)", [1, 1])), "cannot be expressed"),
        ([wide()[0], ["", "", "", *["g/L"] * 5], *wide()[1:]], "two units"),
        ([*wide(), [], *wide("g/kg")], "second table"),
        ('id,Na mg/L,Cl mg/L\n"A,1,2\nB,3,4\n', "quote"),
        ("id;Na mg/L;Cl mg/L\nA;1.250;1.900\n", "ambiguous"),
        (wide()[:1], "no samples"),
        ("a,b\n1,2\n", "no table"),
        (b"", "empty"),
        (bytes(range(256)) * 9, "not a text file"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0", "damaged or has a password"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_size_limits(read, monkeypatch):
    monkeypatch.setattr(grid, "MOST_BYTES", 10_000)
    monkeypatch.setattr(grid, "MOST_CELLS", 1_000)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 20_000)
    for content in ("x" * 10_001, packed.getvalue(), "," * 100 + "\n" * 100):
        with pytest.raises(ValueError, match="too large"):
            read(content)


def test_each_stage_of_the_reader_imports_only_from_those_before_it():
    stages = ["words", "files", "layouts", "values"]
    for k, stage in enumerate(stages):
        paths = (Path(grid.__file__).parents[1] / stage).glob("*.py")
        source = "".join(path.read_text(encoding="utf-8") for path in paths)
        used = set(re.findall(r"brinelib\.lab\.reader\W+(\w+)", source))
        assert stage in used and used <= set(stages[: k + 1])
