"""Invented analyses in the layouts of real downloads, and the one cure for all the rest."""

import csv
import io
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from openpyxl import Workbook
from openpyxl.styles import PatternFill

from brinelib import analyze, read_samples
from brinelib.lab.reader.words.headings import label, quantity

HERE = Path(__file__).parent
EXPECTED = pd.read_csv(HERE / "layouts" / "expected.csv", dtype={"sample": str})
WIDE, LONG = "Sample,Na (mg/L),Cl (mg/L)", "Sample,Analyte,Result,Unit"

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def read(text, **options):
    """In these texts, a slash between spaces stands for a new line."""
    return read_samples(io.StringIO(text.replace(" / ", "\n")), **options)


def mmol(samples, ion):
    return (1000 * samples[f"molality_{ion}"]).tolist()


def saved(book):
    book.save(data := io.BytesIO())
    data.seek(0)
    return data


@pytest.mark.parametrize("name", EXPECTED["file"].unique())
def test_each_layout_with_no_flag(name):
    expected, samples = EXPECTED[EXPECTED["file"] == name], read_samples(HERE / "layouts" / name)
    assert samples["sample"].tolist() == expected["sample"].tolist()
    molality = expected.filter(like="molality")
    found = samples.reindex(columns=molality.columns, fill_value=0)
    assert_allclose(found, molality, rtol=0.002, atol=2e-6)
    if name != "fahrenheit.csv":
        assert_allclose(samples["temperature_c"], expected["temperature_c"])


def test_fahrenheit_is_doubted_in_every_row_and_its_cure_works():
    path = HERE / "layouts" / "fahrenheit.csv"
    assert (
        read_samples(path)["notes"]
        .str.contains("--column 'TEMP=temperature (F)'", regex=False)
        .all()
    )
    cured = read_samples(path, columns={"TEMP": "temperature (F)"})
    assert cured["temperature_c"].tolist() == [55, 30, 70]
    assert (cured["notes"] == "").all()


@pytest.mark.parametrize(
    "form", ["0.0%", "0.00\\ %", "0.0%_)", "0.0 %;-0.0 %", "[Blue]#,##0.0%", "%0"]
)
@pytest.mark.parametrize(("literal", "stored"), [(False, 0.01), (True, 1)])
def test_per_cent_cells_are_read_as_shown(form, literal, stored):
    book = Workbook()
    book.active.append(["Sample", "Na (% w/v)", "Cl (g/L)"])
    book.active.append(["A", stored, 15.4])
    book.active["B2"].number_format = form.replace("%", '"%"') if literal else form
    assert mmol(read_samples(saved(book)), "Na") == pytest.approx([440], rel=0.01)


@pytest.mark.parametrize(
    "text",
    [
        f"{WIDE},SO4 flag,SO4 (mg/L) / A,230,355,<,96 / B,230,355,,96",
        f"{WIDE},SO4 (mg/L),Sulfate_qual,K (mg/L) / A,230,355,96,U,39 / B,230,355,96,J,39",
        f"{WIDE},,SO4 (mg/L) / A,230,355,<,96 / B,230,355,,96",
        f"{WIDE},SO4 (mg/L),Qualifier / A,230,355,96,ND / B,230,355,96,",
        "Sample,Na mg/L,Q,SO4 mg/L,Q,Cl mg/L,Q / A,230,,96,<,355, / B,230,,96,,355,",
        "Sample,Q,Na mg/L,Q,SO4 mg/L,Q,Cl mg/L / A,,230,U,96,,355 / B,,230,,96,,355",
        f"{WIDE},As,As flag,SO4 (mg/L),SO4 flag / A,230,355,1,,96,< / B,230,355,1,<,96,",
        "Analyte,Unit,A,Q,B,Q / Na,mg/L,230,,230, / SO4,mg/L,96,U,96, / Cl,mg/L,355,,355,",
        "Analyte,Unit,,A,,B / Na,mg/L,,230,,230 / SO4,mg/L,<,96,,96 / Cl,mg/L,,355,,355",
        "Sample,Analyte,Sign,Result,Unit / A,Na,,230,mg/L / A,SO4,<,96,mg/L / "
        "B,Na,,230,mg/L / B,SO4,,96,mg/L",
        "Sample,Analyte,Prefix,Result,Unit / A,Na,,230,mg/L / A,SO4,<,96,mg/L / "
        "B,Na,,230,mg/L / B,SO4,,96,mg/L",
    ],
)
def test_a_qualifier_in_a_column_of_its_own(text):
    samples = read(text)
    assert mmol(samples, "SO4") == pytest.approx([0, 1], rel=0.01)
    assert mmol(samples, "Na") == pytest.approx([10, 10], rel=0.01)
    assert "not detected, so taken as zero: SO4" in samples["notes"][0]


@pytest.mark.parametrize(
    ("heading", "value", "ion", "expected"),
    [
        ("NO3 (mg/L)", 62, "NO3", 1),
        ("NO3-N mg/L", 14, "NO3", 1),
        ("Nitrate (mg N/L)", 14, "NO3", 1),
        ("Nitrate mg/l as N", 14, "NO3", 1),
        ("NO3+NO2 (mgN/L)", 14, "NO3", 1),
        ("Ammonium (mg/L as N)", 14, "NH4", 1),
        ("Ca mg(Ca)/L", 40, "Ca", 1),
        ("Mg (mg Mg/L)", 24.3, "Mg", 1),
        ("SiO2 (mg/L)", 60, "Si", 1),
        ("Si (mg/L)", 28, "Si", 1),
        ("Silica as Si (mg/L)", 28, "Si", 1),
        ("Silicon (mg SiO2/L)", 60, "Si", 1),
        ("Boron (ug/L)", 10811, "B", 1),
        ("FeTot (mg/L)", 55.8, "Fe", 1),
        ("TAC (°f)", 5, "HCO3", 1),
        ("M-Alkalinity (mg/L)", 50, "HCO3", 1),
        ("Alkalinity to pH 4.5 (mg/L HCO3)", 61, "HCO3", 1),
        ("ALKHCO3 (mg/L)", 61, "HCO3", 1),
        ("C(4) mmol/L", 1, "HCO3", 1),
        ("Sr 407.771 nm (mg/L)", 87.6, "Sr", 1),
        ("88Sr [He] ppb", 87620, "Sr", 1),
        ("K (% p/p)", 0.0039, "K", 1),
        (
            '"Alkalinity, water, filtered, fixed endpoint (pH 4.5) titration, laboratory, '
            'milligrams per liter as calcium carbonate"', 50, "HCO3", 1,
        ),
    ],
)  # fmt: skip
def test_substances_and_spellings(heading, value, ion, expected):
    assert mmol(read(f"{WIDE},{heading} / A,230,355,{value}"), ion) == pytest.approx(
        [expected], rel=0.01
    )


@pytest.mark.parametrize(
    "heading",
    ["Na/K", "Sr-90 (pCi/L)", "87Sr/86Sr", "Temperature, air, degrees Celsius",
     "pH temp", "Ca flag", "Calcium, bed sediment, milligrams per kilogram",
     "Nitrite (mg/L)", "SI calcite"],
)  # fmt: skip
def test_what_is_not_a_quantity(heading):
    assert quantity(heading) == ""


def test_p_alkalinity_gives_carbonate_and_na_plus_k_leaves_out_k():
    samples = read("id,Na+K,K,M-Alk,P-Alk / A,5,1,5,1", units="mmol/kgw")
    assert [mmol(samples, ion)[0] for ion in ("Na", "HCO3", "CO3")] == pytest.approx([4, 3, 1])
    assert "Na+K is counted as Na" in samples["notes"][0]


def test_several_columns_are_one_rule():
    samples = read(
        f"{WIDE},Ca total (mg/L),Ca (g/L),Ca diss (mg/L),SG,Density (kg/m3) / "
        "A,230,355,800,,40,1.0,1000 / B,230,355,80,,,1.0, / C,230,355,,0.4,40,1.2,1000"
    )
    assert mmol(samples, "Ca") == pytest.approx([1, 2, 1], rel=0.01)
    assert samples["notes"].tolist()[:2] == ["", ""]
    assert samples["notes"][2].count("the values disagree") == 2


def test_a_fault_in_a_minor_solute_or_ph_costs_only_itself():
    samples = read(f"{WIDE},Fe,NO3 (mg/L),pH,Alkalinity (mg/L) / A,230,355,1,oops,77,-5")
    assert mmol(samples, "Na") == pytest.approx([10], rel=0.01)
    assert samples["notes"][0].count("so it is not used") == 3


@pytest.mark.parametrize(
    "text",
    [
        "Cation,mg/L,Anion,mg/L / Na,230,Cl,355 / K,39,SO4,48 / Ca,0,,",
        "Ion,mg/L,meq/L / Na,230,10 / K,,1 / Cl,355,10",
        f"{WIDE},K (mg/L) / 1,230,355,39 / Mean,230,355,39 / SD,0,0,0",
        f"{WIDE},K (mg/L),Type / 1,230,355,39,Na-Cl",
        "Site,Determinand name,Value,Units / 1,Na,230,mg/L / 1,K,39,mg/L / 1,Cl,355,mg/L",
    ],
)
def test_one_sample_stays_one(text):
    samples = read(text)
    assert samples["sample"].tolist() == ["1"]
    assert [mmol(samples, ion)[0] for ion in ("Na", "K", "Cl")] == pytest.approx(
        [10, 1, 10], rel=0.01
    )


@pytest.mark.parametrize("gap", ["NA", "#N/A", "n/a", "", "-9999"])
def test_a_sample_without_results_is_no_second_table(gap):
    samples = read(f"{WIDE},Main ion / A,230,355,Na / B,{gap},{gap},Ca / C,230,355,Na")
    assert samples["molality_Na"].isna().tolist() == [False, True, False]


def test_usgs_results_one_to_a_row():
    rows = [("00930", "", 230), ("00940", "", 355), ("00945", "<", 96), ("00400", "", 7.5)]
    text = (
        "#  00400  - pH, water, unfiltered, field, standard units\n"
        "#  00930  - Sodium, water, filtered, milligrams per liter\n"
        "#  00940  - Chloride, water, filtered, milligrams per liter\n"
        "#  00945  - Sulfate, water, filtered, milligrams per liter\n"
        "agency_cd\tsite_no\tsample_dt\tsample_tm\tparm_cd\tremark_cd\tresult_va\n"
        "5s\t15s\t10d\t5d\t5s\t1s\t12s\n"
    )
    for time in ("09:00", "15:00"):
        text += "".join(f"USGS\t0123\t2020-01-02\t{time}\t{c}\t{r}\t{v}\n" for c, r, v in rows)
    samples = read_samples(io.StringIO(text))
    assert samples[["sample", "sample_tm", "ph"]].values.tolist() == [
        ["0123", "09:00", 7.5],
        ["0123", "15:00", 7.5],
    ]
    assert mmol(samples, "Na") + mmol(samples, "SO4") == pytest.approx([10, 10, 0, 0], rel=0.01)


def test_ions_far_to_the_right_and_a_short_message():
    extra = ",".join(f"Compound {k}x" for k in range(2000))
    with pytest.warns(UserWarning) as said:
        samples = read(f"Sample,{extra},Na (mg/L),Cl (mg/L),Ca_xyz / A{',1' * 2000},230,355,5")
    assert mmol(samples, "Na") == pytest.approx([10], rel=0.01)
    assert "Ca_xyz" in str(said[0].message)
    assert sum(len(str(warning.message)) for warning in said) < 500


def test_one_coloured_cell_far_away_and_an_old_workbook():
    rows, new, old = [WIDE.split(","), ["A", 230, 355]], Workbook(), xlwt.Workbook()
    page = old.add_sheet("results")
    for k, row in enumerate(rows):
        new.active.append(row)
        for column, value in enumerate(row):
            page.write(k, column, value)
    new.active["AD1048576"].fill = PatternFill("solid", fgColor="FFFF00")
    for book in (new, old):
        assert mmol(read_samples(saved(book)), "Na") == pytest.approx([10], rel=0.01)


def test_phreeqc_blocks_are_named():
    with pytest.raises(ValueError, match="PHREEQC input file of SOLUTION blocks"):
        read_samples(HERE / "layouts" / "refuse_solution_blocks.pqi")


@pytest.mark.parametrize(
    "text",
    [
        "Sample,Na (lb/bbl),Cl (mg/L) / A,230,355",
        "Sample,Na,Cl (mg/L) / A,230,355",
        "Sample,Na,Cl / ,grains,mg/L / A,230,355",
        f"{WIDE},Sodium (mg/L) / A,230,355,100",
        f"{WIDE},SO4 (mg/L) / A,230,355,5 /  / Sulfate as S.",
        "Site,Analyte,Reading,Unit / A,Na,230,mg/L / A,Cl,355,mg/L / B,Na,230,mg/L",
    ],
)
def test_the_flag_in_a_refusal_cures_it(text):
    with pytest.raises(ValueError, match="--column") as refusal:
        read(text)
    flag = re.search(r"--column ('[^']*'|\S+)", str(refusal.value))[1]
    heading, meaning = shlex.split(flag)[0].split("=")
    assert mmol(read(text, columns={heading: meaning}), "Na")[0] == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Nr,Ort,x1,x2,Na (mg/L) / 1,A,0.23,355,9",
         {"ort": "sample", "x1": "Na (g/L)", "x2": "Cl mg/L", "Na (mg/L)": None}),
        ("Sample,x,Cl / ,furlongs,mg/L / A,0.23,355", {"x": "Na (g/L)"}),
        ("Sample,Na,Cl (mg/L) / A,0.23,355", {"Na": "g/L"}),
        ("Analyte,Unit,A / Soda,?,0.23 / Cl,mg/L,355 / K,mg/L,0", {"Soda": "Na (g/L)"}),
        (f"{LONG} / A,Soda,0.23,g/L / A,Cl,355,mg/L", {"Soda": "Na"}),
    ],
)  # fmt: skip
def test_columns_in_every_layout(text, columns):
    samples = read(text, columns=columns)
    assert samples["sample"].tolist() == ["A"]
    assert mmol(samples, "Na") + mmol(samples, "Cl") == pytest.approx([10, 10], rel=0.01)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"Sampel": "sample"}, "did you mean 'Sample'"),
        ({"Sample": "soup"}, "'soup'.*not understood"),
    ],
)
def test_a_mistyped_column_is_refused(columns, cause):
    with pytest.raises(ValueError, match=cause):
        read(f"{WIDE} / A,230,355", columns=columns)


def test_identity_is_carried_as_text_after_the_notes():
    samples = read(
        f"{WIDE},API,DATESAMPLE,Depth (m),Long,Colour / A,230,355,007,1/2/03,1.50,-104.5,red"
    )
    for table in (samples, analyze(samples), analyze(analyze(samples))):
        assert table.loc[0, "notes":].iloc[1:].to_dict() == {
            "API": "007", "DATESAMPLE": "1/2/03", "Depth (m)": "1.50", "Long": "-104.5",
        }  # fmt: skip


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_version_1_of_the_result_table_opens_whole(ending):
    stored = pd.read_csv(HERE / "stored" / "version_1.csv")
    samples = read_samples(HERE / "stored" / f"version_1.{ending}")
    kept = ["temperature_c", *stored.filter(like="molality_")]
    assert samples["sample"].tolist() == stored["sample"].tolist()
    assert_allclose(samples[kept], stored[kept], rtol=1e-7)
    table = analyze(samples, recovery=0.3)
    assert [name for name in table if name in stored] == stored.columns.tolist()
    same = stored.columns.drop(["sample", "notes", "viscosity_mpa_s", "conductivity_ms_cm"])
    assert_allclose(table[same], stored[same], rtol=1e-5, atol=1e-6)


TRAITS = ["flags", "twice", "total", "sentinel", "mean", "identity", "substance", "lines", "title"]


@settings(max_examples=150)
@given(st.sets(st.sampled_from(TRAITS)), st.randoms(use_true_random=False), st.sampled_from(",;\t"))
def test_any_mix_of_traits(traits, random, delimiter):
    sodium = "Na 589.592" if "lines" in traits else "Na"
    groups = [
        [[f"{sodium} (mg Na/L)" if "substance" in traits else f"{sodium} (mg/L)", 230, 460]],
        [["Cl (mg/L)", 355, "" if "twice" in traits else 710]],
        [["SO4 flag", "<", ""], ["SO4 (mg/L)", 50, 96]]
        if "flags" in traits
        else [["SO4 (mg/L)", "<50", 96]],
        [["K (mg/L)", -9999 if "sentinel" in traits else "", 39]],
    ]
    extras = {
        "twice": ["Chloride (ug/L)", 355000, 710000],
        "total": ["K_tot (mg/L)", "", 50],
        "identity": ["Sample date", "2020-01-01", "2020-01-02"],
    }
    groups += [[column] for trait, column in extras.items() if trait in traits]
    random.shuffle(groups)
    rows = [
        list(row) for row in zip(["Well", "A", "B"], *(c for g in groups for c in g), strict=True)
    ]
    if "mean" in traits:
        rows.append(["Mean", *rows[2][1:]])
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([["A survey"]] * ("title" in traits) + rows)
    samples = read_samples(io.StringIO(text.getvalue()))
    found = [mmol(samples, ion) for ion in ("Na", "Cl", "SO4", "K")]
    assert_allclose(found, np.array([[10, 20], [10, 20], [0, 1], [0, 1]]), rtol=0.01)


def test_a_heading_is_read_whole():
    found = label("Nitrate, water, filtered, milligrams per liter as nitrogen")
    assert (found.quantity, found.basis, found.fraction) == ("NO3", "n", "dissolved")


def test_a_refusal_names_a_code_page_that_may_be_its_cause():
    sheet = "Sample,Temp,Na,Cl\n,°C,mg/L,mg/L\na,20,23,35".encode("gbk")
    with pytest.raises(ValueError, match="--encoding"):
        read_samples(io.BytesIO(sheet))
    assert read_samples(io.BytesIO(sheet), encoding="gbk")["temperature_c"].item() == 20
