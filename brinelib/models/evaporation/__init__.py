"""The minerals that a water leaves as it dries. Read its parts in this order.

1. `feed` balances the water's charge, and picks the minerals that may form.
2. `system` writes those minerals, and any reactions in solution, as matrices.
3. `equilibrium` solves one point: a brine and a given set of solids, with some water gone.
4. `path` steps from point to point, and finds exactly where each mineral comes and goes.
5. `run` is the public function, which follows the path to its end and makes the tables.
"""

from brinelib.models.evaporation.run import Evaporation, evaporate

__all__ = ["Evaporation", "evaporate"]
