"""Time brinelib beside its peers, once their answers agree. Run it with ``make bench``."""

import argparse
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import brinelib
from brinelib.core.formulas import MOLAR_MASS
from brinelib.core.scales import molonity_from_molality
from tools.benchmarks import phreeqc_peer, pytzer_peer, report
from tools.benchmarks.brines import SEAWATER, random_brines, random_waters
from tools.benchmarks.report import Result, faster, within
from tools.benchmarks.two_users import THREAD_VARIABLES, pair_seconds, users_environment

ROWS, PEER_ROWS, ROUNDS = 100_000, 2_000, 7
BRINES = random_brines(ROWS)
# PHREEQC needs over half a minute for them all, and its cost per brine is constant.
FEWER = {ion: m[:PEER_ROWS] for ion, m in BRINES.items()}
# The minerals whose constants are not those of pitzer.dat.
OUR_OWN = ["si_antarcticite", "si_cacl2_4h2o", "si_tachyhydrite", "si_nahcolite", "si_natron"]


def cpu_seconds() -> float:
    """CPU time of this process and of the children that it has waited for."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def medians(*calls: Callable[[], object], repeat: int = 1, rounds: int = ROUNDS) -> list[float]:
    """Median CPU time of each call. They take turns, so that a busy spell slows all alike."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(rounds):
        for call, taken in zip(calls, times, strict=True):
            start = cpu_seconds()
            for _ in range(repeat):
                call()
            taken.append((cpu_seconds() - start) / repeat)
    return [statistics.median(taken) for taken in times]


def activity_results() -> Iterator[Result]:
    """`activity` against pytzer and PHREEQC."""
    ours = brinelib.activity(BRINES)
    outputs = phreeqc_peer.ln_gamma_outputs(list(BRINES)) | {"water": 'ACT("H2O")'}
    phreeqc = phreeqc_peer.solutions(FEWER, 25, outputs)
    exact = pytzer_peer.activities(FEWER, 500, exact_j=True)()
    by_chunk = [pytzer_peer.activities(BRINES, chunk) for chunk in (250, 1000)]
    times = medians(*by_chunk, rounds=3)
    pytzer = by_chunk[times.index(min(times))]
    quick, speciated = pytzer(), phreeqc()
    for ion, gamma in ours.gamma.items():
        assert_allclose(exact[0][ion], np.log(gamma[:PEER_ROWS]), rtol=0, atol=1e-6)
        assert_allclose(quick[0][ion], np.log(gamma), rtol=0, atol=0.02)  # Its quick J is rough.
        assert_allclose(speciated[ion], np.log(gamma[:PEER_ROWS]), rtol=0, atol=2e-3)
    assert_allclose(exact[1], ours.water_activity[:PEER_ROWS], rtol=0, atol=1e-7)
    assert_allclose(speciated["water"], ours.water_activity[:PEER_ROWS], rtol=0, atol=2e-4)

    t = np.random.default_rng(1).uniform(5, 90, ROWS)
    at_25, per_row = partial(brinelib.activity, BRINES), partial(brinelib.activity, BRINES, t)
    one_t, each_t, jax_time, phreeqc_time = medians(at_25, per_row, pytzer, phreeqc, rounds=11)
    work = "`activity`, a brine of 100,000"
    yield faster(work, one_t / ROWS, "pytzer", jax_time / ROWS, 10)
    yield faster(work, one_t / ROWS, "PHREEQC", phreeqc_time / PEER_ROWS, 1000)
    yield within("the same, a temperature each", each_t / ROWS, "one temperature", one_t / ROWS, 5)

    brine = {ion: float(m[0]) for ion, m in BRINES.items()}
    alone = medians(
        partial(brinelib.activity, brine), phreeqc_peer.solutions(brine, 25, outputs), repeat=300
    )
    yield faster("`activity`, one brine alone", alone[0], "PHREEQC", alone[1], 1)


def _analyze_beside_phreeqc(work: str, waters: pd.DataFrame, least: float) -> Result:
    """`analyze` against PHREEQC asked for the same properties, once their answers agree."""
    analyze = partial(brinelib.analyze, waters, units="mol/kgw")
    ours, fewer = analyze().head(PEER_ROWS), waters.head(PEER_ROWS)
    indices = ours.filter(regex="^si_").drop(columns=OUR_OWN, errors="ignore")
    outputs = phreeqc_peer.PROPERTIES | phreeqc_peer.index_outputs([name[3:] for name in indices])
    solutes = fewer.drop(columns="temperature_c", errors="ignore")
    phreeqc = phreeqc_peer.solutions(solutes, fewer.get("temperature_c", 25), outputs)
    theirs = pd.DataFrame(phreeqc())
    assert_allclose(theirs[indices.columns].where(indices.notna()), indices, rtol=0, atol=0.005)
    assert_allclose(theirs["density_kg_m3"], ours["density_kg_m3"], rtol=0.03)  # Other models.
    our_time, their_time = medians(analyze, phreeqc)
    return faster(work, our_time / len(waters), "PHREEQC", their_time / PEER_ROWS, least)


def speciation_results() -> Iterator[Result]:
    """`analyze` with a pH, where PHREEQC does the same work."""
    waters = random_waters(20_100)
    # PHREEQC stops at the few whose MgOH alone exceeds the alkalinity, where we give a note.
    waters = waters[brinelib.analyze(waters, units="mol/kgw")["log_pco2"].notna()].head(20_000)
    major = waters.drop(columns=["Li", "B", "Si"]).assign(Na=waters["Na"] + waters["Li"])
    work = "`analyze` with pH, a row of 20,000, a temperature each"
    yield _analyze_beside_phreeqc(work, major, 50)
    yield _analyze_beside_phreeqc("the same, with lithium, boron and silica", waters, 50)


def analyze_results() -> Iterator[Result]:
    """`analyze` without a pH."""
    yield _analyze_beside_phreeqc(
        "`analyze` without pH, a row of 100,000", pd.DataFrame(BRINES), 50
    )


def _evaporate_beside_phreeqc(
    work: str, feed: dict[str, float], more_minerals: list[str]
) -> Result:
    """`evaporate` against PHREEQC, with the same parameters and minerals."""
    minerals = "anhydrite bischofite bloedite carnallite epsomite glauberite gypsum halite"
    chosen = [*minerals.split(), "hexahydrite", "kainite", "kieserite", "polyhalite", "sylvite"]
    chosen += more_minerals
    options: dict[str, Any] = {
        "minerals": chosen,
        "max_concentration_factor": 100,
        "step": 1 - 0.01 ** (1 / 200),
    }
    ours = partial(brinelib.evaporate, feed, 25, "usgs", **options)
    path = ours().path
    left = 1 - path["evaporated_kg"].to_numpy()
    steps = np.interp(np.linspace(0, 1, 201)[1:], np.linspace(0, 1, len(left)), left)
    phreeqc = phreeqc_peer.evaporation(feed, chosen, steps)
    theirs = phreeqc()
    assert_allclose(theirs["halite"][-1], path["moles_halite"].iloc[-1], rtol=1e-3)
    assert_allclose(theirs["water_activity"][-1], path["water_activity"].iloc[-1], atol=5e-3)
    our_time, their_time = medians(ours, phreeqc, rounds=15)
    return faster(f"{work}, {len(path) - 1} steps", our_time, "PHREEQC, 200 steps", their_time, 1)


def evaporate_results() -> Iterator[Result]:
    """Seawater, without and with its alkalinity."""
    yield _evaporate_beside_phreeqc("`evaporate` to 100-fold", SEAWATER, [])
    alkaline = SEAWATER | {"Cl": SEAWATER["Cl"] - 0.0024, "HCO3": 0.0024}
    yield _evaporate_beside_phreeqc(
        "the same, with carbonate", alkaline, ["calcite", "nesquehonite"]
    )


def scale_results() -> Iterator[Result]:
    """Cost and memory at a million rows."""
    for function, most_mb in (("activity", 500), ("analyze", 2000)):
        (small, _), (large, peak) = (
            map(
                float,
                subprocess.check_output(
                    [sys.executable, "-m", "tools.benchmarks.scale", function, str(n)]
                ).split(),
            )
            for n in (ROWS, 10 * ROWS)
        )
        yield within(f"`{function}`, a row of 1,000,000", large, "of 100,000", small, 1.5)
        work = "its peak memory, whole process"
        yield Result(work, f"{peak:.0f} MB", "", "", f"under {most_mb:,} MB", peak < most_mb)


def two_users_results() -> Iterator[Result]:
    """Two processes at once as users would start them, against the same on one thread each."""
    times = [[pair_seconds(one_thread) for one_thread in (False, True)] for _ in range(ROUNDS)]
    as_they_are, limited = np.median(times, axis=0)
    work = "two processes at once, by the clock"
    yield within(work, as_they_are, "one thread each", limited, 1.3)


def command_results() -> Iterator[Result]:
    """The whole command against pandas reading the same input and writing the same output."""
    if sys.platform == "win32":  # It does not report the CPU time of a child process.
        return
    per_kg = molonity_from_molality(BRINES)
    sheet = pd.DataFrame({f"{ion} (mg/L)": 1e6 * MOLAR_MASS[ion] * n for ion, n in per_kg.items()})
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.csv"), Path(folder, "out.csv")
        sheet.round(2).rename(index="well {}".format).to_csv(source, index_label="sample")
        command = [sys.executable, "-m", "brinelib", "analyze", str(source), "-o", str(target)]
        ours = partial(subprocess.run, command, check=True, capture_output=True)
        ours()
        table = pd.read_csv(target)
        times = medians(
            ours, lambda: (pd.read_csv(source), table.to_csv(target, index=False)), rounds=3
        )
    yield within("`brinelib analyze`, 100,000 rows", times[0], "pandas, in and out", times[1], 2)


def main() -> int:
    """Print the report as Markdown. The exit status is 1 if a target is missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the figures on the speed page")
    options = parser.parse_args()
    if os.environ.keys() & THREAD_VARIABLES:  # Users set none, and NumPy has read them already.
        again = [sys.executable, "-m", "tools.benchmarks.run", *sys.argv[1:]]
        return subprocess.call(again, env=users_environment())

    warnings.simplefilter("ignore", brinelib.RangeWarning)  # A few random brines are out of range.
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "pandas", "phreeqc", "pytzer", "jax")
    )
    machine = f"{platform.system()} ({platform.machine()}, {os.cpu_count()} cores)"
    software = f"{machine}, with Python {platform.python_version()}, {packages}"
    print(software, report.head([*report.HEADINGS, "Target", "Met"]), sep="\n\n")
    results = []
    for measure in (
        speciation_results,
        activity_results,
        analyze_results,
        evaporate_results,
        two_users_results,
        scale_results,
        command_results,
    ):
        for result in measure():
            print(report.row([*result[:-1], "met" if result.met else "**missed**"]), flush=True)
            results.append(result)
    if options.write:
        page = report.PAGE.read_text(encoding="utf-8")
        report.PAGE.write_text(report.page_with(page, results, software), encoding="utf-8")
    return int(not all(result.met for result in results))


if __name__ == "__main__":
    sys.exit(main())
