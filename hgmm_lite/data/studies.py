"""The publishers' files as dated tables, with a function named after each study.

A function takes the files that ``studies.toml`` lists for its study. That entry also says which
of the table's columns are the variables and the proxies.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from pandas.tseries import holiday
from scipy.io import loadmat

from hgmm_lite.data.surprises import aggregate_surprises

_FISCAL_QUARTERS = pd.date_range("1950-01", "2006-10", freq="QS")


def oil_kanzig(market: Path, surprises: Path) -> pd.DataFrame:
    return _oil_market(market).assign(surprise=oil_months(surprises)["Oil supply surprise series"])


def oil_kilian(market: Path, surprises: Path) -> pd.DataFrame:
    daily = oil_days(surprises)["PC"]
    monthly = aggregate_surprises(daily, trading_days=us_trading_days(), end="2017-12")
    return _oil_market(market).assign(surprise=monthly)


def euro_area(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, index_col="Date", parse_dates=True)
    return table[table.index.day_of_week < 5].loc["2005-03-31":"2007-12-31"]


def gertler_karadi(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path)
    table.index = pd.to_datetime(table[["year", "month"]].assign(day=1))
    return table.assign(ff4_from_1991=table["ff4_tc"].loc["1991-01":])


gertler_karadi_baseline = gertler_karadi


def oil_kilian_2009(market: Path, shortfalls: Path) -> pd.DataFrame:
    proxy = _oil_shortfalls(shortfalls)
    return pd.DataFrame(np.loadtxt(market)[: len(proxy)], proxy.index).assign(shortfall=proxy)


def oil_supply(market: Path, shortfalls: Path) -> pd.DataFrame:
    sheet = pd.read_excel(market, "Export", index_col="dates", engine="openpyxl")
    growth = 100 * np.log(sheet[["Production", "WIP", "rRAC"]]).diff()
    return growth.assign(dInv=sheet["dInv"], shortfall=_oil_shortfalls(shortfalls))


def fiscal(path: Path) -> pd.DataFrame:
    names = ["year", "revenue", "spending", "gdp", "changes", "tfp", "military"]
    table = pd.DataFrame(loadmat(path)["MertensRavnData"], _FISCAL_QUARTERS, names)
    changes = table["changes"]
    demeaned = changes.where(changes == 0, changes - changes[changes != 0].mean())
    return table.assign(demeaned_changes=demeaned, rebate=1.0 * (table.index == "1975-04-01"))


def income_taxes(path: Path) -> pd.DataFrame:
    return pd.read_csv(path).set_axis(_FISCAL_QUARTERS)


def fomc(surprises: Path) -> pd.DataFrame:
    return pd.read_csv(surprises, index_col="start", parse_dates=True)


def oil_days(path: Path) -> pd.DataFrame:
    """Känzig's surprises in each futures contract, on the days of OPEC's announcements."""
    return pd.read_excel(path, "Daily", index_col=0, engine="openpyxl")


def oil_months(path: Path) -> pd.DataFrame:
    """Känzig's monthly surprises and shocks."""
    sheet = pd.read_excel(path, "Monthly", engine="openpyxl")
    return sheet.set_axis(pd.to_datetime(sheet["date"], format="%YM%m"))


def us_trading_days() -> pd.DatetimeIndex:
    """Weekdays less the regular US market holidays; one-off closures are ignored."""
    rules = [
        holiday.Holiday("New Year", month=1, day=1, observance=holiday.sunday_to_monday),
        holiday.USMartinLutherKingJr,
        holiday.USPresidentsDay,
        holiday.GoodFriday,
        holiday.USMemorialDay,
        holiday.Holiday("July 4", month=7, day=4, observance=holiday.nearest_workday),
        holiday.USLaborDay,
        holiday.USThanksgivingDay,
        holiday.Holiday("Christmas", month=12, day=25, observance=holiday.nearest_workday),
    ]
    days = pd.date_range("1983-01-01", "2017-12-31")
    closed = holiday.AbstractHolidayCalendar(rules=rules).holidays(days[0], days[-1])
    return days[days.day_of_week < 5].difference(closed)


def _oil_market(path: Path) -> pd.DataFrame:
    """The logarithms of Känzig's monthly series."""
    raw = loadmat(path, squeeze_me=True)
    levels = {name: raw[name] for name in ("OILPROD", "OILSTOCKS", "WORLDIP", "IP", "CPI")}
    table = pd.DataFrame(levels, pd.date_range("1960-01", "2017-12", freq="MS"))
    return np.log(table.assign(REAL_POIL=raw["POIL"] / (raw["CPI"] / 100)))


def _oil_shortfalls(path: Path) -> pd.Series:
    """Kilian's (2008) series of exogenous changes in OPEC's production."""
    return pd.Series(np.loadtxt(path), pd.date_range("1973-02", "2004-09", freq="MS"))
