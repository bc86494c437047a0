"""Each rule of the reader gives the right values, on small files of the kinds that need it."""

import calendar
import gzip
import io
import json
import re

import numpy as np
import pandas as pd
import pytest
import scipy.io
from pandas.testing import assert_frame_equal

import hgmm_lite as hg
from hgmm_lite.data import remedies, tables

pytestmark = pytest.mark.filterwarnings("error")

DATES = pd.date_range("1987-10", periods=5, freq="MS", name="date", unit="us")
CLEAN = pd.DataFrame({"wage": [7.25, 7.5, 8.75, 8.5, 9.25], "jobs": [61.5, 60, 6.5, 63, 64]}, DATES)
CSV = CLEAN.to_csv(lineterminator="\n")
UNDATED = CLEAN.reset_index(drop=True)
GAPS = CLEAN.mask(np.array([[1, 0], [0, 0], [0, 1], [1, 0], [0, 0]], dtype=bool))


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, name="table.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return hg.read_table(tmp_path / name, **options)

    return write_and_read


def same(table, expected=CLEAN):
    assert_frame_equal(table, expected, check_freq=False)


def dated(labels):
    return CLEAN.set_axis(labels).rename_axis("date").to_csv()


def workbook(table, **options):
    file = io.BytesIO()
    table.to_excel(file, engine="openpyxl", **options)
    return file.getvalue()


@pytest.mark.parametrize("names", [["wage"], ["wage", "jobs"]])
@pytest.mark.parametrize("mark", ["NA", ".", "?"])
def test_an_undated_table_keeps_its_rows_of_missing_values(read, names, mark):
    table = UNDATED.loc[[1, 2, 3], names].reindex(range(-1, 5)).reset_index(drop=True)
    text = "A title\n\n" * (len(names) > 1) + table.to_csv(index=False, na_rep=mark) + "\nThe end\n"
    same(read(text, missing=["?"]), table)
    assert read(table.to_csv(index=False, header=False, na_rep="NaN"), header=False).shape[0] == 6


def test_an_undated_table_keeps_its_blank_rows(read):
    table = UNDATED.drop([0, 2]).reindex(range(5))
    one = table[["wage"]].to_csv(index=False)
    same(read(one), table[["wage"]])
    saved = [one.replace('""', ""), table.to_csv(index=False), workbook(table, index=False)]
    for content in saved:
        with pytest.warns(UserWarning, match="such as row 2, were kept"):
            same(read(content)[["wage"]], table[["wage"]])
    same(read(UNDATED.to_csv(index=False).replace("\n", "\n \n") + ",\n"), UNDATED)


@pytest.mark.parametrize("names", [["0", "1"], ["2", "10"], ["0.5", "1"], ["1990", "1991"]])
@pytest.mark.parametrize("index", [False, True])
def test_numbers_as_the_names_of_an_undated_table(read, names, index):
    table = (UNDATED + 1 / 16).set_axis(names, axis=1)
    with pytest.warns(UserWarning, match="Row 1 .* read as names"):
        same(read(table.to_csv(index=index)), table)
    same(read(table.to_csv(index=False), header=1), table)
    assert len(read(table.to_csv(index=False), header=False)) == 6


def test_a_round_first_observation_is_not_taken_for_names(read):
    with pytest.warns(UserWarning, match="read as data.*header=1"):
        assert read("100 0\n100.5 0.25\n101.5 0.75\n")["y1"].tolist() == [100, 100.5, 101.5]
    assert len(read("1975 2000\n1975.25 2000.5\n1975.5 2001.5\n")) == 3
    assert len(read("0\n0\n0.5\n0\n")) == 4


def test_blank_cells_in_aligned_text(read):
    same(read(GAPS.reset_index().to_string(index=False, na_rep="")), GAPS)
    same(read(GAPS.rename_axis(None).to_string(na_rep="")), GAPS)
    same(read(GAPS.to_string(index=False, na_rep="")), GAPS.reset_index(drop=True))
    empty = CLEAN.assign(wage=np.nan)
    same(read(empty.reset_index().to_string(index=False, na_rep="")), empty)
    body = UNDATED.to_csv(sep=" ", index=False, header=False)
    same(read("# wage jobs\n" + body), UNDATED)
    for options in ({"header": 1}, {"skip": [2]}):
        same(read("wage jobs\nin euros in thousands\n" + body, **options), UNDATED)
    with pytest.raises(ValueError, match="Row 2 has 2 cells for 3 columns"):
        read("date a b\n1987-10 123456.5\n1987-11 1.5 2.5\n")


@pytest.mark.parametrize("count", [1, 6], ids=["the header", "every line"])
def test_lines_saved_as_one_cell(read, count):
    lines = CSV.replace("wage", '"wage, real"').splitlines()
    lines[:count] = ['"' + line.replace('"', '""') + '"' for line in lines[:count]]
    same(read("\n".join(lines)), CLEAN.rename(columns={"wage": "wage, real"}))


def test_a_quoted_title_or_number_stays_whole(read):
    same(read('"Pay, work, hours"\n' + CSV))
    assert read('x\n"0,5"\n"1,25"\n"0,5"\n')["x"].tolist() == [0.5, 1.25, 0.5]


def test_columns_that_were_not_asked_for_are_not_judged(read):
    extra = pd.DataFrame([[None, "5%", 1, 2], [3.5, "?", 3, 4]], DATES[:2], ["", "a", "b", "b"])
    text = pd.concat([CLEAN[["wage"]], extra, CLEAN[["jobs"]]], axis=1, sort=True).to_csv()
    same(read(text, columns=["wage", "jobs"]))
    with pytest.raises(ValueError, match=r"Row 3 .* column 3.*columns=\['wage', 'jobs'\]"):
        read(text)
    with pytest.raises(ValueError, match="'b' repeats"):
        read(text, columns=["b"])
    with pytest.warns(UserWarning, match="moved that row's cells"):
        read(CSV.replace("8.75", "8,75"), columns=["wage"])


@pytest.mark.parametrize("form", ["%YM%m", "%Y%b", "%d-%b-%y", "%d.%m.%Y", "%Y-W%W"])
def test_a_second_date_column_is_left_out(read, form):
    with pytest.warns(UserWarning, match="'label'"):
        same(read(CLEAN.assign(label=DATES.strftime(form)).to_csv()))


def test_each_series_may_have_its_own_dates_only_if_they_agree(read):
    def side_by_side(second):
        halves = [CLEAN[["wage"]].reset_index(), second[["jobs"]].reset_index()]
        return pd.concat(halves, axis=1).to_csv(index=False)

    same(read(side_by_side(CLEAN)))
    with pytest.raises(ValueError, match="'date' repeats"):
        read(side_by_side(CLEAN.shift(1, "MS")), columns=["jobs"])
    text = side_by_side(CLEAN.shift(1, "MS").rename_axis("day"))
    with pytest.raises(ValueError, match=r"columns=\['wage'\] or date='day', columns=\['jobs'\]"):
        with pytest.warns(UserWarning, match="'day'"):
            read(text)


def test_a_faulty_number_in_an_undated_table_is_not_called_a_date(read):
    with pytest.raises(ValueError, match="'wage' holds '#DIV/0!' in row 4.*missing="):
        read(UNDATED.to_csv(index=False).replace("8.75", "#DIV/0!"))


def test_an_undated_table_never_loses_its_first_row_in_silence(read):
    text = UNDATED.to_csv(index=False).replace("7.25", "inf")
    with pytest.warns(UserWarning, match="Row 2 was left out"):
        read(text)
    same(read(text, skip=[2]), UNDATED[1:].reset_index(drop=True))


def test_decimal_years_come_before_a_later_date_column(read):
    table = CLEAN.set_axis(pd.Index(1987.75 + np.arange(5) / 12, name="month"))
    with pytest.warns(UserWarning, match="'published'"):
        same(read(table.assign(published=DATES.shift(2)).to_csv()))


def test_a_footer_is_dealt_with_at_once(read):
    footer = "Mean,8.25,51\n1987-88,8,50\n,1,2\n"
    with pytest.warns(UserWarning, match=r"Left out rows \[8, 9, 10\]"):
        same(read(CSV + "\n" + footer))
    with pytest.raises(ValueError, match=r"read with skip=\[7, 8, 9\]\.$"):
        read(CSV + footer)


def test_rows_above_the_names(read):
    heading = "Pay and work\n1988-03-04 09:00\n,Survey,Survey\n"
    same(read(heading + CSV.replace("jobs\n", "jobs\nSince,1987-10,1987-10\n")))


@pytest.mark.parametrize("groups", ["when,Men,,Women,", ",Men,Men,Women,Women"])
def test_names_that_repeat_take_their_groups_name(read, groups):
    table = pd.concat([CLEAN, CLEAN + 1], axis=1)
    names = ["Men wage", "Men jobs", "Women wage", "Women jobs"]
    same(read(f"{groups}\n{table.to_csv()}"), table.set_axis(names, axis=1))


def test_stacked_series_get_a_column_each(read):
    long = CLEAN.melt(ignore_index=False).dropna().assign(status=["final", "early"] * 5)
    with pytest.warns(UserWarning, match="as a series|as series"):
        same(read(long.to_csv()))
        same(read(long.iloc[1:].to_csv(), columns=["value"])[["wage"]][1:], CLEAN[["wage"]][1:])
    months = "year,name,x\n" + "".join(f"{y},{m},1\n" for y in (1987, 1988) for m in ("Jan", "Feb"))
    with pytest.raises(ValueError, match=r"date=\['year', 'name'\]"):
        with pytest.warns(UserWarning, match="'name'"):
            read(months)


@pytest.mark.parametrize("flag", [" e", " bp", "(P)", " [r]"])
def test_flags(read, flag):
    text = GAPS.to_csv(sep="\t", na_rep=": c").replace("8.75", f"8.75{flag}")
    with pytest.warns(UserWarning, match="taken for flags"):
        same(read(text), GAPS)


@pytest.mark.parametrize(
    "labels, form",
    [
        ([date.toordinal() + 366 for date in DATES], "matlab"),
        (DATES.strftime("%d%b%y"), "%d%b%y"),
        ([*DATES[:3].strftime("%d %b %y"), *DATES[3:].strftime("%d %b %Y")], "%d %b %y"),
    ],
)
def test_dates_that_only_one_format_fits(read, labels, form):
    with pytest.warns(UserWarning, match=f"date_format='{form}'"):
        same(read(dated(labels)))
    same(read(dated(labels), date_format=form))


@pytest.mark.parametrize(
    "text, count",
    [
        (dated(DATES.strftime("%b %y")), 1),
        (dated(DATES.strftime("%y%m%d")), 2),
        (dated(DATES.strftime("%b-%y")).replace("8.75", "x") + "Mean,1,2\n", 2),
        ("d,x\n04-Feb-05,1\n05-Mar-06,2\n", 2),
        ("d;x\n01/02/1987;1.234\n01/03/1987;2.345\n", 4),
        ("d,x\nunit,per cent\n1987,1\n", 2),
        (dated(["a1", "b2", "c3", "d4", "e5"]), 0),
        (CSV + "1987-10-01,1,2\n", 0),
        ("a b\n1 2.5 3\n2 1.5 4\n", 0),
    ],
)
def test_each_suggested_argument_works(read, text, count):
    with pytest.raises(ValueError) as refusal:
        read(text)
    cause, _, advice = str(refusal.value).partition(" can be read with ")
    calls = advice.removesuffix(".").split(" or ") if advice else []
    assert len(calls) == count and not re.search(r"\w=", cause)
    for call in calls:
        assert len(read(text, **eval(f"dict({call})")))


@pytest.fixture
def reads(monkeypatch):
    """One entry for each time that a file is read, on trial or not."""
    calls, read_cells = [], tables.read_cells
    monkeypatch.setattr(tables, "read_cells", lambda *x: calls.append(x) or read_cells(*x))
    return calls


RECORD = {"dates": list(DATES.strftime("%Y-%m-%d")), "note": "a few words", **CLEAN.to_dict("list")}
NO_TABLE = json.dumps({f"file {i}": RECORD for i in range(9)}).replace("]}, ", "]},\n")


def test_the_search_for_remedies_ends(read, reads):
    words = ",".join(f"word{chr(97 + j)}" for j in range(26))
    for text in (NO_TABLE, f"when,{words},x\n" + f"a1,{words},1.5\n" * 5):
        reads.clear()
        with pytest.raises(ValueError):
            read(text)
        assert len(reads) <= 1 + remedies.MOST_TRIALS
    assert len(reads) == 1 + remedies.MOST_TRIALS


def test_a_large_file_is_tried_only_twice(read, reads, monkeypatch):
    monkeypatch.setattr(remedies, "TRIED_BYTES", 10)
    with pytest.raises(ValueError, match="decimal='.' or decimal=','"):
        read("d;x\n1987;1.234\n")
    reads.clear()
    with pytest.raises(ValueError, match="day or the month first"):
        read("d;x\n01/02/1987;1.234\n01/03/1987;2.345\n")
    assert len(reads) == 3


def test_long_prose_is_refused_without_a_trial(read, reads):
    prose = "Prices rose, and then they fell.\n" * 300 + "They fell by 2.5 or 3 points. " * 100
    with pytest.raises(ValueError, match="Most lines hold no date or number"):
        read(prose)
    assert len(reads) == 1


@pytest.mark.parametrize(
    "names, start, step",
    [
        (calendar.month_abbr[1:], "1987-01", "MS"),
        (range(1, 13), "1987-01", "MS"),
        (["Q1", "Q2", "Q3", "Q4"], "1987-01", "QS"),
        (["Qtr1", "Qtr2", "Qtr3", "Qtr4"], "1987-01", "QS"),
        (["March", "June", "September", "December"], "1987-03", "3MS"),
    ],
)
def test_a_grid_of_years_by_months_or_quarters_is_read_aloud(read, names, start, step):
    values = np.arange(3 * len(names)) + 0.5
    grid = pd.DataFrame(values.reshape(3, -1), pd.Index([1987, 1988, 1989], name="Year"), names)
    text = grid.assign(Annual=grid.mean(axis=1)).to_csv()
    with pytest.warns(UserWarning, match="read as annual series") as caught:
        table = read(text)
    same(read(text, frequency="annual"), table)
    remedy = str(caught[0].message).partition("join them with ")[2].removesuffix(".")
    series = eval(remedy, {"pandas": pd, "table": table})
    assert series.to_dict() == dict(zip(pd.date_range(start, "1989-12", freq=step), values))


@pytest.mark.parametrize("names", [["M1", "M2", "M3", "M4"], ["1", "2", "5", "7", "10"]])
def test_annual_series_with_numbered_names_are_no_grid(read, names):
    assert list(read(pd.DataFrame(0.5, [1987, 1988, 1989], names).to_csv(), header=1)) == names


def test_a_format_covers_all_the_columns_of_the_date(read):
    text = CLEAN.assign(year=DATES.year, month=DATES.month).to_csv(index=False)
    same(read(text, date_format="%Y-%m"))
    text = "day,time,x\n05/10/1987,14:15,1\n"
    for form in ("%d/%m/%Y-%H:%M", "%d/%m/%Y %H:%M"):
        assert list(read(text, date_format=form).index) == [pd.Timestamp("1987-10-05 14:15")]
    same(read(CLEAN.set_axis(DATES.strftime("%y%m").rename("t")).to_csv(), date_format="%y%m"))
    assert read("d,x\n-1,1\n", date_format="excel").index[0] == pd.Timestamp("1899-12-29")


@pytest.mark.parametrize(
    "content, name, message",
    [
        (gzip.compress(b"X\n\0\0\0\3"), "a", "an R file.*write.csv"),
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "a", "an R file"),
        (b"\xfd7zXZ\0", "a.RData", "an R file"),
        (b"MATLAB 7.3 MAT-file\0", "a", "a MATLAB file.*writetable"),
        (b'\xef\xbb\xbf<?xml version="1.0"?><Workbook/>', "a.xls", "XML workbook.*as .xlsx"),
        (b"\n<html><table></table></html>", "a.xls", "web page"),
    ],
    ids=range(6),
)
def test_other_formats_are_named(read, content, name, message):
    with pytest.raises(ValueError, match=message):
        read(content, name)


@pytest.mark.parametrize("version", ["4", "5"])
def test_a_real_matlab_file_is_named(tmp_path, version):
    scipy.io.savemat(tmp_path / "a.mat", {"y": CLEAN.to_numpy()}, format=version)
    with pytest.raises(ValueError, match="a MATLAB file.*loadmat"):
        hg.read_table(tmp_path / "a.mat")
