"""What the applications share: readings of the paper's Anderson-Rubin sets, and their summaries.

The readings share the conditions and the search. They differ in the draws that measure the
sampling error of the co-moments, and so in the covariance S and the critical value.
"""

import pickle
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from _study import CHECKPOINTS

import hgmm_lite as hg
from hgmm_lite.core.comoments import Sample
from hgmm_lite.inference.ar_ends import invert
from hgmm_lite.inference.ar_statistics import (
    FixedVarTest,
    distinct_comoments,
    one_shock,
    sample_test,
)
from hgmm_lite.inference.bands import Request
from hgmm_lite.inference.bootstrap import resample
from hgmm_lite.results.sets import labelled_sets

LEVEL = 0.90
READINGS = (
    "described",  # the paper's text: the VAR and H are re-estimated in every draw
    "centered",  # the same, with the draws centred on their own mean
    "fixed_h",  # the VAR is re-estimated, but H is the sample's
    "fixed_h_centered",
    "algorithm",  # the paper's numbered steps: residuals are demeaned and H is recomputed
    "demeaned",  # residuals are demeaned, but H is the sample's
    "held",  # residuals are resampled as if they were data
    "sample",  # no bootstrap: the sample covariance, and a chi-squared critical value
    "hac",  # the same with Newey and West's covariance
)
HELD_CHUNK = 200
ROUNDING = 1e-6
TIE = 1e-3  # the search cannot tell apart lengths that differ by a smaller share


def _drawn_samples(
    fit: hg.Fit, reading: str, draws: int, block_length: int, seed: int
) -> Iterator[Sample]:
    var, proxy = fit.model.reduced_form, fit._estimate.proxy
    if reading in ("algorithm", "demeaned", "held"):
        sample = Sample.of(var, proxy, standardize=False)
        indices = hg.block_indices(var.dates, block_length, draws, seed)
        for dates in np.array_split(indices, 1 + draws // HELD_CHUNK):
            w = var.whitened[dates].mT
            if reading != "held":
                w = w - w.mean(axis=-1, keepdims=True)
            if reading == "algorithm":
                w = np.linalg.solve(np.linalg.cholesky(w @ w.mT / var.dates), w)
            yield replace(sample, whitened=w, proxy=sample.proxy[0, 0, dates][:, None])
        return
    for drawn, drawn_proxy in resample(var, proxy, draws, block_length, seed):
        sample = Sample.of(drawn, drawn_proxy, standardize=False)
        if reading.startswith("fixed_h"):
            sample = replace(sample, whitened=np.linalg.inv(var.cholesky) @ drawn.residuals.mT)
        yield sample


def _with_hac(test: FixedVarTest) -> FixedVarTest:
    """A test from ``sample_test``, whose errors are in time order, with a long-run covariance."""
    varying = test.errors[:, test.errors.any(axis=0)]  # one co-moment is the constant
    covariance = hg.long_run_covariance(test.errors, hg.andrews_bandwidth(varying))
    variances, axes = np.linalg.eigh(covariance * len(test.errors) / (len(test.errors) - 1))
    root = (axes * np.sqrt(variances.clip(0))).T
    return replace(test, errors=root * np.sqrt(len(root) - 1))


def ar_tests(
    fits: list[hg.Fit], reading: str, draws: int, block_length: int, seed: int
) -> list[Any]:
    """Each fit's test under one reading, from the same draws."""
    sample = Sample.of(fits[0].model.reduced_form, fits[0]._estimate.proxy, standardize=False)
    blocks = [one_shock(fit._estimate.estimator, 0)[0] for fit in fits]
    if reading in ("sample", "hac"):
        tests = [sample_test(conditions, sample, LEVEL) for conditions in blocks]
        return [_with_hac(test) for test in tests] if reading == "hac" else tests
    chunks = [
        [distinct_comoments(conditions, drawn) for conditions in blocks]
        for drawn in _drawn_samples(fits[0], reading, draws, block_length, seed)
    ]
    tests = []
    for conditions, parts in zip(blocks, zip(*chunks)):
        (own,), drawn = distinct_comoments(conditions, sample), np.concatenate(parts)
        center = drawn.mean(axis=0) if reading.endswith("centered") else own
        tests.append(FixedVarTest(conditions, own, drawn - center, LEVEL))
    return tests


def sets_under(
    reading: str,
    fits: list[hg.Fit],
    horizon: int,
    *,
    block_length: int,
    draws: int,
    candidates: int,
    seed: int = 0,
) -> list[hg.AndersonRubinSets]:
    """Sets for a shock of one standard deviation, for paper-recipe fits, from the same draws."""
    if reading not in READINGS:
        raise ValueError(f"There is no reading {reading!r}. Choose from {', '.join(READINGS)}.")
    request = Request(horizon, 0, LEVEL, None, False)
    tests = ar_tests(fits, reading, draws, block_length, seed)
    return [
        sets_from(fit, request, test, candidates, draws, seed) for fit, test in zip(fits, tests)
    ]


def sets_from(
    fit: hg.Fit, request: Request, test: Any, candidates: int, draws: int, seed: int
) -> hg.AndersonRubinSets:
    """The sets that any test gives for a fit."""
    found = invert(fit._influence, replace(request, draws=draws, seed=seed), test, candidates)
    return labelled_sets(*found, fit._labels, request)


def long_form(measures: dict[str, Any]) -> pd.DataFrame:
    """Rows from numbers, from Series by variable and from tables of horizon by variable."""
    rows = []
    for name, values in measures.items():
        if isinstance(values, pd.DataFrame):
            rows += [(name, v, h, values.loc[h, v]) for v in values for h in values.index]
        elif isinstance(values, pd.Series):
            rows += [(name, variable, None, value) for variable, value in values.items()]
        else:
            rows.append((name, None, None, values))
    table = pd.DataFrame(rows, columns=["measure", "variable", "horizon", "value"])
    return table.astype({"horizon": float, "value": float})


def comparison(
    hybrid: hg.AndersonRubinSets,
    proxy: hg.AndersonRubinSets,
    horizons: Iterable[int] = (),
    scale: float = 1.0,
) -> pd.DataFrame:
    """The paper's summaries of two sets. Its ratio is the proxy-only length over the hybrid."""
    shown, ratio = list(horizons), proxy.lengths / hybrid.lengths
    reduction = 1 - 1 / ratio
    # An own impact is positive by normalisation, so a set that runs down to zero resolves nothing.
    signed = [(sets.signs != 0) & (sets.lower.abs() > ROUNDING) for sets in (hybrid, proxy)]
    by_variable = {
        "hybrid_length": scale * hybrid.lengths.loc[shown],
        "proxy_length": scale * proxy.lengths.loc[shown],
        "ratio": ratio.loc[shown],
        "median_ratio": ratio.median(),
        "max_ratio": ratio.max(),
        "median_reduction": reduction.median(),
        "hybrid_signs": signed[0].sum(),
        "proxy_signs": signed[1].sum(),
    }
    counts = {
        "shorter": reduction > TIE,
        "longer": reduction < -TIE,
        "hybrid_signs": signed[0],
        "proxy_signs": signed[1],
        "signs_gained": signed[0] & ~signed[1],
        "signs_lost": signed[1] & ~signed[0],
    }
    empty = hybrid.nearness_to_empty > 1
    overall = {name: table.to_numpy().sum() for name, table in counts.items()}
    overall |= ratio.stack().agg(["median", "min", "max"]).add_suffix("_ratio").to_dict()
    overall |= reduction.stack().agg(["median", "max"]).add_suffix("_reduction").to_dict()
    overall |= {
        "least_statistic": hybrid.least_statistic,
        "critical_value": hybrid.critical_value,
        "empty": empty,
        "hybrid_share": hybrid.accepted_share,
        "proxy_share": proxy.accepted_share,
    }
    return pd.concat([long_form(by_variable), long_form(overall)], ignore_index=True)


def kept(name: str, compute: Callable[..., Any], *arguments: Any) -> Any:
    """``compute(*arguments)``, saved among the checkpoints so that a stopped study resumes."""
    path = CHECKPOINTS / f"applications_{name}.pickle"
    if not path.exists():
        print(name, flush=True)
        result = pickle.dumps(compute(*arguments))
        CHECKPOINTS.mkdir(parents=True, exist_ok=True)
        path.write_bytes(result)
    return pickle.loads(path.read_bytes())
