"""Replications on several cores, with results that depend on the seed alone (chapter 13)."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from hgmm_lite.core.checks import is_integer, require, silenced

Task = Callable[[list[np.random.Generator]], Iterable[Any]]  # a result for each generator

BATCH = 10  # replications that a worker runs between reports


def check_workers(workers: Any) -> None:
    is_valid = workers is None or (is_integer(workers) and workers != 0)
    require("workers", workers, is_valid, "a number of cores, or -1 for all")


def in_batches(
    task: Task, seed: int, replications: Sequence[int], workers: int
) -> Iterator[dict[int, Any]]:
    """The task's results by replication, a batch at a time, as each one ends."""
    from joblib import Parallel, delayed, effective_n_jobs  # slow to import

    firsts = range(0, len(replications), BATCH)
    calls = (delayed(run)(task, seed, replications[i : i + BATCH]) for i in firsts)
    with threadpool_limits(1):  # threads share this limit, and would restore one another's
        try:
            stream = Parallel(workers, return_as="generator_unordered")
        except ValueError:  # some back ends return only whole lists
            while wave := list(islice(calls, effective_n_jobs(workers))):
                yield from Parallel(workers)(wave)
        else:
            yield from stream(calls)


def run(task: Task, seed: int, replications: Sequence[int]) -> dict[int, Any]:
    """Replication r has its own generator, made from the seed and r."""
    # One BLAS thread, so that sums are added in the same order on every worker.
    with threadpool_limits(1), silenced():
        seeds = (np.random.SeedSequence(seed, spawn_key=(r,)) for r in replications)
        return dict(zip(replications, task([np.random.default_rng(each) for each in seeds])))
