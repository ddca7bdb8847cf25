"""The generated parts of the reference pages, as Markdown."""

import re
import sys
from collections.abc import Callable, Iterator
from html import escape
from pathlib import Path
from subprocess import check_output
from typing import Any

import pandas as pd

from brinelib.book.checks import CERTAINTIES, describe
from brinelib.book.printed import PAPERS, errata
from brinelib.book.records import STATUSES, badge
from brinelib.book.tables import title_of
from brinelib.core.tables import DATA, read_table
from tools.findings import items_of


def _text(words: str) -> str:
    """Plain words, safe inside Markdown."""
    return re.sub(r"([\\`*_|<\[\]$])", r"\\\1", words)


def _link(record: pd.Series, words: str) -> str:
    return f'<a href="../{record["page"]}.html#{escape(record["anchor"])}">{_text(words)}</a>'


def _table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(cells) + " |" for cells in lines)


def _by_paper(records: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each paper's key, authors and records, in the order of the chapters."""
    for paper, own in records.groupby("paper", sort=False):
        yield str(paper), PAPERS[paper]["authors"], own


def _entry(record: pd.Series) -> dict[str, Any]:
    return errata(record["paper"])[record["erratum"]]


def headline(records: pd.DataFrame) -> str:
    """The counts that sum up the reproduction. The README repeats them word for word."""
    items = [item for paper in PAPERS for item in items_of(paper)]
    tables = sum(item.startswith("Table") for item in items)
    lacking = records.loc[records["lacks"] != "", ["paper", "item"]].drop_duplicates()
    entries = [_entry(record) for _, record in records[records["status"] == "erratum"].iterrows()]
    proven = sum(entry["certainty"] == "proven" for entry in entries)
    weighty = sum("consequence" in entry for entry in entries)
    missed = (records["status"] == "not reproduced").sum()
    return (
        f"In the papers' {tables} tables we recompute {records['recomputed'].sum():,} printed "
        f"values, not counting their inputs. Of these, {records['to_last_digit'].sum():,} come "
        "back to the last digit, and many of the rest differ only in that digit. We redraw all "
        f"{len(items) - tables} figures, {len(lacking)} of them without a series that the "
        f"original has. There are {missed} results, some of them whole columns, that we cannot "
        f"reproduce. We find {len(entries)} errata: {proven} proven and {len(entries) - proven} "
        f"only likely. Of these, {weighty} change a conclusion."
    )


def statuses(records: pd.DataFrame) -> str:
    """What each status means, and how often it is given."""
    counts = records["status"].value_counts()
    rows = [[badge(name), str(counts.get(name, 0)), s.meaning] for name, s in STATUSES.items()]
    return _table(["Status", "Checks", "Meaning"], rows)


def tiles(records: pd.DataFrame) -> str:
    """A tile for each table and figure, which links to it and has a stripe for each status."""
    html = ""
    for paper, authors, own in _by_paper(records):
        html += f'<p><b>{authors}</b></p><div class="tiles">'
        for item, label in items_of(paper).items():
            checks = own[own["item"] == item]
            stripes = "".join(
                f'<span title="{name}" style="background:{status.colour}">{status.symbol}</span>'
                for name, status in STATUSES.items()
                if name in set(checks["status"])
            )
            lacks = "".join(
                f"<small>lacks {escape(words)}</small>" for words in checks["lacks"] if words
            )
            html += (
                f'<a class="tile" href="../{own["page"].iloc[0]}.html#{label}">{item}'
                f'<span class="stripes">{stripes}</span>{lacks}</a>'
            )
        html += "</div>"
    return f"```{{raw}} html\n{html}\n```"


def _result(record: pd.Series) -> str:
    if not record["cells"]:
        return _text(record["detail"])
    limit = "a miss, which may not grow past" if record["status"] == "not reproduced" else "allowed"
    return f"**{_text(record['worst'])}**; {limit} {_text(record['tolerance'])}"


def scorecard(records: pd.DataFrame) -> str:
    """A table of checks for each paper."""
    sections = []
    for _, authors, own in _by_paper(records):
        rows = [
            [f"{_link(r, r['item'])}: {_text(r['subject'])}", badge(r["status"]), _result(r)]
            for _, r in own.iterrows()
        ]
        table = _table(["Item", "Status", "Worst deviation and tolerance, or finding"], rows)
        sections.append(f"## {authors}\n\n:::{{div}} scorecard\n{table}\n:::")
    return "\n\n".join(sections)


def errata_list(records: pd.DataFrame, exhibit: Callable[[str], str]) -> str:
    """The errata that change a conclusion, each with its evidence; then the rest, kind by kind."""
    weighty = ["## Errata that change a conclusion"]
    sections = {
        "erratum": ["## Smaller errata", "None of these changes a conclusion."],
        "copy damage": [
            "## Damage in our copies",
            "We read the papers as extracted text. These may be faults of that text alone, so they "
            "are not counted as errata.",
        ],
        "remark": ["## Remarks", "These are points of notation or convention, and not mistakes."],
    }
    for _, record in records[records["erratum"] != ""].iterrows():
        entry, authors = _entry(record), PAPERS[record["paper"]]["authors"]
        where = f"{authors}, {_link(record, record['item'])}"
        evidence = _text(f"{describe(entry)} {entry['evidence']}")
        certainty = CERTAINTIES[entry["certainty"]] if record["status"] == "erratum" else ""
        if "consequence" in entry:
            subject, label = entry["subject"], entry["shown_by"]
            weighty += [
                f"### {_text(entry['item'])}: {_text(subject)}",
                f"{where}. {_text(describe(entry))}",
                f"**The evidence.** {_text(entry['evidence'])} {certainty}",
                exhibit(label),
                f"**What it changes.** {_text(entry['consequence'])} "
                f"See [{title_of(label)}](#{label}) in its chapter.",
            ]
        else:
            line = f"- **{where}: {_text(entry['subject'])}.** {evidence} {certainty}"
            sections[record["status"]].append(line)
    return "\n\n".join(weighty + [block for section in sections.values() for block in section])


def header_of(table: Path) -> dict[str, str]:
    """The fields at the top of a data file."""
    lines = table.read_text(encoding="utf-8").splitlines()
    text = "\n".join(line[2:] for line in lines if line.startswith("# ")).replace("\n  ", " ")
    return dict(line.split(": ", 1) for line in text.splitlines())


def data_sources() -> str:
    """Every table that comes from outside the five papers."""
    blocks = []
    for folder, title in (
        ("models", "Constants of the models"),
        ("measured", "Data to test them against"),
    ):
        blocks.append(f"## {title}")
        for table in sorted((DATA / folder).glob("*.csv")):
            header = header_of(table)
            blocks.append(f"**{_text(header.pop('Title'))}** (`{folder}/{table.name}`)")
            del header["Units"]
            blocks.append(
                "\n".join(f"- *{name}:* {_text(words)}" for name, words in header.items())
            )
    return "\n\n".join(blocks)


def result_columns() -> str:
    """What each column of a result means, as a workbook says it."""
    meanings = read_table("sheets/columns")["meaning"]
    return _table(
        ["Column", "Meaning"], [[f"`{name}`", _text(words)] for name, words in meanings.items()]
    )


def usage(command: str) -> str:
    """What ``--help`` prints for a command."""
    words = check_output([sys.executable, "-m", "brinelib", command, "--help"], encoding="utf-8")
    return f"```text\n{words}```"
