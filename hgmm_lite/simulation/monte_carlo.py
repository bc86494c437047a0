"""Monte Carlo experiments that run in parallel and resume after an interruption (chapter 13)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from hgmm_lite._version import __version__
from hgmm_lite.core.checks import check_count, warn
from hgmm_lite.data.files import user_path
from hgmm_lite.simulation import checkpoints
from hgmm_lite.simulation.checkpoints import Rows
from hgmm_lite.simulation.fingerprints import fingerprint, settings_differ
from hgmm_lite.simulation.parallel import check_workers, in_batches, run

Replicate = Callable[[np.random.Generator], Mapping[str, Any] | Sequence[Mapping[str, Any]]]

MOST_CHECKS = 200  # enough to notice a change in 5% of the replications, but for 1 time in 28,000


def monte_carlo(
    replicate: Replicate,
    replications: int,
    seed: int = 0,
    *,
    workers: int = 1,
    checkpoint: str | PathLike[str] | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Run ``replicate(rng)`` many times; the table is indexed by replication.

    Replication r has its own generator, made from ``seed`` and r, so results do not depend on
    the workers, and a short run is the start of a long one. :class:`ReliabilityWarning` is
    silenced inside; record :attr:`Fit.warnings` if you want it.

    Parameters
    ----------
    replicate
        Returns a dict of numbers, strings and dates, or a list of such dicts for several rows.
    workers
        joblib's ``n_jobs``. Inside ``joblib.parallel_config(backend="dask")``, -1 uses the
        whole cluster.
    checkpoint
        A file that keeps each finished replication, so that the same call resumes. Some of the
        stored replications are run again as a check, and all of them are if ``replicate`` has
        changed. The file is refused, and left untouched, at the first that differs;
        :func:`read_checkpoint` still opens it.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> def replicate(rng):
    ...     data, proxy, shocks = hg.paper_design(k=1).simulate(200, rng)
    ...     fit = hg.SVAR(data, proxy, lags=2).fit("proxy")
    ...     return {"impact": fit.impact.iloc[0, 0]}
    >>> hg.monte_carlo(replicate, 3, checkpoint="run.jsonl", progress=False).round(2)
                 impact
    replication
    0              0.53
    1              0.59
    2              0.42
    """
    if not callable(replicate):
        raise ValueError("replicate must be a function of a random generator, not its result.")
    check_count("replications", replications, 1, 10_000_000)
    check_count("seed", seed, 0, 2**63)
    check_workers(workers)
    path = None if checkpoint is None else user_path(checkpoint, "checkpoint")
    done = _resume(path, replicate, int(seed), workers, progress) if path else {}
    task = partial(_rows, replicate)
    pending = [r for r in range(replications) if r not in done]
    with tqdm(total=replications, initial=replications - len(pending), disable=not progress) as bar:
        for results in in_batches(task, seed, pending, workers):
            done |= results
            bar.update(len(results))
            if path:
                checkpoints.append(path, results)
    return _table(done, range(replications))


def read_checkpoint(path: str | PathLike[str]) -> pd.DataFrame:
    """Every row stored in a checkpoint of :func:`monte_carlo`, without running anything.

    It warns if another version of the library began the file, since results may have changed.

    Examples
    --------
    >>> import hgmm_lite as hg
    >>> def toss(rng):
    ...     return {"heads": rng.random() < 0.5}
    >>> table = hg.monte_carlo(toss, 5, checkpoint="tosses.jsonl", progress=False)
    >>> hg.read_checkpoint("tosses.jsonl").equals(table)
    True
    """
    header, done = checkpoints.read(user_path(path, "path"))
    if not header:
        raise ValueError(f"There is no checkpoint at {path}. Name the file given to monte_carlo.")
    if header["library"] != __version__:
        warn(f"{_library_change(path, header)} These rows are as they were stored.")
    return _table(done, sorted(done))


def _table(done: dict[int, Rows], replications: Sequence[int]) -> pd.DataFrame:
    index = pd.Index([r for r in replications for _ in done[r]], name="replication")
    return pd.DataFrame([row for r in replications for row in done[r]], index)


def _rows(replicate: Replicate, generators: list[np.random.Generator]) -> Iterator[Rows]:
    for result in map(replicate, generators):
        several = pd.api.types.is_list_like(result) and not isinstance(result, Mapping)
        yield [_row(row) for row in (result if several else [result])]


def _row(row: Any) -> dict[str, Any]:
    values = {str(k): np.asarray(x) for k, x in row.items()} if isinstance(row, Mapping) else None
    if values is None or any(value.ndim for value in values.values()):
        raise ValueError("replicate must return a dict of single values, or a list of such dicts.")
    # NumPy's own item() turns a time in nanoseconds into a bare integer.
    return {k: (pd.Index([x[()]]) if x.dtype.kind in "mM" else x).item() for k, x in values.items()}


def _resume(
    path: Path, replicate: Replicate, seed: int, workers: int, progress: bool
) -> dict[int, Rows]:
    """The stored replications, once they are known to be this experiment's."""
    header, done = checkpoints.read(path)
    if header and header["seed"] != seed:
        raise ValueError(f"{path} is not a checkpoint with seed {seed}. {checkpoints.UNTOUCHED}")
    current = fingerprint(replicate)
    if not done:
        checkpoints.write(path, seed, current, {})
        return {}
    stored, same_library = header["experiment"], header["library"] == __version__
    first, *others = done
    again = run(partial(_rows, replicate), seed, [first])
    changed = stored is not None and settings_differ(stored, current, fingerprint(replicate))
    if same_library:
        cause = f"{path} holds the results of another experiment."
    elif stored is None or changed:
        cause = f"{_library_change(path, header)} It may also hold another experiment."
    else:
        cause = f"{_library_change(path, header)} Your own code is unchanged."
    _confirm(done, again, cause)
    if not changed:
        checks = 1 + len(done) // 25 if same_library else len(done) // 2
        others = others[: np.clip(checks, 1, MOST_CHECKS) - 1]
    with tqdm(desc="Checking", total=len(others), disable=not (progress and others)) as bar:
        for results in in_batches(partial(_rows, replicate), seed, others, workers):
            _confirm(done, results, cause)
            again |= results
            bar.update(len(results))
    if changed:
        checkpoints.write(path, seed, current, again)
        return again
    if not same_library and len(again) < len(done):
        warn(
            f"{_library_change(path, header)} {len(again)} of its {len(done)} replications were "
            "run again and agree. To run them all again, name another file."
        )
    checkpoints.drop_cut_line(path)
    return done


def _library_change(path: object, header: dict[str, Any]) -> str:
    unknown = "" if header["experiment"] else " A file of version 1 records no experiment."
    return (
        f"The library has changed since {path} was begun, from hgmm_lite {header['library']} to "
        f"{__version__}, and may have corrected its results.{unknown}"
    )


def _confirm(done: dict[int, Rows], again: dict[int, Rows], cause: str) -> None:
    for r, rows in again.items():
        try:
            # Another machine may round differently.
            pd.testing.assert_frame_equal(pd.DataFrame(rows), pd.DataFrame(done[r]), rtol=1e-4)
        except AssertionError:
            raise ValueError(
                f"{cause} Replication {r} now differs. hg.read_checkpoint opens all of the file's "
                f"rows as they were stored. {checkpoints.UNTOUCHED}"
            ) from None
