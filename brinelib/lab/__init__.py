"""From a laboratory's sheet to answers, in three jobs.

To follow a sheet, start at `command.cli.main`, or at `reader.read_samples` and `analysis.analyze`.

Read
    `reader` makes a table of molalities. `sample_table` knows the layout of that table and of the
    results, and `notes` holds what to doubt about each row.
Compute
    `waters` hands the table on in batches, speciated where it has a pH. `properties` computes one
    batch, `uncertainty` repeats that with perturbed analyses, and `analysis` gathers the results.
    `scale` finds the recovery at which each scale forms.
Present
    `plots` draws the results, and `command` is the ``brinelib`` command: its arguments, its
    terminal and its files.
"""

import sys

from brinelib.lab.command import arguments, cli, output, screen, selection

# Programs also import the command's modules from here, as in ``brinelib.lab.cli``.
for _module in (arguments, cli, output, screen, selection):
    sys.modules[_module.__name__.replace(".command.", ".")] = _module
