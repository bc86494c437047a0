"""Text as rows of cells, which a delimiter separates or spaces line up."""

import csv
import io
import re

from hgmm_lite.data.cells import is_missing, is_number, trim
from hgmm_lite.data.date_formats import named_period
from hgmm_lite.data.layouts import is_value

_COMMENT = re.compile(r"^ */\*.*?\*/", re.MULTILINE | re.DOTALL)
_START_TAG = re.compile(r"^ *<(\d{4} *(?:[QM] *\d\d?)?)>", re.MULTILINE | re.IGNORECASE)
_QUOTED_LINE = re.compile(r'^"(?="$|.*[,;\t]\S)((?:[^"\n]|"")*)"$', re.MULTILINE)


def text_rows(
    text: str, delimiter: str | None, skip: list, header: int | None
) -> tuple[list[list], str]:
    """One list of cells for each line, and the delimiter."""
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), re.sub("\r\n?", "\n", text))
    text = _QUOTED_LINE.sub(_unquoted, text)
    if tag := _START_TAG.search(text):
        return _dated_from(tag[1], _aligned(text.replace(tag[0], ""), skip, header)), " "
    delimiter = delimiter or _likeliest_delimiter(text[:200_000])
    rows = _aligned(text, skip, header) if delimiter == " " else _split(text, delimiter)
    if len(rows) * max(map(len, rows), default=0) > 100_000:  # too many cells to search in vain
        sample = [map(trim, row) for row in rows[:: len(rows) // 200 + 1] if any(row)]
        if 2 * sum(any(map(is_value, row)) for row in sample) < len(sample):
            raise ValueError("Most lines hold no date or number. Check the file and delimiter=.")
    return rows, delimiter


def _unquoted(line: re.Match) -> str:
    """A spreadsheet that did not split a line saves it as one cell. pandas writes NaN as ""."""
    return line[0] if is_number(line[1]) else line[1].replace('""', '"') or "NA"


def _dated_from(start: str, rows: list[list]) -> list[list]:
    """JMulTi gives only the first date, as <1975 Q1>, above the names."""
    period = named_period(start.replace(" ", ""))
    for row in filter(None, rows):
        observed = any(is_number(cell) or is_missing(cell) for cell in row)
        row.insert(0, str(period) if observed else "date")
        period += int(observed)
    return rows


def _split(text: str, delimiter: str) -> list[list]:
    try:
        return list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"Cannot read CSV ({error}). Check its quotation marks.") from error


def _likeliest_delimiter(text: str) -> str:
    def rows_with_numbers(mark: str) -> int:
        rows = _split(text, mark) if mark != " " else map(str.split, text.split("\n"))
        return sum(len(row) > 1 and any(is_number(trim(cell)) for cell in row) for row in rows)

    # The comma also splits numbers with decimal commas, and the space splits dates and names.
    scores = {mark: rows_with_numbers(mark) for mark in "\t;|, "}
    if not any(scores.values()):  # no plain numbers, so let a later error name the cell
        scores = {mark: text.count(mark) for mark in "\t;|,"}
    return next(mark for mark in scores if 2 * scores[mark] >= max(scores.values()))


def _aligned(text: str, skip: list, header: int | None) -> list[list]:
    """Cells between runs of spaces. In a short row, each goes to the column in which it stands."""
    text = re.sub("(?m)^#", " ", text).expandtabs()  # NumPy writes the names as a comment
    lines = [list(re.finditer(r'"[^"]*"|\S+', line)) for line in text.split("\n")]
    rows = [[cell[0].strip('"') for cell in line] for line in lines]
    values = [sum(map(is_value, row)) for row in rows]
    data = [i for i, row in enumerate(rows) if 2 * values[i] > len(row) > 1 and i + 1 not in skip]
    heading = rows[: header or min(data, default=0)]
    above = [i for i, row in enumerate(heading) if row and i + 1 not in skip]
    table = [lines[i] for i in above[-1:] + data]  # with the names, as a column may be empty
    width = max(map(len, table), default=0)
    columns = zip(*(line for line in table if len(line) == width), strict=True)
    spans = [(min(x.start() for x in cells), max(x.end() for x in cells)) for cells in columns]
    for i in (i for i, row in enumerate(rows) if 0 < len(row) < width):
        under = [
            [j for j, (a, b) in enumerate(spans) if x.start() < b and a < x.end()] for x in lines[i]
        ]
        placed = {found[0]: cell for found, cell in zip(under, rows[i]) if len(found) == 1}
        if len(placed) == len(rows[i]):
            rows[i] = [placed.get(j, "") for j in range(width)]
        elif i in data:
            raise ValueError(
                f"Row {i + 1} has {len(rows[i])} cells for {width} columns, and does not line up "
                "with them. Write NA in its blank cells, and put names with spaces in quotes."
            )
    return rows
