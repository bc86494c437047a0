"""Finding the table in a grid: its names and its observations, without titles or notes."""

import re
from itertools import islice

import numpy as np
import pandas as pd

from hgmm_lite.core.checks import warn
from hgmm_lite.data.cells import as_text, is_missing, is_number, to_number
from hgmm_lite.data.date_formats import is_date
from hgmm_lite.data.remedies import Unclear


def find_table(grid: pd.DataFrame, header: int | None, asked: list[str] | None) -> pd.DataFrame:
    """The observations under their names. ``header=False`` means that there are no names."""
    grid = grid.loc[~grid.map(is_missing).all(axis=1)]
    if header is not None and header is not False and header not in grid.index:
        raise ValueError(f"header={header!r} is not a row with names. Count rows from 1.")
    if (turned := _dates_across(grid, header)) is not None:
        return turned
    named = header is None and len(grid) > 0 and not all(map(is_value, grid.iloc[0]))
    body = _observations(grid.iloc[1:] if named else grid.loc[(header or 0) + 1 :])
    if header is None:
        header = _row_of_names(grid, body) or _row_of_numeric_names(body)
    if header:
        return _named(body.loc[header + 1 :], grid.loc[:header].map(as_text), asked)
    body = body.loc[:, (body != "").any()]
    numbered = body.shape[1] - (not _only_numbers(body.iloc[:, 0]))
    names = ["date", *(f"y{j + 1}" for j in range(numbered))]
    return body.set_axis(names[-body.shape[1] :], axis=1)


def with_empty_rows(body: pd.DataFrame, grid: pd.DataFrame) -> pd.DataFrame:
    """Without dates, a row's place is its date, so the rows with no value must stay."""
    in_body = grid.index.isin(body.index)
    other_text = ~grid.map(is_missing).all(axis=1) & ~in_body
    section = other_text.cumsum()
    rows = grid.loc[~other_text & (section == section[body.index[0]])]
    for number, row in grid.loc[: rows.index[0] - 1].tail(1).iterrows():
        if any(is_number(cell) and as_text(cell) not in body for cell in row):
            warn(f"Row {number} was left out for its words. Correct it, or list it in skip=.")
    blank = rows.map(lambda cell: not as_text(cell).strip("-")).all(axis=1)
    blank = blank.loc[: blank.index[~blank][-1]]
    if blank.any():
        warn(
            f"The table has no dates, so its blank rows, such as row {blank.idxmax()}, were kept "
            "as missing values. List them in skip= if they are not observations."
        )
    return body.reindex(blank.index, fill_value="")


def _only_numbers(row: pd.Series) -> bool:
    return all(is_number(cell) or is_missing(cell) for cell in row)


def is_value(cell: str | float) -> bool:
    """Whether the cell holds a number, a date or a mark of a missing value, rather than words."""
    return is_number(cell) or is_missing(cell) or is_date(cell)


def _decimals(row: pd.Series) -> int:
    numbers = " ".join(as_text(cell) for cell in row if is_number(cell))
    return max(map(len, re.findall(r"[.,](\d*[1-9])", numbers)), default=0)


def _observations(rows: pd.DataFrame) -> pd.DataFrame:
    """From the first row with a date and numbers to the last."""
    filled = [[cell for cell in row if not is_missing(cell)] for row in rows.to_numpy()]
    worded = [not re.search(r"\d", as_text(row[0])) for row in filled]
    # Two values are enough. Numbers come last in a row, and are quicker to recognise than dates.
    values = [len(list(islice(filter(is_value, row[::-1]), 2))) for row in filled]
    found = [i for i, count in enumerate(values) if count > worded[i]]
    if not found:
        marks = set(re.findall(r"[^\w\s.+-]", "".join(map(str, filled[-1:])))) - set("[]'")
        message = "No row has a date and a number. Check the file."
        raise Unclear(message, *({"delimiter": mark} for mark in sorted(marks)))
    # Rows of codes, such as FRED-MD's "Transform:, 5, 2", stand above the first date.
    if not (worded[found[-1]] and worded[found[-1] // 2]):
        found = [i for i in found if not worded[i] or i == found[-1] or _decimals(rows.iloc[i])]
    # So may a time stamp under the title, which no run of observations joins to the rest.
    first = next((i for i in found if values[i] > 1 or i + 1 in found), found[0])
    return rows.iloc[first : found[-1] + 1]


def _row_of_names(grid: pd.DataFrame, body: pd.DataFrame) -> int:
    """The fullest row above the observations, other than a row of codes; 0 if there is none."""
    series = grid.columns[(body != "").any()]
    above = grid.loc[: body.index[0] - 1, series[1:] if len(series) > 1 else series]
    rows = {number: row[row != ""] for number, row in above.iterrows() if (row != "").any()}
    ranks = {i: (not all(map(is_value, row)), len(row), row.nunique()) for i, row in rows.items()}
    best = [number for number in ranks if ranks[number] == max(ranks.values())]
    if len(best) > 1 and rows[best[-1]].is_unique or any(is_date(grid.at[i, 0]) for i in best):
        shown = [f"row {row} starts {list(grid.loc[row, series[:3]])}" for row in best[:4]]
        raise Unclear(
            f"It is unclear which row names the columns: {'; '.join(shown)}. Keep one such row.",
            *({"header": row} for row in best if not is_date(grid.at[row, 0])),
        )
    return best[-1] if best else 0


def _row_of_numeric_names(body: pd.DataFrame) -> int:
    """The first row, if it holds rising numbers that are rounder than any others, as 1, 2, 5."""
    top, first = body.iloc[0], body.index[0]
    alike = (row for row in body.to_numpy()[1:] if _decimals(row) <= _decimals(top))
    has_twin = any(len(set(row)) == len(row) for row in alike)
    if has_twin or not top.is_unique or len(body) < 3 or (top[0] != "" and counts_time(body[0])):
        return 0
    numbers = top.map(lambda cell: to_number(cell, ".")).dropna()
    are_names = len(numbers) > 1 and numbers.is_monotonic_increasing
    warn(
        f"Row {first} holds rounder numbers than the rest, and was read as "
        f"{'names' if are_names else 'data'}. Pass header={first} for names, or header=False."
    )
    return first if are_names else 0


def _named(body: pd.DataFrame, heading: pd.DataFrame, asked: list[str] | None) -> pd.DataFrame:
    """The columns under the heading's last row. Names that repeat take their group's name too."""
    names = heading.iloc[-1].astype(object)
    copies = pd.Series(map(tuple, np.vstack([heading.tail(2), body]).T)).duplicated()
    blank = [j for j in body if names[j] == "" and ((body[j] == "").all() or counts_rows(body[j]))]
    names = names[~copies].drop(blank, errors="ignore")
    names.iloc[0] = names.iloc[0] or "date"
    if len(heading) > 1 and names[names != ""].duplicated().any():
        groups = heading.iloc[-2].astype("string").replace("", pd.NA).ffill().fillna("")
        names.update((groups + " " + names[names != ""].iloc[1:]).str.strip())
    for j in names.index[(names == "") | names.duplicated()]:
        row = (body[j] != "").idxmax()
        fault = f"Row {row} has a cell in column {j + 1}, which has no name in row {names.name}."
        if spilt := not any(names.loc[j:]) and is_number(body.at[row, j]):
            fault += " Check that no missing name or extra delimiter has moved that row's cells."
        if asked is None or names[j] in [names.iloc[0], *asked]:
            plain = [k for k in names.drop_duplicates(keep=False).index[1:] if names[k]]
            raise Unclear(
                f"The name {names[j]!r} repeats. Rename one." if names[j] else f"{fault} Name it.",
                {"columns": [names[k] for k in plain if _only_numbers(body[k]) and not spilt]},
            )
        if spilt:
            warn(fault)
    names = names[names != ""].drop_duplicates()
    return body[names.index].set_axis(list(names), axis=1)


def counts_rows(cells: pd.Series) -> bool:
    counts = ([str(start + i) for i in range(len(cells))] for start in (0, 1))
    return cells.map(as_text).tolist() in counts


def counts_time(cells: pd.Series) -> bool:
    """Whether the column could be dates in some form, so that it must not pass for a variable."""
    filled = cells[~cells.map(is_missing)]
    values = np.array([to_number(x, ".") or to_number(x, ",") or 0 for x in filled if is_number(x)])
    if len(values) < max(2, len(filled) / 2):
        return True
    jumps = np.diff(values) * np.sign(values[-1] - values[0])
    evenly_spaced = 0 < jumps.max() <= 1.3 * jumps.min()
    excel_days = 10_000 < values.min() and values.max() < 60_000 and jumps.min() >= 0
    years = 1500 < values.min() and values.max() < 2200 and np.median(np.abs(jumps)) <= 1
    return bool(evenly_spaced or excel_days or years)


def _dates_across(grid: pd.DataFrame, header: int | None) -> pd.DataFrame | None:
    """The table turned round, if one row holds the dates and each row below it is a series."""
    for row in grid.loc[header - 1 : header].index if header else grid.index[:30]:
        cells, below = grid.loc[row].map(as_text), grid.loc[row + 1 :]
        dated = cells.index[cells.map(is_date)]
        if len(dated) < 2 or dated[0] == 0 or below.empty or cells.drop(dated).map(is_number).any():
            continue
        if below.head(20).loc[:, : dated[0]].map(is_date).mean().max() > 0.5:
            return None  # dates run down the rows too
        if dated[0] == 1 and counts_rows(below[0]) and below[0].iloc[0] in ("0", 0):
            return None  # pandas has numbered the rows of an undated table
        dates = cells[dated]
        # Accounts put Q1, Q2, ... or Jan, Feb, ... under a year, which may be written only once.
        years = cells.loc[dated[0] :].where(cells != "").ffill()
        stacked = years + " " + below.iloc[0].loc[dated[0] :].map(as_text)
        parts = stacked.map(is_date) & stacked.str.contains(r"^\d{4} [A-Za-z]")
        if parts.sum() > 1:
            dates, below = stacked[parts].combine_first(dates), below.iloc[1:]
        below = below.loc[below[dates.index].map(is_number).any(axis=1)]
        names = series_names(below.loc[:, : dated[0] - 1])
        unclear = names.duplicated(keep=False) | names.isin(["", "date"])
        names = [f"{name} (row {i})".strip() if unclear[i] else name for i, name in names.items()]
        table = below[dates.index].set_axis(names).T
        table.insert(0, "date", dates)
        return table.set_axis((dates.index + 1).rename("column"))
    return None


def series_names(labels: pd.DataFrame, dates: object = None) -> pd.Series:
    """As few of the worded labels as tell apart the rows that share a date."""

    def distinct(names: pd.Series) -> int:
        return len(names.to_frame("name").assign(date=dates).drop_duplicates())

    worded = [j for j in labels if not all(map(is_value, labels[j]))]
    names = pd.Series("", labels.index, dtype=object)
    for j in sorted(worded, key=lambda j: -distinct(labels[j])):
        longer = names.where(names == "", names + ", ") + labels[j].map(as_text).astype(object)
        if distinct(longer) > distinct(names) or (names == "").all():
            names = longer
    return names
