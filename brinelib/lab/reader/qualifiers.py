"""Remarks such as "<" or "U" in a column of their own, beside the values that they limit."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from brinelib.lab.reader.cells import CELL_WORDS, Kind, parse_cell
from brinelib.lab.reader.headings import label, quantity, role, squashed
from brinelib.lab.reader.sheet import Cells, is_ignored, text_of

_MARKS = re.compile(r"[<>≤≥=]+|U|UJ|J|E")


def _effect(remark: str) -> str:
    """``"below"`` the limit of detection, ``"void"``, or nothing. A remark may list codes."""
    codes = re.split(r"[,;] ?", remark) if len(remark) < 12 else [remark]
    if any(parse_cell(code, ".")[1] == Kind.NOT_DETECTED for code in codes):
        return "below"
    rejected = any(CELL_WORDS.get(squashed(code)) == "rejected" for code in codes)
    return "void" if rejected or remark.startswith((">", "≥")) else ""


def qualified(values: Cells, remarks: Cells) -> Cells:
    """The values, as non-detects or as unreadable wherever their remarks say so."""
    codes, distinct = pd.factorize(remarks)
    effects = np.array([_effect(text_of(remark)) for remark in distinct], dtype=object)[codes]
    joined = np.where(effects == "below", "ND", values)
    for k in np.flatnonzero(effects == "void"):
        joined[k] = f"{values[k]} ({remarks[k]})"
    return joined


def holds_qualifiers(heading: str, cells: Cells) -> bool:
    """Whether a column is headed as remarks, or holds nothing but marks such as "<"."""
    if quantity(heading) or is_ignored(heading):
        return False
    if role(heading) == "qualifier" or label(heading).is_qualifier:
        return True
    if role(heading) or not all(_MARKS.fullmatch(text_of(c)) for c in cells[:200] if text_of(c)):
        return False
    marks = set(map(text_of, set(cells))) - {""}
    return all(map(_MARKS.fullmatch, marks)) and any(map(_effect, marks))


def _owner_by_name(k: int, headings: Sequence[str], valued: set[int]) -> int | None:
    """The nearest column of values that a qualifier's heading names, as "SO4 flag" does."""

    def stem(heading: str) -> str:
        code = re.search(r"\[was [pr](\d{5})\]", heading)  # As the USGS pairs them.
        words = [w for w in re.findall(r"[^\W_]+", heading.casefold()) if role(w) != "qualifier"]
        return code[1] if code else label(heading).quantity or "".join(words[:1])

    mine = stem(headings[k])
    nearest = sorted(valued, key=lambda j: abs(j - k))
    return next((j for j in nearest if mine and stem(headings[j]) == mine), None)


def joined(headings: Sequence[str], body: Cells) -> tuple[Cells, list[int], list[str]]:
    """The `body` with each qualifier applied, the columns that held them, and what was assumed."""
    holders = [k for k, heading in enumerate(headings) if holds_qualifiers(heading, body[:, k])]
    if not holders:
        return body, [], []
    valued = {
        k
        for k, heading in enumerate(headings)
        if k not in holders
        and (
            quantity(heading)
            or (
                role(heading) in ("", "value")
                and any(parse_cell(c, ".")[1] == Kind.NUMBER for c in body[:50, k])
            )
        )
    }
    # Where a qualifier has values on one side only, it shows which way the whole table does it.
    sides = [
        1 if k + 1 in valued else -1 for k in holders if (k + 1 in valued) != (k - 1 in valued)
    ]
    body, used, messages = body.copy(), [], []
    for k in holders:
        remarks = set(map(text_of, set(body[:, k])))
        if not any(map(_effect, remarks)):
            used += [k] if max(map(len, remarks), default=0) <= 3 else []
            continue
        owner = _owner_by_name(k, headings, valued)
        if owner is None:
            # Otherwise a sign is written before its number, and a letter after it.
            side = sides[0] if sides else 1 if any(r[:1] in "<>≤≥" for r in remarks if r) else -1
            owner = next((j for j in (k + side, k - side) if j in valued), None)
            if owner is None:
                continue
            if quantity(headings[owner]):
                messages.append(
                    f"took the remarks in column {k + 1} to be about {headings[owner]!r}"
                )
        body[:, owner] = qualified(body[:, owner], body[:, k])
        used.append(k)
    return body, used, messages
