"""Estimates with the user's names and dates on them (chapter 17).

Read in this order:

1. ``labels``: the names and dates.
2. ``fit``: ``Fit``, whose methods hand its arrays and labels to the modules below.
3. ``warnings``: the reasons to doubt a result (chapters 8 and 13).
4. ``tables``: tests, parameters and diagnostics as DataFrames (chapters 7 and 11).
5. ``responses``: ``Responses``, with their plot and exports (chapters 7 and 12).
6. ``shared``: the responses and tests of several fits, from the same draws (chapter 12).
7. ``sets``: ``AndersonRubinSets``, from the VAR or from local projections (chapters 9 and 22).
8. ``summary``: what goes into ``Fit.summary``.
9. ``findings``: what the second opinion adds to the proxy alone (chapter 19).
10. ``report``: ``Report``, which sets the two side by side (chapter 17).
11. ``stress_test``: ``StressTest`` and its verdict (chapter 19).
12. ``specification``: the choice of lags, and checks on the residuals.
"""
