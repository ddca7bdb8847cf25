"""The picture that belongs to no chapter: where the papers sit."""

import numpy as np
from matplotlib.figure import Figure

from brinelib.book import figure, printed_table
from brinelib.book.brines import saltworks_brines
from brinelib.core.scales import salinity_g_kg, solute_mass
from brinelib.core.style import BLACK, BLUE, GREEN, ORANGE, PURPLE, RED
from brinelib.models.bittern_activity import pair_salts


def territory() -> Figure:
    """Each paper's data on axes of salinity and temperature."""
    fig, (whole, near) = figure(2, height=5.6, height_ratios=[3, 2])
    table2, nitrates = printed_table("quenot", 2), printed_table("alvarez", 1)
    grid = np.meshgrid(table2["salinity"], table2.columns[1:].astype(float))
    saltworks = salinity_g_kg(saltworks_brines())
    # As salts, which leaves out the chloride that no cation balances, as chapter 3 does.
    bitterns = 1000 * solute_mass(pair_salts(printed_table("lychnos", 4)))
    hot = 1000 * nitrates["salt_fraction"], nitrates["temperature_k"] - 273.15

    whole.plot(*map(np.ravel, grid), ".", color=BLUE, label="1. Saline water (Quénot)")
    whole.plot(
        saltworks,
        np.full_like(saltworks, 25),
        "s",
        color=ORANGE,
        ms=4,
        label="2. A saltworks (Vančina)",
    )
    whole.plot(
        bitterns, np.full_like(bitterns, 25), "D", color=GREEN, ms=4, label="3. Bitterns (Lychnos)"
    )
    whole.plot([0, 417], [25, 25], color=PURPLE, zorder=1, label="4. Least work (Mistry)")
    whole.plot(*hot, "^", color=RED, ms=4, label="5. Nitrates (Álvarez)")
    whole.set(ylabel="Temperature (°C)", xlabel="Salinity (g per kg of solution)", xlim=(-15, 1000))
    whole.legend(loc="upper left")

    near.plot(table2["salinity"], [1] * len(table2), "o", color=BLUE)
    near.plot(saltworks, np.full_like(saltworks, 2), "s", color=ORANGE)
    near.plot(bitterns, np.full_like(bitterns, 3), "D", color=GREEN)
    near.plot([0, 417], [4, 4], color=PURPLE, lw=4)
    for salinity, name in ((35, "the sea"), (264, "saturated NaCl")):
        near.axvline(salinity, color=BLACK, ls=":", lw=1)
        near.text(salinity + 4, 0.5, name, size=9, va="center")
    near.set(title="Close-up at 25 °C", xlabel="Salinity (g per kg of solution)", ylabel="Chapter")
    near.set(yticks=[1, 2, 3, 4], ylim=(4.5, 0.2))
    return fig
