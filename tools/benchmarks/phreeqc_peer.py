"""PHREEQC with pitzer.dat, driven by its fastest route. The tests use it as a referee too."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from phreeqc import Phreeqc

from brinelib.core.formulas import CHARGE
from tools.benchmarks.pitzer_dat import MINERAL_NAMES

Columns = dict[str, list[float]]
_ELEMENT = {"SO4": "S(6)"}
PROPERTIES = {
    "water_activity": 'ACT("H2O")',
    "osmotic_coefficient": "OSMOTIC",
    "density_kg_m3": "1000*RHO",
    "viscosity_mpa_s": "VISCOS",
    "conductivity_ms_cm": "SC/1000",
}


def ln_gamma_outputs(ions: Sequence[str]) -> dict[str, str]:
    """The BASIC expression for each ion's ln(gamma)."""
    signs = {1: "+", 2: "+2", -1: "-", -2: "-2"}
    return {ion: f'LG("{ion}{signs[CHARGE[ion]]}")*{np.log(10)}' for ion in ions}


def index_outputs(minerals: Sequence[str]) -> dict[str, str]:
    """The BASIC expression for each mineral's saturation index."""
    return {f"si_{name}": f'SI("{MINERAL_NAMES.get(name, name)}")' for name in minerals}


def _prepared(
    script: str, outputs: Mapping[str, str], with_ph: bool = False
) -> Callable[[], Columns]:
    """Load the database and define the output now, so that the returned call only computes."""
    engine = Phreeqc()
    engine.LoadBuiltInDatabase("pitzer.dat")
    engine.RunString(
        f"PITZER\n-MacInnes {with_ph}\nPRINT\n-reset false\nSELECTED_OUTPUT\n-reset false\n"
        f"USER_PUNCH\n-headings {' '.join(outputs)}\n10 PUNCH {', '.join(outputs.values())}\nEND\n"
    )

    def run() -> Columns:
        if engine.RunString(script):
            raise RuntimeError(engine.GetErrorString())
        return engine.GetSelectedOutput()

    return run


def solutions(
    molality: Mapping[str, ArrayLike], temperature_c: ArrayLike, outputs: Mapping[str, str]
) -> Callable[[], Columns]:
    """A call that speciates the brines in one block and returns `outputs` for each.

    Beside the ions, `molality` may hold ``pH`` and ``Alkalinity``. Then the scale is MacInnes's.
    """
    columns = {_ELEMENT.get(ion, ion): np.atleast_1d(m) for ion, m in molality.items()}
    spread = pd.DataFrame(columns).assign(temp=np.asarray(temperature_c))
    spread.insert(0, "Number", range(1, len(spread) + 1))
    table = spread.to_csv(sep="\t", index=False, float_format="%.12g")
    return _prepared(f"SOLUTION_SPREAD\n-units mol/kgw\n{table}END\n", outputs, "pH" in columns)


def evaporation(
    molality: Mapping[str, float],
    minerals: Sequence[str],
    water_kg: ArrayLike,
    log_pco2: float = -3.4,
) -> Callable[[], Columns]:
    """A call that evaporates 1 kg of water in steps, leaving `water_kg` after each."""
    ions = "".join(f"{_ELEMENT.get(ion, ion)} {m}\n" for ion, m in molality.items())
    phases = "".join(f"{name} 0 0\n" for name in minerals)
    if "HCO3" in molality:
        ions = ions.replace("HCO3", "pH 8\nAlkalinity")
        phases += f"CO2(g) {log_pco2} 10\n"
    steps = "\n".join(f"{moles:.12g}" for moles in -np.diff(water_kg, prepend=1) / 0.018016)
    script = (
        f"SOLUTION 1\n-units mol/kgw\n{ions}EQUILIBRIUM_PHASES 1\n{phases}"
        f"REACTION 1\nH2O -1\n{steps}\nINCREMENTAL_REACTIONS true\nEND\n"
    )
    outputs = {"water_kg": 'TOT("water")', "water_activity": 'ACT("H2O")', "ph": '-LA("H+")'}
    return _prepared(
        script, outputs | {name: f'EQUI("{name}")' for name in minerals}, "HCO3" in molality
    )
