"""The USGS's rdb files, whose headings are codes that their comments explain."""

import re
from itertools import pairwise
from typing import Any

from brinelib.lab.reader.words.headings import Heading
from brinelib.lab.reader.words.vocabulary import second_table

# "#  P00930  - Sodium, water, filtered, milligrams per liter"
_CODE = re.compile(r"^#\s+[Pp]?(\d{5})\s+-?\s*(\S.*?)\s*$", re.MULTILINE)
# "5s  15s  10d": the width and type of each column. A tab may have been lost.
_WIDTHS = re.compile(r"\d+[sdn]([\t ]*\d+[sdn])+[\t ]*")


def _lines(text: str) -> list[str]:
    """The lines of an rdb file that are not comments or empty."""
    return [line for line in re.split(r"\r\n?|\n", text) if line.strip() and line[0] != "#"]


def is_rdb(text: str) -> bool:
    """Whether a text starts as such a file does."""
    head = text[:1_000_000]
    first_two = _lines(head)[:2]
    if any("\t" in line and _WIDTHS.fullmatch(line) for line in first_two):
        return True
    return head.startswith("#") and any(line.startswith("agency_cd\t") for line in first_two)


def rdb_rows(text: str) -> list[list[Any]]:
    """The rows of an rdb file, with each code's description as its meaning.

    #  P00930  - Sodium, water, filtered, milligrams per liter
    site_no  r00930  p00930           or      site_no  parm_cd  result_va
    15s      12s     12s                      15s      5s       12s
    """
    descriptions = dict(_CODE.findall(text))
    lines = _lines(text)
    if _WIDTHS.fullmatch(lines[0]):
        raise ValueError("this rdb file has no line of headings above its line of widths")
    header = lines[0].split("\t")
    parameters = {code: Heading(code, words) for code, words in descriptions.items()}
    codes_at = header.index("parm_cd") if "parm_cd" in header else None
    rows: list[list[Any]] = [list(header)]
    for k, code in enumerate(header):
        if code[1:] in descriptions:
            rows[0][k] = Heading(code, "remark" if code[0] == "r" else descriptions[code[1:]])
    for above, line in pairwise(lines):
        if _WIDTHS.fullmatch(line):
            if above != lines[0]:
                raise second_table(above.split("\t"))
        elif line != lines[0]:
            row: list[Any] = line.split("\t")
            if codes_at is not None and codes_at < len(row):
                row[codes_at] = parameters.get(row[codes_at], row[codes_at])
            rows.append(row)
    return rows
