"""The record that each check leaves, and the one line in which a reader sees a group of them."""

from dataclasses import asdict, dataclass
from html import escape
from typing import NamedTuple

from IPython.display import display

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


class Finding(NamedTuple):
    """A record, with the sentences and the table that stand behind its fold."""

    record: Record
    lines: list[str]
    table_html: str = ""
    table_text: str = ""


def badge(status: str) -> str:
    """A status as HTML. Its style is inline, so that it shows in JupyterLab too."""
    symbol, colour, _ = STATUSES[status]
    style = f"background:{colour};color:#fff;border-radius:0.6em;padding:0.1em 0.55em"
    return f'<span class="status" style="{style}">{symbol}&nbsp;{status}</span>'


def _line(records: list[Record]) -> str:
    """Each status that occurs, with its subjects if they are short."""
    parts = []
    for status in STATUSES:
        subjects = [record.subject for record in records if record.status == status]
        words = "; ".join(dict.fromkeys(subjects))
        if len(words) > 70:
            words = f"× {len(subjects)}" if len(subjects) > 1 else ""
        if subjects:
            parts.append(f'<span class="part">{badge(status)} {escape(words)}</span>')
    return " ".join(parts)


def publish(findings: list[Finding], lead: str = "", unfolded: bool = False) -> None:
    """Show a verdict: HTML for the reader, plain text for print, and JSON for the scorecard."""
    items: list[str] = []
    text: list[str] = []
    for record, lines, table_html, table_text in findings:
        title = f"{record.item}: {record.subject}".removesuffix(": ")
        items.append(
            f'<div class="check" id="{record.anchor}"><p>{badge(record.status)} '
            f"<b>{escape(title)}.</b> {escape(' '.join(lines))}</p>{table_html}</div>"
        )
        text += filter(None, [f"[{record.status}] {title}", *lines, table_text])
    records = [finding.record for finding in findings]
    html = (
        f'<details class="verdict"{" open" if unfolded else ""}><summary>{escape(lead)} '
        f'{_line(records)} <span class="more" style="margin-left:0.5em">the checks</span></summary>'
        f"{''.join(items)}</details>"
    )
    payload = {"records": [asdict(record) for record in records]}
    display({"text/html": html, "text/plain": "\n".join(text), RECORD_MIME: payload}, raw=True)
