"""Dummies for the dates that a user names (chapter 19)."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hgmm_lite.core.checks import check_count
from hgmm_lite.data.date_formats import named_period
from hgmm_lite.data.dates import date_names
from hgmm_lite.data.inputs import Inputs


def with_dummies(inputs: Inputs, dates: Any, following: int) -> Inputs:
    """The inputs with a dummy for each of the dates that has none, and no proxy on any of them."""
    size, lags, names = len(inputs.dates), inputs.lags, date_names(inputs.dates, inputs.periods)
    check_count("following", following, 0, size)
    are_events = isinstance(inputs.periods, pd.DatetimeIndex)  # which keep their own times
    periods = inputs.periods.to_period("s") if are_events else inputs.periods
    chosen = np.zeros(size, dtype=bool)
    entries = dates.index if isinstance(dates, pd.DataFrame) else dates
    for entry in entries if pd.api.types.is_list_like(entries) else [entries]:
        first, last = _rows_of(entry, inputs.dates, periods)
        if first > last:
            raise ValueError(
                f"{entry!r} covers no date of the data, which run from {names[0]} to {names[-1]}."
            )
        if last + following < lags:
            raise ValueError(
                f"{entry!r} serves only as a lag, so it has no residual for a dummy to remove. "
                f"The first date that has one is {names[lags]}. Start the data later instead."
            )
        chosen[first : last + following + 1] = True
    chosen[:lags] = False
    non_zero = inputs.deterministic != 0
    has_dummy = non_zero[:, non_zero.sum(axis=0) == 1].any(axis=1)
    new = np.flatnonzero(chosen & ~has_dummy)
    return replace(
        inputs,
        proxy=np.where(chosen[:, None], np.nan, inputs.proxy),
        deterministic=np.hstack([inputs.deterministic, np.arange(size)[:, None] == new]),
        deterministic_names=[*inputs.deterministic_names, *(f"dummy {names[i]}" for i in new)],
    )


def _rows_of(entry: Any, dates: pd.Index, periods: pd.Index) -> tuple[int, int]:
    """The first row that is not before a date, period or slice, and the last not after it."""
    if isinstance(entry, slice):
        if entry.step is not None:
            raise ValueError(f"{entry!r} has a step. List the dates instead.")
        first = 0 if entry.start is None else _rows_of(entry.start, dates, periods)[0]
        last = len(dates) - 1 if entry.stop is None else _rows_of(entry.stop, dates, periods)[1]
        return first, last
    if isinstance(entry, Hashable) and not isinstance(entry, bool | np.bool_):
        row_of_label = {label: row for row, label in enumerate(dates)}
        if entry in row_of_label:
            return row_of_label[entry], row_of_label[entry]
    dated = isinstance(periods, pd.PeriodIndex)
    if not dated or (period := named_period(entry, periods.freqstr[0])) is pd.NaT:
        raise ValueError(
            f"{entry!r} is not a date of the data. Write each date as in the data's index, whose "
            f"last is {dates[-1]}."
        )
    first = (periods.end_time < period.start_time).sum()
    return first, (periods.start_time <= period.end_time).sum() - 1
