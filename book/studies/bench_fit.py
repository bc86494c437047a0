"""One fit against statsmodels' general-purpose GMM with vectorised conditions."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from _study import save
from _timing import comparison, cpu_seconds
from statsmodels.sandbox.regression.gmm import GMM

import hgmm_lite as hg

SIZES = ((3, 500), (4, 700), (6, 321))
SAMPLES, ROUNDS = 5, 7


class Hybrid(GMM):
    """``endog`` holds the whitened residuals and ``instrument`` the proxy."""

    def momcond(self, angles: np.ndarray) -> np.ndarray:
        e = self.endog @ hg.givens(angles)
        squares, n = e * e, e.shape[1]
        (i, j), (a, b) = np.nonzero(1 - np.eye(n)), np.triu_indices(n, 1)
        higher = squares[:, i] * e[:, j], squares[:, a] * squares[:, b] - 1
        return np.hstack([*higher, self.instrument * e[:, 1:]])


def statsmodels_fit(whitened: np.ndarray, proxy: np.ndarray) -> None:
    angles = whitened.shape[1] * (whitened.shape[1] - 1) // 2
    names = np.zeros((len(whitened), angles))  # statsmodels names the parameters after these
    model = Hybrid(
        whitened, names, proxy, k_moms=3 * angles + whitened.shape[1] - 1, k_params=angles
    )
    model.fit(np.zeros(angles), maxiter=2, optim_args={"disp": False})


def one_round(sample: hg.Simulation) -> list[float]:
    """Every task in turn, so that a slow spell of the machine falls on all of them alike."""
    models = [hg.SVAR(sample.data, sample.proxy, 2) for _ in range(3)]
    model, unused = models[0], iter(models)
    baseline = partial(statsmodels_fit, model.reduced_form.whitened, sample.proxy[2:])
    return [
        cpu_seconds(baseline),
        cpu_seconds(lambda: next(unused).fit(starts=1), repeats=len(models)),
        cpu_seconds(partial(model.fit, starts=1)),
        cpu_seconds(model.fit),
    ]


def compare(n: int, dates: int) -> list[dict[str, object]]:
    samples = [hg.paper_design(n=n, k=1).simulate(dates, seed) for seed in range(SAMPLES)]
    seconds = [[one_round(sample) for sample in samples] for _ in range(ROUNDS)]
    baseline, first, one_start, whole = np.min(seconds, axis=0).mean(axis=0)
    size = f"n = {n}, T = {dates}"
    return [
        comparison(f"two-step fit from one start, {size}", baseline, one_start),
        comparison(f"the same as a model's first fit, {size}", baseline, first),
        comparison(f"default fit with global search, {size}", baseline, whole),
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore", hg.ReliabilityWarning)
    save(pd.DataFrame([row for size in SIZES for row in compare(*size)]), "bench_fit")
