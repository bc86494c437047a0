"""The timing correction equals the change in the average of a price that the surprises move."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hgmm_lite.data.surprises import aggregate_surprises


def news(*days):
    return pd.Series(1.0, pd.to_datetime(days), name="news")


@pytest.mark.parametrize("frequency, rule", [("monthly", "MS"), ("quarterly", "QS")])
def test_weights_give_the_change_in_the_average_price(frequency, rule):
    rng = np.random.default_rng(0)
    days = pd.date_range("2000-01-01", "2004-12-31")
    sessions = days[(days.day_of_week < 5) & (rng.random(len(days)) > 0.05)]
    daily = pd.DataFrame(rng.normal(size=(300, 2)), rng.choice(days[100:-200], 300))
    price = daily.groupby(level=0).sum().reindex(days, fill_value=0).cumsum().loc[sessions]
    proxy = aggregate_surprises(daily, frequency, trading_days=sessions, start="2000", end=days[-1])
    assert_allclose(proxy, price.resample(rule).mean().diff().fillna(0), atol=1e-12)


def test_the_carry_over_is_kept():
    proxy = aggregate_surprises(news("2021-02-08"))  # the 6th of 20 weekdays
    assert proxy.name == "news"
    assert proxy.to_dict() == {pd.Timestamp("2021-02"): 15 / 20, pd.Timestamp("2021-03"): 5 / 20}
    assert aggregate_surprises(news("2021-02-08"), start="2021-03").tolist() == [5 / 20]


@pytest.mark.parametrize("end", ["2021", 2021, "2021Q4", "2021-12", pd.Timestamp("2021-12-15")])
def test_the_end_includes_all_of_the_period_that_it_names(end):
    proxy = aggregate_surprises(news("2021-02-08", "2021-11-01"), start="2021", end=end)
    assert len(proxy) == 12 and proxy.sum() == pytest.approx(2)


def test_a_last_weekend_counts_in_the_next_month_except_in_a_plain_sum():
    daily = news("2021-01-30", "2021-01-31", "2021-03-01")
    assert aggregate_surprises(daily).tolist() == [0, 2, 1]
    assert aggregate_surprises(daily, method="sum").tolist() == [2, 0, 1]


@pytest.mark.parametrize(
    "change, message",
    [
        ({"daily": news("2021-02-08") * np.nan}, "'news' on 2021-02-08"),
        ({"daily": pd.Series([1.0, 2.0])}, "indexed by date"),
        ({"daily": news("2021-02-08")[:0]}, "indexed by date"),
        ({"trading_days": 5}, "trading_days must list"),
        ({"frequency": "weekly"}, "'monthly' or 'quarterly'"),
        ({"method": "mean"}, "'weighted' or 'sum'"),
        (
            {"trading_days": pd.bdate_range("2021-03", "2021-05")},
            "cover the surprise on 2021-02-08",
        ),
        ({"start": "2022-01"}, "after end"),
        ({"end": "soon"}, "end='soon' is not a date"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValueError, match=message):
        aggregate_surprises(**{"daily": news("2021-02-08")} | change)


def test_intraday_surprises_give_the_change_in_the_closing_price():
    rng = np.random.default_rng(0)
    sessions = pd.bdate_range("2021", "2021-12-31")
    sessions = sessions[rng.random(len(sessions)) > 0.05]
    hours = pd.date_range("2021-01-12", "2021-12-20", freq="h", tz="UTC")  # over summer time
    surprises = pd.Series(rng.normal(size=900), hours[rng.integers(len(hours), size=900)])
    closes = (sessions + pd.Timedelta(hours=16)).tz_localize("America/New_York")
    price = pd.Series([surprises[surprises.index < close].sum() for close in closes], sessions)
    market = {"trading_days": sessions, "start": 2021, "end": 2021, "close": "4:00pm"}
    expected = {
        ("daily", "weighted"): price,
        ("daily", "sum"): price,
        ("monthly", "weighted"): price.resample("MS").mean(),
        ("monthly", "sum"): price.resample("MS").last(),
    }
    local = surprises.tz_convert("America/New_York").tz_localize(None)
    for choice, level in expected.items():
        proxy = aggregate_surprises(local, *choice, **market)
        assert list(proxy.index) == list(level.index)
        assert_allclose(proxy, np.diff(level, prepend=0), atol=1e-12)


def test_by_default_the_trading_days_are_the_weekdays():
    proxy = aggregate_surprises(
        news("2021-12-30 23:00", "2022-01-01 10:00"), "daily", end="2022-01"
    )
    assert list(proxy.index) == list(pd.bdate_range("2021-12-30", "2022-01-31"))
    assert proxy.tolist() == [1, 0, 1] + [0] * 20


TIMED = news("2021-02-08 14:00")


@pytest.mark.parametrize(
    "surprises, options, message",
    [
        (TIMED.tz_localize("UTC"), {"close": "16:00"}, "tz_convert"),
        (TIMED, {"close": 16}, "such as '16:00'"),
        (TIMED, {"close": "25:00"}, "such as '16:00'"),
        (news("2021-02-08"), {"close": "16:00"}, "times of day"),
        (TIMED, {"trading_days": pd.bdate_range("2021-02-15", "2021-03")}, "does not cover"),
    ],
)
def test_an_unknown_clock_or_calendar_is_refused(surprises, options, message):
    with pytest.raises(ValueError, match=message):
        aggregate_surprises(surprises, "daily", **options)
