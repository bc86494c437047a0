"""Read a table of time series from a file, as people and publishers save them."""

import re
from collections.abc import Iterable
from numbers import Integral
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from hgmm_lite.core.checks import is_integer, require, warn
from hgmm_lite.data.cells import FLAG, as_text, decimal_mark, is_missing, is_number, to_number, trim
from hgmm_lite.data.date_columns import date_columns, refuse_other_dates, row_dates, without_footer
from hgmm_lite.data.date_formats import FREQUENCIES, is_date, parse_date
from hgmm_lite.data.dates import own_frequency, steps
from hgmm_lite.data.files import read_cells, user_path
from hgmm_lite.data.layouts import counts_rows, find_table, series_names, with_empty_rows
from hgmm_lite.data.markers import without_markers
from hgmm_lite.data.remedies import Unclear, listed, suggesting_remedies


@suggesting_remedies
def read_table(
    path: str | Path,
    *,
    date: str | Iterable[str] | Literal[False] | None = None,
    columns: Iterable[str] | None = None,
    sheet: str | int | None = None,
    header: int | None = None,
    skip: Iterable[int] = (),
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    missing: Iterable[str | float] | Literal[False] = (),
    frequency: str | None = None,
    timezone: str | None = None,
) -> pd.DataFrame:
    r"""Read a text, Excel, Stata or Parquet file into a DataFrame of floats, oldest date first.

    The layout is detected. Where a file could be read in two ways, the error names the arguments
    with which it was tried and could be read. An .xls file needs python-calamine or xlrd; Parquet,
    pyarrow or fastparquet.

    Parameters
    ----------
    date
        The date column, or the columns of the year, the month or quarter, and perhaps the day and
        the time. False if there is none.
    columns
        The series to keep; by default, all that hold numbers. The others are not checked.
    sheet
        The worksheet's name or position.
    header
        The row of column names, counted from 1 as in a spreadsheet. False if there is none.
    skip
        The rows to ignore, counted in the same way.
    delimiter
        The character between cells, such as ";", or " " for any gap.
    decimal
        The decimal mark, "." or ",".
    encoding
        The encoding of a text file, such as "cp1250".
    dayfirst
        Whether 01/02/1975 is 1 February.
    date_format
        A format such as "%b-%y" for Jan-75, or "excel" or "matlab" for their day counts. A
        two-digit year lies in the past. Times of day are kept if the format has them, as
        "%Y-%m-%d %H:%M" does, or if two rows share a day.
    missing
        Marks of a missing value besides blanks, ".", "NA", "#N/A" and the like, such as ["-"].
        A number such as -999 that lies far from the rest of its column is taken for one too, with
        a warning, unless this is False.
    frequency
        "monthly", "quarterly" or "annual": which rows to read from a file that has several kinds
        (by default the finest), or whether 1975:3 is a month or a quarter. Nothing is converted.
    timezone
        The zone, such as "Europe/Berlin", in which to read times like 1999-12-31T23:00Z.

    Examples
    --------
    >>> from pathlib import Path
    >>> import hgmm_lite as hg
    >>> text = "date;output;rate\n1975:3;1,5;-\n1975:4;1,7;5,25\n"
    >>> size = Path("macro.csv").write_text(text)
    >>> hg.read_table("macro.csv", frequency="quarterly", missing=["-"])
                output  rate
    date
    1975-07-01     1.5   NaN
    1975-10-01     1.7  5.25
    >>> text = "date,rate\n1999-12-31T23:00Z,3.0\n2000-01-31T23:00Z,3.25\n"
    >>> size = Path("rate.csv").write_text(text)
    >>> hg.read_table("rate.csv", timezone="Europe/Berlin")
                rate
    date
    2000-01-01  3.00
    2000-02-01  3.25
    """
    skip, marks = listed(skip), [trim(mark) for mark in listed(missing)]
    texts = {"encoding": encoding, "date_format": date_format, "timezone": timezone}
    for name, text in (texts | {"delimiter": delimiter}).items():
        _require(name, text, isinstance(text, str), "text, in quotation marks")
    _require("skip", skip, all(map(is_integer, skip)), "the numbers of rows, such as [2, 3]")
    _require("header", header, header is False or is_integer(header), "a row's number, or False")
    _require("delimiter", delimiter, re.fullmatch('[^\r\n"]', str(delimiter)), "one character")
    _require("decimal", decimal, str(decimal) in (".", ","), "'.' or ','")
    _require("dayfirst", dayfirst, isinstance(dayfirst, Integral | np.bool_), "True or False")
    _require("frequency", frequency, str(frequency) in FREQUENCIES, f"one of {list(FREQUENCIES)}")

    asked = None if columns is None else [str(name) for name in listed(columns)]
    grid, delimiter = read_cells(user_path(path, "path"), sheet, delimiter, encoding, skip, header)
    grid = grid.mask(grid.isin([mark for mark in marks if mark and not is_number(mark)]), "NA")
    body = find_table(grid, header, asked)
    dating = date_columns(body, bool(date_format)) if date is None else _known(body, listed(date))
    guessed, dates = date is None and date_format is None, None
    if dating and not (guessed and len(body) > 1 and counts_rows(body[dating[0]])):
        dates = row_dates(body[dating], dayfirst, date_format, frequency, timezone)
        dates = without_footer(dates, body, dating, date_format is not None)
        body = body.loc[dates.index]
    elif body.index.name == "row":
        body = with_empty_rows(body, grid)

    series = body.drop(columns=dating) if asked is None else body[_known(body, asked)]
    series = series.mask(series.map(is_missing) | series.isin(marks))
    labels = [name for name in series if asked is None and _holds_labels(series[name].dropna())]
    series = series.drop(columns=labels)
    decimal = decimal or decimal_mark(series, delimiter)
    table = _numbers(series, dates, decimal)
    table = table.mask(table.isin([to_number(mark, decimal) for mark in marks]))
    if labels:
        warn(f"The columns {labels} hold no numbers, and were not read as series.")
    if dates is None:
        table = table.reset_index(drop=True)
    else:
        refuse_other_dates(body.drop(columns=dating), list(table), dates)
        table = _by_first_day(_one_row_a_date(table, dates, body, dating), frequency)
        if frequency != "annual" and table.index.year.is_unique:
            _warn_of_a_grid(list(table))
    return table if missing is False else without_markers(table)


def _require(name: str, value: object, is_valid: object, expected: str) -> None:
    """An option may also be None."""
    require(name, value, value is None or is_valid, expected)


def _known(body: pd.DataFrame, chosen: list) -> list[str]:
    names = list(dict.fromkeys(map(str, chosen)))
    if unknown := [name for name in names if name not in body]:
        raise ValueError(f"There is no column {unknown[0]!r}. Choose from {list(body)}.")
    return names


def _holds_labels(column: pd.Series) -> bool:
    """Whether the column holds words, dates or times. A cell such as 1.5% is a faulty number."""
    faulty = (re.fullmatch(r"\W*\d[\d., ]*\D*", as_text(x)) and not is_date(x) for x in column)
    return len(column) > 0 and not any(map(is_number, column)) and not any(faulty)


def _numbers(cells: pd.DataFrame, dates: pd.Series | None, decimal: str) -> pd.DataFrame:
    if cells.empty:
        raise ValueError("No column of numbers stands beside the dates. Check the file.")
    values = cells.map(to_number, decimal=decimal).astype(float)
    faulty = values.isna() & cells.notna()
    for i, j in np.argwhere(faulty.to_numpy()):
        day = "" if dates is None else f" ({dates.iloc[i].date()})"
        words = {x for x in cells.to_numpy()[faulty] if re.fullmatch(r"#.*|\D*", x)}
        raise Unclear(
            f"Column {cells.columns[j]!r} holds {cells.iloc[i, j]!r} in {cells.index.name} "
            f"{cells.index[i]}{day}, which is not a plain number. Correct it.",
            {"missing": sorted(words)},
            {"columns": list(cells.columns[~faulty.any()])},
        )
    found = (FLAG.search(cell) for cell in cells.to_numpy().ravel() if isinstance(cell, str))
    if flags := {flag[0].strip() for flag in found if flag}:
        warn(f"The letters {sorted(flags)} after some numbers were taken for flags, and ignored.")
    return values


def _one_row_a_date(
    table: pd.DataFrame, dates: pd.Series, body: pd.DataFrame, dating: list[str]
) -> pd.DataFrame:
    """Series that are stacked get a column each. Otherwise only events may share a date."""
    index, repeats = pd.DatetimeIndex(dates), dates.duplicated()
    if not repeats.any():
        return table.set_axis(index)
    twice = dates[repeats].iloc[0]
    found = f"{twice.date()} appears in {dates.index.name}s {dates.index[dates == twice].tolist()}"
    if repeats.mean() > 0.25:
        names = series_names(body.drop(columns=dating), dates)
        rows = pd.MultiIndex.from_arrays([index, names])
        are_months = all(is_date(f"2000-{name}") for name in names.unique())
        if rows.is_unique and names.duplicated(keep=False).all() and not are_months:
            warn(f"{found}, so each of {names.unique().tolist()} was read as a series.")
            wide = table.set_axis(rows).unstack()[[(x, y) for x in table for y in names.unique()]]
            return wide.set_axis([f"{y} {x}" if table.shape[1] > 1 else y for x, y in wide], axis=1)
    elif own_frequency(index) == "D" and np.median(steps(index)) > 7:
        warn(f"{found}. They are kept as separate events, which aggregate_surprises adds up.")
        return table.set_axis(index)
    onwards = list(body.loc[:, dating[0] :])
    raise Unclear(
        f"{found}. Keep one row for each date (surprises add up), or pivot stacked series with "
        "pandas, to give each its own column.",
        *({"date": onwards[:count]} for count in (2, 3) if len(dating) < count < len(onwards)),
    )


def _warn_of_a_grid(names: list[str]) -> None:
    """Where each row is a year, columns such as Jan, ..., Dec or Q1, ..., Q4 are one series."""
    offsets = {x: parse_date(f"2000-{x}")[0].month - 1 for x in names if is_date(f"2000-{x}")}
    if set(offsets.values()) >= {0, 3, 6, 9} or set(offsets.values()) == {2, 5, 8, 11}:
        warn(
            "The columns look like the months or quarters of each year, but were read as annual "
            "series. Pass frequency='annual' to confirm that, or join them with pandas.concat("
            f"table[name].shift(months, 'MS') for name, months in {offsets}.items()).sort_index()."
        )


def _by_first_day(table: pd.DataFrame, frequency: str | None) -> pd.DataFrame:
    """The table, oldest first, with months, quarters and years dated by their first day."""
    dates, months = table.index, table.index.tz_localize(None).to_period("M")
    if frequency and months[~dates.duplicated()].asfreq(FREQUENCIES[frequency]).has_duplicates:
        raise ValueError(
            f"The dates are not {frequency}, and read_table does not convert them. Leave out "
            f"frequency=, then use resample('{FREQUENCIES[frequency]}S').mean()."
        )
    if len(dates) > 2 and months.is_unique and (dates.is_month_end.all() or all(dates.day == 1)):
        step = set(np.diff(np.sort(months.asi8)))
        dates = months.asfreq("Q" if step == {3} else "Y" if step == {12} else "M").to_timestamp()
    index = pd.DatetimeIndex(dates, name="date", freq=None).as_unit("us")
    return table.set_axis(index).sort_index(kind="stable")
