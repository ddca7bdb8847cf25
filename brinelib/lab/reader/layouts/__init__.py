"""From a table of any shape to a `sheet`. Read that first, and then `choice` and `wide`.

A layout only rearranges. `transposed` turns its table into a wide one, and `frames` takes one from
memory. With one result to a row, `long_table` finds the columns, `grouping` the samples, and `long`
pivots them. `qualifiers` joins remarks such as "<" to their values, along rows or columns.
"""
