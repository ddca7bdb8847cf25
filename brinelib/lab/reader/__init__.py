"""The sheet reader: from a file, as a laboratory saved it, to a table of molalities.

Each stage takes what the last one made, and makes something new. None changes its input.

1. `grid`: bytes become rectangles of cells. `dialects` turns USGS and PHREEQC files into plain
   ones, and applies the caller's own words for any heading.
2. `layout`: the table is found in a grid, and becomes a `sheet`: one row a sample, its headings
   interpreted. `long_layout` does this for one result to a row, and `qualifiers` joins a column of
   remarks such as "<" to its values.
3. `numbers`: cells become numbers, one column for each quantity, in the units of `units`.
4. `molalities`: the only chemistry. Alkalinity is shared out, and amounts go on one scale.

`samples` runs the stages, and `frames` enters a DataFrame at the third. They all ask `headings`
what a heading means, and `cells` what a cell holds. A new spelling or unit is a row in a table
under ``data/sheets``.
"""

from brinelib.lab.reader.samples import read_samples

__all__ = ["read_samples"]
