"""The record that each check leaves, and the statuses that it may have."""

from dataclasses import dataclass
from typing import NamedTuple

#: Carries records and labels from a cell's output to the build of the book.
RECORD_MIME = "application/vnd.brinelib.record+json"


class Status(NamedTuple):
    """How a status looks. The symbol says what the colour says, for those who cannot see it."""

    symbol: str
    colour: str
    meaning: str


STATUSES = {
    "input": Status(
        "=", "#666666", "measurements or constants, transcribed, and checked where something can"
    ),
    "reproduced": Status(
        "✓",
        "#0072b2",
        "recomputed to about the printed digits, or a claim that holds on our numbers",
    ),
    "approximate": Status(
        "≈", "#3d7f8f", "recomputed with a named stand-in, to within what that stand-in can explain"
    ),
    "explained": Status(
        "‡", "#8a6500", "returned only with an input that we fitted, or chose to suit the print"
    ),
    "reconstructed": Status(
        "✎", "#007a59", "a figure drawn from its caption, or a schematic drawn anew"
    ),
    "not reproduced": Status(
        "?", "#8e4a9e", "we have the method and we miss, often for want of an input"
    ),
    "erratum": Status(
        "!", "#b84f00", "what is printed does not follow from the paper's own method or data"
    ),
    "unavailable": Status("∅", "#767676", "needs data that could not be had"),
    "copy damage": Status(
        "†", "#7d6b3f", "wrong in the text that we read, but perhaps not in the paper itself"
    ),
    "remark": Status("*", "#5b6478", "a point of notation or convention, and no mistake"),
}

#: Every recomputed value of a printed table falls in one of these classes, which a record counts.
CLASSES = {
    "to_last_digit": Status("✓", "#0072b2", "to the last digit"),
    "within_tolerance": Status("≈", "#3d7f8f", "within the paper's own rounding or stated error"),
    "explained": Status(
        "!", "#b84f00", "explained by a slip, an unstated choice or a fitted input"
    ),
    "unexplained": Status("?", "#8e4a9e", "unexplained"),
}


@dataclass(frozen=True)
class Record:
    """One row of the scorecard. Its numbers are text, rounded so that any CPU gives the same."""

    paper: str
    item: str
    status: str
    subject: str
    cells: int = 0
    worst: str = ""
    tolerance: str = ""
    detail: str = ""
    erratum: str = ""
    anchor: str = ""
    recomputed: int = 0  # Cells of a printed table that show our own value,
    to_last_digit: int = 0  # and how many of those round to what is printed.
    lacks: str = ""  # A series that the paper's figure has and ours has not.
    within_tolerance: int = 0  # The other recomputed cells are counted in one of these three.
    explained: int = 0
    unexplained: int = 0


class Finding(NamedTuple):
    """A record, with the sentences and the table that stand behind its fold."""

    record: Record
    lines: list[str]
    table_html: str = ""
    table_text: str = ""


def pill(words: str, colour: str, kind: str) -> str:
    """Words on a coloured ground. The style is inline, so that it shows in JupyterLab too."""
    style = f"background:{colour};color:#fff;border-radius:0.6em;padding:0.1em 0.55em"
    return f'<span class="{kind}" style="{style}">{words}</span>'


def badge(status: str) -> str:
    """A status as HTML."""
    symbol, colour, _ = STATUSES[status]
    return pill(f"{symbol}&nbsp;{status}", colour, "status")
