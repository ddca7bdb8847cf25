"""The sheet reader: from a file, as a laboratory saved it, to a table of molalities.

Start at `samples.read_file`, which runs the stages in order. There is a folder for each, and each
imports only from those above it here. None changes its input.

words     what a heading or a cell says
files     bytes become rectangles of cells
layouts   a table of any shape is rearranged into a `Sheet`, with a sample to a row
values    the sheet becomes molalities, by rules that are the same for every layout

`report` then words the messages and ``--explain``.
"""

from brinelib.lab.reader.samples import read_samples

__all__ = ["read_samples"]
