"""From users' files and frames to checked arrays.

Nothing here is part of the method. Read in this order:

1. ``remedies``: refusals that suggest only the arguments that work.
2. ``cells`` and ``markers``: one cell as text, a number or a missing value.
3. ``time_zones``: times with a zone as local times.
4. ``date_formats``: the one parser of dates, as people write them.
5. ``dates``: the calendar of the data, and other series aligned with it.
6. ``layouts``: the names and the observations in a grid of cells.
7. ``text_rows`` and ``files``: a text, Excel, Stata or Parquet file as such a grid.
8. ``date_columns``: the columns that hold the dates, and each row's date.
9. ``tables``: ``read_table``, which joins the last three.
10. ``frames``: DataFrames, polars frames and arrays as numbers, names and dates.
11. ``surprises``: from announcements to a proxy at the VAR's frequency (chapter 14).
12. ``names`` and ``signs``: the variables that a user means, and the signs that name shocks.
13. ``inputs``: the checks behind ``SVAR``, and the arrays that pass them.
14. ``dummies``: dummies for the dates that a user names (chapter 19).
15. ``sources`` and ``studies``: finding or downloading the files of the book's studies, and
    reading them.
"""
