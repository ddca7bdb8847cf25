import numpy as np
import pytest
from chemicals.elements import molecular_weight, nested_formula_parser
from hypothesis import given
from hypothesis import strategies as st

from brinelib.core import ions, scales

brines = st.dictionaries(st.sampled_from(list(ions.ION_NAME)), st.floats(1e-6, 6), min_size=1)


def test_every_salt_is_neutral_and_weighs_what_its_formula_says():
    for name in ions.SALTS:
        assert ions.charge_balance_pct(ions.dissociate({name: 1})) == 0
        grams = molecular_weight(nested_formula_parser(name))
        assert 1000 * ions.MOLAR_MASS[name] == pytest.approx(grams, rel=1e-4)


@given(brines, st.floats(1000, 1400))
def test_every_scale_converts_back(molality, density):
    molonity = scales.molonity_from_molality(molality)
    molarity = {ion: n * density / 1000 for ion, n in molonity.items()}
    recipe, salinity = scales.mass_fractions(molality), scales.salinity_g_kg(molality)
    assert scales.molality_from_molonity(molonity) == pytest.approx(molality)
    assert scales.molality_from_molarity(molarity, density) == pytest.approx(molality)
    assert scales.molality_from_salinity(recipe, salinity) == pytest.approx(molality)


def test_impossible_amounts_are_refused():
    with pytest.raises(ValueError, match="no water"):
        scales.molality_from_molonity({"NaCl": np.array([1, 18])})
    with pytest.raises(ValueError, match="density_kg_m3 must be at least 100"):
        scales.molality_from_molarity({"NaCl": 1}, 1.04)  # In kg/L by mistake.
