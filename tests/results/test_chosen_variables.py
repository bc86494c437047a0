"""Cumulating and plotting some of the variables, and lists given in other forms."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hgmm_lite as hg
from tests.economies import model_of, quiet

pytestmark = quiet

SEQUENCES = [tuple, np.array, pd.Index, pd.Series]


@pytest.fixture(scope="module")
def fit():
    return model_of().fit(starts=4)


@pytest.mark.parametrize("unit", [None, 1])
@pytest.mark.parametrize(
    "bands, recipe",
    [
        ("delta", "calibrated"),
        ("bootstrap", "calibrated"),
        ("anderson_rubin", "calibrated"),
        ("anderson_rubin", "paper"),
    ],
)
def test_only_the_listed_variables_are_cumulated(fit, bands, recipe, unit):
    fit = fit.model.fit("proxy", recipe=recipe, starts=1)
    options = {"horizon": 3, "unit": unit, "draws": 49}
    method = fit.anderson_rubin if bands == "anderson_rubin" else fit.irf
    options |= {"candidates": 20_000} if bands == "anderson_rubin" else {"bands": bands}
    none, some, every = (method(cumulative=x, **options) for x in (False, ["y3", 0], True))
    assert some.cumulative == ("y1", "y3")
    assert_allclose(some.estimate["y3"], none.estimate["y3"].cumsum())
    for end in ("estimate", "lower", "upper"):
        expected = getattr(every, end).assign(y2=getattr(none, end)["y2"])
        assert_allclose(getattr(some, end), expected, atol=3e-3 if "rubin" in bands else 1e-10)


def test_the_chosen_panels_are_drawn_in_order(fit):
    responses = fit.irf(3, cumulative=["y3"])
    figure = responses.plot(variables=["y3", 0])
    responses.plot(figure, variables=["y3", "y1"], fill=False)
    figure.draw_without_rendering()
    assert [axes.get_title() for axes in figure.axes] == ["y3", "y1"]
    assert [axes.get_ylabel().split()[0] for axes in figure.axes] == ["cumulative", "response"]
    for axes, name in zip(figure.axes, ["y3", "y1"]):
        drawn = [line.get_ydata() for line in axes.lines[1:4]]
        assert_allclose(drawn, responses.to_frame().loc[name].T)
    assert len(responses.plot(variables="y2").axes) == 1
    for variables in ([], ["gdp"], [3]):
        with pytest.raises(ValueError, match="variables.*'y1', 'y2', 'y3'"):
            responses.plot(variables=variables)
    plt.close("all")


@pytest.mark.parametrize("chosen", [[False, False, True], {"y1": False, "y3": True}, ["y3"]])
def test_exports_say_what_was_cumulated(fit, chosen, tmp_path):
    responses = fit.irf(1, cumulative=chosen, draws=9)
    assert responses.cumulative == ("y3",) and responses.to_frame().attrs["cumulated"] == ["y3"]
    assert re.findall(r"\w+ \(cumulative\)", responses.to_latex())[0] == "y3 (cumulative)"
    responses.to_csv(path := tmp_path / "responses.csv")
    assert pd.read_csv(path).iloc[:, 5].to_dict() == dict(enumerate([0, 0, 0, 0, 1, 1]))
    fit.irf(1, cumulative={"y1": False}, draws=9).to_csv(path)
    assert list(pd.read_csv(path)) == ["variable", "horizon", "estimate", "lower", "upper"]


@pytest.mark.parametrize("kind", SEQUENCES)
def test_any_sequence_serves_as_a_list(fit, kind):
    responses = fit.irf(2, cumulative=kind(["y2"]), draws=9)
    assert responses.cumulative == ("y2",)
    assert responses.plot(variables=kind(["y3", "y1"])).axes[0].get_title() == "y3"
    plt.close("all")
    assert responses.to_latex(kind([0, 2])) == responses.to_latex([0, 2])
    assert len(hg.shared_j_tests(kind([fit, fit]), draws=0)) == 2
    assert len(hg.shared_irfs(kind([fit, fit]), 0, draws=9)) == 2
    assert fit.wald_test(kind([1, 0, 0]), kind([0.8])).equals(fit.wald_test([1, 0, 0], 0.8))
    model = model_of(hg.paper_design(k=2), target=kind(["y3", "y1"]))
    assert list(model.fit("proxy", starts=1).impact)[:2] == ["y3 shock", "y1 shock"]
    news, days = (
        pd.Series(1.0, pd.to_datetime(["2021-02-08"])),
        pd.bdate_range("2021-02", "2021-04"),
    )
    assert hg.aggregate_surprises(news, trading_days=kind(list(days))).tolist() == [0.75, 0.25]


@pytest.mark.parametrize("levels", [False, True])
def test_variables_may_be_named_by_tuples(levels, tmp_path):
    sample, names = hg.paper_design(k=1).simulate(300), [("a", 1), ("a", 2), ("b", 1)]
    data = pd.DataFrame(sample.data, columns=pd.Index(names, tupleize_cols=levels))
    report = hg.SVAR(data, sample.proxy, 2).report(1, cumulative=names[1:2], draws=9)
    for result in (report, report.second):
        assert result.to_latex().count("(cumulative)") == 1
        assert "('a', 2) (cumulative)" in result.to_latex([1])
        result.to_csv(path := tmp_path / "responses.csv")
        assert pd.read_csv(path)["cumulated"].tolist() == [0, 0, 1, 1, 0, 0]
