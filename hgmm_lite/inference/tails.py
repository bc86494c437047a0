"""Bands that hold a share of many draws: at each horizon, or along whole paths."""

from bisect import bisect

import numpy as np

from hgmm_lite.core.arrays import CHUNK_FLOATS, Array
from hgmm_lite.core.checks import warn


class Tails:
    """Takes draws a chunk at a time, and gives the ends of the band that holds ``share`` of them.

    The ends of a 90% band depend only on the lowest and the highest 5% of the draws. So whenever
    the store is full, those are moved to its two ends, and new draws overwrite its middle. A
    ``joint`` band needs every draw.
    """

    def __init__(self, draws: int, shape: tuple[int, ...], share: float, joint: bool) -> None:
        self.count, self._share, self._joint = 0, share, joint
        self._tail = draws if joint else int((1 - share) / 2 * draws) + 2
        middle = max(self._tail // 2, CHUNK_FLOATS // int(np.prod(shape)), 1)
        self._store = np.empty((*shape, min(draws, 2 * self._tail + middle)))
        self._free = self._store

    def add(self, draws: Array) -> None:
        """``draws`` has them on its first axis. The store has them last, where sorting is fast."""
        self.count += len(draws)
        while len(draws):
            if not self._free.size:
                self._store.partition(self._tail)
                self._store[..., self._tail :].partition(-self._tail)
                self._free = self._store[..., self._tail : -self._tail]
            taken = min(len(draws), self._free.shape[-1])
            self._free[..., :taken] = np.moveaxis(draws[:taken], 0, -1)
            self._free, draws = self._free[..., taken:], draws[taken:]

    def ends(self) -> Array:
        """The lower and the upper end, once every draw has been added."""
        kept = self._store[..., : self.count]
        if self._joint:
            return np.stack([_sup_t(paths, self._share) for paths in kept.transpose(1, 2, 0)], -1)
        # An end has the same rank, counted from its own side, among the kept draws as among all.
        tail = (1 - self._share) / 2 * (self.count - 1) / max(kept.shape[-1] - 1, 1)
        return np.quantile(kept, [tail, 1 - tail], axis=-1, overwrite_input=True)


def _sup_t(paths: Array, share: float) -> Array:
    """The ends of a band that holds ``share`` of one variable's paths, (draws, horizon), entirely.

    This is the sup-t band of Montiel Olea and Plagborg-Møller (2019), in its form for quantiles:
    the same number of draws is cut from each tail at every horizon, and as many as leave enough
    paths whole.
    """
    ordered = np.sort(paths, axis=0)

    def is_too_narrow(cut: int) -> bool:
        # Each draw helped to place the ends. One more cut tests it as if it were a new one.
        inside = (ordered[cut + 1] <= paths) & (paths <= ordered[-cut - 2])
        return bool(inside.all(axis=1).mean() < share)

    cut = bisect(range(len(paths) // 2), False, key=is_too_narrow) - 1
    if cut < 0:
        warn(f"{len(paths)} draws are too few for a joint band at this level. Use more.")
    return ordered[[max(cut, 0), -max(cut, 0) - 1]]
