"""Which results belong to one sample, in a table with one result to a row.

Results are joined if their name, date, time and depth agree, and no other column sets them apart.

Plant  Stream  Method  Analyte  Result
Dune   feed    ICP     Na       230         Method differs within a water, and may.
Dune   reject  ICP     Na       1150        Stream sets two waters apart.
"""

import re
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from brinelib.lab.notes import Remark
from brinelib.lab.reader.files.flags import column_flags
from brinelib.lab.reader.layouts.long_table import Table
from brinelib.lab.reader.words.cells import Cells, is_gap, is_number, mapped
from brinelib.lab.reader.words.headings import Heading
from brinelib.lab.reader.words.labels import LANDMARKS, MAJOR, MAJOR_ANIONS, MAJOR_CATIONS
from brinelib.lab.reader.words.roles import SAMPLING, identifies, is_blank, is_of_a_result, role
from brinelib.lab.reader.words.vocabulary import has_word, listed, squashed, words_of

Numbering = NDArray[np.int_]

_ONE_WATER = "one water"  # Said of the names: all results under one name are of one water.
_COMMENT = words_of("comment")
_PLACE_OR_TIME = [word for word, meaning in words_of("identity").items() if meaning != "name"]
_PLACE_OR_TIME += words_of("sampling")
_DATE = re.compile(
    r"(19|20)\d\d([-./]\d\d?([-./]\d\d?)?|[01]\d[0-3]\d)?([T ].*)?"  # 1994-05-03, 19940503, 1994
    r"|\d\d?[-./]\d\d?[-./](19|20)?\d\d( .*)?"  # 03.05.1994
    r"|(\d\d?\.?[- ])?[^\W\d]{3,9}\.?[- ](\d\d?, )?(19|20)\d\d( .*)?"  # 3 May 1994, May 3, 1994
    r"|\d\d?-[^\W\d]{3}-\d\d"  # 03-May-94
    r"|\d\d?\.?[- ](?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*"  # 3 May
    r"|\d\d?:\d\d(:\d\d)?"  # 09:30
)


class Other(NamedTuple):
    """A column with no part in a result, as text, with a cell for each result."""

    heading: Heading
    cells: Cells
    may_be_names: bool  # It stands where names would, and no column is headed as them.
    is_of_a_result: bool  # It says how or when a result was got, and not which water it is of.


class _Verdict(Enum):
    SAME_WATER = auto()
    PROBABLY_SAME = auto()  # The results are joined, with a message.
    IN_DOUBT = auto()  # The table is refused.
    DIFFERENT_WATERS = auto()


def without_gaps(texts: Cells) -> Cells:
    """Texts with "NA" and the like made empty, as they were before an export."""
    return mapped(lambda text: "" if len(text) < 5 and is_gap(text) else text, texts)


def numbered(*columns: NDArray) -> Numbering:
    """A number for each distinct combination of cells, in the order in which they first come."""
    numbers = np.zeros(len(columns[0]), dtype=int)
    for cells in columns:
        codes, distinct = pd.factorize(cells)
        numbers, _ = pd.factorize(numbers * len(distinct) + codes)
    return numbers


def varies_within(samples: Numbering, cells: Cells) -> bool:
    """Whether any sample has two different cells, not counting empty ones."""
    filled = cells != ""
    return bool((pd.Series(cells[filled]).groupby(samples[filled]).nunique() > 1).any())


def _parts_repeats(results: pd.DataFrame) -> bool:
    """Whether a sample has two values for one analyte, and the column tells them apart."""
    filled = results[results["value"] != ""]
    repeats = filled[filled.duplicated(["sample", "analysis"], keep=False)]
    distinct = repeats.drop_duplicates(["sample", "analysis", "value"])
    return distinct.groupby(["sample", "analysis"])["cell"].nunique().max() > 1


def _is_running_number(results: pd.DataFrame) -> bool:
    """Whether each result has a number or a code of its own, which says nothing of its water."""
    cells = results["cell"]
    return cells.is_unique and all(re.search(r"\d", cell) for cell in cells)


def _most_whole_waters(results: pd.DataFrame) -> int:
    """The most parts of one sample that have both a cation and an anion. Methods part those two."""
    ions = results.assign(
        cation=results["quantity"].isin(MAJOR_CATIONS), anion=results["quantity"].isin(MAJOR_ANIONS)
    )
    is_whole = ions.groupby(["sample", "cell"])[["cation", "anion"]].any().all(axis=1)
    return max(is_whole.groupby("sample").sum(), default=0)


def _follows_analyte(results: pd.DataFrame) -> bool:
    """Whether each analyte has one cell throughout several samples, as its code or limit would."""
    is_fixed = results.groupby("quantity")["cell"].nunique().max() == 1
    return is_fixed and results["sample"].nunique() > 1


def _verdict_without_repeats(other: Other, results: pd.DataFrame) -> _Verdict:
    """The verdict where a column parts different analytes, so that they could be of one water.

    feed    Na, Cl             3 May   Na            red    Na, Cl
    reject  Ca, SO4            4 May   Cl            blue   SO4
    two whole waters           two dates             nothing shows either way
    """
    if not varies_within(results["sample"].to_numpy(), results["cell"].to_numpy()):
        return _Verdict.SAME_WATER  # It is only left empty in some rows.
    whole_waters = _most_whole_waters(results)
    if identifies(other.heading) and whole_waters > 1:
        return _Verdict.DIFFERENT_WATERS
    cells = set(results["cell"]) - {""}
    is_dated = role(other.heading) in ("date", "time") or all(map(_DATE.fullmatch, cells))
    if is_dated or has_word(other.heading.name, _PLACE_OR_TIME):
        return _Verdict.IN_DOUBT
    are_numbers = all(map(is_number, cells))
    if _is_running_number(results) or (are_numbers and _follows_analyte(results)):
        return _Verdict.SAME_WATER
    if whole_waters > 1 or (whole_waters == 1 and other.may_be_names):
        return _Verdict.IN_DOUBT
    return _Verdict.PROBABLY_SAME


def _verdict(other: Other, samples: Numbering, results: pd.DataFrame) -> _Verdict:
    """What it means that a column differs within some samples, judged by their results alone."""
    ours = (results["quantity"] != "").to_numpy()
    parts = pd.Series(other.cells[ours]).groupby(samples[ours]).nunique()
    is_parted = ours & np.isin(samples, parts.index[parts > 1])
    if not is_parted.any():
        return _Verdict.SAME_WATER
    results = results.assign(sample=samples, cell=other.cells)[is_parted]
    heading = other.heading
    if heading.by_caller and identifies(heading):
        return _Verdict.DIFFERENT_WATERS
    # A second pH is no second analysis, where only the method or the record's date differs.
    telling = results[results["quantity"].isin(LANDMARKS)] if other.is_of_a_result else results
    parts_repeats = _parts_repeats(telling) and not _is_running_number(results)
    if has_word(heading.name, _COMMENT) and _most_whole_waters(results[results["cell"] != ""]) > 1:
        return _Verdict.IN_DOUBT
    if other.is_of_a_result:  # "Analysis no." can still number whole analyses.
        if _most_whole_waters(results) < 2:
            return _Verdict.SAME_WATER
        return _Verdict.IN_DOUBT if parts_repeats else _Verdict.PROBABLY_SAME
    if not parts_repeats:
        return _verdict_without_repeats(other, results)
    return _Verdict.DIFFERENT_WATERS if identifies(heading) else _Verdict.IN_DOUBT


def _others(table: Table, kept: Numbering, taken: Iterable[int]) -> Iterator[Other]:
    """The columns that may show that results are of different waters."""
    settled = {*taken, *map(table.roles.get, SAMPLING)}
    settled.discard(table.roles.get("medium"))  # Rain and brine are two waters.
    is_dated = "date" in table.roles and not is_blank(table.texts(table.roles["date"]))
    for k, heading in enumerate(table.header):
        if k not in settled and heading and not heading.is_left_out:
            may_be_names = "sample" not in table.roles and k < table.roles["analyte"]
            # A sample is taken once, so any further date is one of record-keeping.
            is_record = is_dated and has_word(heading.name, ["date", "datum", "fecha"])
            is_record &= not has_word(heading.name, ["sampl", "collect", "activity"])
            cells = without_gaps(table.filled(k)[kept])
            yield Other(heading, cells, may_be_names, is_record or is_of_a_result(heading))


def _check_one_nameless_water(results: pd.DataFrame) -> None:
    """Refuse results without names if two ions repeat, however closely: two wells may be alike."""
    ions = results[results["quantity"].isin(LANDMARKS) & (results["value"] != "")]
    values = ions.groupby(["sample", "quantity", "analysis"])["value"].nunique()
    repeated = values[values > 1].index.unique("quantity")
    if len(repeated) > 1:
        raise ValueError(
            f"{listed(repeated)} repeat, so this may be a second table, and no column tells the "
            "waters apart; add a column headed Sample, or give each its own file"
        )


def _gathered(table: Table, kept: Numbering, results: pd.DataFrame) -> Remark | None:
    """Which samples have no cause for repeats to disagree, such as a second method."""
    names = table.header[table.roles["sample"]] if "sample" in table.roles else Heading("")
    if squashed(names.name) == squashed(_ONE_WATER):
        return None
    cure = " in a column headed Sample, or give a second table its own file"
    if names:
        flag = column_flags({names.typed: _ONE_WATER})
        cure = f". If they are one, give {flag} (columns= in Python) to use the first values"
    samples = results["sample"].to_numpy()
    is_major = results["quantity"].isin(MAJOR).to_numpy()
    repeats = numbered(samples, results["analysis"].to_numpy())
    _, firsts = np.unique(repeats, return_index=True)
    is_open_to_doubt = np.ones(samples.max() + 1, dtype=bool)
    for k, heading in enumerate(table.header):
        if heading.is_left_out or has_word(heading.name, ["method", "metodo", "meth"]):
            cells = table.texts(k)[kept]
            is_open_to_doubt[samples[is_major & (cells != cells[firsts][repeats])]] = False
    return Remark(is_open_to_doubt, cure)


def samples_of(
    table: Table, kept: Numbering, results: pd.DataFrame, taken: Iterable[int]
) -> tuple[Numbering, Remark | None, list[str]]:
    """The sample of each `kept` row, the doubts that only values can settle, and any messages.

    `results` has each such row's ``quantity`` (empty if it is not used), its ``value``, and an
    ``analysis`` that is the same for repeats. The columns that make up a result are `taken`.
    """
    keys = [table.filled(table.roles.get(name))[kept] for name in SAMPLING]
    samples = numbered(*keys)
    found: dict[_Verdict, dict[str, str]] = {verdict: {} for verdict in _Verdict}

    def rank(other: Other) -> tuple[bool, bool]:
        """What is known goes first, since it may leave the rest with nothing to tell apart."""
        names_a_water = identifies(other.heading) and not other.is_of_a_result
        return not other.heading.by_caller, not names_a_water

    for other in sorted(_others(table, kept, taken), key=rank):
        verdict = _verdict(other, samples, results)
        found[verdict][other.heading.typed] = "identity"
        if verdict in (_Verdict.DIFFERENT_WATERS, _Verdict.IN_DOUBT):
            samples = numbered(samples, other.cells)

    if doubted := found[_Verdict.IN_DOUBT]:
        raise ValueError(
            f"results that would be joined into one sample differ in {listed(doubted)}; if they "
            f"are different waters, give {column_flags(doubted)} (columns= in Python). If they are "
            "not, leave out the word identity"
        )
    messages = []
    if joined := found[_Verdict.PROBABLY_SAME]:
        messages.append(
            f"joined results that differ in {listed(joined)}; if they are different waters, give "
            f"{column_flags({next(iter(joined)): 'identity'})}"
        )
    if (keys[0] != table.texts(table.roles.get("sample"))[kept]).any():
        messages.append("took each result without a name to be of the sample named above it")
    results = results.assign(sample=samples)
    if "sample" not in table.roles:
        _check_one_nameless_water(results)
    return samples, _gathered(table, kept, results), messages
