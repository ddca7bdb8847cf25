"""What goes into an evaporation: a water whose charge balances, and the minerals allowed."""

from collections.abc import Iterable

from brinelib.core.arrays import Floats, choice
from brinelib.core.formulas import CHARGE
from brinelib.models.minerals import minerals_of

_MAJOR_CARBONATE = 0.10  # Of the anion charge.
_ROUNDING = 0.01  # Of the anion charge: the most that sulfate is trimmed when Cl cannot balance.
_SYNONYMS = {"astrakhainite": "bloedite", "glaserite": "aphthitalite", "schoenite": "picromerite"}


def prepared_feed(molality: dict[str, Floats]) -> tuple[dict[str, float], list[str]]:
    """Leave out carbonate and balance the charge on Cl, saying what changed."""
    if any(m.size != 1 for m in molality.values()):
        raise ValueError("evaporate takes one water at a time, so each molality is one number")
    feed, notes = {ion: m.item() for ion, m in molality.items() if m.item() > 0}, []
    anions = -sum(CHARGE[ion] * m for ion, m in feed.items() if CHARGE[ion] < 0)
    left_out = {ion: feed.pop(ion) for ion in ("HCO3", "CO3") if ion in feed}
    if left_out:
        part = -sum(CHARGE[ion] * m for ion, m in left_out.items()) / anions
        if part > _MAJOR_CARBONATE:
            raise ValueError(
                f"carbonate (HCO3 and CO3) is {part:.0%} of the anion charge; it is not modelled, "
                f"so a water with more than {_MAJOR_CARBONATE:.0%} cannot be evaporated"
            )
        listed = " and ".join(f"{m:.3g} mol/kg of {ion}" for ion, m in left_out.items())
        notes.append(
            f"carbonate is not modelled: left out {listed} ({part:.1%} of the anion charge)"
        )

    excess = sum(CHARGE[ion] * m for ion, m in feed.items())
    if abs(excess) <= 1e-13 * anions:
        return feed, notes
    before = feed.pop("Cl", 0.0)
    after = max(before + excess, 0.0)
    if after != before and abs(excess) > 1e-9 * anions:
        notes.append(
            f"charge balanced on Cl, by {after - before:+.3g} mol/kg (from {before:.5g} to "
            f"{after:.5g})"
        )
    if after:
        feed["Cl"] = after
    elif (surplus := -(before + excess)) > 0:
        if surplus > min(_ROUNDING * anions, feed.get("SO4", 0.0)):
            raise ValueError(
                "the charge cannot be balanced on Cl: the other anions exceed the cations"
            )
        feed["SO4"] -= surplus / 2
        notes.append(f"with no Cl to remove, charge balanced on SO4, by {-surplus / 2:+.3g} mol/kg")
    return feed, notes


def allowed_minerals(
    minerals: Iterable[str] | None, ions: Iterable[str], parameters: str
) -> list[str]:
    """Those of the minerals asked for, or of all, that the ions can form."""
    possible = minerals_of(list(ions), parameters)
    if minerals is None:
        return possible
    known = minerals_of(CHARGE, parameters)
    names = [str(name).lower() for name in ([minerals] if isinstance(minerals, str) else minerals)]
    chosen = {choice(_SYNONYMS.get(name, name), known, "mineral") for name in names}
    return [name for name in possible if name in chosen]
