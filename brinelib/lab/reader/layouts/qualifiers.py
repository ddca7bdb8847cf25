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

from brinelib.lab.reader.layouts.sheet import Column
from brinelib.lab.reader.words.cells import Cells, effect_of, has_results, is_gap, is_number, mapped
from brinelib.lab.reader.words.headings import Heading, label, quantity
from brinelib.lab.reader.words.labels import QUALIFIER_WORDS, QUANTITIES, written
from brinelib.lab.reader.words.roles import identifies, role
from brinelib.lab.reader.words.vocabulary import has_word, listed, spaced, text_of, words_of

_MARKS = re.compile(r"[<>≤≥=]+|U|UJ|J|E")
# Nd by itself is neodymium.
_CENSORED = re.compile(r"\b(cens?|censor(ed)?|(?<= )nd$|bdl|(non|not|un)[ -]?detect(ed|s)?)\b")
_BELOW_LIMIT = re.compile(r"(< ?|\bbelow )(dl|mdl|lod|loq|lor|rl|detection|limit)\b")
_DETECTED = re.compile(r"\bdetect(ed|s)?\b")
_ANSWERS = words_of("answer")
_REMARKS = ("remark", "rem", "rmk")  # Under these, words are as likely as codes.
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


def _qualified(values: Cells, remarks: Cells) -> Cells:
    """The values, as non-detects or as unreadable wherever their remarks say so."""
    effects = mapped(lambda remark: effect_of(text_of(remark)), remarks)
    changed = np.where(effects == "below", "ND", values.astype(object))
    for k in np.flatnonzero(effects == "void"):
        changed[k] = f"{values[k]} ({remarks[k]})"
    return changed


def _distinct(cells: Cells) -> set[str]:
    return set(map(text_of, set(cells))) - {""}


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
    return replace(column, cells=mapped(lambda cell: marks.get(cell, cell), column.cells))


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
    return all(map(_MARKS.fullmatch, marks)) and any(map(effect_of, marks))


def _holds_values(column: Column) -> bool:
    """Whether a column is an analyte's: ours or not, and even if it was never measured."""
    heading = column.heading
    if quantity(heading) or heading.is_left_out:
        return True
    if role(heading) not in ("", "value") or identifies(heading):
        return False
    cells = set(column.cells)
    return has_results(cells) or (bool(heading) and all(map(is_gap, cells)))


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
    return re.sub(r"[\W\d]", "", spaced(heading.typed))


def _only_side(k: int, valued: set[int]) -> int | None:
    """The side of a column that has values, if the other has none."""
    sides = [side for side in _SIDES if k + side in valued]
    return sides[0] if len(sides) == 1 else None


def _usual_sides(
    headings: Sequence[Heading], holders: list[int], named: dict[int, int], valued: set[int]
) -> dict[int, int]:
    """For each qualifier, the side on which most like it have their values; 0 if none shows it.

    Well  Q  Na  Q  Cl  Remarks        the first Q can only be Na's, so the second is Cl's
    """
    by_name = [owner - k for k, owner in named.items() if owner - k in _SIDES]
    by_family = defaultdict(list)
    for k in holders:
        if k not in named and (side := _only_side(k, valued)):
            by_family[_family(headings[k])].append(side)
    return {k: int(np.sign(sum(by_family[_family(headings[k])] or by_name))) for k in holders}


def _neighbour(k: int, side: int, holders: set[int]) -> int:
    """The next column on one side that is not another qualifier's."""
    k += side
    while k in holders:
        k += side
    return k


def _check_not_anothers(columns: list[Column], k: int, neighbour: Heading, is_alone: bool) -> None:
    """Refuse to give an ion, or one sample of several, the remarks that may be on something else.

    Cl    As flag        Cl    Remarks        A     B     Remarks
    355   <              355   ND             355   710   ND
    on arsenic           on the sample?       on either?
    """
    column, heading = columns[k], columns[k].heading
    has_words = any(effect_of(t) and not _MARKS.fullmatch(t) for t in _distinct(column.cells))
    is_general = is_alone and has_words and has_word(heading.name, _REMARKS)
    is_anothers = _is_headed_as_qualifiers(heading) and _own_subject(heading)
    are_samples = not any(quantity(other.heading) for other in columns)
    if quantity(neighbour) and (is_general or is_anothers):
        subject = repr(neighbour.typed)
        meaning = f"{written(label(neighbour)._replace(unit=None, basis='', degrees=''))} flag"
    elif is_general and are_samples and sum(map(_holds_values, columns)) > 1:
        subject, meaning = "the sample beside them", "flag"
    else:
        return
    cure = f"write {meaning!r} after the =" if column.takes_flag else column.advice(meaning)
    raise ValueError(
        f"{heading.typed!r} holds remarks such as '<', but names no column of values; if they "
        f"are about nothing that is needed, {column.advice('')}. If they are about "
        f"{subject}, {cure}"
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
        remarks = _distinct(columns[k].cells)
        # One that is headed with an ion, and yet has no owner, is about an ion that is absent.
        if k in named or columns[k].label.quantity or not any(map(effect_of, remarks)):
            continue
        # By custom, a sign comes before its value and a letter after it.
        is_sign = any(remark[0] in "<>≤≥" for remark in remarks)
        side = usual_sides[k] or _only_side(k, valued) or (_RIGHT if is_sign else _LEFT)
        owner = _neighbour(k, side, are_holders)
        if owner not in valued:
            continue
        is_alone = families[_family(headings[k])] == 1
        _check_not_anothers(columns, k, headings[owner], is_alone)
        owners[k] = owner
        is_guess = not usual_sides[k] and {k + _LEFT, k + _RIGHT} <= valued
        is_guess |= is_alone and not headings[owner] and has_word(headings[k].name, _REMARKS)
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
        remarks = _distinct(columns[k].cells)
        if not any(map(effect_of, remarks)):
            if all(len(remark) < 4 and not is_number(remark) for remark in remarks):  # Only codes.
                purposes[k] = "remarks, none of which changes a value"
        elif k in owners:
            values = columns[owners[k]]
            columns[owners[k]] = replace(values, cells=_qualified(values.cells, columns[k].cells))
            purposes[k] = f"remarks such as '<' on {values.heading.typed or 'the values beside it'}"
    return Joined(columns, purposes, messages)
