"""The file in which a Monte Carlo experiment keeps its finished replications.

It is JSON Lines: a header, then ``[replication, rows]`` on each line. The header has the format's
version and the seed; from version 2, it has the experiment's fingerprint too, and from release
0.2.0 the library's version. Nothing is pickled, so opening a file runs no code from it.
"""

import json
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import pandas as pd

from hgmm_lite._version import __version__

Rows = list[dict[str, Any]]

FORMAT, VERSION = "hgmm_lite.monte_carlo", 2
UNTOUCHED = "It was left untouched; name another file or delete this one."


def _zone(tz: object) -> str | None:
    return getattr(tz, "key", getattr(tz, "zone", None))  # its name in zoneinfo, or in pytz


def _timestamp(text: str, zone: str | None, unit: str) -> pd.Timestamp:
    stamp = pd.Timestamp(text).as_unit(unit)
    return stamp.tz_convert(zone) if zone else stamp


# The values that JSON lacks: each type, the parts that are stored, and how they are put together.
_TYPES: list[tuple[type, Callable[..., list], Callable[..., Any]]] = [
    (type(pd.NA), lambda x: [], lambda: pd.NA),
    (type(pd.NaT), lambda x: [], lambda: pd.NaT),
    (pd.Timestamp, lambda x: [x.isoformat(), _zone(x.tz), x.unit], _timestamp),
    (pd.Timedelta, lambda x: [str(x), x.unit], lambda x, unit: pd.Timedelta(x).as_unit(unit)),
    (pd.Period, lambda x: [x.ordinal, x.freqstr], lambda x, freq: pd.Period(ordinal=x, freq=freq)),
    (pd.Interval, lambda x: [*pd.Index([x.left, x.right]), x.closed], pd.Interval),
    (datetime, lambda x: [pd.Timestamp(x)], pd.Timestamp.to_pydatetime),
    (timedelta, lambda x: [x.days, x.seconds, x.microseconds], timedelta),
    *((kind, lambda x: [x.isoformat()], kind.fromisoformat) for kind in (date, time)),
    *((kind, lambda x: [str(x)], kind) for kind in (complex, Decimal, Fraction)),
]
_BUILDERS = {kind.__name__: build for kind, _, build in _TYPES}


def write(path: Path, seed: int, experiment: dict[str, str], done: dict[int, Rows]) -> None:
    """Write the whole file, so that an interruption leaves either the old one or the new."""
    header = {"format": FORMAT, "version": VERSION, "seed": seed}
    header |= {"library": __version__, "experiment": experiment}
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.partial")
    draft.write_text("".join(map(_line, [header, *done.items()])), "utf-8")
    draft.replace(path)


def append(path: Path, results: dict[int, Rows]) -> None:
    with path.open("a", encoding="utf-8") as file:
        file.writelines(map(_line, results.items()))


def read(path: Path) -> tuple[dict[str, Any], dict[int, Rows]]:
    """The header and the stored replications. Both are empty if the file is absent or empty."""
    if path.is_dir():
        raise ValueError(f"{path} is a folder. Name a file in it, such as 'run.jsonl'.")
    content = path.read_bytes() if path.exists() else b""
    if not content:
        return {}, {}
    *lines, _ = content.split(b"\n")  # an interruption may have cut the last line
    try:
        header = json.loads(lines[0])
        ours, version = header["format"] == FORMAT and "seed" in header, int(header["version"])
    except (LookupError, TypeError, ValueError):
        ours = False
    if not ours:
        raise ValueError(f"{path} is not a checkpoint of monte_carlo. {UNTOUCHED}")
    if version > VERSION:
        raise ValueError(f"{path} was written by a later hgmm_lite. Upgrade to resume from it.")
    done = {}
    for number, line in enumerate(lines[1:], start=2):
        try:
            replication, rows = json.loads(line, object_hook=_decode)
            done[int(replication)] = [dict(row) for row in rows]
        except (ArithmeticError, LookupError, TypeError, ValueError):
            raise ValueError(
                f"Line {number} of {path} is damaged. Delete that line, and it will be run again."
            ) from None
    return {"library": "0.1.0", "experiment": None} | header, done


def drop_cut_line(path: Path) -> None:
    with path.open("r+b") as file:
        file.truncate(file.read().rindex(b"\n") + 1)


def _line(item: object) -> str:
    return json.dumps(item, default=_encode) + "\n"


def _encode(value: Any) -> Any:
    for kind, parts, _ in _TYPES:
        if isinstance(value, kind):
            return {"<type>": kind.__name__, "<parts>": parts(value)}
    raise ValueError(
        f"A checkpoint cannot store a value of type {type(value).__name__}. "
        "Let replicate return numbers, strings and dates."
    )


def _decode(entry: dict[str, Any]) -> Any:
    is_value = entry.keys() == {"<type>", "<parts>"}
    return _BUILDERS[entry["<type>"]](*entry["<parts>"]) if is_value else entry
