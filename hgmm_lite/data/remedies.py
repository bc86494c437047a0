"""Refusals that suggest an argument only after it has been tried on the file and works."""

import os
from collections.abc import Callable, Iterator
from functools import partial, wraps
from itertools import islice
from typing import Any, TypeVar, cast

import pandas as pd

from hgmm_lite.core.checks import silenced

Reader = TypeVar("Reader", bound=Callable)
# Each trial reads the whole file again, and in a file that is no table every remedy leads to more.
FEWEST_TRIALS, MOST_TRIALS = 2, 16  # an ambiguous file has two readings
TRIED_BYTES = 300_000  # over all trials, which then take a few seconds


class Unclear(ValueError):
    """A refusal that one of ``remedies``, each a dict of the reader's arguments, may settle.

    A remedy with an empty list, of columns for instance, offers nothing and is dropped.
    """

    def __init__(self, message: str, *remedies: dict[str, Any]) -> None:
        super().__init__(message)
        self.remedies = [remedy for remedy in remedies if [] not in remedy.values()]


def listed(value: Any) -> list:
    if value is None or value is False:
        return []
    return list(value) if pd.api.types.is_list_like(value) else [value]


def suggesting_remedies(read: Reader) -> Reader:
    """Make the reader end each :class:`Unclear` refusal with the remedies that work."""

    @wraps(read)
    def reader(path: Any, **options: Any) -> Any:
        try:
            return read(path, **options)
        except Unclear as refusal:
            affordable = TRIED_BYTES // (os.path.getsize(os.path.expanduser(path)) + 1)
            limit = min(max(affordable, FEWEST_TRIALS), MOST_TRIALS)
            with silenced():
                trials = list(_working(partial(read, path, **options), refusal, limit))
            spelt = (", ".join(f"{name}={x!r}" for name, x in trial.items()) for trial in trials)
            calls = " or ".join(spelt)
            advice = f" As it is, the file can be read with {calls}." if calls else ""
            raise ValueError(f"{refusal}{advice}") from None

    return cast(Reader, reader)


def _working(read: partial, refusal: Unclear, limit: int) -> Iterator[dict[str, Any]]:
    """The remedies that give a table: first alone, then with those of the refusals that follow."""
    queue = list(refusal.remedies)
    for remedy in islice(queue, limit):  # the queue grows as it is read
        lists = remedy.keys() & {"skip", "missing"}  # these add to the user's own
        trial = remedy | {name: listed(read.keywords.get(name)) + remedy[name] for name in lists}
        try:
            read(**trial)
            yield trial
        except Unclear as later:
            queue += [remedy | more for more in later.remedies if more.keys().isdisjoint(remedy)]
        except ValueError:
            continue
