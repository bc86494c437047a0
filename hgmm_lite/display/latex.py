"""Tables for a paper (chapter 17)."""

import re
from numbers import Integral, Real

import pandas as pd

from hgmm_lite.core.checks import check_count, warn
from hgmm_lite.display.latex_text import beyond_pdflatex, latex_text


def to_latex(
    table: pd.DataFrame | pd.Series,
    errors: pd.DataFrame | pd.Series | None = None,
    digits: int = 3,
    caption: str | None = None,
    label: str | None = None,
) -> str:
    r"""A table as LaTeX, for a document with ``\usepackage{booktabs}``.

    ``errors`` are matched by label and set in parentheses beneath the estimates. Names and the
    caption are printed as text, infinities as ∞ and missing values as a dash. With a ``caption``
    or a ``label``, the tabular is wrapped in a floating table.

    Examples
    --------
    >>> import pandas as pd
    >>> import hgmm_lite as hg
    >>> table = pd.DataFrame({"impact": [0.512]}, index=["R&D"])
    >>> print(hg.to_latex(table, errors=table / 10, digits=2), end="")
    \begin{tabular}{lr}
    \toprule
     & impact \\
    \midrule
    R\&D & $0.51$ \\
     & ($0.05$) \\
    \bottomrule
    \end{tabular}
    """
    check_count("digits", digits, 0, 15)
    if label is not None and (not isinstance(label, str) or re.search(r"[\\{}%#~$^&]", label)):
        raise ValueError(f"LaTeX cannot use the label {label!r}. Use one such as 'tab:impact'.")
    table = _frame(table)
    values = table.astype(object).to_numpy()
    beneath = None if errors is None else _matched(_frame(errors), table).to_numpy()
    depth = table.index.nlevels
    lines = [rf"\begin{{tabular}}{{{'l' * depth}{'r' * table.shape[1]}}}", r"\toprule"]
    lines += [*_heading(table), r"\midrule"]
    for i, stub in enumerate(zip(*(_labels(table.index, level) for level in range(depth)))):
        lines.append(_row([*(name or "" for name in stub), *(_cell(x, digits) for x in values[i])]))
        if beneath is not None and pd.notna(beneath[i]).any():
            cells = ["" if pd.isna(x) else f"({_cell(x, digits)})" for x in beneath[i]]
            lines.append(_row([""] * depth + cells))
    lines += [r"\bottomrule", r"\end{tabular}"]
    if caption is not None or label is not None:
        top = [r"\begin{table}", r"\centering", rf"\caption{{{latex_text(caption or '')}}}"]
        lines = [*top, *([rf"\label{{{label}}}"] if label else []), *lines, r"\end{table}"]
    latex = "\n".join(lines) + "\n"
    if foreign := beyond_pdflatex(latex):
        warn(
            f"pdfLaTeX cannot print {foreign} unless the document loads fonts for them. Compile "
            "with XeLaTeX or LuaLaTeX and a font that has them, or rename these labels."
        )
    return latex


def warn_of_rounding(largest: pd.Series, digits: int) -> None:
    """Warn of variables whose `largest` entry in a table is printed as zero."""
    if lost := list(largest.index[largest.round(digits) == 0]):
        warn(f"Every estimate for {lost} rounds to zero. Raise digits= or rescale the data.")


def _frame(table: object) -> pd.DataFrame:
    if isinstance(table, pd.Series):
        return table.to_frame("" if table.name is None else table.name)
    if not isinstance(table, pd.DataFrame):
        raise ValueError(f"Pass a DataFrame, such as fit.impact, not {type(table).__name__}.")
    return table


def _matched(errors: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    if errors.shape[1] == table.shape[1] == 1:
        errors = errors.set_axis(table.columns, axis=1)
    for theirs, ours in zip(errors.axes, table.axes):
        if theirs.has_duplicates and not theirs.equals(ours):
            raise ValueError("errors repeats a label. Give it the table's labels, in their order.")
        if not theirs.isin(ours).any():
            raise ValueError(f"errors is labelled {list(theirs)}. Use the table's {list(ours)}.")
    return errors.reindex_like(table)


def _labels(index: pd.Index, level: int) -> list[str | None]:
    """One level's labels, with None where an outer label repeats the one before."""
    names = index.get_level_values(level)
    names = names.astype(str) if isinstance(names, pd.DatetimeIndex) else names
    if level == index.nlevels - 1:
        return [latex_text(name) for name in names]
    keys = [key[: level + 1] for key in index]
    return [None if i and keys[i] == keys[i - 1] else latex_text(x) for i, x in enumerate(names)]


def _heading(table: pd.DataFrame) -> list[str]:
    depth, lines = table.index.nlevels, []
    for level in range(table.columns.nlevels - 1):
        names = _labels(table.columns, level)
        starts = [j for j, name in enumerate(names) if name is not None]
        spans = list(zip(starts, [*starts[1:], len(names)]))
        groups = [rf"\multicolumn{{{b - a}}}{{c}}{{{names[a]}}}" for a, b in spans]
        lines.append(_row([""] * depth + groups))
        lines.append("".join(rf"\cmidrule(lr){{{depth + a + 1}-{depth + b}}}" for a, b in spans))
    stub = ["" if name is None else latex_text(name) for name in table.index.names]
    innermost = _labels(table.columns, table.columns.nlevels - 1)
    return [*lines, _row([*stub, *map(str, innermost)])]


def _cell(value: object, digits: int) -> str:
    if pd.isna(value) is True:
        return "--"
    if isinstance(value, bool) or not isinstance(value, Real):
        return latex_text(value)
    if isinstance(value, Integral):
        return f"${value}$"
    return f"${float(value):z.{digits}f}$".replace("inf", r"\infty")


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"
