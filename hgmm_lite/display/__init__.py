"""Plots, sliders, LaTeX and text, drawn from plain tables (chapter 17).

Read in this order:

1. ``colors``: each estimator's colour and name; ``captions``: the variables' titles and units.
2. ``summary``: tables and notes as text or HTML.
3. ``latex_text`` and ``latex``: users' labels as LaTeX, and a table for a paper.
4. ``spreadsheet``: a table as a CSV file.
5. ``plots``: responses and their bands.
6. ``slider``: the book's sliders.
"""
