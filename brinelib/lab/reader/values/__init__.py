"""From a sheet to molalities, whatever its layout was. Read the first module of each step first.

1. `columns`: which rows are samples, and what each column is for. `stored` knows our own tables.
2. `numbers`: `readings` of each column, in the `units` that it or the `titles` give. `rivals`
   chooses among several for one quantity, and `hints` finds the flag that would mend one.
3. `molalities`: alkalinity is shared out, amounts go on one scale, and each row gets its notes.
"""
