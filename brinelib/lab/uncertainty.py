"""Error bars: how far each result moves when the analysis is repeated with random errors."""

import warnings
from functools import cache

import numpy as np

from brinelib.core.arrays import Columns, Floats
from brinelib.core.threads import one_blas_thread
from brinelib.lab.notes import Notes
from brinelib.lab.properties import properties
from brinelib.lab.waters import Waters
from brinelib.models.pitzer.parameters import ParameterSet

TRIALS = 128


@cache
def _errors(inputs: int) -> Floats:
    """Seeded normal errors, one row an input. All samples get the same, so each stands alone.

    They come in opposite pairs, rescaled to have no correlation and a variance of exactly 1.
    A result that is linear in its inputs then gets its exact deviation from these few trials.
    """
    half = np.random.default_rng(0).standard_normal((inputs, TRIALS // 2))
    errors = np.hstack([half, -half])
    with one_blas_thread():
        return np.linalg.solve(np.linalg.cholesky(errors @ errors.T / TRIALS), errors)


def deviations(
    waters: Waters, recovery: float, chosen: ParameterSet, amount_pct: float, ph_units: float
) -> Columns:
    """The standard deviation of every input and property, by its column's name."""
    given = {f"molality_{ion}": m for ion, m in waters.molality.items()} | waters.carbonate
    # A log-normal error has the deviation that was asked for, and cannot make an amount negative.
    width = np.sqrt(np.log1p((amount_pct / 100) ** 2))
    trials = {
        name: (
            x[:, None] + ph_units * error
            if name == "ph"
            else x[:, None] * np.exp(width * error - width**2 / 2)
        ).ravel()
        for (name, x), error in zip(given.items(), _errors(len(given)), strict=True)
    }
    perturbed = Waters(
        molality={ion: trials[f"molality_{ion}"] for ion in waters.molality},
        t=waters.t.repeat(TRIALS),
        stated_density=waters.stated_density.repeat(TRIALS),
        usable=waters.usable.repeat(TRIALS),
        carbonate={name: trials[name] for name in waters.carbonate},
        refuted=np.broadcast_to(waters.refuted, waters.t.shape).repeat(TRIALS),
    )
    unread = Notes(len(perturbed.t))

    spread = {}
    for name, values in (trials | properties(perturbed, recovery, chosen, unread)).items():
        by_sample = values.reshape(-1, TRIALS)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # Rows of NaN.
            deviation = np.nanstd(by_sample, axis=1)
        is_sound = (np.isnan(by_sample).mean(axis=1) < 0.1) & np.isfinite(deviation)
        spread[name] = np.where(is_sound, deviation, np.nan)
    return spread
