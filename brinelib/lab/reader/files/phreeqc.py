"""The SOLUTION_SPREAD table of a PHREEQC input file.

SOLUTION_SPREAD
-units mg/l                       options, which become titles
Number  pH   Na      S(6)         headings
             charge  as SO4       subheadings, which become a row of units
1       7.1  46      96
END                               any keyword ends the table
"""

import re
from collections.abc import Iterator
from typing import Any

from brinelib.lab.reader.words.cells import Kind, is_number, kind_of
from brinelib.lab.reader.words.headings import Heading, is_unit, quantity
from brinelib.lab.reader.words.vocabulary import listed, words_of

_SPREAD = re.compile(r"^[ \t]*SOLUTION_SPREAD\b", re.IGNORECASE | re.MULTILINE)
_BLOCK = re.compile(r"(?m)^\s*SOLUTION( [^,;\t]*)?\r?\n[ \t]*-?[\w()]+[ \t]+[^,;\t\n]+\r?\n")
_KEYWORDS = words_of("phreeqc keyword")
# A shortened option is the first of these that starts so.
_OPTIONS = ("temperature", "density", "units", "redox", "pH", "pe", "water", "pressure")
_USED_OPTIONS = ("temperature", "density", "units", "pH")
_MEANINGS = {"Si": "SiO2", "S": "S(6)", "C": "C(4)"}  # As that program weighs them.
_CACO3_G_MOL = 100.087


def _lines(text: str) -> Iterator[str]:
    """The lines without their comments. A semicolon ends a line, and a backslash continues one."""
    text = re.sub(r"\r\n?", "\n", text)
    text = re.sub(r"\\[ \t]*\n", "", re.sub("#.*", "", text))
    return (line for line in re.split("[;\n]", text) if line.strip())


def _is_keyword(line: str) -> bool:
    """Whether a line starts the next block. One with tabs between its values is a sample."""
    first_word = line.split()[0].lower()
    if first_word not in _KEYWORDS:
        return False
    return "_" in first_word or line.strip().count("\t") == 0 or len(line.split()) <= 2


def _option(line: str) -> tuple[str, str] | None:
    """The name and value on a line such as "-temp 60", "-t 60" or "units mg/l"."""
    word, *values = line.split()
    has_dash = bool(re.match("-[a-zA-Z]", word))
    word = word.lower().removeprefix("-")
    name = next((name for name in _OPTIONS if word and name.lower().startswith(word)), "")
    if has_dash:
        is_option = bool(name) or word.startswith(("iso", "unc")) or "\t" not in line.strip()
        return (name, " ".join(values)) if is_option else None
    # Without its dash it could be a heading, so it must be spelt out and have one fitting value.
    is_spelt_out = word in (name.lower(), "temp", "dens", "unit", "press")
    if not is_spelt_out or len(values) != 1:
        return None
    fits = name == "redox" or values[0].lower() == "ppt" or is_unit(values[0].lower())
    return (name, values[0]) if fits or is_number(values[0]) else None


def _plain_unit(word: str) -> str:
    return "g/kg" if word.lower() == "ppt" else word


def _plain_basis(formula: str, heading: Heading | str) -> str:
    """A basis in our words. PHREEQC weighs CaCO3 by the mole, but for alkalinity by the half."""
    is_half = bool(re.fullmatch(r"Ca0?\.5\(CO3\)0?\.5", formula))
    if is_half or (formula == "CaCO3" and quantity(heading) == "alkalinity"):
        return f"gfw {_CACO3_G_MOL / 2}"
    if formula == "CaCO3":
        return f"gfw {_CACO3_G_MOL}"
    if not is_unit(f"as {formula}"):
        raise ValueError(
            f"the formula {formula!r} under {str(heading)!r} is not known; in its place, write "
            "gfw and its formula weight"
        )
    return f"as {formula}"


def _subheading(cell: str, heading: Heading | str) -> tuple[str, str]:
    """The unit and basis in a subheading, and the rest, which asks PHREEQC to adjust the value.

    mg/l as SO4 charge  ->  "mg/l as SO4", "charge"
    gfw 61              ->  "gfw 61", ""
    CO2(g) -3.5         ->  "", "CO2(g) -3.5"
    """
    words = cell.split()
    unit = []
    if words and ("/" in words[0] or words[0].lower().startswith("pp")) and "(" not in words[0]:
        unit.append(_plain_unit(words.pop(0)))
    if len(words) > 1 and words[0].lower() == "as":
        unit.append(_plain_basis(words[1], heading))
        words = words[2:]
    elif len(words) > 1 and words[0].lower() in ("gfw", "gfm"):
        unit.append(f"gfw {words[1]}")
        words = words[2:]
    return " ".join(unit), " ".join(words)


def _are_subheadings(row: list[str], header: list[Any]) -> bool:
    """Whether a row has words where a sample would have values."""
    cells = [cell for cell, heading in zip(row, header, strict=False) if quantity(heading)]
    kinds = set(map(kind_of, cells))
    is_unnamed = quantity(header[0]) != "" or not is_number(row[0])
    return is_unnamed and kinds <= {Kind.MISSING, Kind.UNREADABLE} and Kind.UNREADABLE in kinds


def _row_of_units(row: list[str], header: list[Any]) -> tuple[list[str], list[str]]:
    """The subheadings as plain units, and a message if any asked for more than that."""
    units = []
    adjusted = []
    for cell, heading in zip(row, header, strict=False):
        unit, request = _subheading(cell, heading) if quantity(heading) else ("", "")
        units.append(unit)
        if request:
            adjusted.append(f"{heading} {request}")
    if not adjusted:
        return units, []
    return units, [f"took values as typed that PHREEQC would adjust: {listed(adjusted)}"]


def _with_defaults(row: list[str], header: list[Any], options: dict[str, str]) -> list[str]:
    """A sample, with an option's value wherever its own temperature, pH or density is blank."""
    padded = row + [""] * (len(header) - len(row))
    for k, heading in enumerate(header):
        padded[k] = padded[k] or options.get(quantity(heading), "")
    return padded


def _split(text: str) -> tuple[dict[str, str], list[list[str]]]:
    """The options that matter here and the rows, from what follows the keyword."""
    options = {"units": "mmol/kgw"}
    rows: list[list[str]] = []
    for line in _lines(text):
        if _is_keyword(line):
            break
        option = _option(line)
        if option is None:
            rows.append([cell.strip() for cell in line.split("\t")])
            continue
        name, value = option
        if name in _USED_OPTIONS and value:
            if any(is_number(cell) for row in rows for cell in row):
                raise ValueError(f"the option {line.strip()!r} follows some samples; put it first")
            options[name] = _plain_unit(value.split()[0])
    return options, rows


def spread_rows(text: str) -> tuple[list[list[Any]], list[str]] | None:
    """The table as ordinary rows under titles, and any messages. For any other text, None."""
    head = text[:1_000_000]
    if not ("_spread" in head.lower() and _SPREAD.search(head)):
        if _BLOCK.search(head):  # It gives a water as a block, with a line for each element.
            raise ValueError(
                "this is a PHREEQC input file of SOLUTION blocks, which are not a table; only its "
                "SOLUTION_SPREAD form can be read"
            )
        return None
    before, *tables = _SPREAD.split(text)
    if len(tables) > 1:
        raise ValueError(
            "this PHREEQC file has several SOLUTION_SPREAD tables; give each its own file"
        )
    options, rows = _split(re.sub(r"^[^;\r\n]*", "", tables[0]))
    if not rows:
        raise ValueError("the SOLUTION_SPREAD table is empty")
    header = [Heading(word, _MEANINGS[word]) if word in _MEANINGS else word for word in rows[0]]
    samples = rows[1:]
    units: list[str] = []
    messages: list[str] = []
    if samples and _are_subheadings(samples[0], header):
        units, messages = _row_of_units(samples.pop(0), header)
    samples = [_with_defaults(row, header, options) for row in samples]

    in_header = set(map(quantity, header))
    titles = [[f"{name}: {value}"] for name, value in options.items() if name not in in_header]
    other_lines = _lines(f"{before}\n{tables[0]}")
    blocks = [line.strip() for line in other_lines if re.match(r"(?i)\s*solution\b", line)]
    blocks = list(filter(_is_keyword, blocks))
    if blocks:
        messages.append(f"SOLUTION blocks are not read: {listed(blocks)}")
    return [*titles, header, units, *samples], messages
