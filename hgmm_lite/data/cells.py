"""One cell of a table: its text, its number, or a mark that the value is missing."""

import re
import unicodedata

import pandas as pd

from hgmm_lite.data.remedies import Unclear

# Statistical offices flag a value as estimated or provisional, as in 3.8 e, 3.8(P) and 3.8 [r].
FLAG = re.compile(r"(?<=[\d:])(?: (?!feb|sep|dec)[bcdefnprsuz]{1,3}| ?[(\[][A-Za-z][)\]])$")
# Not a dash or two: accounting formats write a zero that way.
_MISSING = re.compile(
    rf"[.…]*|-{{3,}}|:(?:{FLAG.pattern})?|\[x\]|\(?n[/.]?a\.?\)?|#n/?a|#nv|nan|nd|null|none", re.I
)
_NUMBER = {  # by decimal mark; the other mark, a space or an apostrophe may group thousands
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def trim(cell: object) -> str | float:
    if pd.isna(cell) is True:
        return ""
    if isinstance(cell, int | float):
        return float(cell)
    text = re.sub("[\ufeff\u200b\u200e\u200f\x1a]", "", unicodedata.normalize("NFC", str(cell)))
    return " ".join(text.split())


def as_text(cell: str | float) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_missing(cell: str | float) -> bool:
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def to_number(cell: str | float, decimal: str) -> float | None:
    """The cell's value with this decimal mark, or None when it is not a number."""
    if not isinstance(cell, str):
        return cell
    text = FLAG.sub("", cell).replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    if not _NUMBER[decimal].fullmatch(text):
        return None
    return float(re.sub(rf"[^-+\deE{decimal}]", "", text).replace(",", "."))


def is_number(cell: str | float) -> bool:
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def decimal_mark(cells: pd.DataFrame, delimiter: str | None) -> str:
    """The mark that more cells need. A file of cells such as 1,234 alone is ambiguous."""
    readings = [(x, to_number(x, "."), to_number(x, ",")) for x in cells.to_numpy().ravel()]
    points = sum(point is not None and comma is None for _, point, comma in readings)
    commas = sum(point is None and comma is not None for _, point, comma in readings)
    if points or commas:
        return "." if points >= commas else ","
    for cell, point, comma in readings:
        if isinstance(cell, str) and point != comma and (delimiter != "," or "," in cell):
            message = f"{cell!r} could be {point:g} or {comma:g}. Save it without thousands marks."
            raise Unclear(message, {"decimal": "."}, {"decimal": ","})
    return "."
