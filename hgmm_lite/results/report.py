"""The report: the proxy alone, and beside it a second opinion that uses the shapes too."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from os import PathLike
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hgmm_lite.core.checks import check_count, silenced
from hgmm_lite.data.files import user_path
from hgmm_lite.display.latex import to_latex
from hgmm_lite.display.spreadsheet import write_csv
from hgmm_lite.display.summary import WIDTH, Summary, inert
from hgmm_lite.results import findings
from hgmm_lite.results.fit import Fit
from hgmm_lite.results.responses import Responses, plot_impacts
from hgmm_lite.results.sets import AndersonRubinSets
from hgmm_lite.results.summary import heading, in_words
from hgmm_lite.results.warnings import unanswered

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>body {{font: 16px/1.5 system-ui, sans-serif; max-width: 48em; margin: auto; padding: 1em}}
table {{border-collapse: collapse}} tr {{border-bottom: 1px solid #ddd}}
th, td {{padding: 0.2em 0.7em; text-align: right}}</style></head>
<body>{body}</body></html>
"""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Report:
    """What :meth:`SVAR.report` returns. Print it, or show it in a notebook with its figure.

    Attributes
    ----------
    baseline : AndersonRubinSets or None
        The responses from the proxy alone, with their sets; None if the shock has no proxy.
        With ``relevance="joint"`` the targets are ordered, and the bands are simulated.
    second : Responses
        The responses from the proxy and the shapes together, with simulated bands.
    finding : str
        ``"sharper"``, ``"no gain"`` or ``"conflict"``; or ``"no proxy"`` if there is no baseline.
    explanation : str
        The reasons for the finding, and what to write in a paper.
    evidence : Series
        The numbers behind it: the shapes' ``strength``, the ``proxy_test_p_value`` (NaN if the
        shapes are too weak to test), the ``j_test_p_value``, the ``label_probability``, the
        median ``length_ratio`` of the second band to the baseline's set, and the ``outside_share``
        of the second estimate's responses that the sets exclude.
    first_stage : DataFrame
        As in :attr:`Fit.first_stage`.
    warnings : tuple of str
        The doubts that the report does not itself answer. It shows them, and does not issue them.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> data, proxy, shocks = hg.paper_design("weak_proxy", 500, k=1).simulate(500)
    >>> report = hg.SVAR(data, proxy, lags=2).report(horizon=4, draws=39, progress=False)
    >>> report.finding
    'sharper'
    >>> report.to_html("report.html")
    """

    baseline: Responses | None
    second: Responses
    finding: str
    explanation: str
    evidence: pd.Series
    first_stage: pd.DataFrame
    warnings: tuple[str, ...]
    _sample: str = ""
    _notes: tuple[str, ...] = ()
    _projections: Responses | None = None

    @property
    def _parts(self) -> dict[str, Responses]:
        parts = {"baseline": self.baseline, "second": self.second, "projection": self._projections}
        return {name: part for name, part in parts.items() if part is not None}

    @property
    def _title(self) -> str:
        shock = self.second._captions.shock(self.second.shock)
        return f"Responses to {shock!r} ({self.second._size}). Finding: {self.finding}."

    def _table(self, horizons: Any, digits: int | None, typeset: bool) -> pd.DataFrame:
        """Each estimate with its band as text, by default at three horizons."""
        second, last = self.second, len(self.second.estimate) - 1
        chosen = [0, last // 4, last] if horizons is None else horizons
        places = (2 - np.floor(np.log10(second.estimate.abs().max() + 1e-12))).clip(0).astype(int)
        columns = {}
        for part in filter(None, (self.baseline, second)):
            rows = part._rows_at(chosen)
            columns[part._key] = [
                _cell(row, places[name] if digits is None else digits)
                for (name, _), row in rows.iterrows()
            ]
        table = second._named(pd.DataFrame(columns, rows.index), second._captions.title)
        symbols = {"inf": "∞", "-": "−"}
        return table.replace(symbols, regex=True) if typeset else table.rename_axis([None, "h"])

    def _details(self, typeset: bool) -> Summary:
        tables = {"Responses": self._table(None, None, typeset)}
        if len(self.first_stage):
            tables["First stage"] = in_words(self.first_stage)
        return Summary([self._sample], self.warnings, tables, list(self._notes))

    def __repr__(self) -> str:
        opening = [fill(self._title, WIDTH), fill(self.explanation, WIDTH)]
        return "\n\n".join([*opening, str(self._details(typeset=False))])

    def _repr_html_(self) -> str:
        import matplotlib.pyplot as plt  # slow to import

        figure, image = self.plot(), io.BytesIO()
        figure.savefig(image, format="png", dpi=130)
        plt.close(figure)
        opening = inert(
            f"<p><strong>{escape(self._title)}</strong></p>\n<p>{escape(self.explanation)}</p>\n"
            f'<img src="data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}" '
            'alt="Each variable\'s response, with its bands" style="max-width: 100%">'
        )
        return f"{opening}\n{self._details(typeset=True).to_html()}"

    def plot(self, variables: Any = None) -> "Figure":
        """The baseline with its sets shaded, and the second opinion with its band outlined.

        If the horizon is 0, each estimate is a dot and its band a bar.
        """
        first, *others = parts = self._parts.values()
        if len(first.estimate) == 1:
            xlabel = f"Impact of the shock ({first._shock_in_words})"
            return plot_impacts({part._key: part for part in parts}, variables, xlabel)
        figure = first.plot(variables=variables)
        for part in others:
            part.plot(figure, fill=False, variables=variables)
        return figure

    def to_frame(self) -> pd.DataFrame:
        """Every estimate and band by variable and horizon, in columns like ``baseline_lower``."""
        frames = [part.to_frame().add_prefix(f"{name}_") for name, part in self._parts.items()]
        table = pd.concat(frames, axis=1)
        summed = table.index.isin(self.second._cumulated, level="variable")
        return table.assign(cumulated=summed.astype(int), finding=self.finding)

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Save :meth:`to_frame` at full precision."""
        write_csv(self.to_frame(), path)

    def to_html(self, path: str | PathLike[str]) -> None:
        """Save the whole report, with its figure, as one page that needs no other file."""
        page = PAGE.format(title=escape(self._title), body=self._repr_html_())
        user_path(path, "path").write_text(page, encoding="utf-8")

    def to_latex(
        self,
        horizons: Sequence[int] | None = None,
        digits: int | None = None,
        caption: str | None = None,
        label: str | None = None,
    ) -> str:
        """The table as LaTeX. By default each variable has decimals that suit its size."""
        check_count("digits", digits or 0, 0, 15)
        table = self._table(horizons, digits, typeset=True)
        return to_latex(table, caption=caption or self._title, label=label)


def _cell(row: pd.Series, digits: int) -> str:
    def text(name: str) -> str:
        return f"{row[name]:z.{digits}f}"

    band = f"[{text('lower')}, {text('upper')}]"
    if pd.notna(row.get("gap_lower")):
        band = f"(-inf, {text('gap_lower')}] or [{text('gap_upper')}, inf)"
    elif not np.isfinite(row["lower"]):
        band = "(empty)" if np.isnan(row["lower"]) else "(-inf, inf)"
    return f"{text('estimate')} {band}"


def report_of(
    proxy_only: Fit | None, fit: Fit, asked: dict[str, Any], projections: Responses | None
) -> Report:
    """``asked`` holds the arguments of :meth:`Fit.irf`."""
    estimate, shock = fit._estimate, fit._labels.shock_position(asked["shock"])
    proxy_only = proxy_only if shock < len(estimate.targets) else None
    with silenced() as doubts:
        second = fit.irf(bands="simulated", **asked)
        baseline = None if proxy_only is None else _baseline(proxy_only, asked)
    evidence = findings.evidence_for(fit._influence, shock, baseline, second)
    has_proxy, joint = baseline is not None, estimate.estimator.joint
    finding, explanation = findings.finding_from(evidence, has_proxy, joint)
    if has_proxy and joint:
        explanation += f" {findings.NO_SETS}"
    notes = [
        findings.weak_baseline(estimate, shock) if has_proxy else "",
        findings.departures(baseline, second) if isinstance(baseline, AndersonRubinSets) else "",
        _resemblances(proxy_only, fit, shock),
    ]
    return Report(
        baseline=baseline,
        second=second,
        finding=finding,
        explanation=explanation,
        evidence=evidence,
        first_stage=fit.first_stage,
        warnings=tuple(dict.fromkeys([*unanswered(fit.warnings, fit.moments), *doubts])),
        _sample=heading(estimate)[0],
        _notes=tuple(filter(None, notes)),
        _projections=projections,
    )


def _baseline(proxy_only: Fit, asked: dict[str, Any]) -> Responses:
    """Anderson-Rubin sets from their usual draws, or simulated bands where there are no sets."""
    if proxy_only._estimate.estimator.joint:
        return proxy_only.irf(bands="simulated", **asked)
    return proxy_only.irf(bands="anderson_rubin", **{**asked, "draws": 999})


def _resemblances(proxy_only: Fit | None, fit: Fit, shock: int) -> str:
    """A sentence for each estimate, on whether it is close to a Cholesky shock."""
    if proxy_only is None:
        return findings.resemblance("The estimate", fit._estimate, fit._labels, shock)
    baseline = findings.resemblance("The baseline", proxy_only._estimate, fit._labels, shock)
    second = findings.resemblance("The second estimate", fit._estimate, fit._labels, shock)
    return f"{baseline} {second}"
