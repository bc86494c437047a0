"""A checkpoint resumes its own experiment at little cost, and never returns another's results."""

import json
import os
import subprocess
import sys
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hgmm_lite as hg
from hgmm_lite.simulation.fingerprints import fingerprint

REJECT = "{'reject': rng.random() < %s}"
# Each defines `replicate`, with the level of its test in another place.
EXPERIMENTS = {
    "constant": f"replicate = lambda rng: {REJECT % 'LEVEL'}",
    "global": f"level = LEVEL\nreplicate = lambda rng: {REJECT % 'level'}",
    "closure": f"replicate = (lambda level: lambda rng: {REJECT % 'level'})(LEVEL)",
    "default": f"replicate = lambda rng, level=LEVEL: {REJECT % 'level'}",
    "partial": f"replicate = functools.partial(lambda rng, a: {REJECT % 'a'}, a=LEVEL)",
    "helper": f"f = functools.cache(lambda: LEVEL)\nreplicate = lambda rng: {REJECT % 'f()'}",
    "array": f"a = np.array([LEVEL])\nreplicate = lambda rng: {REJECT % 'a[0]'}",
    "frame": f"a = pd.DataFrame([LEVEL])\nreplicate = lambda rng: {REJECT % 'a.iloc[0, 0]'}",
    "design": "d = hg.paper_design().replace(noise=LEVEL)\n"
    f"replicate = lambda rng: {REJECT % 'd.noise'}",
    "module": f"m = type(np)('mine')\nm.a = LEVEL\nreplicate = lambda rng: {REJECT % 'm.a'}",
    "beside a tally": "s = {0: 0, 1: LEVEL}\ndef replicate(rng):\n s[0] += 1\n"
    f" return {REJECT % 's[1]'}",
    "object": f"class E:\n def __call__(self, rng): return {REJECT % 'self.a'}\n"
    "replicate = E()\nreplicate.a = LEVEL",
    "class": f"class E:\n _a = LEVEL\n def run(self, rng): return {REJECT % 'self._a'}\n"
    "replicate = E().run",
}
IMPORTS = "import functools, numpy as np, pandas as pd, hgmm_lite as hg\n"


def defined(source, level=0.05):
    names = {"__name__": "__main__"}
    exec(IMPORTS + source.replace("LEVEL", str(level)), names)
    return names["replicate"]


def run(replicate, path=None, replications=60):
    return hg.monte_carlo(replicate, replications, checkpoint=path, progress=False)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


@pytest.mark.parametrize("place", EXPERIMENTS)
def test_a_test_at_another_level_is_refused(place, path):
    five, ten = defined(EXPERIMENTS[place]), defined(EXPERIMENTS[place], 0.10)
    assert fingerprint(five) == fingerprint(defined(EXPERIMENTS[place]))
    stored, before = run(five, path), path.read_bytes()
    differs = (stored != run(ten))["reject"]
    assert differs.any() and not differs[:3].any()  # so that the routine checks would not tell
    with pytest.raises(ValueError, match="another experiment.*name another file"):
        run(ten, path)
    assert path.read_bytes() == before
    assert run(ten, path.with_name("other")).equals(run(ten))
    assert run(five, path, 70).equals(run(five, None, 70))


def test_the_names_of_keyword_arguments_count():
    source = "replicate = lambda rng: {'x': rng.normal(%s=1)}"
    assert fingerprint(defined(source % "loc")) != fingerprint(defined(source % "scale"))


def test_docstrings_comments_and_rounding_do_not_count():
    plain = "a = np.array([0.3])\ndef replicate(rng):\n return {'x': a[0] + 2}"
    tidy = "\n\na = np.array([0.1 + 0.2])\ndef replicate(rng):\n 'Doc.'\n # Why.\n"
    assert fingerprint(defined(plain)) == fingerprint(defined(tidy + " return {'x': a[0] + 2}"))


def test_another_process_has_the_same_fingerprints():
    program = (
        "from tests.simulation.test_checkpoints import *\n"
        "print(json.dumps([fingerprint(defined(x)) for x in EXPERIMENTS.values()]))"
    )
    options = {"cwd": Path(__file__).parents[2], "env": os.environ | {"PYTHONHASHSEED": "1"}}
    printed = subprocess.check_output([sys.executable, "-c", program], **options)
    assert json.loads(printed) == [fingerprint(defined(x)) for x in EXPERIMENTS.values()]


def test_rewritten_code_with_the_same_results_takes_the_file_over(path):
    old, new = defined(EXPERIMENTS["constant"]), defined(EXPERIMENTS["closure"])
    run(old, path)
    assert run(new, path, 70).equals(run(old, None, 70))
    assert json.loads(path.read_text().splitlines()[0])["experiment"] == fingerprint(new)


def test_version_1_resumes_whole_and_is_checked(path):
    five, ten = (defined(EXPERIMENTS["constant"], level) for level in (0.05, 0.10))
    expected = run(five, path, 200)
    header = '{"format": "hgmm_lite.monte_carlo", "version": 1, "seed": 0}\n'
    old = header + path.read_text().split("\n", 1)[1]
    path.write_text(old)
    with pytest.raises(ValueError, match="another experiment"):
        run(ten, path, 200)
    with pytest.warns(hg.ReliabilityWarning, match="version 1.*100 of its 200"):
        pd.testing.assert_frame_equal(run(five, path, 210).iloc[:200], expected)
    assert path.read_text().startswith(old)


def as_of_the_first_release(path):
    path.write_text(path.read_text().replace(f'"library": "{hg.__version__}", ', ""))


def test_results_that_a_release_corrects_open_whole_and_the_library_is_named(path, monkeypatch):
    replicate = defined("replicate = lambda rng: {'x': hg.default_block_length(99) * rng.random()}")
    stored = run(replicate, path)
    as_of_the_first_release(path)
    before = path.read_bytes()
    monkeypatch.setattr(hg, "default_block_length", lambda dates: 1)
    told = f"library has changed.*from hgmm_lite 0.1.0 to {hg.__version__}"
    with pytest.raises(ValueError, match=f"{told}.*read_checkpoint") as error:
        run(replicate, path)
    assert "another experiment" not in str(error.value)
    with pytest.warns(hg.ReliabilityWarning, match=told):
        pd.testing.assert_frame_equal(hg.read_checkpoint(path), stored, check_exact=True)
    assert path.read_bytes() == before


def test_another_releases_file_resumes_after_more_checks(path):
    replicate = defined(EXPERIMENTS["constant"])
    run(replicate, path)
    as_of_the_first_release(path)
    with pytest.warns(hg.ReliabilityWarning, match="library has changed.*30 of its 60"):
        assert run(replicate, path, 70).equals(run(replicate, None, 70))


def test_reading_a_file_that_is_not_there(path):
    with pytest.raises(ValueError, match="no checkpoint at"):
        hg.read_checkpoint(path)


VALUES = [
    pd.NA,
    pd.NaT,
    None,
    pd.Timestamp("1980-04").as_unit("s"),
    pd.Timestamp("2008-10-08 07:00:00.000000001"),
    pd.Timestamp("2021-11-07 06:30", tz="UTC").tz_convert("America/New_York"),  # a repeated hour
    pd.Timestamp("2008-10-08 07:00+02:00"),
    pd.Timestamp("2008-10-08", tz="UTC"),
    pd.Timedelta(-1, "ns"),
    pd.Timedelta("3h").as_unit("s"),
    pd.Period("1975Q2"),
    pd.Period("2020-01-08", "W"),
    pd.interval_range(0, 2)[0],
    pd.Interval(pd.Timestamp("1999"), pd.Timestamp("2001"), "left"),
    np.datetime64("2001-09-17", "ns"),
    np.datetime64("2001-09"),
    np.datetime64("NaT", "s"),
    np.timedelta64(3, "D"),
    datetime(2001, 9, 17, 8, 20),
    date(2001, 9, 17),
    time(8, 20),
    timedelta(days=-1, seconds=5),
    np.complex128(0.9 - 0.1j),
    Decimal("0.10"),
    Fraction(1, 3),
]


def test_dates_and_missing_values_come_back_as_they_went_in(path):
    def replicate(rng):
        return {f"{i} {value!r}": value for i, value in enumerate(VALUES)}

    fresh = run(replicate, None, 4)
    assert fresh.filter(like="2001-09-17T").iloc[0].item() == pd.Timestamp("2001-09-17")
    run(replicate, path, 3)
    pd.testing.assert_frame_equal(run(replicate, path, 4), fresh, check_exact=True)
    pd.testing.assert_frame_equal(hg.read_checkpoint(path), fresh, check_exact=True)


def test_a_value_that_cannot_be_stored_is_named(path):
    with pytest.raises(ValueError, match="cannot store a value of type Generator"):
        run(lambda rng: {"x": rng}, path)


def test_a_damaged_line_and_a_later_version(path):
    replicate = defined(EXPERIMENTS["constant"])
    expected, lines = run(replicate, path), path.read_text().splitlines(keepends=True)
    path.write_text("".join([*lines[:4], "[3, [{\n", *lines[5:]]))
    with pytest.raises(ValueError, match="Line 5 .* Delete that line"):
        run(replicate, path)
    path.write_text("".join(lines[:4] + lines[5:]))
    assert run(replicate, path).equals(expected)
    path.write_text(lines[0].replace('"version": 2', '"version": 3'))
    with pytest.raises(ValueError, match="later hgmm_lite"):
        run(replicate, path)
