import io
import os
import re
import shlex
import sys
import tomllib
import warnings
from importlib import import_module
from pathlib import Path
from threading import Thread
from xml.etree import ElementTree

import pandas as pd
import pytest
from openpyxl import load_workbook

from brinelib import read_samples, scale_limits
from brinelib.lab.command import output
from brinelib.lab.command.cli import main

SHEET = "sample,Na (mg/L),Cl (mg/L),Fe\n007,21400,33000,1\ntypo,2l400,33000,1\n=1+1,10700,16500,1\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text(SHEET, encoding="utf-8")

    def command(line):
        status = main(line.split())
        return status, *capsys.readouterr()

    return command


def test_a_pipe_gets_csv_and_messages_go_to_standard_error(run):
    status, out, err = run("analyze in.csv")
    table = pd.read_csv(io.StringIO(out), dtype={"sample": str})
    assert status == 0
    assert table["sample"].tolist() == ["007", "typo", "'=1+1"]
    assert table["water_activity"].isna().tolist() == [False, True, False]
    assert "'2l400'" in table["notes"][1]
    assert err.count("'Fe'") == 1
    assert "1 of 3" in err


def test_a_terminal_gets_a_table_and_progress(run, tmp_path, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "\nwater_activity " in run("analyze in.csv")[1]
    assert " ±" in run("analyze in.csv --uncertainty 3%")[1]
    assert "halite" in run("scale in.csv")[1].splitlines()[2]
    (tmp_path / "in.csv").write_text(SHEET + "\x1b[2J,100,54,1\n" * 20_000, encoding="utf-8")
    _, out, err = run("analyze in.csv")
    assert out.count("20,000 × charge imbalance") == 1
    assert "18,003 more samples" in out
    assert "\x1b" not in out
    assert "analysing 16,384 of 20,003 rows" in err


def test_a_workbook_keeps_text_as_text(run):
    assert run("analyze in.csv -o out.xlsx")[:2] == (0, "")
    names = load_workbook("out.xlsx").active["A"][1:]
    assert [(c.value, c.data_type) for c in names] == [("007", "s"), ("typo", "s"), ("=1+1", "s")]


def test_a_workbook_is_readable_explains_itself_and_reads_back(run):
    _, _, err = run("analyze in.csv --uncertainty 3 -o out.xlsx")
    assert re.search(r"wrote 3 rows of \d+ columns to out.xlsx", err)
    page, key = load_workbook("out.xlsx").worksheets
    meanings = dict(key.iter_rows(min_row=2, values_only=True))
    assert list(meanings) == [cell.value for cell in page[1]]
    assert "From the sheet." not in meanings.values()
    assert "Standard deviation" in meanings["si_halite_sd"]
    activity = next(cell for cell in page[1] if cell.value == "water_activity")
    assert page.column_dimensions[activity.column_letter].width > len("water_activity")
    assert activity.offset(1).number_format == "0.0000"
    assert "not used" not in run("analyze out.xlsx")[2]


@pytest.mark.parametrize("command", ["analyze", "scale", "evaporate"])
def test_a_sample_by_name_in_any_case_or_by_row(run, tmp_path, command):
    rows = "".join(f"Pan,{month},{k}000,{k}500\n" for k, month in enumerate(["May", "June"], 1))
    (tmp_path / "in.csv").write_text(
        f"Name,Date,Na mg/L,Cl mg/L\n{rows}Well,May,3000,4600\n", encoding="utf-8"
    )
    assert run(f"{command} in.csv --sample WELL")[:2] == run(f"{command} in.csv --sample 3")[:2]
    assert run(f"{command} in.csv --sample #2 --plot chart.svg")[0] == 0
    assert "Pan" in (tmp_path / "chart.svg").read_text(encoding="utf-8")
    status, _, err = run(f"{command} in.csv --sample pan")
    assert status == 2
    assert "'Pan' (#1, May), 'Pan' (#2, June)" in err


def test_per_cent_signs_and_hints(run):
    assert run("analyze in.csv --recovery 45%") == run("analyze in.csv --recovery 0.45")
    status, _, err = run("evaporate in.csv --sample 007 --min-humidity 0.75")
    assert status == 0
    assert "did you mean 75?" in err


@pytest.mark.parametrize("command", ["analyze", "scale", "evaporate"])
def test_the_example_in_the_help_runs(run, tmp_path, capsys, command):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    *_, heading, row, _, _, example = capsys.readouterr().out.splitlines()
    (tmp_path / "wells.csv").write_text(f"{heading}\n{row}", encoding="utf-8")
    assert main(shlex.split(example)[1:]) == 0


def test_a_failed_write_leaves_the_old_file(run, tmp_path, monkeypatch):
    def fill_the_disk(table, file, progress):
        file.write("half")
        raise OSError("No space left on device")

    monkeypatch.setattr(output, "write_csv", fill_the_disk)
    (tmp_path / "out.csv").write_text("precious", encoding="utf-8")
    assert run("analyze in.csv -o out.csv")[0] == 2
    assert (tmp_path / "out.csv").read_text(encoding="utf-8") == "precious"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.csv", "out.csv"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("analyze absent.csv", "No such file"),
        ("analyze .", "directory"),
        ("analyze in.csv -o in.csv", "never overwritten"),
        ("analyze in.csv -o out.doc", "must end in"),
        ("analyze in.csv -o no/out.csv", "folder is missing"),
        ("analyze in.csv --recovery 1.5", "write --recovery 1.5%"),
        ("analyze in.csv --column Fe=soup", "'soup'"),
        ("analyze in.csv --units furlongs", "unknown units"),
        ("analyze in.csv --temperature nan", "temperature"),
        ("scale in.csv --recovery 75", "write --recovery 75%"),
        ("scale in.csv --allow chalk=1", "choose from calcite"),
        ("scale in.csv --allow calcite=1 --allow calcite=2", "twice"),
        ("evaporate in.csv", "--sample: '007' (#1), 'typo' (#2)"),
        ("evaporate in.csv --sample 7", "no sample is called"),
        ("evaporate in.csv --sample typo", "2l400"),
    ],
)
def test_unusable_input_exits_with_2(run, tmp_path, line, cause):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert cause in err
    assert (tmp_path / "in.csv").read_text(encoding="utf-8") == SHEET


def test_the_input_is_not_overwritten_under_another_name(run, tmp_path):
    (tmp_path / "link.csv").hardlink_to("in.csv")  # Windows lets anyone make this kind of link.
    status, _, err = run("analyze in.csv -o link.csv")
    assert status == 2
    assert "never overwritten" in err


@pytest.mark.parametrize(("name", "cause"), [("absent.csv", "No such file"), (".", "a directory")])
def test_a_missing_file_and_a_folder_are_named_on_windows_too(run, monkeypatch, name, cause):
    usual_stat = Path.stat

    def stat(path, **options):
        if not os.path.lexists(path):
            raise FileNotFoundError(2, "The system cannot find the file specified", str(path))
        return usual_stat(path, **options)

    def refuse_to_open(path, *_, **__):
        raise PermissionError(13, "Permission denied", str(path))

    with monkeypatch.context() as windows:
        windows.setattr(Path, "stat", stat)
        windows.setattr(Path, "open", refuse_to_open)
        status, _, err = run(f"analyze {name}")
    assert status == 2
    assert cause in err


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_sheet_may_come_through_a_pipe(run, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    Thread(target=pipe.write_bytes, args=[SHEET.encode()], daemon=True).start()
    assert run("analyze pipe")[:2] == run("analyze in.csv")[:2]


def test_the_installed_command_is_in_a_module_that_has_a_file():
    project = (Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8")
    assert tomllib.loads(project)["project"]["scripts"] == {"brinelib": f"{main.__module__}:main"}


def test_evaporate_prints_events_and_writes_the_path_and_picture(run, tmp_path):
    status, out, err = run(
        "evaporate in.csv --sample 007 --temperature 30 -o path.csv --plot path.png"
    )
    events, path = pd.read_csv(io.StringIO(out)), pd.read_csv("path.csv")
    assert status == 0
    assert events.columns.tolist() == [
        "event",
        "mineral",
        "concentration_factor",
        "water_activity",
        "ionic_strength",
    ]
    assert events[["event", "mineral"]].values.tolist() == [["in", "halite"]]
    assert path["molality_Na"].iloc[-1] == pytest.approx(6.146, rel=0.015)  # Measured solubility.
    assert (tmp_path / "path.png").read_bytes().startswith(b"\x89PNG")
    assert [err.count(words) for words in ("balanced on Cl", "at 25 °C", "final brine")] == [
        1,
        1,
        1,
    ]


@pytest.mark.parametrize("name", ["arguments", "cli", "output", "screen", "selection"])
def test_the_commands_modules_import_by_their_released_paths(name):
    assert import_module(f"brinelib.lab.{name}") is import_module(f"brinelib.lab.command.{name}")


def test_scale_takes_limits_and_a_design_recovery(run, tmp_path, monkeypatch):
    (tmp_path / "in.csv").write_text(
        "Na,Ca,Cl,SO4,HCO3,F,pH\n460,120,425,480,244,2,7.8", encoding="utf-8"
    )
    line = "scale in.csv --units mg/L"
    _, out, err = run(f"{line} --allow calcite=1.8 --allow Gypsum=0.3 --recovery 75%")
    allow = {"calcite": 1.8, "gypsum": 0.3}
    expected = scale_limits(read_samples("in.csv", "mg/L"), allow=allow, recovery=0.75)
    pd.testing.assert_frame_equal(
        pd.read_csv(io.StringIO(out)).filter(regex="^(rec|si_)"),
        expected.filter(regex="^(rec|si_)"),
    )
    assert "fluorite" in err
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "--allow" in run(line)[1]
    shown = run(f"{line} --allow calcite=1.8 --recovery 0.75")[1]
    assert "calcite 1.8" in shown
    assert f" {expected['si_calcite'].item():.2f} " in shown.partition("75 %")[2]


def test_a_control_character_in_a_name_leaves_a_chart_well_formed(run, tmp_path):
    (tmp_path / "in.csv").write_text("Sample,Na mg/L,Cl mg/L\na\x1bb,2300,3550", encoding="utf-8")
    assert run("analyze in.csv --plot chart.svg")[0] == 0
    assert ElementTree.parse("chart.svg").getroot().tag.endswith("svg")


def test_a_librarys_deprecations_are_not_passed_on(run, monkeypatch):
    class Both(UserWarning, DeprecationWarning):  # As pyparsing's is.
        pass

    monkeypatch.setattr(output, "write_csv", lambda *_: warnings.warn("old", Both, stacklevel=1))
    assert "brinelib: old" not in run("analyze in.csv")[2]


def test_an_allowed_index_that_looks_like_a_multiple_is_pointed_out(run):
    assert "--allow barite=1.78" in run("scale in.csv --allow barite=60")[2]
    assert "logarithm" not in run("scale in.csv --allow barite=1.78")[2]
