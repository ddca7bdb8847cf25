"""The headline and the scorecard, as Markdown, from the records that the checks leave."""

from collections.abc import Iterator, Mapping
from html import escape

import pandas as pd

from brinelib.book.printed import PAPERS
from brinelib.book.records import CLASSES, STATUSES, Status, badge, pill
from brinelib.book.verdicts import BADGES, badge_html
from tools.findings import asserted_errata, items_of
from tools.markup import link_to, literal, table_of

#: The statuses that count as a verdict on a claim, and the scorecard's words for each.
CLAIMS = {
    status: STATUSES[status]._replace(meaning=words)
    for status, words in {
        "reproduced": "borne out",
        "approximate": "borne out with a stand-in",
        "explained": "explained by an input that we chose",
        "erratum": "in error",
        "not reproduced": "not reproduced",
    }.items()
}


def claims_in(records: pd.DataFrame) -> dict[str, int]:
    """How many of the checks on a paper's text and figures have each status of `CLAIMS`."""
    others = records[~records["item"].str.startswith("Table") & (records["recomputed"] == 0)]
    return {status: int((others["status"] == status).sum()) for status in CLAIMS}


def _by_paper(records: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each paper's key, authors and records, in the order of the chapters."""
    for paper, own in records.groupby("paper", sort=False):
        yield str(paper), PAPERS[paper]["authors"], own


def headline(records: pd.DataFrame) -> str:
    """The counts that sum up the reproduction. The README repeats them word for word."""
    items = [
        item
        for paper, _, own in _by_paper(records)
        for item in items_of(paper)
        if item in set(own["item"])
    ]
    tables = sum(item.startswith("Table") for item in items)
    lacking = records.loc[records["lacks"] != "", ["paper", "item"]].drop_duplicates()
    slips = [entry for record, entry in asserted_errata(records) if record["status"] == "erratum"]
    proven = sum(entry["certainty"] == "proven" for entry in slips)
    weighty = sum("consequence" in entry for entry in slips)
    claims = claims_in(records)
    held = claims["reproduced"] + claims["approximate"]
    exact, near, explained, unexplained = (records[name].sum() for name in CLASSES)
    return (
        f"In the papers' {tables} tables and their fitted formulas we recompute "
        f"{records['recomputed'].sum():,} printed values, not counting their inputs. Of these, "
        f"{exact:,} come back to the last digit, {near:,} more are within the paper's own rounding "
        f"or stated error, {explained:,} are explained by a slip, an unstated choice or a fitted "
        f"input, and {unexplained:,} are unexplained. Of {sum(claims.values())} other claims, from "
        f"the text and the figures, {held} are borne out, {claims['approximate']} of them with a "
        f"stand-in for an input. We redraw {len(items) - tables} figures, {len(lacking)} of them "
        f"without a series that the original has. We find {len(slips)} errata: {proven} proven and "
        f"{len(slips) - proven} only likely. Of these, {weighty} change a conclusion."
    )


def _bar(counts: Mapping[str, int], classes: Mapping[str, Status], noun: str, most: int) -> str:
    """One bar, whose length is its total as a share of the `most` that any paper has."""
    total = sum(counts.values())
    if not total:
        return f'<div><p class="key">No {noun} to recompute.</p></div>'
    pieces, words = "", []
    for name, (symbol, colour, meaning) in classes.items():
        if count := counts[name]:
            # Widening a small piece to fit its symbol would mislead.
            mark = symbol if count > 0.05 * most else ""
            pieces += f'<span style="background:{colour};flex:{count}">{mark}</span>'
            words.append(f"{pill(symbol, colour, 'status')} {count} {meaning}")
    width = f"width:{100 * total / most:.1f}%"
    return (
        f'<div><p class="total">{total} {noun}</p>'
        f'<div class="bar" aria-hidden="true" style="{width}">{pieces}</div>'
        f'<p class="key">{"<br>".join(words)}</p></div>'
    )


def bars(records: pd.DataFrame) -> str:
    """For each paper, how it fared, and a bar each for its printed values and its other claims."""
    values = {paper: own[list(CLASSES)].sum().to_dict() for paper, _, own in _by_paper(records)}
    claims = {paper: claims_in(own) for paper, _, own in _by_paper(records)}
    html = ""
    for paper, authors, _ in _by_paper(records):
        both = ""
        for counts, classes, noun in (
            (values, CLASSES, "printed values"),
            (claims, CLAIMS, "other claims"),
        ):
            most = max(sum(each.values()) for each in counts.values())
            both += _bar(counts[paper], classes, noun, most)
        fared = escape(PAPERS[paper].get("fared", ""))
        html += (
            f'<div class="paper-bar"><p><b>{escape(authors)}</b>: {fared}</p>'
            f'<div class="both">{both}</div></div>'
        )
    return f"```{{raw}} html\n{html}\n```"


def verdicts(records: pd.DataFrame, given: pd.DataFrame) -> str:
    """Each paper's verdicts: its tables and figures in its own order, then its other claims."""
    sections = []
    for paper, authors, _ in _by_paper(records):
        labels, rows = items_of(paper), []
        for _, verdict in given[given["paper"] == paper].iterrows():
            first, *others = verdict["items"]
            if first in labels:
                place, anchor, name = list(labels).index(first), labels[first], first
            else:
                place, anchor = len(labels), verdict["anchor"]
                name = ", ".join(verdict["items"]) if len(others) < 2 else "Other claims"
            words = f"{badge_html(verdict['badge'])} {literal(verdict['sentence'])}"
            rows.append((place, [link_to(verdict["page"], anchor, name), words]))
        table = table_of(["Item", "Verdict"], [row for _, row in sorted(rows, key=lambda r: r[0])])
        sections.append(f"## {authors}\n\n:::{{div}} verdicts\n{table}\n:::")
    return "\n\n".join(sections)


def badges() -> str:
    """What each badge means."""
    return table_of(["Badge", "Meaning"], [[badge_html(b), s.meaning] for b, s in BADGES.items()])


def statuses(records: pd.DataFrame) -> str:
    """What each status means, and how often it is given."""
    counts = records["status"].value_counts()
    rows = [[badge(name), str(counts.get(name, 0)), s.meaning] for name, s in STATUSES.items()]
    return table_of(["Status", "Checks", "Meaning"], rows)


def _result(record: pd.Series) -> str:
    if not record["cells"]:
        return literal(record["detail"])
    limit = "a miss, which may not grow past" if record["status"] == "not reproduced" else "allowed"
    return f"**{literal(record['worst'])}**; {limit} {literal(record['tolerance'])}"


def every_check(records: pd.DataFrame) -> str:
    """A folded table of checks for each paper."""
    sections = []
    for _, authors, own in _by_paper(records):
        rows = []
        for _, record in own.iterrows():
            item = link_to(record["page"], record["anchor"], record["item"])
            subject = literal(record["subject"])
            rows.append([f"{item}: {subject}", badge(record["status"]), _result(record)])
        table = table_of(["Item", "Status", "Worst deviation and tolerance, or finding"], rows)
        title = f"{authors}: {len(rows)} checks"
        sections.append(f":::{{admonition}} {title}\n:class: dropdown scorecard\n{table}\n:::")
    return "\n\n".join(sections)
