"""From bytes to rectangles of cells. Read `grid` first.

`usgs` and `phreeqc` unpack tables in disguise, and `flags` puts in what the caller says.
"""
