"""Hybrid GMM with each shock's estimated score as its instrument (chapter 18).

The conditions are :math:`E[s_i(z_i) z_j] = 0` for every two shocks, where z is a shock over the
common volatility, stacked on the proxy conditions. Those of different planes are uncorrelated, so
efficient GMM needs no large matrix: each plane is rotated by a weighted mean of its own conditions.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from hgmm_lite.core.arrays import Array, net_of, rows
from hgmm_lite.core.comoments import Sample
from hgmm_lite.core.recipes import Recipe
from hgmm_lite.core.rotations import planes
from hgmm_lite.core.weights import sample_covariance
from hgmm_lite.score.instruments import Instruments, estimate_instruments
from hgmm_lite.score.volatility import common_volatility

LEAST_INFORMATION = 0.25  # times 1/T, so that an unidentified angle's error is large but finite
LIKELIHOOD_PER_INFORMATION = 0.25  # exact for slight kurtosis; for slight skewness it is 1/3


class ScoreConditions:
    """The layout of the conditions. Each is an instrument of one shock times another shock."""

    def __init__(self, n: int, shock_of_proxy: tuple[int, ...], joint: bool = False) -> None:
        self.n, self.identified, self.shock_of_proxy = n, n, shock_of_proxy
        self.targets, self.planes = len(set(shock_of_proxy)), list(planes(n))
        self.labelled, self.joint = self.targets, joint
        # The instruments are numbered with the n scores first and the proxies after them.
        owners = [*range(n), *shock_of_proxy]
        self.relevant = np.eye(n, dtype=bool)[owners]  # by instrument and shock
        self.relevant[n:, : self.targets] |= joint
        pairs = np.argwhere(~self.relevant)
        self.instrument, self.other = pairs.T
        self.own = np.array(owners)[self.instrument]
        self.count, self.higher_count = len(pairs), n * (n - 1)
        self.names = [
            f"s(e{a + 1}) e{j + 1}" if a < n else f"e{j + 1} m{a - n + 1}" for a, j in pairs
        ]

    def same_plane(self, merged: int = 0) -> Array:
        """Which conditions involve the same two shocks, if the first ``merged`` count as one."""
        merged = self.targets if self.joint else merged
        plane = np.sort(np.maximum([self.own, self.other], merged - 1), axis=0)
        return (plane[:, :, None] == plane[:, None]).all(axis=0)


@dataclass(frozen=True, eq=False)
class ScoreProblem:
    """The conditions on a sample. It answers the same questions as :class:`~.gmm.Problem`."""

    conditions: ScoreConditions
    sample: Sample
    recipe: Recipe
    volatility: Array  # (batch, T)
    proxy: Array  # (batch, proxies, T), net of the VAR's regressors
    _latest: dict[bytes, Instruments] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, conditions: ScoreConditions, sample: Sample, recipe: Recipe) -> "ScoreProblem":
        net = net_of(sample.regressors, sample.proxy)
        return cls(conditions, sample, recipe, common_volatility(sample.whitened), net)

    def member(self, i: int) -> "ScoreProblem":
        """One sample of the batch, as a batch of one."""
        sample = Sample(*(part[i, None] for part in vars(self.sample).values()))
        volatility, proxy = self.volatility[i, None], self.proxy[i, None]
        return replace(self, sample=sample, volatility=volatility, proxy=proxy)

    def instruments(self, rotation: Array) -> Instruments:
        """The latest are kept, since inference asks for those of the estimate again and again."""
        if (scores := self._latest.get(key := rotation.tobytes())) is None:
            shocks = rotation.mT @ self.sample.whitened / self.volatility[:, None]
            self._latest.clear()
            scores = self._latest[key] = estimate_instruments(shocks, self.volatility)
        return scores

    def step(self, rotation: Array, places: Array) -> tuple[Array, Array]:
        r"""A Gauss-Newton step in each plane, and a criterion by which to compare solutions.

        Shock i's score and proxies make one efficient instrument :math:`h_i`, with information
        :math:`A_i`. Whitening ties the two conditions of a plane together, which gives shock i's
        the weight :math:`v_i = 1/(1 + A_i/2)`. The step in the plane (i, j) is

        .. math:: -\frac{v_i\, \overline{h_i e_j} - v_j\, \overline{h_j e_i}}{v_i A_i + v_j A_j}.

        The criterion approximates -2/T times the log likelihood, measured from normal shocks
        with irrelevant proxies. ``places`` are the rotations' places in the batch of samples.
        """
        dates, volatility = self.sample.dates, rows(self.volatility, places)
        shocks = rotation.mT @ rows(self.sample.whitened, places)
        scaled = shocks / volatility[:, None]
        scores = estimate_instruments(scaled, volatility)
        means = scores.slopes[..., None] * (scores.values @ scaled.mT) / dates
        information = scores.trust * scores.information
        criterion = -LIKELIHOOD_PER_INFORMATION * np.log1p(information).sum(axis=-1)
        layout, proxies = self.conditions, rows(self.proxy, places)
        for target in range(0 if layout.joint else layout.targets):
            proxy = proxies[:, np.equal(layout.shock_of_proxy, target)]
            covariances = _proxy_covariances(proxy, shocks, volatility, slice(target, target + 1))
            means[:, target] -= covariances[:, 0]
            information[:, target] += covariances[:, 0, target]
            criterion -= np.log1p(covariances[:, 0, target])
        i, j = np.array(layout.planes).T
        v = 1 / (1 + information / 2)
        imbalance = v[:, i] * means[:, i, j] - v[:, j] * means[:, j, i]
        curvature = (v * information)[:, i] + (v * information)[:, j] + 1 / dates
        steps = -imbalance / curvature
        if layout.joint:
            k = layout.targets
            covariances = _proxy_covariances(proxies, shocks, volatility, slice(k))
            steps[:, (i < k) & (j >= k)] = _joint_steps(means, information, covariances, dates)
            criterion -= np.linalg.slogdet(np.eye(k) + covariances[..., :k])[1]
        return steps, criterion

    def _series(self, rotation: Array, correction: str) -> tuple[Array, Array]:
        """Each date's contribution to each condition, (batch, q, T), and the slopes.

        Those are (batch, instruments, n), and zero where an instrument is not relevant to a shock.
        """
        layout, scores = self.conditions, self.instruments(rotation)
        shocks = rotation.mT @ self.sample.whitened
        proxy = np.broadcast_to(self.proxy, (len(shocks), *self.proxy.shape[1:]))
        least = np.sqrt(LEAST_INFORMATION / self.sample.dates)
        own = np.maximum(scores.slopes, least)[..., None] * np.eye(layout.n)
        relevance = proxy @ shocks.mT / self.sample.dates * layout.relevant[layout.n :]
        instruments = np.concatenate([scores.values / self.volatility[:, None], proxy], axis=1)
        if correction == "complete":  # as in chapter 7, for the estimated covariance matrix
            instruments -= np.hstack([own, relevance]) @ shocks / 2
        series = instruments[:, layout.instrument] * shocks[:, layout.other]
        return series, np.hstack([own, -relevance])

    def contributions(self, rotation: Array) -> Array:
        return self._series(rotation, self.recipe.correction)[0].mT

    def values_at(self, rotations: Array) -> Array:
        """g at rotations of shape (..., n, n), with the scores estimated afresh at each."""
        flat = rotations.reshape(-1, 1, *rotations.shape[-2:])
        values = [self._series(rotation, "none")[0].mean(axis=-1) for rotation in flat]
        return np.reshape(values, (*rotations.shape[:-2], -1))

    def covariance_at(self, rotation: Array, correction: str | None = None) -> Array:
        """S from the sample. Independent shocks leave different planes uncorrelated."""
        series = self._series(rotation, correction or self.recipe.weight_correction)[0]
        s = sample_covariance(series.mT, self.recipe.weights, self.conditions)
        if self.recipe.weights != "independent":
            return s
        # Proxies may share their noise, so the targets are treated as one shock here.
        return s * self.conditions.same_plane(merged=self.conditions.targets)

    def linearize(self, rotation: Array) -> tuple[Array, Array, Array]:
        """g, G and S. A condition has a slope where its other shock meets its instrument's."""
        layout, (series, slopes) = self.conditions, self._series(rotation, "none")
        i, j = np.array(layout.planes).T
        slopes, other = slopes[:, layout.instrument], layout.other[:, None]
        jacobian = slopes[..., i] * (other == j) - slopes[..., j] * (other == i)
        return series.mean(axis=-1), jacobian, self.covariance_at(rotation)


def _proxy_covariances(proxy: Array, shocks: Array, volatility: Array, targets: slice) -> Array:
    """The covariances with every shock, (batch, targets, n), of each target's best mix of proxies.

    Those with the targets themselves are the information in the proxies.
    """
    covariances = proxy @ shocks.mT / shocks.shape[-1]
    noise = proxy - covariances[..., targets] @ shocks[:, targets]
    variance = (noise * volatility[:, None] ** 2) @ noise.mT / shocks.shape[-1]
    variance += 1e-10 * np.eye(proxy.shape[1])  # a proxy may have no noise at all
    return np.linalg.solve(variance, covariances[..., targets]).mT @ covariances


def _joint_steps(means: Array, information: Array, covariances: Array, dates: int) -> Array:
    """The steps between the targets and the other shocks, with the targets' A and v as matrices."""
    k, eye = covariances.shape[1], np.eye(covariances.shape[1])
    own, others = information[:, :k, None] * eye + covariances[..., :k], information[:, k:, None]
    v_own, v_others = np.linalg.inv(eye + own / 2), 1 / (1 + others / 2)
    imbalance = (v_own @ (means[:, :k, k:] - covariances[..., k:])).mT - v_others * means[:, k:, :k]
    curvature = (v_own @ own)[:, None] + (v_others * others + 1 / dates)[..., None] * eye
    return -np.linalg.solve(curvature, imbalance[..., None])[..., 0].mT.reshape(len(means), -1)
