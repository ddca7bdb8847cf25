"""What a cell holds: decimal marks, thousands separators, non-detects and gaps."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from brinelib.core.arrays import Floats
from brinelib.lab.reader.words.headings import Heading, is_unit, label, quantity
from brinelib.lab.reader.words.roles import role
from brinelib.lab.reader.words.vocabulary import has_word, squashed, text_of, words_of

Cells = NDArray[Any]
_CELL_WORDS = words_of("cell")
# What databases write for "no value".
_SENTINELS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999)
_NUMBER = re.compile(r"([+-]?)([.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*)([eE][+-]?\d+)?\s*(.*)", re.DOTALL)
# Digits may be ungrouped, grouped in threes, or grouped the Indian way, as in 1,26,500.
_WRITTEN_WITH = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+"
        rf"|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}})"
        rf"(?:[{mark}]\d*)?"
    )
    for mark, other in (".,", ",.")
}
_FOOTNOTE = re.compile(r"[*†‡]+|J|(±|\+/-) ?[\d.,]+")
_NOT_PLAIN = re.compile(r"[^0-9.eE+\n-]")


class Kind(IntEnum):
    """What a cell holds."""

    NUMBER = 0
    MISSING = 1
    NOT_DETECTED = 2
    UNREADABLE = 3
    AMBIGUOUS = 4  # Such as 1,250, when the decimal mark is not known.
    FLAGGED = 5  # A number with a footnote mark, or with the other decimal mark.


class Cell(NamedTuple):
    """One cell, with any unit that is written after its number."""

    value: float
    kind: Kind
    unit: str = ""


_MISSING = Cell(np.nan, Kind.MISSING)
_NOT_DETECTED = Cell(0.0, Kind.NOT_DETECTED)
_UNREADABLE = Cell(np.nan, Kind.UNREADABLE)


class Parsed(NamedTuple):
    """A column of cells. `units` holds any unit written after each number."""

    values: Floats
    kinds: NDArray[np.int8]
    units: NDArray[np.object_] | None = None


def _readings(digits: str) -> dict[str, str]:
    """The plain number that `digits` would be under each decimal mark that fits."""
    return {
        mark: re.sub(rf"[^\d{mark}]", "", digits).replace(mark, ".")
        for mark, pattern in _WRITTEN_WITH.items()
        if pattern.fullmatch(digits)
    }


def _cleaned(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("\u200b", "")
    return text.strip().lstrip("'")


def _cell_of_words(text: str) -> Cell:
    """What a cell without a number holds."""
    meaning = _CELL_WORDS.get(squashed(text[:60]), "") if text.strip("-–—./?") else "missing"
    return {"not detected": _NOT_DETECTED, "missing": _MISSING}.get(meaning, _UNREADABLE)


def parse_cell(cell: Any, mark: str | None) -> Cell:
    """One cell's value, kind and unit.

    >>> parse_cell("1.250,5 mg/L", ",")
    Cell(value=1250.5, kind=<Kind.NUMBER: 0>, unit='mg/L')
    """
    if not isinstance(cell, str):  # A workbook's or a DataFrame's value keeps all its digits.
        text = f"{cell:.17e}" if isinstance(cell, float) else str(cell)
        cell = "" if pd.isna(cell) else text
        mark = "."
    text = _cleaned(cell)
    if text.startswith(("<", "≤")):
        return _NOT_DETECTED
    found = _NUMBER.fullmatch(text)
    if not found:
        return _cell_of_words(text)
    sign, digits, exponent, rest = found.groups("")
    if rest in ("U", "UJ", "<"):
        return _NOT_DETECTED

    readings = _readings(digits)
    has_footnote = bool(_FOOTNOTE.fullmatch(rest))
    if not readings or not (has_footnote or rest in ("", "C", "F", "K") or is_unit(rest)):
        return _UNREADABLE
    if mark is None and len(set(readings.values())) > 1 and not exponent:
        return Cell(np.nan, Kind.AMBIGUOUS)
    has_other_mark = mark is not None and mark not in readings and not exponent
    if exponent or mark is None or mark not in readings:  # The cell shows its own mark.
        mark = "," if "," in digits and "," in readings else next(iter(readings))

    value = float(sign + readings[mark] + exponent)
    if not np.isfinite(value):
        return _UNREADABLE
    if value in _SENTINELS:
        return _MISSING
    if has_footnote or has_other_mark:
        return Cell(value, Kind.FLAGGED)
    return Cell(value, Kind.NUMBER, rest)


def kind_of(cell: Any) -> Kind:
    """What a cell holds, whatever its decimal mark."""
    return parse_cell(cell, ".").kind


def is_number(cell: Any) -> bool:
    """Whether a cell holds a number, with or without a footnote."""
    return kind_of(cell) in (Kind.NUMBER, Kind.FLAGGED)


def is_gap(cell: Any) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    return kind_of(cell) == Kind.MISSING


def has_results(cells: Iterable[Any]) -> bool:
    """Whether any of the cells holds a number or a non-detect."""
    return any(kind_of(cell) not in (Kind.MISSING, Kind.UNREADABLE) for cell in cells)


def _is_comment(remark: str) -> bool:
    """Whether a remark only looks like a non-detect, as "<5 m", "Nil" and "trace" do."""
    limit = remark.lstrip("<>≤≥= ")
    if limit == remark or squashed(limit) in _CELL_WORDS:
        return squashed(remark) in ("nil", "trace", "tr")
    unit = limit.lstrip("0123456789.,")
    is_other_measure = unit != limit and not (has_results([limit]) or role(squashed(unit)))
    return is_other_measure or bool(label(unit).degrees) or len(limit.split()) > 2


def effect_of(remark: str) -> str:
    """``"below"`` the limit of detection, ``"void"``, or nothing. A remark may list codes."""
    if _is_comment(remark):
        return ""
    codes = re.split(r"[,;] ?", remark) if len(remark) < 12 else [remark]
    if any(kind_of(code) == Kind.NOT_DETECTED for code in codes):
        return "below"
    is_rejected = any(_CELL_WORDS.get(squashed(code)) == "rejected" for code in codes)
    return "void" if is_rejected or remark.startswith((">", "≥")) else ""


def mapped(function: Callable[[Any], Any], cells: Cells) -> Cells:
    """A function of every cell, worked out once for each that is distinct."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return np.array([function(cell) for cell in distinct], dtype=object)[codes]


def holds_units(heading: Heading, cells: Iterable[Any]) -> bool:
    """Whether a column, though it is not headed so, has units of concentration and nothing else."""
    if role(heading) or quantity(heading) or heading.by_caller or has_word(heading.name, ["limit"]):
        return False
    texts = {str(cell) for cell in cells} - {""}
    return bool(texts) and all(is_unit(text) and label(text).unit for text in texts)


def with_unit(heading: Heading, cell: object) -> Heading:
    """A heading with the unit or the basis that another cell gives it, unless the caller has."""
    text, own = text_of(cell), label(heading.name)
    is_settled = heading.meaning is not None and (own.basis if text[:3] == "as " else own.has_unit)
    if is_settled or is_gap(cell):
        return heading
    joined = replace(heading, unit=f"{heading.unit} {text}".strip())
    if quantity(heading) != "pH":
        return joined
    # A pH has no unit, whatever is written there. In mV or mg/L it may be something else.
    found = label(joined)
    is_doubtful = (found.unit or found.unknown == "mv") and not heading.by_caller
    return joined if is_doubtful or not (found.unit or found.unknown) else heading


def gives_ph_scale(heading: str, cells: Iterable[Any]) -> bool:
    """Whether a column says in words which scale each pH is on."""
    return squashed(heading) == "phscale" and not has_results(set(cells))


def marks_shown(cells: Iterable[Any], decimal_below: float | None = None) -> Counter[str]:
    """How many cells can be read with only a decimal point, and how many with only a comma.

    For a quantity known to lie within a factor of ten under `decimal_below`, size settles it too.
    """
    votes: Counter[str] = Counter()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            found = _NUMBER.fullmatch(_cleaned(cell).lstrip("<≤ "))
            readings = _readings(found[2]) if found else {}
            if decimal_below and len(readings) > 1:
                readings = {k: v for k, v in readings.items() if 0.1 < float(v) / decimal_below < 1}
            if len(readings) == 1:
                votes.update(readings.keys())
                if votes.total() >= 500:  # More would not change the verdict.
                    break
    return votes


def clear_winner(votes: Counter[str]) -> str | None:
    """The decimal mark that has over two thirds of the votes."""
    return next((mark for mark, count in votes.items() if 3 * count > 2 * votes.total()), None)


def parse_column(cells: NDArray[Any], mark: str | None) -> Parsed:
    """Every cell of a column, given the decimal `mark` if it is known."""
    if cells.dtype != object:
        if (cells < 0).any():
            cells = np.where(np.isin(cells, _SENTINELS), np.nan, cells)
        kinds = np.zeros(len(cells), dtype=np.int8)
        kinds[np.isnan(cells)] = Kind.MISSING
        kinds[np.isinf(cells)] = Kind.UNREADABLE
        return Parsed(cells, kinds)
    try:  # Most columns hold plain numbers throughout, and NumPy reads those far faster.
        text = "\n".join(cells)
        if not _NOT_PLAIN.search(text) and (mark == "." or "." not in text):
            return parse_column(np.where(cells == "", "nan", cells).astype(float), mark)
    except (TypeError, ValueError):
        pass
    values, kinds, units = mapped(lambda cell: parse_cell(cell, mark), cells).reshape(-1, 3).T
    return Parsed(values.astype(float), kinds.astype(np.int8), units if units.any() else None)
