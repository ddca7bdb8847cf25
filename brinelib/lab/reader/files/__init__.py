"""From bytes to rectangles of cells. Read `grid` first.

`dialects` and `phreeqc` unpack USGS and PHREEQC files, and `flags` puts in what the caller says.
"""
