"""Remarks such as "<" or "U" in a column of their own, and the values that each is about.

SO4  SO4 flag   As  As flag       by name, wherever the two columns stand
Q    SO4        Q   As            or else by the side on which the whole table puts them
<    96         U   1
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from brinelib.lab.reader.files.flags import column_flag
from brinelib.lab.reader.layouts.sheet import Cells
from brinelib.lab.reader.words.cells import CELL_WORDS, Kind, has_results, is_number, kind_of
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
    """A table's body with its qualifiers applied."""

    body: Cells
    owners: dict[int, int | None]  # For each column of qualifiers, that of the values it changed.
    messages: list[str]


def _is_sentence(remark: str) -> bool:
    """Whether a remark only starts like a limit, as "<5 m from the road" does."""
    limit = remark.lstrip("<>≤≥= ")
    return limit != remark and len(limit.split()) > 2 and squashed(limit) not in CELL_WORDS


def _effect(remark: str) -> str:
    """``"below"`` the limit of detection, ``"void"``, or nothing. A remark may list codes."""
    if _is_sentence(remark):
        return ""
    codes = re.split(r"[,;] ?", remark) if len(remark) < 12 else [remark]
    if any(kind_of(code) == Kind.NOT_DETECTED for code in codes):
        return "below"
    is_rejected = any(CELL_WORDS.get(squashed(code)) == "rejected" for code in codes)
    return "void" if is_rejected or remark.startswith((">", "≥")) else ""


def qualified(values: Cells, remarks: Cells) -> Cells:
    """The values, as non-detects or as unreadable wherever their remarks say so."""
    codes, distinct = pd.factorize(remarks)
    effects = np.array([_effect(text_of(remark)) for remark in distinct], dtype=object)[codes]
    changed = np.where(effects == "below", "ND", values)
    for k in np.flatnonzero(effects == "void"):
        changed[k] = f"{values[k]} ({remarks[k]})"
    return changed


def _distinct(cells: Cells) -> set[str]:
    return set(map(text_of, set(cells))) - {""}


def _has_effect(remarks: Cells) -> bool:
    return any(map(_effect, _distinct(remarks)))


def are_comments(remarks: Cells) -> bool:
    """Whether some remarks are words and not codes, and none changes a value."""
    return not _has_effect(remarks) and any(len(remark) > 3 for remark in _distinct(remarks))


def answer_if_undetected(heading: Heading) -> str:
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


def with_answers_as_marks(headings: Sequence[Heading], body: Cells) -> Cells:
    """A table's body, with "<" wherever a column of yes and no says that nothing was detected.

    Ba    Ba_cen        Analyte   Result   Detect
    0.5   TRUE          Barium    0.5      N
    """
    questions = [k for k, heading in enumerate(headings) if answer_if_undetected(heading)]
    if questions:
        body = body.copy()
    for k in questions:
        answers = {cell: _ANSWERS.get(text_of(cell).lower()) for cell in set(body[:, k])}
        if not any(is_number(cell) for cell, answer in answers.items() if not answer):
            below = answer_if_undetected(headings[k])
            marks = {cell: "<" if said == below else "" for cell, said in answers.items() if said}
            body[:, k] = [marks.get(cell, cell) for cell in body[:, k]]
    return body


def _is_headed_as_qualifiers(heading: Heading) -> bool:
    return role(heading) == "qualifier" or label(heading).is_qualifier


def holds_qualifiers(heading: Heading, cells: Cells) -> bool:
    """Whether a column is headed as remarks, or holds nothing but marks such as "<"."""
    if quantity(heading) or heading.is_left_out:
        return False
    if _is_headed_as_qualifiers(heading):
        return True
    # Under "Aquifer" a U is a name, and under "As (ug/L)" a "<" is that analyte's own result.
    is_spoken_for = role(heading) or identifies(heading) or label(heading).unit
    if is_spoken_for and not answer_if_undetected(heading):
        return False
    if not all(map(_MARKS.fullmatch, _distinct(cells[:200]))):  # Most columns are settled here.
        return False
    marks = _distinct(cells)
    return all(map(_MARKS.fullmatch, marks)) and any(map(_effect, marks))


def _holds_values(heading: Heading, cells: Cells) -> bool:
    """Whether a column is an analyte's: ours or not, and even if it was never measured."""
    if quantity(heading) or heading.is_left_out:
        return True
    if role(heading) not in ("", "value") or identifies(heading):
        return False
    if has_results(set(cells)):
        return True
    return bool(heading) and all(kind_of(cell) == Kind.MISSING for cell in set(cells))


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


def _check_not_anothers(heading: Heading, neighbour: Heading) -> None:
    """Refuse to give an ion the remarks that are headed as something else's, as "As flag" is."""
    if _is_headed_as_qualifiers(heading) and _own_subject(heading) and quantity(neighbour):
        raise ValueError(
            f"{heading.typed!r} holds remarks such as '<', but names no column of values; if they "
            f"are about nothing that is needed, give {column_flag(heading.typed, '')}. If they "
            f"are about {neighbour.typed!r}, write {_flag_meaning(neighbour)!r} after the ="
        )


def _flag_meaning(owner: Heading) -> str:
    return f"{written(label(owner)._replace(unit=None, basis='', degrees=''))} flag"


def _owners_by_position(
    headings: Sequence[Heading], body: Cells, holders: list[int], named: dict[int, int]
) -> tuple[dict[int, int], list[str]]:
    """The column beside each of the other qualifiers that it is about, and what was assumed."""
    are_holders = set(holders)
    others = (k for k in range(len(headings)) if k not in are_holders)
    valued = {k for k in others if _holds_values(headings[k], body[:, k])}
    usual_sides = _usual_sides(headings, holders, named, valued)
    owners = {}
    assumed: dict[int, list[str]] = {}
    for k in holders:
        # One that is headed with an ion, and yet has no owner, is about an ion that is absent.
        if k in named or label(headings[k]).quantity or not _has_effect(body[:, k]):
            continue
        side = usual_sides[k] or _side_by_custom(k, body[:, k], valued)
        owner = _neighbour(k, side, are_holders)
        if owner not in valued:
            continue
        _check_not_anothers(headings[k], headings[owner])
        owners[k] = owner
        is_guess = usual_sides[k] is None and {k + _LEFT, k + _RIGHT} <= valued
        if quantity(headings[owner]) or is_guess:
            assumed.setdefault(side, []).append(headings[owner].typed or "a sample")
    messages = [
        f"took remarks such as '<' to be about the column on their {_SIDES[side]}: {listed(names)}"
        for side, names in assumed.items()
    ]
    return owners, messages


def joined(headings: Sequence[Heading], body: Cells) -> Joined:
    """Apply each column of qualifiers to the values that it is about, and to no others."""
    body = with_answers_as_marks(headings, body)
    holders = [k for k, heading in enumerate(headings) if holds_qualifiers(heading, body[:, k])]
    if not holders:
        return Joined(body, {}, [])
    named = _owners_by_name(headings, holders)
    placed, messages = _owners_by_position(headings, body, holders, named)
    owner_of = named | placed

    body = body.copy()
    applied: dict[int, int | None] = {}
    for k in holders:
        owner = owner_of.get(k)
        if not _has_effect(body[:, k]):
            if not are_comments(body[:, k]):
                applied[k] = None
        elif owner is not None and _holds_values(headings[owner], body[:, owner]):
            body[:, owner] = qualified(body[:, owner], body[:, k])
            applied[k] = owner
    return Joined(body, applied, messages)
