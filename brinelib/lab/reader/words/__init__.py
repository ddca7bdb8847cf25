"""What a heading or a cell says. Read `headings` first, then `roles` and `cells`.

`headings` asks `labels`, which knows the `vocabulary` and the `unit_words`. A new spelling or unit
is a row in a table under ``data/sheets``.
"""
