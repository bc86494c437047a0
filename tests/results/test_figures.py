"""The words on figures, and the figures of several shocks."""

from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.cbook import is_math_text
from matplotlib.text import Text
from numpy.testing import assert_allclose

import hgmm_lite as hg
from tests.economies import quiet

pytestmark = quiet

SAMPLE = hg.paper_design(k=1).simulate(198)
WORDS = {"titles": {"a": "Rate", 1: "$x$ costs"}, "units": {"a": "points", "b": "$ per $"}}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def model(frequency="MS", lags=2, **words):
    dates = pd.date_range("1800", periods=200, freq=frequency) if frequency else None
    return hg.SVAR(pd.DataFrame(SAMPLE.data, dates, list("abc")), SAMPLE.proxy, lags, **words)


def test_titles_and_units_reach_every_plot_as_text_and_survive_dummies():
    dummied = model(**WORDS).with_dummies("1810-03")
    fit, options = dummied.fit("proxy"), {"unit": 0.25, "cumulative": ["c"]}
    for method in (fit.irf, fit.anderson_rubin, dummied.local_projections):
        figure = method(2, **options).plot()
        assert [axes.get_title() for axes in figure.axes] == ["Rate", r"\$x\$ costs", "c"]
        labels = [axes.get_ylabel().replace("\n", " ") for axes in figure.axes]
        assert labels == ["points", r"\$ per \$", "cumulative response"]
        assert figure.get_supxlabel() == "Months after the shock (Rate, +0.25 on impact)"
    for horizon in (0, 2):
        texts = [text.get_text() for text in dummied.fit().plot(horizon).findobj(Text)]
        assert "Rate shock" in texts and not any(map(is_math_text, texts))


@pytest.mark.parametrize(
    "frequency, periods",
    [("QE", "Quarters"), ("YS", "Years"), ("W", "Weeks"), ("B", "Trading days"), (None, "Periods")],
)
def test_the_horizon_is_counted_in_the_periods_of_the_data(frequency, periods):
    figure = model(frequency).local_projections(1).plot()
    assert figure.get_supxlabel().startswith(f"{periods} after")


@pytest.mark.parametrize("name", ["titles", "units"])
@pytest.mark.parametrize("given", [{"gdp": "GDP"}, {"a": 1}, ["A", "B", "C"], "per cent"])
def test_words_for_no_variable_are_refused(name, given):
    with pytest.raises(ValueError, match=f"^{name} "):
        model(**{name: given})


def test_each_shock_has_a_column_of_panels():
    fit = model().fit()
    figure = fit.plot(3, cumulative=True)
    for axes, (name, shock) in zip(figure.axes, product("abc", range(3)), strict=True):
        expected = fit.irf(3, shock, cumulative=True).to_frame().loc[name].T
        assert_allclose([line.get_ydata() for line in axes.lines[1:4]], expected)


def test_without_lags_the_impacts_are_drawn():
    fit = model(lags=0).fit()
    for axes, name in zip(fit.plot().axes, "abc", strict=True):
        assert_allclose([line.get_xdata()[0] for line in axes.lines[1:]], fit.impact.loc[name])
        bars = np.array(axes.collections[0].get_segments())[..., 0]
        ends = [fit.irf(0, shock).to_frame().loc[(name, 0)].iloc[1:] for shock in range(3)]
        assert_allclose(bars, ends)


@pytest.mark.needs_data
@pytest.mark.parametrize("name", hg.datasets.NAMES)
def test_every_variable_of_a_study_has_a_title_and_a_unit(name):
    study = hg.datasets.load(name)
    assert list(study.titles) == list(study.units) == list(study.data)
    assert len(set(study.titles.values())) == len(study.titles)
    two = study.model(data=study.data.iloc[:, :2], relevance="own")
    assert two._labels.captions.titles == dict(list(study.titles.items())[:2])
