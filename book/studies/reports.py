"""What the report finds in random economies, and how often its bands cover (chapter 19).

The report's rule was tuned on economies from the same generator, but the stored figures come from
other seeds. A band from B replicas covers about as often for a small B as for a large one, provided
that 0.9 (B + 1) is a whole number, so the time goes into economies.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from _random_economies import FACTORS, draw
from _study import run_study, save
from scipy.special import ndtri

from hgmm_lite.inference.bands import Request, response_standard_errors
from hgmm_lite.results import findings
from hgmm_lite.simulation.calibration import band_from, run_trials
from hgmm_lite.simulation.replicas import robust_f

CELLS = [{"seeds": "fresh"}]
REPLICATIONS, REPLICAS = 3000, 49
HORIZONS = (0, 4, 12)
FINDINGS = ("sharper", "no gain", "conflict")
EFFECTS = {"sd": None, "unit": 1}
QUICK_SETS = {"draws": 199, "candidates": 300}  # fewer candidates can only shorten the sets


def replicate(rng: np.random.Generator, seeds: str, **fixed: Any) -> dict[str, Any]:
    """The steps of ``model.report``, with one set of replicas for both kinds of effect.

    ``tests/book/test_report_study.py`` holds the two to each other.
    """
    economy = draw(rng, **fixed)
    model, row = economy.model, dict(economy.levels)
    proxy_only, score = model.fit("proxy", starts=1), model.fit("score")
    estimate = score._estimate
    drawn = {"draws": REPLICAS, "seed": rng}
    requests = [Request(HORIZONS[-1], 0, 0.9, unit, False, **drawn) for unit in EFFECTS.values()]
    (trials,) = run_trials(estimate, [estimate.estimator], requests, 1, False)
    for k, (effect, request) in enumerate(zip(EFFECTS, requests)):
        own = replace(
            trials, errors=trials.errors[:, [k]], standard_errors=trials.standard_errors[:, [k]]
        )
        second = score._responses(request, band_from(own, score._influence, request), "simulated")
        sets = proxy_only.anderson_rubin(request.horizon, unit=request.unit, seed=rng, **QUICK_SETS)
        truth = economy.responses(request.horizon, request.unit)
        reach = ndtri(0.95) * response_standard_errors(score._influence, request)
        covered = {
            "baseline": sets.contains(truth),
            "second": (second.lower <= truth) & (truth <= second.upper),
            "delta": (second.estimate - truth).abs() <= reach,
        }
        row |= {
            f"{band} {effect} y{variable + 1} h{h}": inside.iloc[h, variable]
            for band, inside in covered.items()
            for variable in range(3)
            for h in HORIZONS
            if (effect, variable, h) != ("unit", 0, 0)  # that one is set to one
        }
        row[f"length_ratio {effect}"] = findings.length_ratio(second, sets)
    row |= dict(findings.evidence_for(score._influence, 0, sets, second).drop("length_ratio"))
    row["robust_f"] = robust_f(estimate, estimate.var, estimate.proxy)[0]
    row["replica_f"] = trials.median_f[0]
    for fit in (proxy_only, score):
        error = fit.impact.to_numpy()[:, 0] - economy.impact[:, 0]
        row[f"squared_error {fit.moments}"] = np.mean(error**2)
    return row


def with_findings(table: pd.DataFrame) -> pd.DataFrame:
    for effect in EFFECTS:
        evidence = table.rename(columns={f"length_ratio {effect}": "length_ratio"})
        table[f"finding {effect}"] = [
            findings.finding_from(row, has_proxy=True, joint=False)[0]
            for _, row in evidence.iterrows()
        ]
    return table


def groups(table: pd.DataFrame) -> Iterator[tuple[str, Any, pd.DataFrame]]:
    """The economies with a valid proxy: all of them, and those at each level of each factor."""
    valid = table[table["proxy"] != "contaminated"]
    yield "all", "all", valid
    for factor in FACTORS:
        for level, rows in valid.groupby(factor):
            yield factor, level, rows


def coverage(table: pd.DataFrame) -> pd.DataFrame:
    """Each response's coverage in each group. ``sharper`` is the second band, given it."""
    rows = []
    for factor, level, group in groups(table):
        for column in group.filter(regex=r" y\d h"):
            band, effect, variable, horizon = column.split()
            samples = {band: group[column]}
            if band == "second":
                samples["sharper"] = group.loc[group[f"finding {effect}"] == "sharper", column]
            rows += [
                (factor, level, name, effect, variable, int(horizon[1:]), x.mean(), len(x))
                for name, x in samples.items()
            ]
    names = ["factor", "level", "band", "effect", "variable", "horizon", "coverage", "economies"]
    return pd.DataFrame(rows, columns=names)


def shares(table: pd.DataFrame) -> pd.DataFrame:
    """The findings for unit effects in each group, and the score's error over the proxy's."""
    valid, contaminated = (rows for _, rows in table.groupby(table["proxy"] == "contaminated"))
    crossed = [
        *(("weak proxy", *each) for each in valid[valid["proxy"] == "weak"].groupby("tails")),
        *(("normal", *each) for each in valid[valid["tails"] == "normal"].groupby("volatility")),
        *(("contaminated", *each) for each in contaminated.groupby("tails")),
    ]
    rows = []
    for factor, level, group in [*groups(table), *crossed]:
        proxy, score = group["squared_error proxy"], group["squared_error score"]
        row = {"factor": factor, "level": level, "economies": len(group)}
        row |= {name: (group["finding unit"] == name).mean() for name in FINDINGS}
        row["sharper_sd"] = (group["finding sd"] == "sharper").mean()
        row["j_rejects"] = (group["j_test_p_value"] < 0.05).mean()
        row["similar_f"] = (group["replica_f"] / group["robust_f"]).between(0.5, 2).mean()
        row["error_ratio"] = np.sqrt(score.mean() / proxy.mean())
        sharper = group["finding unit"] == "sharper"
        row["error_ratio_if_sharper"] = np.sqrt(score[sharper].mean() / proxy[sharper].mean())
        row["error_ratio_otherwise"] = np.sqrt(score[~sharper].mean() / proxy[~sharper].mean())
        rows.append(row)
    return pd.DataFrame(rows)


if __name__ == "__main__":
    table = with_findings(run_study("reports", replicate, CELLS, REPLICATIONS))
    save(coverage(table), "report_coverage")
    save(shares(table), "report_findings")
