"""Economies whose truth is known, and experiments on them.

Read in this order:

1. ``designs``: simulated VARs with proxies, the paper's among them (chapters 3 to 13).
2. ``population``: the algebra of their exact moments (chapter 6).
3. ``parallel`` and ``monte_carlo``: the runner for replications (chapter 13).
4. ``replicas``: copies of the user's own economy (chapter 19).
5. ``calibration``: estimators tried on those replicas, and the bands that result (chapter 19).
6. ``checkpoints`` and ``fingerprints``: the file from which an experiment resumes, and how it is
   known to be the same experiment's. A first reading can skip both.
"""
