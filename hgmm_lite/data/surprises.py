"""From surprises at announcements to a proxy at the VAR's frequency (chapter 14)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hgmm_lite.core.checks import check_choice, require
from hgmm_lite.data.date_formats import FREQUENCIES, named_period, time_of_day
from hgmm_lite.data.dates import times
from hgmm_lite.data.frames import as_pandas


def aggregate_surprises(
    daily: pd.Series | pd.DataFrame,
    frequency: str = "monthly",
    method: str = "weighted",
    trading_days: Any = None,
    start: Any = None,
    end: Any = None,
    *,
    close: str | None = None,
) -> pd.Series | pd.DataFrame:
    """Aggregate surprises to match a VAR's trading days, months, quarters or years (chapter 14).

    A permanent surprise δ on trading day d of a period with T trading days moves that period's
    average price by δ (T - d + 1) / T and the next period's by a further δ (d - 1) / T
    (Kilian, 2024). A surprise on a closed day counts on the next trading day, and the surprises
    of one day add up.

    Parameters
    ----------
    daily
        Surprises indexed by date or by time, one column a proxy. A day not listed had no surprise.
    frequency
        "daily", "monthly", "quarterly" or "annual". "daily" gives a row for each trading day,
        and is the same under both methods.
    method
        "weighted", as above, suits period averages. "sum" adds up each calendar period's
        surprises, which suits end-of-period data, or turns a monthly proxy into a quarterly or
        annual one.
    trading_days
        Every day the market was open, covering whole periods. By default, Monday to Friday.
    start
        The first period to return, such as "1989-04". By default, that of the first surprise.
    end
        The last period to return. By default, the last that a surprise or its carry-over reaches.
    close
        The time at which the data's daily prices are taken, such as "16:00". A surprise at or
        after it counts on the next trading day, under both methods. The index must show the
        market's own time, without a zone.

    Returns
    -------
    Series or DataFrame
        The proxy, dated by each period's first day. It is zero in periods that no surprise reaches.

    Examples
    --------
    >>> import pandas as pd
    >>> import hgmm_lite as hg
    >>> daily = pd.DataFrame({"surprise": [1.0]}, pd.to_datetime(["2021-02-22"]))
    >>> hg.aggregate_surprises(daily)  # 5 of February's 20 trading days were left
                surprise
    date
    2021-02-01      0.25
    2021-03-01      0.75
    >>> friday = pd.to_datetime(["2021-02-19 08:30", "2021-02-19 14:00", "2021-02-19 17:00"])
    >>> intraday = pd.DataFrame({"surprise": [1.0, 2.0, 4.0]}, friday)
    >>> hg.aggregate_surprises(intraday, "daily", close="16:00")
                surprise
    date
    2021-02-19       3.0
    2021-02-22       4.0
    """
    codes = FREQUENCIES | {"daily": "D"}
    check_choice("frequency", frequency, codes)
    check_choice("method", method, ("weighted", "sum"))
    daily, indexed = as_pandas(daily)
    if not indexed or daily.empty or (days := _days(daily.index, close)) is None:
        raise ValueError("Pass the surprises as a Series or DataFrame indexed by date.")
    table = pd.DataFrame(daily).apply(pd.to_numeric, errors="coerce").astype(float)
    if len(bad := np.argwhere(~np.isfinite(table.to_numpy()))):
        raise ValueError(
            f"Surprise {table.columns[bad[0, 1]]!r} on {daily.index[bad[0, 0]]} is not a finite "
            "number. Correct it, use fillna(0) if there was no news that day, or dropna() if the "
            "series had not begun or had ended."
        )
    code = codes[frequency]
    trading_days = list(trading_days) if isinstance(trading_days, Iterator) else trading_days
    periods, share = days.to_period(code), np.ones(len(days))
    if method == "weighted" or code == "D" or close is not None:
        periods, left = _timing(days, code, _sessions(trading_days, days))
        share = left if method == "weighted" else share
    first = days.min() if start is None else start
    last = (periods + (share < 1).astype(int)).max() if end is None else end
    span = pd.period_range(_period(first, code, "start"), _period(last, code, "end"))
    if span.empty:
        raise ValueError(f"start ({first}) is after end ({last}). Swap or change them.")
    if code == "D":
        span = span[span.start_time.isin(_sessions(trading_days, span.start_time))]
    now = table.mul(share, axis=0).set_axis(periods)
    carried = table.mul(1 - share, axis=0).set_axis(periods + 1)
    proxy = pd.concat([now, carried]).groupby(level=0).sum().reindex(span, fill_value=0.0)
    proxy.index = span.to_timestamp().rename("date")
    return proxy.iloc[:, 0].rename(daily.name) if isinstance(daily, pd.Series) else proxy


def _days(index: pd.Index, close: str | None) -> pd.DatetimeIndex | None:
    """Each surprise's day at the market, or the next day if the market had closed."""
    local = times(index, "the surprises")
    if local is None or close is None:
        return None if local is None else local.normalize()
    closing = time_of_day(str(close))
    require("close", close, closing <= pd.Timedelta(days=1), "a time such as '16:00'")
    if local.is_normalized or getattr(index, "tz", None):
        raise ValueError(
            "close= needs the market's times of day. Remove a zone with tz_convert(market_zone)"
            ".tz_localize(None). read_table keeps times under a date_format= like '%Y-%m-%d %H:%M'."
        )
    return (local - closing).normalize() + pd.Timedelta(days=1)


def _period(date: Any, code: str, side: str) -> pd.Period:
    """A year or a quarter reaches from its first period to its last, as in a pandas slice."""
    if (period := named_period(date, code)) is pd.NaT:
        raise ValueError(f"{side}={date!r} is not a date. Write it as '1989-04'.")
    return period.asfreq(code, side)


def _sessions(trading_days: Any, days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    if trading_days is None:
        return pd.bdate_range(f"{days.min().year - 1}-12-24", f"{days.max().year + 1}-12-31")
    listed = pd.api.types.is_list_like(trading_days)
    sessions = times(pd.Index(list(trading_days)), "trading_days") if listed else None
    if sessions is None:
        raise ValueError("trading_days must list the dates on which the market was open.")
    return sessions.normalize().unique().sort_values()


def _timing(
    days: pd.DatetimeIndex, code: str, sessions: pd.DatetimeIndex
) -> tuple[pd.PeriodIndex, np.ndarray]:
    """The period in which each surprise is first traded, and its share (T - d + 1) / T."""
    position, periods = sessions.searchsorted(days), sessions.to_period(code)
    early = days < sessions[0] if code == "D" else ~days.to_period(code).isin(periods)
    if (uncovered := early | (position == len(sessions))).any():
        raise ValueError(
            f"trading_days does not cover the surprise on {days[uncovered][0].date()}. "
            "Extend it, or drop that surprise."
        )
    opens = periods.searchsorted(periods[position], side="left")
    closes = periods.searchsorted(periods[position], side="right")
    return periods[position], (closes - position) / (closes - opens)
