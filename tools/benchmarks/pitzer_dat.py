"""PHREEQC's pitzer.dat, read independently of our tables so that the tests can compare them."""

import re
from pathlib import Path

import phreeqc

_TEXT = (Path(phreeqc.__file__).parent / "databases" / "pitzer.dat").read_text(encoding="latin-1")
_TERMS = {"B0": "beta0", "B1": "beta1", "B2": "beta2", "C0": "cphi"}
_BASIS = {"B(OH)3": "B", "H4SiO4": "Si"}
_GAS_CONSTANT_LN10 = 8.3147 * 2.302585093  # PHREEQC's own R.

#: PHREEQC's names for minerals, where they are not ours.
MINERAL_NAMES = {
    "aphthitalite": "glaserite",
    "picromerite": "schoenite",
    "labile_salt": "labile_s",
    "silica": "sio2(a)",
}


def _lines(first: str, last: str) -> list[str]:
    block = _TEXT[_TEXT.index(f"\n{first}\n") : _TEXT.index(f"\n{last}")]
    lines = (part for line in block.splitlines() for part in line.split("#")[0].split(";"))
    return [line for line in lines if line.strip()][1:]


def _species(word: str) -> str:
    bare = re.sub(r"[+-]\d?$", "", word)
    return _BASIS.get(bare, bare)


def _six(words: list[str]) -> list[float]:
    return [*map(float, words), 0, 0, 0, 0, 0, 0][:6]


def pitzer_terms() -> dict[tuple[str, tuple[str, ...]], list[float]]:
    """The six coefficients of every term, by its name and its sorted species."""
    terms, term = {}, ""
    for line in _lines("PITZER", "GAS_BINARY_PARAMETERS"):
        if line.startswith("-"):
            term = _TERMS.get(line.strip("- \t"), line.strip("- \t").lower())
        else:
            words, count = line.split(), 3 if term in ("psi", "zeta") else 2
            terms[term, tuple(sorted(map(_species, words[:count])))] = _six(words[count:])
    return terms


def _constant(lines: list[str]) -> list[float]:
    """k0 to k5. An analytic expression overrides log_k, and an enthalpy is in kJ unless it says."""
    options = {line.split()[0].strip("-").lower()[:5]: line.split()[1:] for line in lines}
    if "analy" in options:
        return _six(options["analy"])
    enthalpy, *unit = options.get("delta", ["0"])
    slope = float(enthalpy) * (4184 if "kcal" in " ".join(unit) else 1000) / _GAS_CONSTANT_LN10
    return [float(options.get("log_k", ["0"])[0]) + slope / 298.15, 0, -slope, 0, 0, 0]


def _counts(side: str) -> dict[str, float]:
    parts = re.findall(r"(?:^|\s\+\s)\s*(?:([\d.]+)\s+)?(\S+)", side.strip())
    return {_species(name): float(count or 1) for count, name in parts}


def reactions() -> dict[str, tuple[dict[str, float], list[float]]]:
    """What each species is made of, or each phase (in lower case) releases, with its constant."""
    found = {}
    for block in (("SOLUTION_SPECIES", "PHASES"), ("PHASES", "PITZER")):
        lines = _lines(*block)
        starts = [k for k, line in enumerate(lines) if "=" in line]
        for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
            parts, whole = map(_counts, lines[start].split("="))
            if block[0] == "PHASES":
                parts, whole, name = whole, parts, lines[start - 1].split()[0].lower()
            else:
                name = next(iter(whole))
            for species, count in list(whole.items())[1:]:
                parts[species] = parts.get(species, 0) - count
            found[name] = parts, _constant(lines[start + 1 : end])
    return found


def charges() -> dict[str, int]:
    """The charge of every species in solution."""
    words = " ".join(line for line in _lines("SOLUTION_SPECIES", "PHASES") if "=" in line).split()
    signs = {word: re.search(r"(?<=[\w)])([+-])(\d?)$", word) for word in words}
    return {_species(word): int(s[1] + (s[2] or "1")) if s else 0 for word, s in signs.items()}
