"""Tables saved as CSV, with labels that a spreadsheet shows as text (chapter 17)."""

from os import PathLike

import pandas as pd


def write_csv(table: pd.DataFrame, path: str | PathLike[str]) -> None:
    """Save a table of numbers at full precision. In the path, ``~`` is the home folder."""
    if not isinstance(path, str | PathLike) and not hasattr(path, "write"):
        raise ValueError(f"path must be a file's name, such as 'responses.csv'; got {path!r}.")
    table.reset_index().map(_as_text).to_csv(path, index=False)


def _as_text(label: object) -> object:
    """The label, behind an apostrophe if a spreadsheet would take it for a formula."""
    is_formula = isinstance(label, str) and label.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{label}" if is_formula else label
