"""The book's studies, built from their publishers' own files.

Each file is looked for in ``$HGMM_DATA_DIR``, then in the user's cache, and is otherwise
downloaded to the cache. ``python -m hgmm_lite.datasets`` fetches them all ahead of a class.
"""

import tomllib
from dataclasses import dataclass, field
from inspect import signature
from pathlib import Path
from typing import Any

import pandas as pd

from hgmm_lite.core.checks import check_choice
from hgmm_lite.data import sources, studies
from hgmm_lite.data.date_formats import named_period
from hgmm_lite.data.dates import own_frequency
from hgmm_lite.model import SVAR

__all__ = [
    "NAMES",
    "Study",
    "book_results",
    "fetch_all",
    "fomc_shocks",
    "gertler_karadi_baseline",
    "is_available",
    "load",
    "oil_daily_surprises",
    "oil_news_shock",
]

_STUDIES = tomllib.loads(Path(studies.__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_OIL_SURPRISES = "oilSupplyNewsShocks_2017M12.xlsx"
NAMES = tuple(_STUDIES)


@dataclass(frozen=True, eq=False)
class Study:
    """A study's data and proxy, on the same dates, with the settings it is estimated with.

    Attributes
    ----------
    data
        The variables.
    proxy
        The proxy for the shock to the first variable. ``"income_taxes"`` has a DataFrame of two,
        for the first two variables, and ``"fomc"`` has None.
    lags
        The order of the VAR.
    block_length
        The length of the bootstrap's blocks.
    horizon
        The last horizon at which responses are reported.
    credit
        The source of the data, and its licence if one is stated.
    trend
        The deterministic terms, as :class:`~hgmm_lite.SVAR` takes them.
    exog
        The other regressors, if there are any.
    other_proxies
        Proxies for the shocks to the second and later variables, in order. Only ``"fiscal"`` has
        any: military spending for ``spending``, and productivity for ``gdp``.
    relevance
        As :class:`~hgmm_lite.SVAR` takes it. It is ``"joint"`` for ``"income_taxes"``.
    titles
        A readable name for each variable, which figures show.
    units
        The unit of each variable's responses, which figures show.
    """

    name: str
    data: pd.DataFrame
    proxy: pd.Series | pd.DataFrame | None
    lags: int
    block_length: int
    horizon: int
    credit: str
    trend: str = "c"
    exog: pd.DataFrame | None = None
    other_proxies: pd.DataFrame | None = None
    relevance: str = "own"
    titles: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    def model(self, **changes: Any) -> SVAR:
        """The study's SVAR. Any argument of :class:`~hgmm_lite.SVAR` changes that choice.

        Examples
        --------
        >>> import hgmm_lite as hg
        >>> study = hg.datasets.load("fiscal")
        >>> study.model()
        SVAR(['tax_revenue', 'spending', 'gdp'], proxies=['narrative_tax'], lags=4, T=224)
        >>> study.model(lags=2).reduced_form.lags
        2
        """
        settings = "data", "proxy", "lags", "trend", "exog", "relevance"
        choices = {name: getattr(self, name) for name in settings}
        if unknown := set(changes) - set(signature(SVAR).parameters):
            raise ValueError(f"SVAR has no argument {min(unknown)!r}.")
        kept = list(getattr(changes.get("data", self.data), "columns", ()))
        for name, texts in (("titles", self.titles), ("units", self.units)):
            choices[name] = {variable: text for variable, text in texts.items() if variable in kept}
        return SVAR(**choices | changes)

    def __repr__(self) -> str:
        dates, proxies = self.data.index, ", ".join(pd.DataFrame(self.proxy).columns) or "none"
        return (
            f"Study {self.name!r}: {dates[0].date()} to {dates[-1].date()}, lags={self.lags}, "
            f"block_length={self.block_length}, horizon={self.horizon}\n"
            f"data: {', '.join(self.data.columns)}\nproxy: {proxies}\ncredit: {self.credit}"
        )


def load(name: str, *, end: str | float | None = None) -> Study:
    """Load one of :data:`NAMES`. Months and quarters are dated by their first day.

    The paper's studies are ``"oil_kanzig"``, ``"oil_kilian"``, ``"euro_area"`` and
    ``"gertler_karadi"``. The others are ``"gertler_karadi_baseline"``, ``"oil_kilian_2009"``,
    ``"oil_supply"``, ``"fiscal"``, ``"income_taxes"`` and ``"fomc"``. The rows of ``"fomc"`` are
    the Fed's announcements, and its variables are the changes in asset prices around each, in
    basis points.

    ``end`` moves the end of the sample. ``"oil_supply"`` ends in 2019 unless ``end`` takes it
    further, as far as ``"2022-02"``; the other studies can only be shortened.

    In ``"oil_kilian_2009"``, production growth is at an annual rate. In ``"oil_supply"``,
    production from 2020 on seems to be dated one month early in the published file (chapter 20).

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> study = hg.datasets.load("fiscal", end="1999")
    >>> list(study.data.columns), len(study.data), study.lags
    (['tax_revenue', 'spending', 'gdp'], 200, 4)
    """
    entry = _entry(name)
    table = getattr(studies, name)(*map(sources.locate, entry["files"])).rename_axis("date")
    variables = pd.DataFrame(entry["variables"], ["column", "title", "unit"]).T
    table = table.loc[entry.get("start") :].dropna(subset=variables["column"])
    if last := end or entry.get("end"):
        table = _up_to(table, last)
    data = entry.get("scale", 1) * _chosen(table, variables["column"])
    proxy = _chosen(table, entry["proxy"]).squeeze("columns") if "proxy" in entry else None
    others = {key: _chosen(table, entry[key]) for key in ("exog", "other_proxies") if key in entry}
    words = {"titles": variables["title"].to_dict(), "units": variables["unit"].to_dict()}
    return Study(name, data, proxy, **entry["settings"], **others, **words)


def book_results(name: str) -> pd.DataFrame:
    """The stored table of one of the book's long runs, such as ``"paper_tables"``.

    These are the book's own results, which come with the library so that a chapter runs anywhere.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> list(hg.datasets.book_results("bench_growth").columns)
    ['dates', 'draws', 'seconds', 'peak_mb']
    """
    package = Path(__file__).parent
    installed, in_repository = package / "book_results", package.parent / "book" / "results"
    folder = installed if installed.is_dir() else in_repository
    check_choice("name", name, sorted(path.stem for path in folder.glob("*.csv")))
    return pd.read_csv(folder / f"{name}.csv")


def gertler_karadi_baseline() -> Study:
    """Gertler and Karadi's (2015) four-variable VAR: ``load("gertler_karadi_baseline")``."""
    return load("gertler_karadi_baseline")


def fomc_shocks() -> pd.DataFrame:
    """The four shocks that Jarociński (2024) estimates from the study ``"fomc"``, in his order.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> list(hg.datasets.fomc_shocks().columns)
    ['target_rate', 'forward_guidance', 'asset_purchases', 'information']
    """
    table = pd.read_csv(sources.locate("U1s.csv"), index_col=0, parse_dates=True)
    names = ["target_rate", "forward_guidance", "asset_purchases", "information"]
    return table.set_axis(names, axis=1).rename_axis("date")


def oil_daily_surprises() -> pd.Series:
    """Känzig's (2021) surprises on OPEC announcement days: the futures' principal component."""
    sheet = studies.oil_days(sources.locate(_OIL_SURPRISES))
    return sheet["PC"].rename("opec_surprise").rename_axis("date")


def oil_news_shock() -> pd.Series:
    """The monthly oil supply news shock that Känzig (2021) publishes, 1975 to 2017."""
    sheet = studies.oil_months(sources.locate(_OIL_SURPRISES))
    return sheet["Oil supply news shock"].rename("oil_news_shock")


def is_available(name: str) -> bool:
    """Whether the study's files are on this machine, so that loading needs no network."""
    entry = _entry(name)
    files = entry["files"] + entry.get("other_files", [])
    return all(any(path.is_file() for path in sources.places(file)) for file in files)


def fetch_all() -> list[Path]:
    """Download the files that are not yet on this machine, and return where all of them are."""
    return [sources.locate(file) for file in sources.SOURCES]


def _entry(name: str) -> dict[str, Any]:
    if name not in NAMES:
        raise ValueError(f"There is no study {name!r}. Choose from {', '.join(NAMES)}.")
    return _STUDIES[name]


def _chosen(table: pd.DataFrame, columns: dict[str, str] | pd.Series) -> pd.DataFrame:
    """Some of the publisher's columns, under our names for them."""
    return pd.DataFrame({name: table[column] for name, column in columns.items()})


def _up_to(table: pd.DataFrame, end: str | float) -> pd.DataFrame:
    dates = table.index
    period = named_period(end, own_frequency(dates))
    if period is pd.NaT or not (dates[0] < period.end_time and period.start_time <= dates[-1]):
        first, last = dates[0].date(), dates[-1].date()
        raise ValueError(f"end must be a date from '{first}' to '{last}'; got {end!r}.")
    return table[dates <= period.end_time]


if __name__ == "__main__":
    try:
        print(*fetch_all(), sep="\n")
    except (OSError, ValueError) as error:
        raise SystemExit(str(error)) from None
