"""From a laboratory's sheet to answers.

`reader` makes a table of molalities, and `waters` hands it on in batches, speciated where it has a
pH. `properties` computes one batch, `uncertainty` repeats that with perturbed analyses, and
`analysis` gathers the results. `scale` finds the recovery at which each scale forms. `notes` holds
what to doubt about each row, and `sample_table` knows the layout of all these tables. `cli` is the
command: `arguments` and `selection` say what is wanted, and `screen`, `output` and `plots` show it.
"""
