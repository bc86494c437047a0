"""Which columns of a table hold its dates, and the date of each row."""

import re

import pandas as pd

from hgmm_lite.core.checks import warn
from hgmm_lite.data.cells import as_text, is_number
from hgmm_lite.data.date_formats import (
    DAY_COUNTS,
    FREQUENCIES,
    is_date,
    parse_date,
    parse_dates,
    parse_with_format,
    time_of_day,
)
from hgmm_lite.data.layouts import counts_time
from hgmm_lite.data.remedies import Unclear
from hgmm_lite.data.time_zones import without_zones

_DATE_NAMES = re.compile(r"\w*dates?|datum|time|period|time.period|year|quarter|month", re.I)
_SHORT_YEARS = ["%d-%b-%y", "%y-%b-%d", "%b-%y", "%y-%b", "%d-%m-%y", "%m-%d-%y", "%y-%m-%d"]


def date_columns(body: pd.DataFrame, has_format: bool) -> list[str]:
    """The names of the columns that make up the date; none if the table has only numbers."""
    named, top, first = {name.lower(): name for name in body}, body.head(20), body.columns[0]
    clocks = [name for name in body if _is_clock(top[name])][:1]
    parts = [named[part] for part in ("year", "month", "day") if part in named]
    if "year" in named and ("month" in named or "quarter" in named):
        return [*parts, *clocks] if "month" in named else [named["year"], named["quarter"]]
    top = top.drop(columns=clocks)
    for name, cells in top.items():
        # Beyond the first column, numbers that happen to look like years are not taken for dates.
        plausible = name == first or not cells.map(is_number).all()
        if _DATE_NAMES.fullmatch(name):
            cells = cells.map(lambda cell: re.sub(r"^(\d{4})[.,]\d+$", r"\1", as_text(cell)))
        if name.lower() in ("date", "year") or (plausible and cells.map(is_date).mean() > 0.5):
            return [name, *clocks]
    by_name = [name for name in top if _DATE_NAMES.fullmatch(name) and counts_time(body[name])]
    if by_name or has_format or _DATE_NAMES.fullmatch(first) or counts_time(body[first]):
        return by_name[:1] or [first]
    return []


def _is_clock(cells: pd.Series) -> bool:
    return cells.map(lambda cell: bool(re.match(r"\d\d?:\d\d(?!\d)", as_text(cell)))).mean() > 0.5


def row_dates(
    cells: pd.DataFrame,
    dayfirst: bool | None,
    date_format: str | None,
    frequency: str | None,
    timezone: str | None,
) -> pd.Series:
    """The dates of the rows to be read, with NaT for a row that has none.

    Events are dated by their day, or by their time if two share a day or the format has one.
    """
    parts = cells.map(lambda cell: as_text(cell).removesuffix(".0")).astype(object)
    has_clock = parts.shape[1] > 1 and _is_clock(parts.iloc[:, -1])
    clocks = parts.pop(parts.columns[-1]) if has_clock else None
    texts = _joined(parts, date_format) if parts.shape[1] > 1 else cells.iloc[:, 0].map(as_text)
    if timezone is not None:
        texts = pd.Series(without_zones(list(texts), timezone), texts.index)
    if date_format is None:
        texts = texts[_rows_of_one_frequency(texts, frequency)]
        dates = parse_dates(texts, dayfirst, frequency)
        dates = _in_the_only_format(texts, dates) if dates.isna().mean() > 0.25 else dates
    elif clocks is not None and (gap := re.search("(.)%[HI]", date_format)):
        dates = parse_with_format(texts + gap[1] + clocks, date_format)
    else:
        dates = parse_with_format(texts, date_format)
    if (days := dates.dropna()).has_duplicates and days.is_normalized:
        times = map(time_of_day, texts if clocks is None else clocks[texts.index])
        dates += pd.to_timedelta(list(times)).fillna(pd.Timedelta(0))
    return pd.Series(dates, texts.index)


def _joined(parts: pd.DataFrame, date_format: str | None) -> pd.Series:
    year, second = parts.columns[:2]  # a year is often written once, beside its first month
    parts[year] = parts[year].where(parts[year] != "").astype("string").ffill().fillna("")
    if second.lower().startswith("q"):
        parts[second] = "Q" + parts[second].str.lstrip("Qq")
    elif second.lower() == "month" and parts.shape[1] == 2 and date_format is None:
        parts[second] = parts[second].str.replace(r"^(?=\d\d?$)", "M", regex=True)
    return parts.agg("-".join, axis=1)


def _rows_of_one_frequency(texts: pd.Series, frequency: str | None) -> pd.Index:
    """Where years, quarters and months share a column: the chosen rows, or else the finest."""
    kinds = texts.map(lambda text: parse_date(text)[1].replace("D", "M"))
    present = [name for name, code in FREQUENCIES.items() if (kinds == code).any()]
    if len(present) < 2 or (kinds == "").mean() > 0.5 or texts.str.fullmatch(r"\d{4}\.\d+").any():
        return texts.index
    if frequency is None:
        frequency = present[0]
        warn(
            f"The file has {' and '.join(present)} dates, and the {frequency} ones were read. "
            f"Pass frequency={frequency!r} to confirm that, or frequency={present[1]!r}."
        )
    if frequency not in present:
        raise ValueError(f"The file has no {frequency} dates. Choose frequency= from {present}.")
    return texts.index[kinds.isin([FREQUENCIES[frequency], ""])]  # a faulty date is named later


def _fitting_formats(texts: pd.Series) -> list[str]:
    """The day counts and the formats with two-digit years that fit most of the dates."""
    gap = "".join(re.findall(r"[-/. ]", texts.iloc[0])[:1])
    counts = [*DAY_COUNTS, "%y%m%d"] if re.match(r"\d{5}", texts.iloc[0]) else []
    formats = counts or [form.replace("-", gap) for form in _SHORT_YEARS if gap or "%b" in form]
    fits = {form: parse_with_format(texts, form).notna().mean() for form in formats}
    return [form for form in fits if fits[form] == max(fits.values()) > 0.5]


def _in_the_only_format(texts: pd.Series, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Jan-05 may be a day and 20000 may be Stata's count, but 25-Aug-75 and 732160 are plain."""
    formats = _fitting_formats(texts)
    if len(formats) != 1 or not re.match("%d.?%b|matlab", formats[0]):
        return dates
    dates = parse_with_format(texts, formats[0])
    warn(f"{texts.iloc[0]!r} was read as {dates[0]}. Pass date_format={formats[0]!r} to confirm.")
    return dates


def without_footer(
    dates: pd.Series, body: pd.DataFrame, dating: list[str], has_format: bool
) -> pd.Series:
    """Undated rows below a blank row at the foot are left out, and any others are refused."""
    footer = dates.index[dates.bfill().isna()]
    if 0 < len(footer) < len(dates) and footer[0] - 1 not in body.index:
        warn(f"Left out {dates.index.name}s {footer.tolist()} below the table, with no dates.")
        dates = dates.drop(footer)
    if not (undated := dates.index[dates.isna()].tolist()):
        return dates
    texts = body[dating].map(as_text).agg("-".join, axis=1)
    formats = _fitting_formats(texts[undated])
    if 2 * len(undated) <= len(dates):
        choices: dict[str, list] = {"skip": [undated], "date_format": formats}
    else:
        worded = [x for x in body.drop(columns=dating) if not is_number(body[x].iloc[0])]
        others = [*worded, False] if all(map(is_number, texts)) else worded
        choices = {"date_format": [None, *formats] if has_format else formats, "date": others}
    raise Unclear(
        f"{texts[undated[0]]!r} in {dates.index.name} {undated[0]} of {dating} is not a date such "
        "as 1975-01-31, 1975M01, 1975Q1 or 1975.25. Correct it.",
        *({name: value} for name in choices for value in choices[name]),
    )


def refuse_other_dates(body: pd.DataFrame, series: list[str], dates: pd.Series) -> None:
    """Where series stand side by side with dates of their own, those dates must agree."""
    for name in body.columns.difference(series, sort=False):
        sides = body.loc[:, :name], body.loc[:, name:]
        before, after = (list(side.columns.intersection(series)) for side in sides)
        texts = body[name].map(as_text) if before and after else {}
        for row, text in texts.items():
            readings = [x for x in (parse_date(text), parse_date(text, dayfirst=False)) if x[1]]
            agree = [day.to_period(code) == dates[row].to_period(code) for day, code in readings]
            if agree and not any(agree) and not is_number(text):
                raise Unclear(
                    f"{name!r} may hold the dates of {after}, and is {text!r} in row {row}, where "
                    f"the date is {dates[row].date()}. Give all the series one column of dates.",
                    {"columns": before},
                    {"date": name, "columns": after},
                )
