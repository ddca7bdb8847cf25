"""Properties of brines, from models checked against the papers that published them."""

from brinelib.core.ranges import RangeWarning
from brinelib.lab.analysis import analyze
from brinelib.lab.reader import read_samples
from brinelib.lab.scale import scale_limits
from brinelib.models.carbonate import Speciation, speciate
from brinelib.models.conductivity import conductivity_ms_cm
from brinelib.models.evaporation import Evaporation, evaporate
from brinelib.models.laliberte import density_kg_m3
from brinelib.models.minerals import saturation_indices
from brinelib.models.pitzer import Activity, activity
from brinelib.models.separation import least_work
from brinelib.models.viscosity import viscosity_mpa_s

__version__ = "0.2.0"
__all__ = [
    "Activity",
    "Evaporation",
    "RangeWarning",
    "Speciation",
    "__version__",
    "activity",
    "analyze",
    "conductivity_ms_cm",
    "density_kg_m3",
    "evaporate",
    "least_work",
    "read_samples",
    "saturation_indices",
    "scale_limits",
    "speciate",
    "viscosity_mpa_s",
]
