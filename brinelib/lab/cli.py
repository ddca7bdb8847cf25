"""The ``brinelib`` command."""

import argparse
import io
import os
import shutil
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd

from brinelib import __version__
from brinelib.lab import output
from brinelib.lab.analysis import property_table
from brinelib.lab.samples import read_samples
from brinelib.models.evaporation import evaporate
from brinelib.models.minerals import SETS_WITH_MINERALS
from brinelib.models.pitzer.parameters import SET_NAMES

_LONG_ROWS, _LONG_BYTES = 20_000, 1_000_000


def parser() -> argparse.ArgumentParser:
    """The arguments of both commands."""
    main = argparse.ArgumentParser(
        prog="brinelib", description="Properties of brines, from a lab sheet."
    )
    main.add_argument("--version", action="version", version=__version__)
    commands = main.add_subparsers(dest="command", required=True)

    def command(
        name: str, purpose: str, sets: Sequence[str], default: str
    ) -> Callable[..., object]:
        add = commands.add_parser(name, help=purpose, description=purpose).add_argument
        add("file", metavar="FILE", type=Path, help="a CSV, TSV or xlsx file of water analyses")
        add("--units", metavar="U", help="unit of the ions where the file gives none, such as mg/L")
        add("--temperature", metavar="C", type=float, help="in °C, where the file gives none (25)")
        add("--parameters", choices=sets, default=default, help=f"Pitzer parameter set ({default})")
        add(
            "--decimal",
            choices=(".", ","),
            metavar="MARK",
            help="'.' or ',', if the file leaves it open",
        )
        add("--sheet", metavar="NAME", help="sheet of a workbook (the one with most ions)")
        add("--encoding", metavar="NAME", help="code page, if the file is not Unicode (cp1252)")
        return add

    add = command("analyze", "Compute the properties of every sample.", SET_NAMES, "usgs")
    add(
        "--recovery",
        metavar="R",
        type=float,
        default=0.0,
        help="kg of water taken per kg, for the least work (0)",
    )
    add("-o", "--output", metavar="OUT", type=Path, help="write the table to a .csv or .xlsx file")

    add = command(
        "evaporate",
        "List the minerals that one sample leaves as it dries.",
        SETS_WITH_MINERALS,
        "hmw84",
    )
    add("--sample", metavar="NAME", help="which sample, if the file has several")
    add("--fractional", action="store_true", help="remove solids as they form")
    add("--minerals", metavar="A,B", help="allow only these minerals")
    add("--max-factor", metavar="F", type=float, help="stop at this concentration factor")
    add("--min-humidity", metavar="PCT", type=float, help="stop at this relative humidity")
    add(
        "-o",
        "--output",
        metavar="OUT",
        type=Path,
        help="write the whole path to a .csv or .xlsx file",
    )
    add("--plot", metavar="OUT", type=Path, help="draw the minerals to a .png, .svg or .pdf file")
    return main


def _say(message: object) -> None:
    clear = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(f"{clear}brinelib: {output.visible(str(message))}", file=sys.stderr)


def _status(text: str) -> None:
    """Show one line on a terminal, in place of the last."""
    if sys.stderr.isatty():
        print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)


def _progress(verb: str, rows: int) -> output.Progress:
    started = time.monotonic()

    def report(done: int) -> None:
        if rows >= _LONG_ROWS or time.monotonic() - started > 1:
            _status(f"{verb} {done:,} of {rows:,} rows ({done / rows:.0%})")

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


def _read(options: argparse.Namespace) -> pd.DataFrame:
    _check_target(options.output, options.file, (".csv", ".xlsx"))
    if options.file.stat().st_size > _LONG_BYTES:
        _status("reading the file")
    how = {name: getattr(options, name) for name in ("decimal", "sheet", "encoding")}
    try:
        return read_samples(options.file, options.units, options.temperature, **how)
    except ValueError as error:
        raise ValueError(f"{options.file}: {error}") from None


def _print(table: pd.DataFrame, for_screen: Callable[[pd.DataFrame], str]) -> None:
    if sys.stdout.isatty():
        _status("")
        print(for_screen(table))
    else:
        output.write_csv(table, sys.stdout, _progress("writing", len(table)))


def _analyze(options: argparse.Namespace) -> None:
    samples = _read(options)
    rows = len(samples)
    table = property_table(
        samples, options.recovery, options.parameters, _progress("analysing", rows)
    )
    failed = table["salinity_g_kg"].isna()
    if failed.all():
        raise ValueError(
            f"{options.file}: no sample can be used; the first was {table['notes'].iloc[0]}"
        )
    if options.output:
        output.write_file(table, options.output, _progress("writing", rows))
    else:
        _print(table, lambda t: output.properties_for_screen(t, shutil.get_terminal_size().columns))
    if failed.any():
        _say(f"{failed.sum():,} of {rows:,} samples could not be analysed; their notes say why")


def _one_sample(samples: pd.DataFrame, name: str | None) -> pd.Series:
    matches = samples if name is None else samples[samples["sample"] == name.strip()]
    if len(matches) > 1 and name is not None:
        raise ValueError(f"{len(matches)} samples are called {name!r}; rename all but one")
    if len(matches) != 1:
        names = ", ".join(map(repr, samples["sample"].head(10))) + ", ..." * (len(samples) > 10)
        problem = (
            "the file has several samples" if name is None else f"no sample is called {name!r}"
        )
        raise ValueError(f"{problem}; choose one with --sample: {names}")
    return matches.iloc[0]


def _evaporate(options: argparse.Namespace) -> None:
    _check_target(options.plot, options.file, (".png", ".svg", ".pdf"))
    sample = _one_sample(_read(options), options.sample)
    if sample.filter(regex="^molality_").isna().any():
        raise ValueError(f"sample {sample['sample']!r} was {sample['notes']}")
    if sample["notes"]:
        _say(sample["notes"])
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # The notes repeat them.
        run = evaporate(
            sample,
            parameters=options.parameters,
            fractional=options.fractional,
            minerals=None
            if options.minerals is None
            else options.minerals.replace(",", " ").split(),
            max_concentration_factor=options.max_factor,
            min_humidity_pct=options.min_humidity,
        )
    if options.output:
        output.write_file(run.path, options.output, _progress("writing", len(run.path)))
    if options.plot:
        from brinelib.lab.plots import mineral_sequence  # Matplotlib is slow to import.

        with output.replacing(options.plot) as scratch:
            mineral_sequence(run).savefig(scratch, dpi=150)
    _print(run.events, output.events_for_screen)
    for note in run.notes:
        _say(note)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. The exit status is 0, or 2 for unusable input or a failed write."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")
    options = parser().parse_args(arguments)
    try:
        with warnings.catch_warnings(action="default", category=UserWarning):
            warnings.showwarning = lambda message, *_, **__: _say(message)
            (_analyze if options.command == "analyze" else _evaporate)(options)
        sys.stdout.flush()
    except BrokenPipeError:  # The reader has seen enough, as with `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError) as error:
        named = isinstance(error, OSError) and error.filename
        _say(
            f"error: {named}: {error.strerror}"
            if isinstance(error, OSError) and named
            else f"error: {error}"
        )
        return 2
    except KeyboardInterrupt:
        return 130
    finally:
        _status("")
    return 0
