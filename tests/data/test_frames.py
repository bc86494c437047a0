"""Frames from other libraries and zones are aligned rightly, and each offered remedy works."""

import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hgmm_lite as hg
from hgmm_lite.data.inputs import prepare

MONTHS = pd.date_range("1960", periods=480, freq="MS")
VALUES = np.random.default_rng(0).normal(size=(480, 3))
DATA = pd.DataFrame(VALUES[:, :2], MONTHS, ["oil", "output"])
PROXY = pd.Series(VALUES[:, 2], MONTHS, name="news")


@pytest.mark.parametrize("frame", [pl.DataFrame, dict])
@pytest.mark.parametrize(
    "dates", [MONTHS.date, MONTHS.to_pydatetime(), MONTHS.strftime("%Y-%m")], ids=["d", "t", "text"]
)
def test_a_date_column_becomes_the_index(frame, dates):
    data = frame({"when": list(dates), **DATA.to_dict("list")})
    inputs = prepare(data, frame({"news": list(PROXY)[5:], "when": list(dates)[5:]}), 1)
    assert (inputs.variables, inputs.proxies) == (["oil", "output"], ["news"])
    assert_array_equal(inputs.data, DATA)
    assert list(inputs.dates) == list(MONTHS)
    assert_array_equal(inputs.proxy[:, 0], PROXY.mask(np.arange(480) < 5))
    assert_array_equal(prepare(data, PROXY[::-1], 1).proxy[:, 0], PROXY)


def test_polars_without_dates_is_matched_by_position():
    proxy = pl.Series("news", [None, *PROXY.iloc[1:]])
    for data in (DATA, pl.DataFrame(DATA.to_dict("list"))):
        inputs = prepare(data, proxy, 1)
        assert (inputs.variables, inputs.proxies) == (["oil", "output"], ["news"])
        assert_array_equal(inputs.proxy[:, 0], PROXY.mask(np.arange(480) < 1))


def test_decimal_years_in_an_index_are_dates():
    data = DATA.set_axis(1960 + np.arange(480) / 12)
    assert_array_equal(prepare(data, PROXY[::-1], 1).proxy[:, 0], PROXY)


def test_a_time_zone_never_moves_the_proxy_in_silence():
    def aligned(data, proxy):
        return prepare(data, proxy, 1).proxy[:, 0]

    assert_array_equal(aligned(DATA, PROXY.tz_localize("UTC").tz_convert("America/Lima")), PROXY)
    converted = PROXY.tz_localize("Europe/Berlin").tz_convert("UTC")
    assert_array_equal(aligned(DATA.tz_localize("Europe/Berlin"), converted), PROXY)
    with pytest.warns(hg.ReliabilityWarning, match=r"tz_convert.*tz_localize\(None\)"):
        assert_array_equal(aligned(DATA, converted), PROXY.shift(-1))
    assert_array_equal(aligned(DATA, converted.tz_convert("Europe/Berlin")), PROXY)
    assert_array_equal(aligned(DATA, converted.tz_localize(None)), PROXY.shift(-1))


def test_nor_a_daily_surprise():
    daily = pd.Series(1.0, pd.bdate_range("2021-03", "2021-04-30", tz="Asia/Tokyo"))
    utc = daily.tz_convert("UTC")
    with pytest.warns(hg.ReliabilityWarning, match="another time zone"):
        assert hg.aggregate_surprises(utc, method="sum").tolist() == [1, 23, 21]
    assert hg.aggregate_surprises(utc.tz_convert("Asia/Tokyo"), method="sum").tolist() == [23, 22]
    afternoons = daily.set_axis(daily.index + pd.Timedelta(hours=14))
    assert hg.aggregate_surprises(afternoons, method="sum").tolist() == [23, 22]


def remedies(data, proxy, exog=None):
    """The results of the code that the refusal offers."""
    with pytest.raises(ValueError, match="The data are") as refusal:
        prepare(data, proxy, 1, exog=exog)
    offered = re.findall(r"with (\w+\.\w+\(.*?\))\.(?: |$)", str(refusal.value))
    names = {"hgmm_lite": hg, "data": data, "proxy": proxy, "exog": exog}
    return [eval(code, names) for code in offered]


@pytest.mark.parametrize("rule", ["QS", "YS"])
def test_a_proxy_or_exog_finer_than_the_data(rule):
    data = DATA.resample(rule).mean()
    (proxy,) = remedies(data, PROXY)
    assert_allclose(prepare(data, proxy, 1).proxy[:, 0], PROXY.resample(rule).sum())
    (exog,) = remedies(data, None, PROXY)
    assert_allclose(prepare(data, None, 1, exog=exog).deterministic[:, 1], exog)
    (proxy,) = remedies(data, PROXY.shift(3, "D").shift(1, "W-TUE"))
    assert np.isfinite(prepare(data, proxy, 1).proxy).all()
    assert proxy.sum() == pytest.approx(PROXY.sum())


def test_a_proxy_coarser_than_the_data():
    quarterly = PROXY.resample("QS").sum()
    data, proxy = remedies(DATA, quarterly)
    assert_array_equal(prepare(data, quarterly, 1).proxy[:, 0], quarterly)
    assert_array_equal(prepare(DATA, proxy, 1).proxy[:, 0], quarterly.reindex(MONTHS))


def test_surprises_on_one_date_can_be_added_up():
    twice = pd.concat([PROXY, PROXY])
    with pytest.raises(ValueError, match=r"groupby\(level=0\).sum\(\)"):
        prepare(DATA, twice, 1)
    assert_array_equal(prepare(DATA, twice.groupby(level=0).sum(), 1).proxy[:, 0], 2 * PROXY)


def test_skipped_dates_point_to_dummies():
    with pytest.raises(ValueError, match=r"1970-03 is missing.*with_dummies\(dates\)"):
        prepare(DATA.drop(pd.Timestamp("1970-03")), PROXY, 1)
    model = hg.SVAR(DATA, PROXY).with_dummies(["1970-03"])
    assert_allclose(model.residuals.loc["1970-03"], 0, atol=1e-10)


def test_a_marker_left_in_a_frame_warns():
    marked = PROXY.mask(MONTHS.year < 1965, -999)
    with pytest.warns(hg.ReliabilityWarning, match=r"'news' of the proxy.*replace\(-999, np.nan"):
        prepare(DATA, marked, 1)
    assert np.isnan(prepare(DATA, marked.replace(-999, np.nan), 1).proxy).sum() == 60
