"""The one parser of dates, in files, in indexes and in arguments."""

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from hgmm_lite.core.checks import warn
from hgmm_lite.data.cells import as_text, is_number
from hgmm_lite.data.remedies import Unclear
from hgmm_lite.data.time_zones import without_zones

FREQUENCIES = {"monthly": "M", "quarterly": "Q", "annual": "Y"}  # with their pandas codes
DAY_COUNTS = {"excel": 25_569, "matlab": 719_529}  # the number that each gives to 1 January 1970
_YEAR = r"(?P<year>(?:1[5-9]|2[01])\d\d)"
_CLOCK = r"(?:[ T]+\d\d?:\d\d.*)?"
_TIME = re.compile(r"(?<![\d:])(\d\d?):(\d\d)(?::(\d\d))? ?(?:([ap])\.?m)?", re.IGNORECASE)
_FORMS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<day>\d\d?) ?([-/.]) ?(?P<month>\d\d?) ?\2 ?(?P<year>\d{{4}}){_CLOCK}",  # or swapped
        rf"{_YEAR}(?: \[YR\d{{4}}\])?",  # the brackets are the World Bank's
        rf"{_YEAR}[-/:. _]*Q(?:tr ?|uarter ?)?(?P<quarter>[1-4])",
        rf"(?=Q\d|\dQ)Q?(?P<quarter>[1-4])Q?[-/:. _]*{_YEAR}",
        rf"{_YEAR}(?:[-/:. _]*M|[-/: ]|\.?(?=\d\d$))(?P<month>\d\d?)",
        rf"(?P<month>\d\d?)[-/.]{_YEAR}",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_CLOCK}",
        rf"{_YEAR}[-/. ]*(?P<month>[a-z]{{3,9}})(?:[-/. ]+(?P<day>\d\d?))?",
        rf"(?:(?P<day>\d\d?)[-/. ]*)?(?P<month>[a-z]{{3,9}})[-/., ]*{_YEAR}{_CLOCK}",
        rf"(?P<month>[a-z]{{3,9}})[-. ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-, ]+{_YEAR}{_CLOCK}",
    )
]
_MONTHS = "january february march april may june july august september october november december"


def parse_date(text: str, dayfirst: bool = True) -> tuple[pd.Timestamp, str]:
    """The first day of the period that the text names, and its pandas code; or NaT and ""."""
    if match := next(filter(None, (form.fullmatch(text) for form in _FORMS)), None):
        day, month, quarter = (match.groupdict().get(key) for key in ("day", "month", "quarter"))
        if match.re is _FORMS[0] and not dayfirst:
            day, month = month, day
        code = "D" if day else "M" if month else "Q" if quarter else "Y"
        month = month.lower() if month else str(3 * int(quarter or 1) - 2)
        named = (i for i, name in enumerate(_MONTHS.split(), 1) if name.startswith(month))
        with suppress(ValueError):
            return pd.Timestamp(int(match["year"]), int(next(named, month)), int(day or 1)), code
    return pd.NaT, ""


def is_date(cell: str | float) -> bool:
    text = as_text(cell)
    return bool(re.search(r"\d{4}", text) and (parse_date(text)[1] or parse_date(text, False)[1]))


def time_of_day(text: str) -> pd.Timedelta:
    """The time in a text such as 2:15pm or 2001-04-17 14:15, or NaT."""
    if not (match := _TIME.search(text)):
        return pd.NaT
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        hour = hour % 12 + 12 * (match[4].lower() == "p")
    return pd.Timedelta(hours=hour, minutes=minute, seconds=second)


def named_period(date: object, code: str = "M") -> pd.Period:
    """The year, quarter, month, day or minute that one date names, or NaT if it is no date.

    The ``code`` of the data's frequency says whether 1975:3 is a quarter. A decimal year names
    the month in which it falls, and thereby its quarter.
    """
    text = str(date).strip()
    if code == "Q":
        text = re.sub(r"^(\d{4})(?:[:.]0?)?([1-4])$", r"\1Q\2", text)
    if re.fullmatch(r"\d{4}\.1", text):
        raise ValueError(f"{date!r} could be January or October. Write it as '1975-10'.")
    (text,) = _decimal_years([re.sub(r"^(\d{4})\.0+$", r"\1M1", text)])
    readings = [x for x in (parse_date(text, dayfirst=False), parse_date(text)) if x[1]]
    if not readings:
        with suppress(ValueError):  # pandas has spellings of its own, such as 2Q75 and its weeks
            return pd.NaT if is_number(text) else pd.Period(text)
        return pd.NaT
    start, length = readings[0]
    if start != readings[-1][0]:
        warn(f"{date!r} was read with the month first. Write '{start.date()}' if that is right.")
    clock = time_of_day(text)
    return (start + clock).to_period("min") if clock > pd.Timedelta(0) else start.to_period(length)


def parse_dates(
    cells: Iterable[object], dayfirst: bool | None = None, frequency: str | None = None
) -> pd.DatetimeIndex:
    """A column of dates, with NaT for each cell that is not one."""
    texts = without_zones([str(cell).strip() for cell in cells])
    texts = _numbered_quarters(_decimal_years(texts), frequency)
    doubtful = dayfirst is None and any(map(_FORMS[0].fullmatch, texts))
    orders = [True, False] if doubtful else [bool(dayfirst)]
    readings = [pd.DatetimeIndex([parse_date(text, x)[0] for text in texts]) for x in orders]
    first, last = readings[0], readings[-1]
    if not first.equals(last) and _implausibility(first) == _implausibility(last):
        raise Unclear(
            f"The date {texts[np.argmax(first != last)]!r} could have the day or the month first. "
            "Write the year first, as in 1975-01-31.",
            *({"dayfirst": order} for order in orders),
        )
    return min(readings, key=_implausibility)


def _implausibility(dates: pd.DatetimeIndex) -> tuple[int, bool]:
    """Impossible dates count first; then, the first of each month beats 1-12 January each year."""
    monthly = dates.year.nunique() > 1 and bool((dates.dropna().day == 1).all())
    return int(dates.isna().sum()), not monthly


def _decimal_years(texts: list[str]) -> list[str]:
    """Years with a point as months. 1975.01 and 1975.1 count periods; 1975.25 is a fraction."""
    parts = filter(None, (re.fullmatch(rf"{_YEAR}(?:[.,](\d+))?", text) for text in texts))
    found = [(part[0], int(part[1]), part[2] or "0") for part in parts]
    digits = {after for _, _, after in found}
    if 2 * len(found) <= len(texts) or not any(map(int, digits)):
        return texts
    if all(re.fullmatch(r"0[1-9]|1[0-2]?", after) for after in digits) and digits != {"1"}:
        # As a number, October's 1975.10 loses its zero.
        dated = {text: f"{year}:{after.ljust(2, '0')}" for text, year, after in found}
    elif all(re.fullmatch(r"[1-9]|1[0-2]", after) for after in digits) and digits != {"5"}:
        dated = {text: f"{year}:{after}" for text, year, after in found}
    else:
        # Sums of 1/12 drift and are rounded. Some publishers date a period by its middle.
        months = np.array([12 * float(f"{year}.{after}") for _, year, after in found])
        months -= 0.5 * (np.abs(months % 1 - 0.5).max() < 0.1)
        dated = {
            text: f"{round(x) // 12}M{round(x) % 12 + 1}" if abs(x - round(x)) < 0.1 else ""
            for (text, _, _), x in zip(found, months, strict=True)
        }
    return [dated.get(text, text) for text in texts]


def _numbered_quarters(texts: list[str], frequency: str | None) -> list[str]:
    """Dates such as 1975:4 as quarters, if that is what they count."""
    parts = [part for text in texts if (part := re.fullmatch(r"(\d{4})([-/:. ]?0?)([1-4])", text))]
    if len(parts) < len(texts) or frequency == "monthly" or (len(texts) <= 4 and not frequency):
        return texts
    quarters = sorted({4 * int(part[1]) + int(part[3]) for part in parts})
    consecutive = quarters[-1] - quarters[0] + 1 == len(quarters)  # 1976:1 follows 1975:4
    if not frequency and not consecutive and parts[0][2] in ("-0", "0"):  # as months are written
        return texts
    if not frequency and (not consecutive or parts[0][2] == "-0"):
        warn(
            f"Dates such as {texts[0]!r} were read as quarters, not as January to April. Write "
            "1975Q1 or 1975M01, or pass read_table frequency='quarterly' or frequency='monthly'."
        )
    return [f"{part[1]}Q{part[3]}" for part in parts]


def parse_with_format(texts: pd.Series, date_format: str) -> pd.DatetimeIndex:
    """A column of dates in the user's own format, with NaT for each cell that does not fit it."""
    if date_format in DAY_COUNTS:
        counts = pd.to_numeric(texts.str.replace(",", "."), errors="coerce")
        days = counts - DAY_COUNTS[date_format]
        are_years = counts.dropna().between(1500, 2200).all()
        days = days.where(days.between(-100_000, 75_000) & (not are_years))
        return pd.DatetimeIndex(pd.to_datetime(days, unit="D")).round("s")
    try:
        short, full = (
            pd.DatetimeIndex(pd.to_datetime(texts, format=form, errors="coerce"))
            for form in (date_format, date_format.replace("%y", "%Y"))
        )
    except (re.error, TypeError, ValueError) as error:
        message = f"date_format={date_format!r} cannot be used ({error}). Correct it."
        raise Unclear(message, {"date_format": None}) from None
    if "%y" in date_format:  # Python reads 60 as 2060, but data describe the past
        short = short.where(short.year <= pd.Timestamp.now().year, short - pd.DateOffset(years=100))
    return short.where(short.notna(), full)
