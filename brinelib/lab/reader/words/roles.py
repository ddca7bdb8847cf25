"""What a column or a row that holds no measurement is for."""

import re
from collections.abc import Iterable, Sequence

from brinelib.lab.reader.words.headings import Heading, heading_of, is_unit, label, quantity
from brinelib.lab.reader.words.labels import QUALIFIER_WORDS
from brinelib.lab.reader.words.vocabulary import has_word, squashed, words_of

#: The roles that set one sample apart from the next.
SAMPLING = ("sample", "date", "time", "depth")

_OF_A_RESULT = words_of("of a result") | words_of("comment")
_GENERAL = words_of("general")
_ROLES = words_of("role")
_IDENTITY = words_of("identity")
_COORDINATES = [word for word, meaning in _IDENTITY.items() if meaning == "coordinate"]


def _role_word(heading: object) -> str:
    return squashed(re.sub(r"[(\[].*[)\]]", "", heading_of(heading).name[:200]))


def role(heading: object) -> str:
    """What a column that holds no measurement is for: ``"sample"``, ``"unit"`` and so on."""
    word = _role_word(heading)
    return _ROLES.get(word, "qualifier" if word in QUALIFIER_WORDS else "")


def is_no_sample(name: object) -> bool:
    """Whether a row's name may be that of a limit or a summary, or the caller has left it out."""
    return heading_of(name).is_left_out or role(name) in ("limit", "summary")


def is_general(text: object) -> bool:
    """Whether a text speaks of many analytes, as "Trace metals (µg/L)" does, and not of one."""
    found = label(text)
    return not (found.quantity or found.unknown) or has_word(str(text), _GENERAL)


def may_be_footnote(heading: Heading) -> bool:
    """Whether an analyte without a value may be text instead, as even "Sulfate as S" may."""
    if heading.is_left_out or is_unit(heading.unit):
        return False
    return not quantity(heading) or bool(label(heading).basis and not label(heading).unit)


def is_blank(cells: Iterable[object]) -> bool:
    """Whether a column is empty, or was so before an export."""
    return all(str(cell).strip() in ("", "-", "NA", "NULL") for cell in cells)


def role_columns(headings: list[Heading], columns: Sequence[Iterable[object]]) -> dict[str, int]:
    """The column for each `role`: the caller's choice, or else the first in the table of words.

    Of several that are headed as names, an empty one comes last.
    """
    spellings = list(_ROLES)

    def rank(k: int) -> tuple[bool, bool, int]:
        has_no_names = role(headings[k]) == "sample" and is_blank(columns[k])
        return not headings[k].by_caller, has_no_names, spellings.index(_role_word(headings[k]))

    with_roles = [k for k, heading in enumerate(headings) if _role_word(heading) in _ROLES]
    best: dict[str, int] = {}
    for k in sorted(with_roles, key=rank):
        best.setdefault(role(headings[k]), k)
    return best


def identifies(heading: object) -> bool:
    """Whether a column says where or when a sample was taken. "Y (ppm)" is yttrium."""
    if role(heading) in SAMPLING:
        return True
    return has_word(heading_of(heading).name, _IDENTITY) and not label(heading).unit


def is_of_a_result(heading: Heading) -> bool:
    """Whether a heading speaks of how a result was got: its method, its limit, its laboratory."""
    if role(heading) == "sample" or has_word(heading.name, ["depth", "point"]):
        return False
    return has_word(heading.name, _OF_A_RESULT)


def is_coordinate(heading: object) -> bool:
    """Whether a column is headed as a latitude, an easting or the like."""
    return not role(heading) and has_word(heading_of(heading).name, _COORDINATES)


def is_notes(heading: object) -> bool:
    """Whether a column holds the user's own notes."""
    return heading_of(heading).name.casefold() == "notes"
