"""The data's calendar: its frequency, its gaps, and where another table's rows fall in it."""

import numpy as np
import pandas as pd

from hgmm_lite.data.date_formats import parse_dates
from hgmm_lite.data.time_zones import local_times

_SHORTEST_STEP = {"Y": 360, "Q": 85, "M": 26, "W": 6, "D": 0}  # in days
ADJECTIVE = {"Y": "annual", "Q": "quarterly", "M": "monthly", "W": "weekly", "D": "daily"}
_LONGEST_HOLIDAY = 11  # days between two sessions, as over Japan's Golden Week of 2019


def times(index: pd.Index, what: str) -> pd.DatetimeIndex | None:
    """The index as local times, or None when it does not hold dates."""
    if isinstance(index, pd.MultiIndex):
        raise ValueError(f"The index of {what} has several levels. Use one level of dates.")
    if index.hasnans:
        raise ValueError(f"Row {np.argmax(index.isna())} of {what} has no date. Date or drop it.")
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return local_times(index, what)
    if len(index) == 0 or index.dtype.kind in "iu" and index.min() < 1000:
        return None  # rows that are numbered, however far the numbers run
    if parse_dates(index[[0, -1]], dayfirst=True).isna().all():
        return None
    dates = parse_dates(index)
    if dates.hasnans and not pd.api.types.is_numeric_dtype(index):
        raise ValueError(
            f"{index[dates.isna()][0]!r} in the index of {what} is not a date. Correct or drop it."
        )
    return None if dates.hasnans else dates


def frequency(step: float) -> str:
    """The pandas code of the frequency whose dates are `step` days apart."""
    return next(code for code, days in _SHORTEST_STEP.items() if step >= days)


def steps(dates: pd.DatetimeIndex) -> np.ndarray:
    """Days between distinct consecutive dates."""
    days = np.diff(np.unique(dates.to_numpy("datetime64[D]"))).astype(int)
    return days if len(days) else np.array([1])


def own_frequency(dates: pd.DatetimeIndex) -> str:
    """The frequency of a series that may have gaps; "D" for events on any days."""
    # Announcements can be a month apart too, but do not keep to one place in the month.
    day, days_left = dates.day, dates.days_in_month - dates.day
    regular = day.nunique() == 1 or day.max() <= 4 or days_left.max() <= 4
    return frequency(steps(dates).min()) if regular or set(steps(dates)) == {7} else "D"


def _refuse_duplicates(labels: pd.Index, what: str) -> None:
    if labels.has_duplicates:
        raise ValueError(
            f"{labels[labels.duplicated()][0]} appears more than once in {what}. Keep one row for "
            "each date; groupby(level=0).sum() adds up the surprises of one date."
        )


def calendar(index: pd.Index, consecutive: bool = True) -> tuple[pd.Index, np.ndarray]:
    """The data's periods, oldest first, and the order of rows that gives them.

    An index without dates is returned as it is. Without lags, the rows need not be
    ``consecutive``, and events keep their own times.
    """
    dates = times(index, "the data")
    if dates is None:
        _refuse_duplicates(index, "the data")
        if consecutive and index.dtype.kind in "iu" and len(set(jumps := np.diff(index))) > 1:
            row = np.argmax(jumps != np.median(jumps).round())
            raise ValueError(
                f"The data's index jumps from {index[row]} to {index[row + 1]}. Restore the "
                "missing rows, or use reset_index(drop=True) if none is missing."
            )
        return index, np.arange(len(index))
    order = np.argsort(dates, kind="stable")
    if not consecutive:
        code = own_frequency(dates)
        periods = dates[order] if code == "D" else dates[order].to_period(code)
        _refuse_duplicates(periods, "the data")
        return periods, order
    code = frequency(np.quantile(steps(dates), 0.5, method="lower"))
    periods = dates[order].to_period(code)
    skips = np.flatnonzero(np.diff(periods.asi8) > (_LONGEST_HOLIDAY if code == "D" else 1))
    if len(skips):
        raise ValueError(
            f"The {ADJECTIVE[code]} data skip from {periods[skips[0]]} to "
            f"{periods[skips[0] + 1]}: {periods[skips[0]] + 1} is missing, and lags cannot reach "
            "across a gap. Add the missing rows or shorten the sample. To take unusual dates out "
            "of the estimate, keep their rows and give them dummies with "
            "model.with_dummies(dates). If the rows are separate events, use lags=0."
        )
    _refuse_duplicates(periods, f"the {ADJECTIVE[code]} data")
    return periods, order


def date_names(dates: pd.Index, periods: pd.Index) -> list[str]:
    """The dates as text at the data's frequency, such as "2020-04" or "1975Q2"."""
    weekly = isinstance(periods, pd.PeriodIndex) and periods.freqstr.startswith("W")
    return [str(date).removesuffix(" 00:00:00") for date in (dates if weekly else periods)]


def align(table: pd.DataFrame, periods: pd.Index, what: str) -> pd.DataFrame:
    """The table's rows at the data's periods, with NaN where it has none."""
    labels = table.index
    if isinstance(periods, pd.PeriodIndex | pd.DatetimeIndex):
        labels = times(labels, what)
        if labels is None:
            raise ValueError(
                f"The data have dates but {what} has none. Index it by date, or pass an array "
                "as long as the data."
            )
    if isinstance(periods, pd.PeriodIndex):
        labels = _periods_like(labels, periods.freqstr[0], what)
    elif isinstance(periods, pd.DatetimeIndex) and (periods.is_normalized or labels.is_normalized):
        labels, periods = labels.normalize(), periods.normalize()  # one side has no times of day
        _refuse_duplicates(periods, f"the data, where {what} has no times of day")
    _refuse_duplicates(labels, what)
    matched = labels.isin(periods)
    if not matched.any():
        raise ValueError(
            f"No dates overlap: the data run from {periods[0]} to {periods[-1]} and {what} from "
            f"{labels.min()} to {labels.max()}. Check that both are indexed by date."
        )
    if periods.dtype == pd.PeriodDtype("D") and what == "the proxy":
        inside = (labels > periods[0]) & (labels < periods[-1])
        lost = inside & ~matched & (table.fillna(0) != 0).any(axis=1).to_numpy()
        if lost.any():
            raise ValueError(
                f"The proxy has a surprise on {labels[lost][0]}, a day missing from the data. "
                "Move it to the next trading day, or drop it."
            )
    return table.set_axis(labels).reindex(periods)


def _periods_like(dates: pd.DatetimeIndex, code: str, what: str) -> pd.PeriodIndex:
    own = own_frequency(dates)
    mismatch = f"The data are {ADJECTIVE[code]} but {what} is {ADJECTIVE[own]}."
    if _SHORTEST_STEP[own] < _SHORTEST_STEP[code] and code in "MQY":
        method = "" if own == "D" else ", method='sum'"
        remedy = f"hgmm_lite.aggregate_surprises(proxy, {ADJECTIVE[code]!r}{method})"
        remedy = remedy if what == "the proxy" else f"{what}.resample('{code}S').mean()"
        raise ValueError(f"{mismatch} Convert it first, with {remedy}.")
    if _SHORTEST_STEP[own] > _SHORTEST_STEP[code] and own in "MQY":
        gaps = f"{what.removeprefix('the ')}.resample('{code}{'S' * (code in 'MQ')}').first()"
        raise ValueError(
            f"{mismatch} Convert the data with data.resample('{own}S').mean(). Or, if each value "
            f"belongs to one {ADJECTIVE[code]} date alone, put NaN on the others with {gaps}."
        )
    return dates.to_period(code)
