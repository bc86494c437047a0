"""Checks on arguments, and the warning for a doubtful result. A first reading can skip this."""

import sys
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any

import numpy as np

MAX_DRAWS = 1_000_000
MAX_HORIZON = 5_000

_silence: ContextVar[tuple[object, list[str]]] = ContextVar("silence")  # see silenced()


class ReliabilityWarning(UserWarning):
    """A result was computed, but there is a stated reason to doubt it."""


def require(name: str, value: object, is_valid: object, expected: str) -> None:
    if not is_valid:
        raise ValueError(f"{name} must be {expected}; got {value!r}.")


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name}={value!r} is not known; use {' or '.join(map(repr, choices))}.")


def is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def check_count(name: str, value: Any, least: int, most: int) -> None:
    in_range = is_integer(value) and least <= value <= most
    require(name, value, in_range, f"a whole number from {least} to {most:,}")


def check_flags(**flags: object) -> None:
    """Refuse what would silently count as true, such as "no" or a list of names."""
    for name, value in flags.items():
        require(name, value, isinstance(value, bool | np.bool_), "True or False")


def check_seed(seed: Any) -> None:
    try:
        np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(
            f"seed must be a whole number from 0 up, or a NumPy Generator; got {seed!r}."
        ) from None


def check_level(level: Any) -> None:
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise ValueError(f"level must lie between 0 and 1, such as 0.90; got {level!r}.")


def warn(message: str) -> None:
    """Warn from the user's own line, however deep in the library the doubt arose."""
    silenced_under, withheld = _silence.get((False, []))
    if silenced_under is _latest_filter():
        return withheld.append(message)
    depth, frame = 2, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("hgmm_lite"):
        depth, frame = depth + 1, frame.f_back
    warnings.warn(message, ReliabilityWarning, stacklevel=depth)


@contextmanager
def silenced() -> Iterator[list[str]]:
    """Issue no ReliabilityWarning in this thread, unless a filter set inside the block asks for it.

    The messages go into the list instead, for a result that shows them itself.
    ``warnings.catch_warnings`` would change the filters of every thread, perhaps for good.
    """
    withheld: list[str] = []
    token = _silence.set((_latest_filter(), withheld))
    try:
        yield withheld
    finally:
        _silence.reset(token)


def _latest_filter() -> object:
    """The newest of Python's warning filters that asks to hear ours, or None."""
    ours = (rule for rule in warnings.filters if issubclass(ReliabilityWarning, rule[2]))
    return next((rule for rule in ours if rule[0] != "ignore"), None)
