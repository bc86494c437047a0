"""A text, Excel, Stata or Parquet file as a grid of cells."""

import codecs
import gzip
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import zip_longest
from pathlib import Path
from typing import Any

import pandas as pd

from hgmm_lite.core.checks import is_integer, require, warn
from hgmm_lite.data.cells import is_number, trim
from hgmm_lite.data.text_rows import text_rows

_OTHER_FORMATS = {  # by how the file starts, or how its name ends
    rb"RD[ABX]\d\n|[ABX]\n\0\0\0|.*\.(rds|rda|rdata)$": "an R file. In R, open it with readRDS() "
    "or load(), and save the table with write.csv()",
    rb"MATLAB \d\.\d MAT|.*\.mat$": "a MATLAB file. In MATLAB, load it and save the table as CSV "
    "with writetable() or writematrix(). Up to version 7, scipy.io.loadmat opens it too",
    rb"\W*<(\?xml|!doctype|html|table|workbook)": "an XML workbook or a web page, whatever its "
    "name. Open it in a spreadsheet program and save it as .xlsx",
}


def user_path(path: Any, argument: str) -> Path:
    """The path, with ``~`` as the home folder."""
    require(argument, path, isinstance(path, str | os.PathLike), "a file's name or a Path")
    return Path(os.path.expanduser(path))


def read_cells(
    path: Path, sheet: Any, delimiter: str | None, encoding: str | None, skip: list, header: Any
) -> tuple[pd.DataFrame, str | None]:
    """Trimmed cells, with rows numbered from 1 as an editor shows them, and the delimiter."""
    raw = path.read_bytes()
    if raw.startswith(b"\x1f\x8b"):
        with _reading("gzip file", "gzip"):
            raw = gzip.decompress(raw)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        only_xlrd = find_spec("xlrd") and not find_spec("python_calamine")  # pandas is retiring it
        rows = _worksheet(raw, sheet, "xlrd" if only_xlrd else "calamine")
    elif raw.startswith(b"PK\x03\x04"):
        rows = _worksheet(raw, sheet, "openpyxl")
    elif raw.startswith(b"PAR1") and raw.endswith(b"PAR1"):
        with _reading("Parquet file", "pyarrow"):
            rows = _rows_of(pd.read_parquet(io.BytesIO(raw)))
    elif ".dta" in path.name.lower() and b"\0" in raw:
        with _reading("Stata file", "pandas"):
            rows = _rows_of(pd.read_stata(io.BytesIO(raw), convert_categoricals=False))
    else:
        for sign, kind in _OTHER_FORMATS.items():
            if re.match(sign, raw[:99], re.I) or (0 in raw and re.match(sign, bytes(path), re.I)):
                raise ValueError(f"This is {kind}.")
        rows, delimiter = text_rows(_decode(raw, encoding), delimiter, skip, header)
    columns = dict(enumerate(zip_longest(*(map(trim, row) for row in rows), fillvalue="")))
    grid = pd.DataFrame(columns, pd.RangeIndex(1, len(rows) + 1, name="row"), dtype=object)
    # A blank line holds one empty cell, so it is a row only in a table of one column.
    wide = delimiter not in (None, " ") and sum(len(row) > 1 for row in rows) > 2
    blank_lines = [number for number, row in enumerate(rows, 1) if wide and row in ([], [""])]
    return grid.drop(skip + blank_lines, errors="ignore"), delimiter


@contextmanager
def _reading(kind: str, engine: str) -> Iterator[None]:
    remedy = "Save it as .xlsx or CSV"
    try:
        yield
    except ImportError as error:
        raise ValueError(
            f"This {kind} needs the package {engine}. {remedy}, or run `pip install {engine}`."
        ) from error
    except Exception as error:  # each engine has errors of its own for a damaged file
        raise ValueError(
            f"The file is not a readable {kind}; it may be damaged, protected or a zip archive. "
            f"{remedy}."
        ) from error


def _rows_of(frame: pd.DataFrame) -> list[list]:
    if frame.index.names != [None] or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    return [list(frame.columns), *frame.astype(object).to_numpy().tolist()]


def _worksheet(raw: bytes, sheet: Any, engine: str) -> list[list]:
    with _reading("workbook", engine.replace("calamine", "python-calamine")):
        book = pd.read_excel(
            io.BytesIO(raw), None, header=None, dtype=object, na_filter=False, engine=engine
        )
    if sheet is None:
        tables = [
            name for name in book if book[name].map(trim).map(is_number).any(axis=1).sum() > 2
        ]
        sheet = next(iter(tables or book)) if len(tables or book) == 1 else None
    if is_integer(sheet):
        sheet = dict(enumerate(book)).get(sheet, str(sheet))
    if not isinstance(sheet, str) or sheet not in book:
        raise ValueError(f"The workbook has the sheets {list(book)}. Choose one with sheet=.")
    return book[sheet].to_numpy().tolist()


def _decode(raw: bytes, encoding: str | None) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif encoding is None and raw.count(0) > len(raw) / 4:
        encoding = "utf-16-be" if raw[::2].count(0) > raw[1::2].count(0) else "utf-16-le"
    try:
        return raw.decode(encoding or "utf-8").lstrip("\ufeff")
    except (UnicodeDecodeError, LookupError) as error:
        if encoding is not None or 0 in raw:
            raise ValueError(
                f"The file is not {encoding or 'UTF-8'} text. Save it as CSV or pass encoding=."
            ) from error
    # Code pages agree on digits, so a wrong guess can spoil only the names.
    warn(
        "The file is not UTF-8 and was read as Windows-1252. If a name looks wrong, pass "
        "encoding=, such as 'cp1250' or 'cp1251'."
    )
    return raw.decode("cp1252", errors="replace")
