"""The ions, the salts that they form, and the ways in which people write them."""

import re
import unicodedata
from functools import lru_cache
from math import gcd
from typing import NamedTuple

from brinelib.core.tables import read_table

_TABLE = read_table("models/ions")
#: The charge of every species, those that only speciation makes included.
CHARGE: dict[str, int] = _TABLE["charge"].to_dict()
#: The English name of each solute that an analysis may give.
ION_NAME: dict[str, str] = _TABLE["name"].dropna().to_dict()
#: Solutes that seldom make up much of a brine, and whose parameters cover only small amounts.
MINOR_IONS = ("NO3", "NH4", "F", "Fe", "Mn", "B", "Si")


class Salt(NamedTuple):
    """One cation and one anion, with the number of each in the formula."""

    cation: str
    anion: str
    cations: int
    anions: int

    @property
    def ions(self) -> int:
        """Ions released per formula unit, ν."""
        return self.cations + self.anions

    @property
    def charge_product(self) -> int:
        """The size of the product of the two charges."""
        return -CHARGE[self.cation] * CHARGE[self.anion]

    @property
    def strength(self) -> float:
        """Ionic strength of a 1 mol/kg solution."""
        return self.ions * self.charge_product / 2


def _all_salts() -> dict[str, Salt]:
    def written(ion: str, count: int) -> str:
        if count == 1:
            return ion
        return f"({ion}){count}" if ion[-1].isdigit() else f"{ion}{count}"

    salts = {}
    for cation in ION_NAME:
        for anion in ION_NAME:
            plus, minus = CHARGE[cation], CHARGE[anion]
            if plus > 0 > minus:
                salt = Salt(cation, anion, -minus // gcd(plus, minus), plus // gcd(plus, minus))
                salts[written(cation, salt.cations) + written(anion, salt.anions)] = salt
    return salts


SALTS = _all_salts()
FORMULA = {(salt.cation, salt.anion): name for name, salt in SALTS.items()}

#: Molar mass of every ion and salt, kg/mol.
MOLAR_MASS: dict[str, float] = (_TABLE["molar_mass_g_mol"].dropna() / 1000).to_dict()
MOLAR_MASS.update(
    {
        name: salt.cations * MOLAR_MASS[salt.cation] + salt.anions * MOLAR_MASS[salt.anion]
        for name, salt in SALTS.items()
    }
)


@lru_cache(maxsize=1024)
def _plain(text: str) -> str:
    """Lower case, with superscripts and subscripts brought down, and no spaces or brackets."""
    return re.sub(r"[\s()^]", "", unicodedata.normalize("NFKC", text).replace("−", "-").lower())


def _spellings() -> dict[str, str]:
    spellings = {_plain(salt): salt for salt in SALTS}
    for ion in ION_NAME:
        sign, size = "+" if CHARGE[ion] > 0 else "-", abs(CHARGE[ion])
        for ending in ("", sign * size, f"{sign}{size}", f"{size}{sign}") if size else ("",):
            spellings[_plain(ion + ending)] = ion
        spellings[_plain(ION_NAME[ion])] = ion
    return spellings | {"sio2": "Si", "sulphate": "SO4"}


_SPELLINGS = _spellings()
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def formula_of(written: object) -> str | None:
    """The package's own name for an ion or a salt, or None. A charge must be the right one.

    >>> [formula_of(written) for written in ("Mg+2", "so4", "SO₄²⁻", "nacl", "Mg+")]
    ['Mg', 'SO4', 'SO4', 'NaCl', None]
    """
    return _SPELLINGS.get(_plain(str(written)))


def typeset(formula: str) -> str:
    """A formula with its counts as subscripts.

    >>> typeset("Na2CO3·10H2O")
    'Na₂CO₃·10H₂O'
    """
    return re.sub(r"(?<=[A-Za-z)])\d+", lambda count: count[0].translate(_SUBSCRIPTS), formula)
