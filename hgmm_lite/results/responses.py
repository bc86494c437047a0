"""Impulse responses with labels and bands, ready to plot or export."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hgmm_lite.core.arrays import Array
from hgmm_lite.core.checks import require
from hgmm_lite.data.names import some_of
from hgmm_lite.display.captions import Captions
from hgmm_lite.display.colors import COLORS, TITLES
from hgmm_lite.display.latex import to_latex, warn_of_rounding
from hgmm_lite.display.spreadsheet import write_csv
from hgmm_lite.inference.bands import Band, Request
from hgmm_lite.results.labels import Labels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hgmm_lite.display.plots import Curve

BANDS = {
    "delta": "delta band",
    "bootstrap": "bootstrap band",
    "anderson_rubin": "AR set",
    "simulated": "simulated band",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Responses:
    """What :meth:`Fit.irf` returns.

    Attributes
    ----------
    estimate : DataFrame
        The responses, horizon by variable.
    lower : DataFrame
        The band's lower end, which is infinite where it is unbounded and NaN where it is empty.
    upper : DataFrame
        The band's upper end, likewise.
    shock : str
        The shock's name.
    moments : str
        The estimator, or ``"local_projections"``.
    bands : str
        The kind of band.
    level : float
        The band's level.
    unit : float or None
        The shock's impact on its own variable, or None for one standard deviation.
    cumulative : bool or tuple
        Whether the responses are cumulated, or the names of the variables for which they are.
    failed_draws : int
        Bootstrap draws or replicas that gave no estimate and were left out.
    joint : bool
        Whether the level is that of each variable's whole path, and not of each horizon.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> data, proxy, shocks = hg.paper_design(k=1).simulate(500)
    >>> fit = hg.SVAR(data, proxy, lags=2).fit()
    >>> responses = fit.irf(horizon=2)
    >>> responses.to_frame().loc["y2"].round(2)
             estimate  lower  upper
    horizon
    0            0.78   0.68   0.87
    1            0.36   0.28   0.44
    2            0.22   0.14   0.31
    >>> figure = responses.plot(variables=["y1", "y2"])
    """

    estimate: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame
    shock: str
    moments: str
    bands: str
    level: float
    unit: float | None
    cumulative: bool | tuple[Hashable, ...]
    failed_draws: int = 0
    joint: bool = False
    _captions: Captions = field(default_factory=Captions)

    def __repr__(self) -> str:
        return (
            f"Responses to {self.shock!r} ({self.moments}), horizons 0 to "
            f"{self.estimate.index[-1]}, with {self._level_in_words} {self.bands} bands"
        )

    def plot(
        self,
        figure: "Figure | None" = None,
        *,
        label: str | None = None,
        color: str | None = None,
        fill: bool = True,
        variables: Iterable[Hashable] | None = None,
    ) -> "Figure":
        """One panel for each variable. Pass an earlier result as ``figure`` to draw over it.

        ``label`` is the legend entry, ``color`` replaces the estimator's own, and
        ``fill=False`` outlines the band instead of shading it. ``variables`` lists the panels to
        draw, by name or position, in order. Titles and units are those given to :class:`SVAR`.
        """
        from hgmm_lite.display import plots  # matplotlib is slow to import

        curves = self._curves(variables)
        if figure is None:
            xlabel = f"{self._captions.periods} after the shock ({self._shock_in_words})"
            figure = plots.panels(curves, xlabel)
        color = color or COLORS[self.moments]
        plots.draw_responses(figure, curves, label or self._key, color, fill)
        return figure

    def _curves(self, variables: Any) -> "list[Curve]":
        from hgmm_lite.display.plots import Curve

        names, curves = list(self.estimate.columns), []
        for position in some_of(variables, names, "variables"):
            name, path = names[position], self.estimate.iloc[:, position].to_numpy()
            words = self._captions.title(name), self._captions.unit(name, name in self._cumulated)
            curves.append(Curve(str(name), *words, path, self._pieces(position)))
        return curves

    @property
    def _cumulated(self) -> list[Hashable]:
        if isinstance(self.cumulative, tuple):
            return list(self.cumulative)
        return list(self.estimate.columns) if self.cumulative else []

    @property
    def _size(self) -> str:
        return "one s.d." if self.unit is None else f"{self.unit:+g} on impact"

    @property
    def _shock_in_words(self) -> str:
        return f"{self._captions.shock(self.shock).removesuffix(' shock')}, {self._size}"

    @property
    def _level_in_words(self) -> str:
        return f"{100 * self.level:g}%{' joint' if self.joint else ''}"

    @property
    def _key(self) -> str:
        return f"{TITLES[self.moments]}, {self._level_in_words} {BANDS[self.bands]}"

    def _pieces(self, variable: int) -> list[tuple[Array, Array]]:
        """The intervals that make up a variable's band, as (lower, upper) by horizon."""
        return [(self.lower.iloc[:, variable].to_numpy(), self.upper.iloc[:, variable].to_numpy())]

    def _columns(self) -> dict[str, pd.DataFrame]:
        return {"estimate": self.estimate, "lower": self.lower, "upper": self.upper}

    def to_frame(self) -> pd.DataFrame:
        """The estimate and its band, one row for each variable and horizon.

        Its ``attrs["cumulated"]`` lists the variables whose responses are cumulated.
        """
        columns = {name: table.T.stack() for name, table in self._columns().items()}
        table = pd.DataFrame(columns).rename_axis(["variable", "horizon"])
        table.attrs["cumulated"] = self._cumulated
        return table

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Save :meth:`to_frame` at full precision. A name like a formula gets a leading ``'``.

        If any response is cumulated, a last column ``cumulated`` holds 1 for those that are.
        """
        table = self.to_frame()
        if self._cumulated:
            table["cumulated"] = [int(name in self._cumulated) for name, _ in table.index]
        write_csv(table, path)

    def to_latex(
        self,
        horizons: Sequence[int] | None = None,
        digits: int = 3,
        caption: str | None = None,
        label: str | None = None,
    ) -> str:
        """:meth:`to_frame` as a LaTeX table, at the chosen ``horizons`` or at all of them."""
        table = self.to_frame() if horizons is None else self._rows_at(horizons)
        text = to_latex(self._named(table, str), digits=digits, caption=caption, label=label)
        warn_of_rounding(self.estimate.abs().max(), digits)
        return text

    def _rows_at(self, horizons: Any) -> pd.DataFrame:
        table, last = self.to_frame(), self.estimate.index[-1]
        chosen = set(np.ravel(list(horizons) if np.iterable(horizons) else horizons))
        among = chosen and chosen <= set(self.estimate.index)
        require("horizons", horizons, among, f"among 0 to {last}")
        return table[table.index.isin(chosen, level="horizon")]

    def _named(self, table: pd.DataFrame, title: Callable[[Hashable], str]) -> pd.DataFrame:
        """Rows by variable and horizon under their titles, which say what is cumulated."""
        marks = dict.fromkeys(self._cumulated, " (cumulative)")
        rows = [(title(name) + marks.get(name, ""), horizon) for name, horizon in table.index]
        return table.set_axis(pd.MultiIndex.from_tuples(rows, names=table.index.names))


def response_fields(labels: Labels, request: Request, band: Band, kind: str) -> dict[str, Any]:
    """The fields of :class:`Responses`."""
    ends = {name: labels.by_horizon(getattr(band, name)) for name in ("estimate", "lower", "upper")}
    asked = {name: getattr(request, name) for name in ("level", "unit", "cumulative", "joint")}
    if isinstance(request.cumulative, tuple):
        asked["cumulative"] = tuple(labels.variables[i] for i in request.cumulative)
    names = {"shock": labels.shocks[request.shock], "moments": labels.moments, "bands": kind}
    return ends | asked | names | {"failed_draws": band.failed_draws, "_captions": labels.captions}


def chosen_horizon(horizon: int | None, lags: int) -> int:
    """By default 20, or 0 if the VAR has no lags, since its shocks then act on impact alone."""
    default = 20 if lags else 0
    return default if horizon is None else horizon


def plot_shocks(shocks: list[Responses]) -> "Figure":
    """The responses to several shocks, which differ in nothing else, in one figure."""
    from hgmm_lite.display import plots

    first, by_name = shocks[0], {each._captions.shock(each.shock): each for each in shocks}
    if len(first.estimate) == 1:
        return plot_impacts(by_name, None, f"Impact of each shock ({first._size}): {first._key}")
    if len(shocks) == 1:
        return first.plot()
    curves = {name: each._curves(None) for name, each in by_name.items()}
    xlabel = f"{first._captions.periods} after each shock ({first._size})"
    return plots.every_response(curves, xlabel, first._key, COLORS[first.moments])


def plot_impacts(rows: dict[str, Responses], variables: Any, xlabel: str) -> "Figure":
    """Several results on impact alone, each in a row of its own under its name."""
    from hgmm_lite.display import plots

    curves = {name: each._curves(variables) for name, each in rows.items()}
    return plots.every_impact(curves, xlabel, [COLORS[each.moments] for each in rows.values()])
