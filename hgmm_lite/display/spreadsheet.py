"""Tables saved as CSV, with labels that a spreadsheet shows as text (chapter 17)."""

from os import PathLike

import pandas as pd

from hgmm_lite.core.checks import require


def write_csv(table: pd.DataFrame, path: str | PathLike[str]) -> None:
    """Save a table of numbers at full precision. In the path, ``~`` is the home folder."""
    is_file = isinstance(path, str | PathLike) or hasattr(path, "write")
    require("path", path, is_file, "a file's name, such as 'responses.csv'")
    table.reset_index().map(_as_text).to_csv(path, index=False)


def _as_text(label: object) -> object:
    """The label, behind an apostrophe if a spreadsheet would take it for a formula."""
    is_formula = isinstance(label, str) and label.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{label}" if is_formula else label
