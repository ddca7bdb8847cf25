"""What there is to say of each sample, and which cannot be analysed."""

import numpy as np

from brinelib.core.arrays import Mask
from brinelib.lab.notes import SEPARATOR, Notes, Remark
from brinelib.lab.reader.layouts.sheet import Sheet
from brinelib.lab.reader.values import stored
from brinelib.lab.reader.values.readings import Reading
from brinelib.lab.reader.words.cells import Kind
from brinelib.lab.reader.words.labels import MAIN_IONS
from brinelib.lab.sample_table import UNREAD
from brinelib.models import laliberte

_NO_IONS = "no ion has a value"
_NO_WATER = "the ions leave too little water; check the units and the density"


def row_notes(
    sheet: Sheet,
    readings: dict[str, Reading],
    remarks: list[Remark],
    has_water: Mask,
    has_callers_temperature: Mask,
) -> tuple[Notes, Mask]:
    """Every row's notes, and which rows can be analysed."""
    has_ions = np.zeros_like(has_water)
    spoilt = np.zeros_like(has_water)
    for ion in readings.keys() & MAIN_IONS:
        has_ions |= readings[ion].kinds != Kind.MISSING
    for remark in remarks:
        spoilt |= remark.where & remark.fatal
    usable = has_ions & has_water & ~spoilt

    notes = stored.earlier_notes(sheet, has_ions, has_callers_temperature)
    for remark in sorted(remarks, key=lambda remark: not remark.fatal):  # What cost a row is first.
        text = (UNREAD if remark.fatal else "") + remark.text.replace(SEPARATOR, ": ")
        notes.add(remark.where, text, remark.values, lasting=not remark.fatal)
    notes.add(~has_ions & ~spoilt & ~stored.rows_saying(sheet, UNREAD), UNREAD + _NO_IONS)
    notes.add(has_ions & ~spoilt & ~has_water, UNREAD + _NO_WATER)

    ions = [ion for ion in laliberte.IONS if ion in readings and ion in (*MAIN_IONS, "NO3")]
    for kind, words in ((Kind.NOT_DETECTED, "not detected"), (Kind.MISSING, "missing")):
        members = {ion: usable & (readings[ion].kinds == kind) for ion in ions}
        notes.add_list(f"{words}, so taken as zero: {{}}", members, lasting=True)
    if "temperature" in readings:
        is_blank = np.isnan(readings["temperature"].values)
        notes.add(usable & is_blank & ~has_callers_temperature, stored.NO_TEMPERATURE, lasting=True)
    return notes, usable
