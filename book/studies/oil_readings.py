"""The oil sets under each reading of the paper's construction and of Kilian's proxy.

They are shown in the appendix on the oil sets. Lengths are rescaled by the proxy-only estimate, so
that no row depends on a search for a minimum.
"""

import warnings

import numpy as np
import pandas as pd
from _readings import READINGS, ROUNDING, comparison, kept, long_form, sets_under
from _study import save
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

import hgmm_lite as hg
from hgmm_lite.data import sources, studies
from hgmm_lite.inference.ar_search import completed, judged, normalized
from hgmm_lite.inference.ar_statistics import statistic

HORIZON, DRAWS, CANDIDATES = 4, 1_999, 10_000
BLOCK, UNIT = 36, 10
STEP, ROUNDS, CHILDREN = 0.02, 50, 60  # of the walk that charts an island; the step is in radians
TOUCHING = 0.1  # radians between accepted directions of one island
STORED_POINTS = 150
SPREADS = (0.05, 0.1, 0.2)  # of a purely local search, in radians
PAPER_SIZES = {"block_length": BLOCK, "draws": 9_999, "candidates": 100_000}


def proxies() -> dict[str, pd.Series]:
    """The monthly proxy under each choice that the paper leaves open, and the plain sum."""
    sheet = studies.oil_days(sources.locate("oilSupplyNewsShocks_2017M12.xlsx"))
    daily, sessions = sheet["PC"], studies.us_trading_days()
    recipes = {
        "trading days": (daily, {"trading_days": sessions}),
        "weekdays": (daily, {}),
        "calendar days": (daily, {"trading_days": pd.date_range("1983-01-01", "2017-12-31")}),
        "closed days dropped": (daily[daily.index.isin(sessions)], {"trading_days": sessions}),
        "front contract": (sheet["Front"], {"trading_days": sessions}),
        "3-month contract": (sheet["3M"], {"trading_days": sessions}),
        "plain sum": (daily, {"method": "sum"}),
    }
    return {
        name: hg.aggregate_surprises(series, start="1989-04", end="2017-12", **options)
        for name, (series, options) in recipes.items()
    }


def fits_with(proxy: pd.Series) -> list[hg.Fit]:
    model = hg.datasets.load("oil_kilian").model(proxy=proxy)
    return [
        model.fit("target", recipe="paper", asymmetric=True),
        model.fit("proxy", recipe="paper"),
    ]


def first_stage(fit: hg.Fit) -> dict[str, float]:
    """The library's statistics, and a Wald statistic that takes the residuals as data."""
    proxy = fit.model.proxies.iloc[:, 0]
    products = (proxy - proxy.mean()) * fit.model.residuals.iloc[:, 0]
    known_var = len(products) * products.mean() ** 2 / products.var(ddof=0)
    return fit.first_stage.iloc[0].to_dict() | {"wald_known_var": known_var}


def one_reading(proxy: pd.Series, reading: str, block_length: int) -> pd.DataFrame:
    fits = fits_with(proxy)
    sizes = {"block_length": block_length, "draws": DRAWS, "candidates": CANDIDATES}
    scale = UNIT / fits[1].impact.iloc[0, 0]
    table = comparison(*sets_under(reading, fits, HORIZON, **sizes), [0], scale)
    point = first_stage(fits[1]) | {"impact": scale * fits[1].impact.iloc[:, 0]}
    wanted = table["variable"].isna() | table["measure"].str.endswith("length")
    return pd.concat([table[wanted], long_form(point)])


def accepted(sets: hg.AndersonRubinSets, directions: np.ndarray) -> np.ndarray:
    return directions[np.less_equal(*judged(sets._region.test, directions))]


def oriented(directions: np.ndarray) -> np.ndarray:
    """A direction and its opposite are one shock. Keep the one that raises the oil price."""
    return directions * np.where(directions[:, :1] < 0, -1, 1)


def response_vectors(proxy_fit: hg.Fit) -> np.ndarray:
    """Times a direction, these give its responses (horizon, variable) on the common scale."""
    var = proxy_fit.model.reduced_form
    return UNIT / proxy_fit.impact.iloc[0, 0] * hg.impulse_responses(var.slopes, var.cholesky, 50)


def sets_of(directions: np.ndarray, proxy_fit: hg.Fit, proxy: hg.AndersonRubinSets) -> dict:
    """What we would report if these were all the directions that the hybrid test accepts."""
    responses = response_vectors(proxy_fit) @ directions.T
    lower, upper = (pd.DataFrame(end(responses, -1), *proxy.lower.axes) for end in (np.min, np.max))
    reference = UNIT / proxy_fit.impact.iloc[0, 0] * proxy.lengths
    return {
        "median_reduction": np.median(1 - (upper - lower) / reference),
        "hybrid_signs": ((lower > ROUNDING) | (upper < 0)).to_numpy().sum(),
        "lower": lower.head(1),
        "upper": upper.head(1),
    }


def local_search(reading: str, spreads: tuple[float, ...] = SPREADS) -> pd.DataFrame:
    """The hybrid sets that a search finds if it looks only near the proxy-only estimate."""
    fits, rng = fits_with(proxies()["trading days"]), np.random.default_rng(0)
    sizes = {"block_length": BLOCK, "draws": DRAWS, "candidates": CANDIDATES}
    (hybrid,) = sets_under(reading, fits[:1], 0, **sizes | {"candidates": 10})
    (proxy,) = sets_under(reading, fits[1:], 50, **sizes)
    tables = []
    for spread in spreads:
        nearby = fits[1].rotation[:, 0] + spread * rng.standard_normal((CANDIDATES, 6))
        found = oriented(accepted(hybrid, normalized(nearby)))
        measures = {"found": len(found)} | (sets_of(found, fits[1], proxy) if len(found) else {})
        tables.append(long_form(measures).assign(reading=reading, spread=spread))
    return pd.concat(tables)


def charted(sets: hg.AndersonRubinSets, start: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Accepted directions reached from ``start`` by small steps from the outermost found so far."""
    points = start[None]
    for _ in range(ROUNDS):
        outermost = (points @ rng.standard_normal((len(start), CHILDREN))).argmax(axis=0)
        trials = points[outermost] + STEP * rng.standard_normal((CHILDREN, len(start)))
        points = np.concatenate([points, accepted(sets, normalized(trials))])
    return oriented(points)


def all_charted(sets: hg.AndersonRubinSets, vectors: np.ndarray) -> np.ndarray:
    """Walks from every accepted candidate, and from the direction at each end of each set."""
    region, rng, flat = sets._region, np.random.default_rng(0), vectors.reshape(-1, 6)
    extremes = region.maximize(lambda q, _: q @ np.concatenate([-flat, flat]).T)[1]
    seeds = np.concatenate([region.directions[np.argsort(-region.slack)], extremes])
    walks = [np.unique(extremes, axis=0)]
    while len(seeds):
        walks.append(charted(sets, seeds[0], rng))
        seeds = seeds[KDTree(walks[-1]).query(seeds)[0] > TOUCHING]
    return np.concatenate(walks)


def islands() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The separate pieces of the hybrid set with the VAR held, at the paper's settings.

    The first table summarises the sets that each piece would give, alone and together with those
    that fit better. The second has impact responses at some of its directions, the best fitting
    first, and at directions that the proxy-only test accepts, as island 0.
    """
    fits = fits_with(proxies()["trading days"])
    (hybrid,) = sets_under("held", fits[:1], 0, **PAPER_SIZES)
    (proxy,) = sets_under("held", fits[1:], 50, **PAPER_SIZES)
    vectors = response_vectors(fits[1])
    points = kept("island_points", all_charted, hybrid, vectors[: HORIZON + 1])
    statistics = statistic(hybrid._region.test, completed(points))
    points, statistics = points[np.argsort(statistics)], np.sort(statistics)
    tree = KDTree(points)
    touching = tree.sparse_distance_matrix(tree, TOUCHING)
    labels = 1 + pd.factorize(connected_components(touching)[1])[0]

    anywhere = normalized(np.random.default_rng(0).standard_normal((60_000, 6)))
    summaries, clouds = [], {0: oriented(accepted(proxy, anywhere))}
    for label in np.unique(labels):
        own = points[labels == label]
        together = sets_of(points[labels <= label], fits[1], proxy)
        distances, nearest = tree.query(-own)
        measures = sets_of(own, fits[1], proxy) | {
            "least_statistic": statistics[labels == label][0],
            "reduction_together": together["median_reduction"],
            "signs_together": together["hybrid_signs"],
        }
        if (
            distances.min() < TOUCHING
        ):  # one piece of the sphere, cut where the price impact is zero
            measures["opposite_of"] = labels[nearest[distances.argmin()]]
        summaries.append(long_form(measures).assign(island=label))
        clouds[label] = own[np.unique(np.linspace(0, len(own) - 1, STORED_POINTS).astype(int))]
    impacts = [
        pd.DataFrame(q @ vectors[0].T, columns=proxy.lower.columns).round(4).assign(island=label)
        for label, q in clouds.items()
    ]
    return pd.concat(summaries), pd.concat(impacts)


if __name__ == "__main__":
    warnings.simplefilter("ignore", hg.ReliabilityWarning)
    summary, cloud = kept("islands", islands)
    save(summary, "oil_islands")
    save(cloud, "oil_island_points")
    save(pd.concat([local_search("algorithm"), local_search("held")]), "oil_local_search")
    series, tables = proxies(), []
    cells = [("trading days", reading, BLOCK) for reading in READINGS]
    cells += [("trading days", "held", length) for length in (25, 12, 1)]
    cells += [(name, r, BLOCK) for name in list(series)[1:] for r in ("described", "held")]
    for name, reading, length in cells:
        table = kept(f"{name}_{reading}_{length}", one_reading, series[name], reading, length)
        tables.append(table.assign(proxy=name, reading=reading, block_length=length))
    columns = ["proxy", "reading", "block_length", "measure", "variable", "value"]
    save(pd.concat(tables)[columns], "oil_readings")
