"""Plain headings for a file that lacks them: USGS codes, PHREEQC input, and ``--column``."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from brinelib.lab.reader.headings import identifies, is_unit, label, quantity, role, told

IGNORED = "ignored"
_USGS_FORMATS = re.compile(r"^\d+[sdn](\t\d+[sdn])+\t*\r?\n", re.MULTILINE)
_USGS_CODE = re.compile(r"^#\s+[Pp]?(\d{5})\s+-?\s*(\S.*?)\s*$", re.MULTILINE)
_PHREEQC_WORDS = {"Si": "SiO2", "S": "S(6)", "C": "C(4)"}  # As that program weighs them.


def _from_usgs(text: str) -> str:
    """An rdb file with its comments gone, and each parameter's code replaced by its description."""
    names = dict(_USGS_CODE.findall(text))
    lines = [line for line in _USGS_FORMATS.sub("", text).splitlines() if not line.startswith("#")]
    header = lines[0].split("\t")
    at = header.index("parm_cd") if "parm_cd" in header else None

    def plain(heading: str) -> str:
        if heading[:1] == "r" and heading[1:] in names:
            return f"remark [was {heading}]"
        return told(heading, names[heading[1:]]) if heading[1:] in names else heading

    rows = [line.split("\t") for line in lines[1:] if line != lines[0]]
    for row in rows:
        if at is not None and at < len(row) and row[at] in names:
            row[at] = told(row[at], names[row[at]])
    return "\n".join(map("\t".join, [[*map(plain, header)], *rows]))


def _from_phreeqc(block: str) -> str:
    """What follows SOLUTION_SPREAD, as a table under titles that give its defaults."""
    titles, rows = ["Units: mmol/kgw"], []
    for line in re.sub("#.*", "", block).splitlines()[1:]:
        option = re.fullmatch(r"\s*-?(units?|temp\w*|pH|dens\w*) +(\S+)\s*|\s*-[a-z].*", line, re.I)
        if option and option[1] and option[1].lower().startswith("unit"):
            titles[0] = f"Units: {option[2]}"
        elif option:
            titles += [f"{option[1]}: {option[2]}"] if option[1] else []
        elif re.fullmatch(r"\s*(END|[A-Z_]{5,}( .*)?)\s*", line):  # The next keyword.
            break
        elif line.strip():
            rows.append(line.split("\t"))
    header = [_PHREEQC_WORDS.get(word.strip(), word) for word in rows[0]] if rows else []
    return "\n".join([*titles, *map("\t".join, [header, *rows[1:]])])


def as_plain_table(text: str) -> str:
    """The text of a USGS or PHREEQC table as an ordinary one. Any other text is unchanged."""
    head = text[:1_000_000]
    if head.startswith("#") and _USGS_FORMATS.search(head):
        return _from_usgs(text)
    spread = re.split(r"(?im)^\s*SOLUTION_SPREAD\b", text if "_spread" in head.lower() else "")
    if len(spread) > 2:
        raise ValueError(
            "this PHREEQC file has several SOLUTION_SPREAD tables; give each its own file"
        )
    if len(spread) == 2:
        return _from_phreeqc(spread[1])
    if re.search(r"(?m)^\s*SOLUTION( [^,;\t]*)?\r?\n[ \t]*-?[\w()]+[ \t]+[^,;\t\n]+\r?\n", head):
        raise ValueError(
            "this is a PHREEQC input file of SOLUTION blocks, which are not a table; only its "
            "SOLUTION_SPREAD form can be read"
        )
    return text


def _key(cell: object) -> str:
    return " ".join(str(cell).split()).casefold()


def _new_heading(heading: str, meaning: str | None) -> str:
    if not meaning or not meaning.strip():
        return told(heading, IGNORED)
    if is_unit(meaning) and label(heading).quantity:
        return told(heading, f"{label(heading).quantity} {meaning}")
    is_qualifier = label(meaning).is_qualifier and not label(meaning).unknown
    if (
        (quantity(meaning) and not label(meaning).unknown)
        or role(meaning)
        or is_qualifier
        or identifies(meaning)
    ):
        return told(heading, meaning.strip())
    raise ValueError(
        f"{meaning!r}, given for the column {heading!r}, is not understood; write it like "
        "'Na (mg/L)', 'temperature (F)', 'sample', 'value' or 'identity', or leave it empty"
    )


def with_meanings(
    cells: NDArray[np.object_], columns: Mapping[str, str | None]
) -> NDArray[np.object_]:
    """The cells, with each heading that the caller has named replaced by what it is."""
    renamed = cells.copy()
    codes, distinct = pd.factorize(cells.ravel())
    keys = [_key(cell) for cell in distinct]
    for heading, meaning in columns.items():
        # An exact match comes first, since Na and NA can both be there.
        exact = np.flatnonzero(distinct == heading)
        wanted = exact if exact.size else [k for k, key in enumerate(keys) if key == _key(heading)]
        wanted = [
            *wanted,
            *(k for k, key in enumerate(keys) if key.endswith(f"[was {_key(heading)}]")),
        ]
        rows, places = np.nonzero(np.isin(codes, wanted).reshape(cells.shape))
        if not rows.size:
            near = get_close_matches(
                str(heading), [c for c in distinct[:5000] if isinstance(c, str)]
            )
            hint = f"; did you mean {' or '.join(map(repr, near))}?" if near else ""
            raise ValueError(f"no column is headed {heading!r}{hint}")
        # Headings run along the row of the first match, or down its column.
        in_line = (rows == rows[0]) | (places == places[0])
        renamed[rows[in_line], places[in_line]] = _new_heading(str(heading), meaning)
    return renamed
