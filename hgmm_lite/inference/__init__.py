"""How far to trust an estimate: arrays in, arrays out.

Read in this order:

1. ``diagnostics``: the first stage, the shape of the shocks and their labels (chapters 2, 3 and 8).
2. ``efficiency``: the information in each block of conditions (chapters 6, 8 and 10).
3. ``standard_errors``: the influence function of every estimate (chapter 7).
4. ``j_tests``: tests of the overidentifying restrictions (chapter 11).
5. ``exogeneity``: the test of a proxy at the estimate that uses the shapes alone (chapter 11).
6. ``bootstrap``: the moving block bootstrap (chapter 12).
7. ``bands``: delta-method and bootstrap bands for responses (chapters 7 and 12), whose quantiles
   ``tails`` finds.
8. ``ar_statistics``: the Anderson-Rubin test of one candidate shock (chapter 9).
9. ``ar_search``: the search for the candidates that it accepts (chapter 9).
10. ``ar_ends``: from a test, by that search, to the ends of a set for each response (chapter 9).
11. ``decompositions``: forecast-error variance and historical decompositions (chapter 17).
12. ``influential``: the dates that stand out or move the estimate (chapter 19).
13. ``projections``: local projections with the proxy as their instrument (chapter 22).
"""
