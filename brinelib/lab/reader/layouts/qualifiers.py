"""Remarks such as "<" or "U" in a column of their own, and the values that each is about.

SO4  SO4 flag   As  As flag       by name, wherever the two columns stand
Q    SO4        Q   As            or else by the side on which the whole table puts them
<    96         U   1
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from brinelib.lab.reader.layouts.sheet import Column
from brinelib.lab.reader.words.cells import CELL_WORDS, Cells, Kind, has_results, is_number, kind_of
from brinelib.lab.reader.words.headings import Heading, identifies, label, quantity, role
from brinelib.lab.reader.words.labels import QUALIFIER_WORDS, QUANTITIES, written
from brinelib.lab.reader.words.vocabulary import (
    has_word,
    listed,
    spaced,
    squashed,
    text_of,
    words_of,
)

_MARKS = re.compile(r"[<>≤≥=]+|U|UJ|J|E")
# Nd by itself is neodymium.
_CENSORED = re.compile(r"\b(cens?|censor(ed)?|(?<= )nd$|bdl|(non|not|un)[ -]?detect(ed|s)?)\b")
_BELOW_LIMIT = re.compile(r"(< ?|\bbelow )(dl|mdl|lod|loq|lor|rl|detection|limit)\b")
_DETECTED = re.compile(r"\bdetect(ed|s)?\b")
_ANSWERS = words_of("answer")
_MOST_CANDIDATES = 12  # Columns for one analyte.
_LEFT = -1
_RIGHT = 1
_SIDES = {_LEFT: "left", _RIGHT: "right"}
#: Words in a qualifier's heading that name no analyte, as in "Lab flag" or "Remark code".
_GENERAL = {*QUALIFIER_WORDS, *words_of("any qualifier")}


class Joined(NamedTuple):
    """A table's columns with its qualifiers applied."""

    columns: list[Column]
    purposes: dict[int, str]  # What each column of qualifiers was taken for.
    messages: list[str]


def _is_comment(remark: str) -> bool:
    """Whether a remark only looks like a non-detect, as "<5 m" does, or says that there is none."""
    limit = remark.lstrip("<>≤≥= ")
    if limit == remark or squashed(limit) in CELL_WORDS:
        return remark.lower() == "nil"
    unit = limit.lstrip("0123456789.,")
    is_other_measure = unit != limit and not (has_results([limit]) or role(squashed(unit)))
    return is_other_measure or bool(label(unit).degrees) or len(limit.split()) > 2


def _effect(remark: str) -> str:
    """``"below"`` the limit of detection, ``"void"``, or nothing. A remark may list codes."""
    if _is_comment(remark):
        return ""
    codes = re.split(r"[,;] ?", remark) if len(remark) < 12 else [remark]
    if any(kind_of(code) == Kind.NOT_DETECTED for code in codes):
        return "below"
    is_rejected = any(CELL_WORDS.get(squashed(code)) == "rejected" for code in codes)
    return "void" if is_rejected or remark.startswith((">", "≥")) else ""


def _qualified(values: Cells, remarks: Cells) -> Cells:
    """The values, as non-detects or as unreadable wherever their remarks say so."""
    codes, distinct = pd.factorize(remarks)
    effects = np.array([_effect(text_of(remark)) for remark in distinct], dtype=object)[codes]
    changed = np.where(effects == "below", "ND", values.astype(object))
    for k in np.flatnonzero(effects == "void"):
        changed[k] = f"{values[k]} ({remarks[k]})"
    return changed


def _distinct(cells: Cells) -> set[str]:
    return set(map(text_of, set(cells))) - {""}


def _has_effect(remarks: Cells) -> bool:
    return any(map(_effect, _distinct(remarks)))


def _are_comments(remarks: Cells) -> bool:
    """Whether some remarks are words and not codes, and none changes a value."""
    return not _has_effect(remarks) and any(len(remark) > 3 for remark in _distinct(remarks))


def _answer_if_undetected(heading: Heading) -> str:
    """The answer that marks a non-detect, if a heading asks "detected?" or "censored?"."""
    words = spaced(heading.name)
    if quantity(heading) or label(heading).unit:
        return ""
    if _BELOW_LIMIT.search(words):
        return "yes"
    if has_word(words, ["limit"]):
        return ""
    if _CENSORED.search(words):
        return "yes"
    return "no" if _DETECTED.search(words) else ""


def _with_answers_as_marks(column: Column) -> Column:
    """A column, with "<" wherever its yes or no says that nothing was detected.

    Ba    Ba_cen        Analyte   Result   Detect
    0.5   TRUE          Barium    0.5      N
    """
    below = _answer_if_undetected(column.heading)
    if not below:
        return column
    answers = {cell: _ANSWERS.get(text_of(cell).lower()) for cell in set(column.cells)}
    if any(is_number(cell) for cell, answer in answers.items() if not answer):
        return column
    marks = {cell: "<" if said == below else "" for cell, said in answers.items() if said}
    return replace(column, cells=np.array([marks.get(c, c) for c in column.cells], dtype=object))


def _is_headed_as_qualifiers(heading: Heading) -> bool:
    return role(heading) == "qualifier" or label(heading).is_qualifier


def _holds_qualifiers(column: Column) -> bool:
    """Whether a column is headed as remarks, or holds nothing but marks such as "<"."""
    heading = column.heading
    if quantity(heading) or heading.is_left_out:
        return False
    if _is_headed_as_qualifiers(heading):
        return True
    if not all(map(_MARKS.fullmatch, filter(None, map(text_of, column.cells[:200])))):
        return False  # Most columns are settled here.
    # Under "Aquifer" a U is a name, and under "As (ug/L)" a "<" is that analyte's own result.
    is_spoken_for = role(heading) or identifies(heading) or column.label.unit
    if is_spoken_for and not _answer_if_undetected(heading):
        return False
    marks = _distinct(column.cells)
    return all(map(_MARKS.fullmatch, marks)) and any(map(_effect, marks))


def _holds_values(column: Column) -> bool:
    """Whether a column is an analyte's: ours or not, and even if it was never measured."""
    heading = column.heading
    if quantity(heading) or heading.is_left_out:
        return True
    if role(heading) not in ("", "value") or identifies(heading):
        return False
    cells = set(column.cells)
    return has_results(cells) or (bool(heading) and set(map(kind_of, cells)) <= {Kind.MISSING})


def _is_about_another_column(heading: Heading) -> bool:
    """Whether remarks beside a column of results are on a depth, a date or a limit instead."""
    if heading.by_caller or role(heading) or _answer_if_undetected(heading):
        return False
    others = ["depth", "date", "time", "limit", "lod", "loq", "mdl", "uncertainty"]
    return has_word(heading.name, others)


def _subject(text: str) -> list[str]:
    """The words by which a qualifier's heading and its analyte's can be paired."""
    code = re.fullmatch(r"[pr](\d{5})", text)  # The USGS pairs r00930 with p00930.
    if code:
        return [code[1]]
    words = [word for word in re.findall(r"[^\W_]+", spaced(text)) if word not in _GENERAL]
    if all(map(str.isdigit, words)):  # "Flag 2" is only the second flag.
        return []
    return [QUANTITIES.get(word, word).partition(" as ")[0] for word in words]


def _own_subject(heading: Heading) -> list[str]:
    return _subject(heading.name if heading.by_caller else heading.typed)


def _keys(heading: Heading, subject: list[str]) -> set[str]:
    """What two headings must share to be paired: their quantity, or their first word."""
    return {label(heading).quantity, *subject[:1]} - {""}


def _owners_by_name(headings: Sequence[Heading], holders: list[int]) -> dict[int, int]:
    """For each qualifier whose heading names a column, that column: the best match, or nearest.

    Fe total   Fe diss flag   Fe diss        both are Fe and next to it, but one is "diss" too
    """
    columns_with: dict[str, list[int]] = {}
    for j in sorted(set(range(len(headings))) - set(holders)):
        for key in _keys(headings[j], _subject(headings[j].typed)):
            columns_with.setdefault(key, []).append(j)

    def fitness(k: int, j: int) -> tuple[int, bool, bool, int]:
        theirs = {*_subject(headings[j].typed), *_subject(headings[j].name)}
        shared_words = len(theirs.intersection(_own_subject(headings[k])))
        return shared_words, abs(j - k) == 1, bool(quantity(headings[j])), -abs(j - k)

    owners = {}
    for k in holders:
        keys = _keys(headings[k], _own_subject(headings[k]))
        candidates = {j for key in keys for j in columns_with.get(key, [])}
        nearest = sorted(candidates, key=lambda j: (abs(j - k), j))[:_MOST_CANDIDATES]
        if nearest:
            owners[k] = max(nearest, key=partial(fitness, k))
    return owners


def _family(heading: Heading) -> str:
    """What the headings of like columns have in common, as "Flag" and "Flag 2" do."""
    return re.sub(r"\d", "", squashed(heading.typed))


def _majority(votes: Counter[int]) -> int | None:
    if votes[_LEFT] == votes[_RIGHT]:
        return None
    return _LEFT if votes[_LEFT] > votes[_RIGHT] else _RIGHT


def _usual_sides(
    headings: Sequence[Heading], holders: list[int], named: dict[int, int], valued: set[int]
) -> dict[int, int | None]:
    """For each qualifier, the side on which those like it have their values, if any shows it.

    Well  Q  Na  Q  Cl  Remarks        the first Q can only be Na's, so the second is Cl's
    """
    by_name = Counter(owner - k for k, owner in named.items())
    by_family: defaultdict[str, Counter[int]] = defaultdict(Counter)
    for k in holders:
        if k not in named and (k + _LEFT in valued) != (k + _RIGHT in valued):
            by_family[_family(headings[k])][_LEFT if k + _LEFT in valued else _RIGHT] += 1
    return {k: _majority(by_family[_family(headings[k])] or by_name) for k in holders}


def _side_by_custom(k: int, remarks: Cells, valued: set[int]) -> int:
    """The only side that has values. With values on both, a sign comes first and a letter last."""
    if (k + _LEFT in valued) != (k + _RIGHT in valued):
        return _LEFT if k + _LEFT in valued else _RIGHT
    return _RIGHT if any(remark[0] in "<>≤≥" for remark in _distinct(remarks)) else _LEFT


def _neighbour(k: int, side: int, holders: set[int]) -> int:
    """The next column on one side that is not another qualifier's."""
    k += side
    while k in holders:
        k += side
    return k


def _check_not_anothers(column: Column, neighbour: Heading, is_alone: bool) -> None:
    """Refuse to give an ion the remarks that may be on something else.

    Cl    As flag        Cl    Remarks
    355   <              355   trace          on arsenic; and perhaps on the whole sample
    """
    heading = column.heading
    has_words = any(
        _effect(text) and not _MARKS.fullmatch(text) for text in _distinct(column.cells)
    )
    is_general = is_alone and has_words and has_word(heading.name, ["remark", "rem", "rmk"])
    is_anothers = _is_headed_as_qualifiers(heading) and _own_subject(heading)
    if quantity(neighbour) and (is_general or is_anothers):
        meaning = f"{written(label(neighbour)._replace(unit=None, basis='', degrees=''))} flag"
        cure = f"write {meaning!r} after the =" if column.takes_flag else column.advice(meaning)
        raise ValueError(
            f"{heading.typed!r} holds remarks such as '<', but names no column of values; if they "
            f"are about nothing that is needed, {column.advice('')}. If they are about "
            f"{neighbour.typed!r}, {cure}"
        )


def _owners(columns: list[Column], holders: list[int]) -> tuple[dict[int, int], list[str]]:
    """The column that each qualifier is about, by name or else by place, and what was assumed."""
    headings = [column.heading for column in columns]
    named = _owners_by_name(headings, holders)
    are_holders = set(holders)
    beside = {_neighbour(k, side, are_holders) for k in holders for side in _SIDES}
    valued = {k for k in beside if k in range(len(columns)) and _holds_values(columns[k])}
    usual_sides = _usual_sides(headings, holders, named, valued)
    families = Counter(_family(headings[k]) for k in holders)
    owners = {k: owner for k, owner in named.items() if _holds_values(columns[owner])}
    assumed: dict[int, list[str]] = {}
    for k in holders:
        # One that is headed with an ion, and yet has no owner, is about an ion that is absent.
        if k in named or columns[k].label.quantity or not _has_effect(columns[k].cells):
            continue
        side = usual_sides[k] or _side_by_custom(k, columns[k].cells, valued)
        owner = _neighbour(k, side, are_holders)
        if owner not in valued:
            continue
        _check_not_anothers(columns[k], headings[owner], families[_family(headings[k])] == 1)
        owners[k] = owner
        is_guess = usual_sides[k] is None and {k + _LEFT, k + _RIGHT} <= valued
        if quantity(headings[owner]) or is_guess:
            assumed.setdefault(side, []).append(headings[owner].typed or "a sample")
    messages = [
        f"took remarks such as '<' to be about the column on their {_SIDES[side]}: {listed(names)}"
        for side, names in assumed.items()
    ]
    return owners, messages


def joined(table: Sequence[Column], values_at: int | None = None) -> Joined:
    """Apply each column of qualifiers to the values that it is about, and to no others.

    With one result to a row, all of those are in the column `values_at`.
    """
    columns = list(map(_with_answers_as_marks, table))
    holders = [k for k, column in enumerate(columns) if _holds_qualifiers(column)]
    if values_at is not None:
        holders = [k for k in holders if not _is_about_another_column(columns[k].heading)]
        owners, messages = dict.fromkeys(holders, values_at), list[str]()
    else:
        owners, messages = _owners(columns, holders) if holders else ({}, [])

    purposes = {}
    for k in holders:
        if not _has_effect(columns[k].cells):
            if not _are_comments(columns[k].cells):
                purposes[k] = "remarks, none of which changes a value"
        elif k in owners:
            values = columns[owners[k]]
            columns[owners[k]] = replace(values, cells=_qualified(values.cells, columns[k].cells))
            purposes[k] = f"remarks such as '<' on {values.heading.typed or 'the values beside it'}"
    return Joined(columns, purposes, messages)
