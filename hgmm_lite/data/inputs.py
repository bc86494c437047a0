"""From the user's tables to checked arrays. No check depends on a variable's units."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from hgmm_lite.core.checks import check_choice, is_integer, require, warn
from hgmm_lite.data.dates import align, calendar
from hgmm_lite.data.frames import numbers, refuse_repeated_names
from hgmm_lite.data.names import is_single, position_of
from hgmm_lite.data.signs import Entries, checked_signs, targets_of
from hgmm_lite.data.time_zones import in_zone_of

MAX_VARIABLES = 30
MIN_PROXY_OBSERVATIONS = 10
_TRENDS = {"n": 1, "c": 1, "ct": 2, "ctt": 3}  # columns; under "n" the constant's is zero


@dataclass(frozen=True, eq=False)
class Inputs:
    """Arrays with one row a date, oldest first, and the labels to put back on results.

    Making one, or a changed copy of one, refuses what a VAR with these lags cannot use.
    """

    data: np.ndarray  # (N, n)
    proxy: np.ndarray  # (N, r), NaN where missing
    deterministic: np.ndarray  # (N, d): constant, trends, exogenous regressors
    lags: int
    dates: pd.Index  # as the user wrote them
    periods: pd.Index  # the same dates at their frequency, if they have one
    variables: list[Hashable]
    proxies: list[Hashable]
    deterministic_names: list[Hashable]
    targets: tuple[int, ...]  # the variable on which each target shock is normalized
    shock_of_proxy: tuple[int, ...]  # each proxy's position in targets
    signs: Entries
    joint: bool  # there are several targets, and each proxy may load on all of them

    def __post_init__(self) -> None:
        refuse_repeated_names(self.deterministic_names, "exog and the trend terms")
        _check_regression(self)
        _check_proxies(self)


def prepare(
    data: Any,
    proxy: Any,
    lags: int,
    target: Any = None,
    trend: str = "c",
    exog: Any = None,
    signs: Any = None,
    relevance: str = "own",
) -> Inputs:
    """Check the user's arguments, and align the tables by date."""
    require("lags", lags, is_integer(lags) and lags >= 0, "a whole number of at least 0")
    require("trend", trend, isinstance(trend, str) and trend in _TRENDS, "'n', 'c', 'ct' or 'ctt'")
    if is_integer(proxy):
        raise ValueError(f"The second argument is the proxy. For the lags, write lags={proxy}.")
    if isinstance(data, str | PathLike):
        raise ValueError("Pass a DataFrame, not a file's name. hgmm_lite.read_table makes one.")
    y, variables, index = numbers(data, "the data", "y")
    size, n = y.shape
    if not 2 <= n <= MAX_VARIABLES:
        raise ValueError(
            f"The data must have from 2 to {MAX_VARIABLES} variables, not {n}. "
            "Put dates in rows and variables in columns."
        )
    if index is not None:
        periods, order = calendar(index, consecutive=lags > 0)
        y, dates = y[order], index[order]
    else:
        periods = dates = pd.RangeIndex(size)
        order = np.arange(size)

    def beside_data(table: Any, what: str, prefix: str) -> tuple[np.ndarray, list[Hashable]]:
        if table is None:
            return np.empty((size, 0)), []
        values, names, own = numbers(table, what, prefix)
        if index is not None and own is not None:
            aligned = align(pd.DataFrame(values, in_zone_of(index, own)), periods, what)
            return aligned.to_numpy(copy=True), names
        if len(values) != size:
            raise ValueError(
                f"The data have {size} rows but {what} has {len(values)}. Make them equally "
                "long (a proxy may be padded with NaN), or pass both as pandas objects with dates."
            )
        return values[order], names

    m, proxies = beside_data(proxy, "the proxy", "m")
    x, exogenous = beside_data(exog, "exog", "x")
    _refuse_cells(~np.isfinite(y), y, variables, periods, "the data")
    _refuse_cells(~np.isfinite(x), x, exogenous, periods, "exog")
    _refuse_cells(np.isinf(m), m, proxies, periods, "the proxy")
    powers = np.arange(1.0, size + 1)[:, None] ** np.arange(_TRENDS[trend]) * (trend != "n")
    deterministic = np.hstack([powers, x])
    terms = [*("const", "trend", "trend_squared")[: _TRENDS[trend]], *exogenous]
    wanted = _target_of_each_proxy(target, variables, proxies)
    targets = tuple(dict.fromkeys(wanted))
    shocks = tuple(targets.index(variable) for variable in wanted)
    signs = checked_signs(signs, variables)
    targets = targets_of(signs, variables, targets, given=target is not None)
    check_choice("relevance", relevance, ("own", "joint"))
    if relevance == "joint" and not 0 < len(set(targets)) == len(targets) < n:
        raise ValueError(
            "relevance='joint' needs proxies, a different variable for each target shock, and at "
            "least one shock that is not a target. Change the proxies or target=, or omit it."
        )
    labels = dates, periods, variables, proxies, terms
    identified = targets, shocks, signs, relevance == "joint" and len(targets) > 1
    inputs = Inputs(y, m, deterministic, int(lags), *labels, *identified)
    copies = ((m[:, :, None] == y[:, None]) | np.isnan(m)[:, :, None]).all(axis=0)
    for i, j in np.argwhere(copies):
        warn(
            f"Proxy {proxies[i]!r} is also in the data, as {variables[j]!r}. An external "
            "instrument stays outside the VAR: drop that column, unless you mean it."
        )
    return inputs


def _refuse_cells(
    bad: np.ndarray, values: np.ndarray, names: list[Hashable], dates: pd.Index, what: str
) -> None:
    if bad.any():
        t, j = np.argwhere(bad)[0]
        fault = "missing" if np.isnan(values[t, j]) else "infinite"
        raise ValueError(
            f"Column {names[j]!r} of {what} is {fault} at {dates[t]} ({bad[:, j].sum()} in all). "
            "Supply a value or shorten the sample."
        )


def _refuse_collinear(columns: np.ndarray, names: list, tolerance: float, constant: bool) -> None:
    """Refuse the first column that those before it, and the constant if any, explain exactly."""
    flat = np.ptp(columns, axis=0) <= 1e-13 * np.abs(columns).max(axis=0)
    if flat.any():
        raise ValueError(f"{names[np.argmax(flat)]} is constant over the sample used. Drop it.")
    means = constant * columns.mean(axis=0)
    norms = np.linalg.norm(columns - means, axis=0)
    r = np.asarray(np.linalg.qr((columns - means) / norms, mode="r"))
    explained = np.abs(np.diag(r)) < tolerance  # the diagonal is sqrt(1 - R²)
    if explained.any():
        j, levels = np.argmax(explained), means / norms * np.sqrt(len(columns))
        slopes = np.linalg.solve(r[:j, :j], r[:j, j])
        weights = np.abs([*slopes, levels[j] - slopes @ levels[:j]])
        terms = [*names[:j], "and the VAR's constant"]
        others = ", ".join(terms[i] for i in np.flatnonzero(weights > 1e-4 * np.abs(slopes).max()))
        raise ValueError(f"{names[j]} is collinear with {others}. Drop one of these series.")


def _check_regression(inputs: Inputs) -> None:
    y, deterministic, terms = inputs.data, inputs.deterministic, inputs.deterministic_names
    (size, n), lags = y.shape, inputs.lags
    most = (size - len(terms) - n - 1) // (n + 1)  # leaves over n degrees of freedom for Σ
    if lags > most:
        remedy = f"The largest that works is lags={most}." if most > 0 else "Add observations."
        raise ValueError(
            f"Too many lags: {lags} for {size} observations and {n} variables. {remedy}"
        )
    constant = bool(deterministic[0, 0])
    fixed, names = [repr(term) for term in terms[1:]], [repr(name) for name in inputs.variables]
    _refuse_collinear(np.hstack([deterministic[:, 1:], y]), fixed + names, 1e-7, constant)
    # A level beside its own difference shows only with the lags. Their tolerance is tighter
    # because the past of a trending series rightly explains nearly all of it.
    lagged = [y[lags - lag : size - lag] for lag in range(lags, -1, -1)]
    labels = [f"{name} (lag {lag})" for lag in range(lags, 0, -1) for name in names]
    regressors = np.hstack([deterministic[lags:, 1:], *lagged])
    _refuse_collinear(regressors, fixed + labels + names, 1e-11, constant)


def _check_proxies(inputs: Inputs) -> None:
    if not inputs.proxies:
        return
    m, x = inputs.proxy[inputs.lags :], inputs.deterministic[inputs.lags :]
    proxies, terms, n = inputs.proxies, inputs.deterministic_names, len(inputs.variables)
    observed, needed = ~np.isnan(m), max(MIN_PROXY_OBSERVATIONS, n + 2, len(proxies) + 2)
    for name, count in zip(proxies, observed.sum(axis=0), strict=True):
        if count < needed:
            raise ValueError(
                f"Proxy {name!r} has {count} observations that overlap the data after the lags, "
                f"and needs at least {needed}. Extend the sample or use fewer lags."
            )
    filled = np.where(observed, m, np.nanmean(m, axis=0))
    names = [repr(name) for name in terms[1:]] + [f"Proxy {name!r}" for name in proxies]
    _refuse_collinear(np.hstack([x[:, 1:], filled]), names, 1e-7, bool(x[0, 0]))


def _target_of_each_proxy(
    target: Any, variables: list[Hashable], proxies: list[Hashable]
) -> list[int]:
    count = len(proxies)
    if target is None:
        if count > len(variables):
            raise ValueError(
                f"There are {count} proxies for {len(variables)} variables. "
                "Pass target= with a variable for each proxy."
            )
        return list(range(count))
    if count == 0:
        raise ValueError("target= names the variable for a proxy's shock. Pass a proxy or omit it.")
    if isinstance(target, Mapping | pd.Series) and set(target.keys()) == set(proxies):
        target = [target[proxy] for proxy in proxies]
    if isinstance(target, Mapping) or (isinstance(target, set | frozenset) and len(target) > 1):
        raise ValueError(f"target must list a variable for each of {proxies}, or map each to one.")
    entries = [target] * count if is_single(target, variables) else list(target)
    if len(entries) != count:
        raise ValueError(f"target has {len(entries)} entries for {count} proxies. Give one each.")
    return [position_of(entry, variables, "target") for entry in entries]
