"""The arguments of the ``brinelib`` command, and its help."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path

from brinelib import __version__
from brinelib.lab.scale import TREATMENTS
from brinelib.models.minerals import SETS_WITH_MINERALS
from brinelib.models.pitzer.parameters import SET_NAMES

_EXAMPLE = """\
an example sheet, wells.csv:
  Sample,pH,Na (mg/L),Ca (mg/L),Cl (mg/L),SO4 (mg/L),HCO3 (mg/L)
  Well 1,7.2,460,120,425,480,244

and an example command:
  brinelib {}"""


def _fraction(text: str) -> float:
    """A number, which may be written in per cent."""
    try:
        return float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number like 0.45 or 45%") from None


def _recovery(text: str) -> float:
    if "%" in text and _fraction(text) >= 1:
        raise argparse.ArgumentTypeError(f"a recovery must be below 100%, not {text}")
    return _fraction(text)


def _per_cent(text: str) -> float:
    return _fraction(text.strip().removesuffix("%"))


def _column(text: str) -> tuple[str, str]:
    heading, equals, meaning = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write 'HEADING=WHAT IT IS', as in '{text}=Na (mg/L)'")
    return heading.strip(), meaning


def parser() -> argparse.ArgumentParser:
    """The arguments of every command."""
    as_typed = argparse.RawDescriptionHelpFormatter
    main = argparse.ArgumentParser(
        prog="brinelib",
        description="Properties of brines, from a lab sheet.",
        epilog=_EXAMPLE.format("analyze wells.csv"),
        formatter_class=as_typed,
    )
    main.add_argument("--version", action="version", version=__version__)
    commands = main.add_subparsers(dest="command", required=True)

    def command(
        example: str, purpose: str, sets: Sequence[str], default: str
    ) -> Callable[..., object]:
        one = commands.add_parser(
            example.split()[0],
            help=purpose,
            description=purpose,
            usage="%(prog)s FILE [options]",
            epilog=_EXAMPLE.format(example),
            formatter_class=as_typed,
        )
        one.add_argument(
            "file", metavar="FILE", type=Path, help="a CSV, TSV or Excel file of analyses"
        )
        add = one.add_argument_group("reading the sheet").add_argument
        add("--units", metavar="U", help="unit of the ions where the file gives none, such as mg/L")
        add("--temperature", metavar="C", type=float, help="in °C, where the file gives none (25)")
        add(
            "--column",
            metavar="'HEADING=WHAT IT IS'",
            type=_column,
            action="append",
            help="such as 'TEMP=temperature (F)'; with nothing after the =, leave the column out",
        )
        add(
            "--decimal",
            choices=(".", ","),
            metavar="MARK",
            help="'.' or ',', if the file leaves it open",
        )
        add("--sheet", metavar="NAME", help="sheet of a workbook (the one with most ions)")
        add("--encoding", metavar="NAME", help="code page, if the file is not Unicode (cp1252)")
        add = one.add_argument
        add(
            "--sample",
            metavar="NAME",
            action="append",
            help="a sample's name, or its row, as in 3 or '#3'",
        )
        add("--parameters", choices=sets, default=default, help=f"Pitzer parameter set ({default})")
        add(
            "-o",
            "--output",
            metavar="OUT",
            type=Path,
            help="write everything to a .csv or .xlsx file",
        )
        add("--plot", metavar="OUT", type=Path, help="draw a chart to a .png, .svg or .pdf file")
        return add

    add = command(
        "analyze wells.csv --recovery 45% -o results.xlsx",
        "Compute the properties of every sample.",
        SET_NAMES,
        "usgs",
    )
    add(
        "--recovery",
        metavar="R",
        type=_recovery,
        default=0.0,
        help="kg of water taken per kg, as 0.45 or 45%% (0)",
    )
    add(
        "--uncertainty",
        metavar="PCT",
        type=_per_cent,
        help="add error bars, for this error in each amount",
    )
    add("--ph-uncertainty", metavar="SD", type=float, help="and this error in pH (0.1)")

    add = command(
        "scale wells.csv --plot scale.png",
        "Find the recovery at which each scale forms.",
        SETS_WITH_MINERALS,
        "usgs",
    )
    add(
        "--co2",
        choices=TREATMENTS,
        default="open",
        help="let CO2 pass, or keep it all (open, the cautious one)",
    )

    add = command(
        "evaporate wells.csv --sample 'well 1' --max-factor 100",
        "List the minerals that one sample leaves as it dries.",
        SETS_WITH_MINERALS,
        "hmw84",
    )
    add("--fractional", action="store_true", help="remove solids as they form")
    add("--minerals", metavar="A,B", help="allow only these minerals")
    add("--max-factor", metavar="F", type=float, help="stop at this concentration factor")
    add(
        "--min-humidity",
        metavar="PCT",
        type=_per_cent,
        help="stop at this relative humidity, in per cent",
    )
    add(
        "--log-pco2",
        metavar="X",
        type=float,
        default=-3.4,
        help="log10 of the air's CO2 in atm (-3.4)",
    )
    return main
