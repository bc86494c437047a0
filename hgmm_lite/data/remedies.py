"""Refusals that suggest an argument only after it has been tried on the file and works."""

from collections.abc import Callable, Iterator
from functools import partial, wraps
from time import process_time
from typing import Any, TypeVar, cast

import pandas as pd

from hgmm_lite.core.checks import silenced

Reader = TypeVar("Reader", bound=Callable)
# Each trial reads the whole file again, and in a file that is no table every remedy leads to more.
MOST_TRIALS = 16
MOST_SECONDS = 1.5  # the first two trials are exempt, as an ambiguous file has two readings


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
    def reader(*path: Any, **options: Any) -> Any:
        try:
            return read(*path, **options)
        except Unclear as refusal:
            with silenced():
                trials = list(_working(partial(read, *path, **options), refusal))
            spelt = (", ".join(f"{name}={x!r}" for name, x in trial.items()) for trial in trials)
            calls = " or ".join(spelt)
            advice = f" As it is, the file can be read with {calls}." if calls else ""
            raise ValueError(f"{refusal}{advice}") from None

    return cast(Reader, reader)


def _working(read: partial, refusal: Unclear) -> Iterator[dict[str, Any]]:
    """The remedies that give a table: first alone, then with those of the refusals that follow."""
    queue, start = list(refusal.remedies), process_time()
    for count, remedy in enumerate(queue):
        if count == MOST_TRIALS or (count >= 2 and process_time() - start > MOST_SECONDS):
            break
        lists = remedy.keys() & {"skip", "missing"}  # these add to the user's own
        trial = remedy | {name: listed(read.keywords.get(name)) + remedy[name] for name in lists}
        try:
            read(**trial)
            yield trial
        except Unclear as later:
            queue += [remedy | more for more in later.remedies if more.keys().isdisjoint(remedy)]
        except ValueError:
            continue
