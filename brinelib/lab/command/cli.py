"""The ``brinelib`` command."""

import argparse
import io
import math
import os
import shutil
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd

from brinelib.core.style import MARKERS
from brinelib.lab.analysis import property_table
from brinelib.lab.command import output, screen
from brinelib.lab.command.arguments import parser
from brinelib.lab.command.messages import Messages, status
from brinelib.lab.command.selection import candidates, row_of
from brinelib.lab.reader.report import show
from brinelib.lab.reader.samples import read_file
from brinelib.lab.sample_table import COMPUTED, results_of, was_read
from brinelib.lab.scale import FLUORIDE, allowances, index_curves, limit_table
from brinelib.models.evaporation import evaporate

_LONG_ROWS, _LONG_BYTES = 20_000, 1_000_000
_Screen = Callable[[pd.DataFrame, int], str]  # A table as text, for a terminal of that width.


def _progress(verb: str, rows: int) -> output.Progress:
    started = time.monotonic()

    def report(done: int) -> None:
        if rows >= _LONG_ROWS or time.monotonic() - started > 1:
            status(f"{verb} {done:,} of {rows:,} rows ({done / rows:.0%})")

    return report


def _check_target(target: Path | None, source: Path, endings: Sequence[str]) -> None:
    """Refuse a hopeless or harmful output before any work is done."""
    if target is None:
        return
    if target.exists() and source.exists() and target.samefile(source):
        raise ValueError(
            f"{target} is the input file, which is never overwritten; choose another name"
        )
    if target.suffix.lower() not in endings:
        raise ValueError(f"cannot write {target}: the name must end in {' or '.join(endings)}")
    if not target.parent.is_dir() or (target.exists() and not target.is_file()):
        raise ValueError(f"cannot write {target}: its folder is missing, or it is not a plain file")


def _read(options: argparse.Namespace, said: Messages) -> pd.DataFrame:
    # Systems word these two differently, and Windows says "Permission denied" of a folder.
    if options.file.is_dir():
        raise ValueError(f"{options.file}: Is a directory, and not a file")
    if not options.file.exists():
        raise ValueError(f"{options.file}: No such file or directory")
    _check_target(options.output, options.file, (".csv", ".xlsx"))
    _check_target(options.plot, options.file, (".png", ".svg", ".pdf"))
    if options.file.stat().st_size > _LONG_BYTES and not options.explain:
        status("reading the file")
    try:
        samples, said.on_sheet = read_file(
            options.file,
            options.units,
            options.temperature,
            columns=dict(options.column or ()),
            decimal=options.decimal,
            sheet=options.sheet,
            encoding=options.encoding,
            explain=options.explain,
        )
    except ValueError as error:
        raise ValueError(f"{options.file}: {error}") from None
    if options.sample:
        samples = samples.loc[list(dict.fromkeys(row_of(samples, name) for name in options.sample))]
    failed = ~was_read(samples)
    if failed.all():
        first = samples.iloc[0]
        name = first["sample"]
        why = first.get(COMPUTED) or first["notes"]
        raise ValueError(f"{options.file}: no sample can be used; the first, {name!r}, was {why}")
    if failed.any():
        count = f"{failed.sum():,} of {len(samples):,}"
        said.on_sheet.insert(0, f"{count} samples could not be analysed; their notes say why")
    return samples


def _deliver(table: pd.DataFrame, path: Path | None, said: Messages, for_screen: _Screen) -> None:
    """Send a table to its file, or else to the terminal or the pipe."""
    progress = _progress("writing", len(table))
    if path:
        output.write_file(table, path, progress)
        said.add(f"wrote {len(table):,} rows of {table.shape[1]} columns to {path}")
    elif sys.stdout.isatty():
        status("")
        print(for_screen(table, shutil.get_terminal_size().columns))
    else:
        output.write_csv(table, sys.stdout, progress)


def _draw(path: Path, said: Messages, chart: Callable[[ModuleType], Any]) -> None:
    from brinelib.lab import plots  # Matplotlib is slow to import.

    with output.replacing(path) as scratch:
        chart(plots).savefig(scratch, dpi=150)
    said.add(f"wrote the chart to {path}")


def _few(table: pd.DataFrame, said: Messages) -> pd.DataFrame:
    """As many of the samples that were analysed as a chart can hold."""
    good = table[was_read(table)]
    if len(good) > len(MARKERS):
        said.add(f"the chart shows the first {len(MARKERS)} samples; choose others with --sample")
    return good.head(len(MARKERS))


def _check_recovery(recovery: float | None) -> None:
    if recovery is not None and 1 < recovery < 100:
        raise ValueError(
            f"recovery must be below 1; for a percentage, write --recovery {recovery:g}%"
        )


def _analyze(options: argparse.Namespace, said: Messages) -> None:
    _check_recovery(options.recovery)
    if options.uncertainty is None and options.ph_uncertainty is not None:
        said.add("--ph-uncertainty is used only with --uncertainty, which may be 0")
    if options.uncertainty and options.uncertainty < 0.1:
        said.add(f"--uncertainty is in per cent, so this is {options.uncertainty:g} %")
    samples = _read(options, said)
    table = property_table(
        samples,
        options.recovery,
        options.parameters,
        options.uncertainty,
        0.1 if options.ph_uncertainty is None else options.ph_uncertainty,
        _progress("analysing", len(samples)),
    )
    _deliver(table, options.output, said, screen.properties)
    if options.uncertainty is not None:
        said.add(
            "the deviations come from the error of the analysis, and leave out that of the model"
        )
    if options.plot:
        _draw(options.plot, said, lambda plots: plots.saturation_chart(_few(table, said)))


def _allowed(pairs: Sequence[tuple[str, float]]) -> dict[str, float]:
    """The limits of every ``--allow``."""
    limits = allowances(dict(pairs))
    for name, index in pairs:
        if limits[name] != index:
            raise ValueError(f"the allowed index of {name} is given twice")
    return limits


def _scale(options: argparse.Namespace, said: Messages) -> None:
    _check_recovery(options.recovery)
    design = {"allow": _allowed(options.allow or ()), "recovery": options.recovery}
    for name, index in options.allow or ():
        if index > 3:  # Suppliers quote multiples of saturation.
            said.add(
                f"--allow takes an index, which is a logarithm; for {index:g} times saturation, "
                f"write --allow {name}={math.log10(index):.2f}"
            )
    samples = _read(options, said)
    progress = _progress("concentrating", len(samples))
    table = limit_table(samples, options.co2, options.parameters, progress, **design)
    if "molality_F" in samples and (samples["molality_F"] > 0).any():
        said.add(f"the sheet {FLUORIDE}")
    _deliver(table, options.output, said, partial(screen.limits, **design))
    if options.plot:
        curves = [
            (name, index_curves(samples.loc[[row]], options.co2, options.parameters))
            for row, name in _few(samples, said)["sample"].items()
        ]
        _draw(options.plot, said, lambda plots: plots.scale_chart(curves, **design))


def _evaporate(options: argparse.Namespace, said: Messages) -> None:
    samples = _read(options, said)
    if len(samples) > 1:
        raise ValueError(
            f"evaporate takes one sample; choose one with --sample: {candidates(samples)}"
        )
    sample = results_of(samples).iloc[0]
    humidity = options.min_humidity
    if sample["notes"]:
        said.add(sample["notes"])
    if humidity is not None and 0 < humidity <= 1:
        said.add(
            f"--min-humidity is in per cent, so this is {humidity:g} %; "
            f"did you mean {100 * humidity:g}?"
        )
    minerals = None if options.minerals is None else options.minerals.replace(",", " ").split()
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # The notes repeat them.
        run = evaporate(
            sample,
            parameters=options.parameters,
            fractional=options.fractional,
            minerals=minerals,
            max_concentration_factor=options.max_factor,
            min_humidity_pct=humidity,
            log_pco2=options.log_pco2,
        )
    if options.output:
        _deliver(run.path, options.output, said, screen.events)
    if options.plot:
        _draw(options.plot, said, lambda plots: plots.mineral_sequence(run, sample["sample"]))
    _deliver(run.events, None, said, screen.events)
    for note in run.notes:
        said.add(note)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. The exit status is 0, or 2 for unusable input or a failed write."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")
    options = parser().parse_args(arguments)
    commands = {"analyze": _analyze, "scale": _scale, "evaporate": _evaporate}
    said = Messages(in_full=options.explain)
    try:
        with warnings.catch_warnings(action="default", category=UserWarning):
            warnings.showwarning = said.add_warning
            commands[options.command](options, said)
        sys.stdout.flush()
    except BrokenPipeError:  # The reader has seen enough, as with `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (OSError, ValueError) as error:
        cause = str(error)
        if isinstance(error, OSError) and error.filename:
            cause = f"{error.filename}: {error.strerror}"
        said.errors.append(f"error: {cause}")
        return 2
    except KeyboardInterrupt:
        return 130
    finally:
        status("")
        show(said.lines())
    return 0
