"""The verdict on a table, a figure or a claim: one badge and a sentence, above a fold of checks."""

from dataclasses import asdict
from html import escape
from string import Template
from typing import NamedTuple

from IPython.display import display

from brinelib.book.records import CLASSES, RECORD_MIME, Finding, Record, badge, pill
from brinelib.book.tables import inline_html, plain
from brinelib.core.arrays import choice


class Badge(NamedTuple):
    """How a verdict's badge looks, and what it means. Its name is written on it."""

    colour: str
    meaning: str


BADGES = {
    "Reproduced": Badge("#0072b2", "our results agree with the paper's"),
    "Partly reproduced": Badge("#b84f00", "some agree, and some do not"),
    "Not reproduced": Badge("#8e4a9e", "we followed the paper, and got something else"),
    "Redrawn": Badge("#007a59", "drawn from its caption, since we did not have the picture"),
    "Transcribed": Badge("#666666", "measurements or constants, copied from the paper"),
}


def badge_html(name: str) -> str:
    """One of the `BADGES` as HTML."""
    return pill(name, BADGES[name].colour, "outcome")


def counts_of(records: list[Record]) -> dict[str, int]:
    """The counts that a verdict's sentence may use, as ``$recomputed`` and so on."""
    counts = {name: sum(getattr(r, name) for r in records) for name in ("recomputed", *CLASSES)}
    counts["agree"] = counts["to_last_digit"] + counts["within_tolerance"]
    counts["checks"] = sum(r.status != "unavailable" for r in records)
    counts["hold"] = sum(r.status in ("reproduced", "approximate") for r in records)
    counts["fail"] = sum(r.status in ("not reproduced", "erratum") for r in records)
    return counts


def _falls_short(records: list[Record], counts: dict[str, int]) -> bool:
    """Whether anything fails, or is only explained."""
    fitted = any(record.status == "explained" for record in records)
    return bool(counts["fail"] or counts["explained"] or fitted)


def _badge_for(records: list[Record], counts: dict[str, int]) -> str:
    item = records[0].item
    if item.startswith("Fig."):
        return "Redrawn"
    if item.startswith("Table") and not (counts["recomputed"] or counts["fail"]):
        return "Transcribed"
    if _falls_short(records, counts):
        return "Partly reproduced" if counts["hold"] else "Not reproduced"
    return "Reproduced" if counts["hold"] else "Transcribed"


def _plain_sentence(counts: dict[str, int]) -> str:
    """What can be said from the counts alone, where no sentence has been written."""
    if counts["recomputed"]:
        return "Of $recomputed values, $agree agree, $to_last_digit of them to the last digit."
    if counts["fail"]:
        return "Checks that hold: $hold. Checks that do not: $fail."
    return "No check finds a fault." if counts["checks"] else "We could not check this."


def publish(
    findings: list[Finding], sentence: str = "", outcome: str = "", unfolded: bool = False
) -> None:
    """Show a verdict: HTML for the reader, plain text for nbval, and JSON for the scorecard.

    The records decide the badge, unless an `outcome` names it.
    """
    records = [finding.record for finding in findings]
    counts = counts_of(records)
    outcome = choice(outcome or _badge_for(records, counts), BADGES, "badge")
    if outcome == "Reproduced" and (_falls_short(records, counts) or not counts["hold"]):
        raise ValueError(f"the checks on {records[0].item} do not bear out the badge 'Reproduced'")
    words = inline_html(Template(sentence or _plain_sentence(counts)).substitute(counts))

    checks, text = "", [f"{outcome}. {plain(words)}"]
    for record, lines, table_html, table_text in findings:
        title = f"{record.item}: {record.subject}".removesuffix(": ")
        checks += (
            f'<div class="check" id="{record.anchor}"><p>{badge(record.status)} '
            f"<b>{escape(title)}.</b> {escape(' '.join(lines))}</p>{table_html}</div>"
        )
        text += filter(None, [f"[{record.status}] {title}", *lines, table_text])
    html = (
        f'<details class="verdict"{" open" if unfolded else ""}>'
        f"<summary>{badge_html(outcome)} {words}</summary>{checks}</details>"
    )
    payload = {"records": list(map(asdict, records)), "badge": outcome, "sentence": plain(words)}
    display({"text/html": html, "text/plain": "\n".join(text), RECORD_MIME: payload}, raw=True)
