"""The project as a whole: its README, its wheel, its pins and its workflow."""

import doctest
import os
import re
import subprocess
import sys
from importlib.metadata import requires
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from brinelib.book.printed import PAPERS, errata
from brinelib.core.tables import DATA
from tools.course import copy_package
from tools.findings import read_records
from tools.oldest import name_of
from tools.pages import header_of
from tools.scorecard import headline

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_readme_python_runs_as_shown():
    failed, attempted = doctest.testfile(
        str(ROOT / "README.md"), module_relative=False, encoding="utf-8"
    )
    assert attempted
    assert not failed


def test_readme_command_runs_as_shown():
    ((command, shown),) = re.findall(r"```console\n\$ (.*?)\n(.*?)```", README, re.S)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    assert run("sh", "-c", command, cwd=ROOT, env=os.environ | {"PATH": path}) == shown


def test_the_readme_has_the_headline():
    assert headline(read_records(ROOT / "chapters")) in README, "run `make refresh`"


@pytest.mark.house_style
def test_the_readme_has_the_findings_of_the_introduction():
    intro = (ROOT / "chapters" / "intro.md").read_text(encoding="utf-8")
    findings = re.findall(r"^- \*\*.*", re.sub(r"\[(.*?)\]\(#.*?\)", r"\1", intro), re.M)
    assert findings == re.findall(r"^- \*\*.*", README, re.M)
    assert len(findings) == sum(
        "consequence" in e for paper in PAPERS for e in errata(paper).values()
    )


def test_the_wheel_works_away_from_the_checkout_without_book_tools(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    copy_package(source)
    install = [
        "install",
        "--no-index",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        site,
        source,
    ]
    run(sys.executable, "-m", "pip", *install)
    shipped = {
        path.relative_to(site / "brinelib" / "data")
        for path in (site / "brinelib" / "data").rglob("*.*")
    }
    assert shipped == {path.relative_to(DATA) for path in DATA.rglob("*.*")}
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['IPython', 'sphinx', 'docutils', 'gsw']))\n"
        "import brinelib.lab.cli as cli; from brinelib.core.tables import DATA\n"
        "print(DATA); sys.exit(cli.main(['analyze', str(DATA / 'sheets' / 'wells.csv')]))"
    )
    out = run(
        sys.executable, "-c", script, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)}
    )
    assert out.startswith(str(site))
    assert "Oilfield" in out


def test_every_data_table_states_its_source_and_units():
    for table in set(DATA.rglob("*.csv")) - {DATA / "sheets" / "wells.csv"}:
        assert {"Title", "Source", "Units"} <= set(header_of(table)), table


def test_the_workflow_fits_its_schema():
    schema = [
        "--builtin-schema",
        "vendor.github-workflows",
        ROOT / ".github" / "workflows" / "book.yml",
    ]
    assert "ok" in run(sys.executable, "-m", "check_jsonschema", *schema)


@pytest.mark.skipif(os.name == "nt", reason="the workflow publishes from Linux")
@pytest.mark.parametrize(
    ("gh", "status", "ready", "advised"),
    [
        ("echo workflow", 0, True, False),
        ("echo legacy", 0, False, True),
        ("echo '{}'; echo 'gh: Not Found (HTTP 404)' >&2; exit 1", 0, False, True),
        ("echo 'gh: Bad Gateway (HTTP 502)' >&2; exit 1", 1, False, False),
    ],
)
def test_a_missed_pages_setting_brings_advice_and_no_failure(tmp_path, gh, status, ready, advised):
    (tmp_path / "gh").write_text(f"#!/bin/sh\n{gh}", encoding="utf-8")
    (tmp_path / "gh").chmod(0o755)
    output, summary = tmp_path / "output", tmp_path / "summary"
    workflow = {
        "PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}",
        "GITHUB_SERVER_URL": "https://example.org",
        "GITHUB_REPOSITORY": "a/b",
        "GITHUB_OUTPUT": output,
        "GITHUB_STEP_SUMMARY": summary,
    }
    step = subprocess.run(["bash", ROOT / ".ci/pages-setting"], env=workflow, capture_output=True)
    assert step.returncode == status
    assert (output.exists() and output.read_text("utf-8") == "ready=true\n") == ready
    assert (b"https://example.org/a/b/settings/pages" in step.stdout) == summary.exists() == advised


def test_all_that_the_tests_install_is_pinned():
    needed, waiting = set(), [("brinelib", "dev")]
    while waiting:
        name, extra = wanted = waiting.pop()
        if wanted not in needed:
            needed.add(wanted)
            for need in map(Requirement, requires(name) or ()):
                if not need.marker or need.marker.evaluate({"extra": extra}):
                    waiting += [(name_of(need.name), more) for more in ("", *need.extras)]
    pinned = map(name_of, (ROOT / "constraints.txt").read_text("utf-8").splitlines())
    assert {name for name, _ in needed} - set(pinned) == {"brinelib"}
