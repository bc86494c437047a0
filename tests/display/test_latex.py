"""LaTeX tables show the right numbers in the right places, and names stay text."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from hgmm_lite.display.latex import to_latex
from hgmm_lite.display.latex_text import latex_text
from hgmm_lite.display.plots import plot_text

TABLE = pd.DataFrame({"supply": [1.23456, -0.0001], "demand": [-np.inf, np.nan]}, ["oil", "ip"])


def test_errors_go_beneath_their_own_estimates():
    errors = pd.DataFrame({"supply": [0.2, 0.1]}, ["ip", "oil"])
    assert to_latex(TABLE, errors, digits=2).splitlines() == [
        r"\begin{tabular}{lrr}",
        r"\toprule",
        r" & supply & demand \\",
        r"\midrule",
        r"oil & $1.23$ & $-\infty$ \\",
        r" & ($0.10$) &  \\",
        r"ip & $0.00$ & -- \\",
        r" & ($0.20$) &  \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


def test_outer_labels_are_written_once():
    latex = to_latex(pd.concat({"A": pd.concat({"x": TABLE, "y": TABLE}, axis=1)}))
    assert r" &  & \multicolumn{2}{c}{x} & \multicolumn{2}{c}{y} \\" in latex
    assert r"\cmidrule(lr){3-4}\cmidrule(lr){5-6}" in latex
    assert "\nA & oil &" in latex and "\n & ip &" in latex


def test_columns_keep_their_types():
    table = pd.DataFrame({"df": [3], "p": [0.5], "note": ["5%"]}, pd.to_datetime(["1975-01"]))
    latex = to_latex(table, caption="R&D", label="tab:j_tests")
    assert r"1975-01-01 & $3$ & $0.500$ & 5\% \\" in latex
    assert "\\caption{R\\&D}\n\\label{tab:j_tests}" in latex


@pytest.mark.parametrize(
    "name, escaped",
    [
        ("R&D_%", r"R\&D\_\%"),
        ("$x", r"\$x"),
        ("<b>", r"\textless{}b\textgreater{}"),
        ("[a]", "{[}a{]}"),
        ("*a", "{*}a"),
        (r"~^\{}", r"\textasciitilde{}\textasciicircum{}\textbackslash{}\{\}"),
        ("Δπ\n\n--", r"$\Delta$$\pi$ -{}-"),
        ("≥−ϵ", r"$\geq$$-$$\epsilon$"),
        ("CO₂ x⁻", r"CO\textsubscript{2} x\textsuperscript{$-$}"),
        ("β\u0302 ȳ 𝜎 ≢", r"$\hat{\beta}$ $\bar{\mbox{y}}$ $\sigma$ $\not{\equiv}$"),
        ("Ο\u200b％ O\u0308l €", r"$\mathrm{O}$\% Öl €"),
    ],
)
def test_names_stay_text(name, escaped):
    assert latex_text(name) == escaped
    assert to_latex(pd.DataFrame({name: [name]}, [name]), caption=name).count(escaped) == 4


@pytest.mark.parametrize(
    "options",
    [{"digits": -1}, {"label": "a}b"}, {"label": 1}, {"errors": TABLE.T}, {"errors": np.eye(2)}],
)
def test_refusals(options):
    with pytest.raises(ValueError, match="digits|label|DataFrame"):
        to_latex(TABLE, **options)


def test_other_scripts_are_kept_with_a_warning():
    with pytest.warns(UserWarning, match="pdfLaTeX cannot print.*XeLaTeX"):
        assert "нефть 油" in to_latex(TABLE, caption="нефть 油")


def test_plot_labels_stay_text():
    axes = Figure().subplots()
    for name in (r"$\nonsense$", "_hidden"):
        axes.plot([0, 1], label=plot_text(name))
    assert len(axes.legend().get_texts()) == 2
    axes.figure.draw_without_rendering()  # raises if the first label is read as mathematics
