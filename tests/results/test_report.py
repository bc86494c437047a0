"""The report, in economies where the right finding is known and on the published studies."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hgmm_lite as hg
from hgmm_lite.results import findings
from tests.economies import model_of, quiet

pytestmark = quiet

QUICK = {"horizon": 4, "draws": 19, "progress": False}
FAT = hg.paper_design(k=1).replace(distributions=(stats.t(4),) * 3)
NAMES = ["<b>R&D</b>", "$a$ and $b$", "=1+1"]


@pytest.fixture(scope="module")
def model():
    sample = FAT.replace(loadings=[[0.12, 0, 0]]).simulate(600, seed=0)
    return hg.SVAR(pd.DataFrame(sample.data, columns=NAMES), sample.proxy, lags=2)


@pytest.fixture(scope="module")
def report(model):
    return model.report(unit=0.25, cumulative=[NAMES[1]], **QUICK)


def test_it_is_the_proxys_sets_beside_the_scores_simulated_bands(model, report):
    asked = {"unit": 0.25, "cumulative": [NAMES[1]]}
    sets = model.fit("proxy").anderson_rubin(4, **asked)
    second = model.fit("score").irf(bands="simulated", **asked, **QUICK)
    pd.testing.assert_frame_equal(report.baseline.to_frame(), sets.to_frame())
    pd.testing.assert_frame_equal(report.second.to_frame(), second.to_frame())
    assert report.finding == "sharper" and "In a paper" in report.explanation


@pytest.mark.parametrize(
    ("design", "finding"),
    [
        (FAT.replace(distributions=(stats.norm(),) * 3), "no gain"),
        (FAT.replace(loadings=[[0.7, 0.35, 0]]), "conflict"),
    ],
)
def test_normal_shocks_give_no_gain_and_a_contaminated_proxy_a_conflict(design, finding):
    assert model_of(design, dates=1500).report(**QUICK).finding == finding


@pytest.mark.parametrize(
    ("change", "finding", "words"),
    [
        ({}, "sharper", "50% shorter"),
        ({"length_ratio": 0.0}, "sharper", "bounded where the sets are not"),
        ({"outside_share": 0.1}, "sharper", "leaves them in places"),
        ({"length_ratio": 0.95}, "no gain", "0.95 times as long"),
        ({"label_probability": 0.4}, "sharper", "picked the right one (probability 0.40)"),
        ({"strength": 19.0, "proxy_test_p_value": np.nan}, "no gain", "say too little"),
        ({"proxy_test_p_value": 0.01}, "conflict", "the test of the proxy rejects"),
        ({"strength": 5.0, "j_test_p_value": 1e-5}, "conflict", "the J test rejects"),
    ],
)
def test_each_branch_of_the_rule_gives_its_reason(change, finding, words):
    evidence = {"strength": 90, "proxy_test_p_value": 0.5, "j_test_p_value": 0.5}
    evidence |= {"label_probability": 0.99, "length_ratio": 0.5, "outside_share": 0}
    found, explanation = findings.finding_from(pd.Series(evidence | change), True, False)
    assert found == finding and words in explanation


@pytest.mark.parametrize("second", ["score", "hybrid"])
def test_with_no_proxy_it_reports_the_shapes_alone(second):
    model = hg.SVAR(hg.paper_design().simulate(400, 0).data, lags=2)
    report = model.report(second=second, **QUICK)
    assert report.baseline is None and report.finding == "no proxy"
    assert "has no proxy" in str(report) and "baseline" not in str(report)
    assert list(report.to_frame())[0] == "second_estimate"


def test_the_papers_hybrid_and_local_projections_come_on_request():
    report = model_of().report(second="hybrid", local_projections=True, **QUICK)
    assert report.second.moments == "hybrid" and "projection_lower" in report.to_frame()
    assert len(report.plot().legends[0].get_texts()) == 3


def test_without_lags_it_draws_each_estimate_of_the_impacts():
    model = model_of(FAT.replace(slopes=np.empty((3, 0))))
    report = model.report(draws=19, local_projections=True, progress=False)
    table, panels = report.to_frame().drop(columns=["cumulated", "finding"]), report.plot().axes
    for axes, row in zip(panels, table.to_numpy(), strict=True):
        dots = [line.get_xdata()[0] for line in axes.lines[1:]]
        bars = np.array(axes.collections[0].get_segments())[..., 0]
        np.testing.assert_allclose(np.c_[dots, bars].ravel(), row)
    names = [label.get_text().replace("\n", " ") for label in panels[0].get_yticklabels()]
    assert names[:2] == ["proxy only, 90% AR set", "score, 90% simulated band"]


def test_it_says_where_the_second_estimate_leaves_the_sets(report):
    sets, second = model_of().fit("proxy").anderson_rubin(4), model_of().fit("proxy").irf(4)
    assert "lies inside" in findings.departures(sets, second)
    second.estimate.iloc[[0, 2, 3], 1] = 99
    assert findings.departures(sets, second).endswith("for y2 at horizons 0, 2 to 3.")


def test_it_says_when_a_shock_is_close_to_a_cholesky_one():
    recursive = FAT.replace(impact=[[1, 0, 0], [0.8, 1, 0], [-0.8, 0.5, 1]])
    text = " ".join(str(model_of(recursive, dates=2000).report(**QUICK)).split())
    assert text.count("close to the Cholesky shock with y1 ordered first") == 2
    assert "not close to a Cholesky" in " ".join(str(model_of(FAT).report(**QUICK)).split())


def test_a_warning_is_shown_once_and_not_issued():
    sample = FAT.simulate(400, seed=0)
    sample.data[200, 0] += 25
    with warnings.catch_warnings(action="error"):
        report = hg.SVAR(sample.data, sample.proxy, lags=2).report(**QUICK)
    assert sum("may drive the estimate" in warning for warning in report.warnings) == 1
    assert "model.with_dummies(model.fit('score').influential_dates)" in report.warnings[0]
    assert not any("report()" in warning for warning in report.warnings)


def test_the_page_is_self_contained_and_names_stay_text(report, tmp_path):
    report.to_html(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in page and "&lt;b&gt;R&amp;D" in page and "Finding: sharper" in page
    assert [link[:15] for link in re.findall(r'(?:src|href)="([^"]*)', page)] == ["data:image/png;"]


def test_the_csv_keeps_every_number_and_the_latex_says_what_is_cumulated(report, tmp_path):
    report.to_csv(tmp_path / "report.csv")
    saved = pd.read_csv(tmp_path / "report.csv", index_col=[0, 1])
    np.testing.assert_allclose(saved["second_upper"], report.second.to_frame()["upper"])
    assert saved["cumulated"].tolist() == [0] * 5 + [1] * 5 + [0] * 5 and "'=1+1" in saved.index
    latex = report.to_latex(horizons=[0], digits=2)
    assert r"\$a\$ and \$b\$ (cumulative)" in latex and "0.25 {[}0.25, 0.25{]}" in latex


def test_an_irrelevant_proxy_has_unbounded_sets_in_the_table():
    report = model_of(FAT.replace(loadings=[[0, 0, 0]])).report(**QUICK)
    assert "inf)" in str(report) and r"\infty" in report.to_latex()
    assert "the proxy is weak" in " ".join(str(report).split())


@pytest.mark.parametrize(
    "bad",
    [{"second": "ols"}, {"draws": 1}, {"unit": 0}, {"shock": 7}, {"local_projections": "yes"}],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        model_of().report(**QUICK | bad)


@pytest.mark.needs_data("gertler_karadi_baseline")
def test_gertler_and_karadis_main_finding_stands():
    report = hg.datasets.load("gertler_karadi_baseline").model().report(**QUICK)
    assert report.finding == "no gain" and report.baseline.lower.loc[0, "ebp"] > 0
    assert report.baseline.estimate.loc[0, "ebp"] == pytest.approx(0.578, abs=0.001)
    assert "leaves the baseline's sets for Excess bond premium" in " ".join(str(report).split())
