"""The variables that a user means: by name, by position, or by a True or False for each."""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd
from pandas.api.types import is_bool, is_hashable, is_list_like

from hgmm_lite.core.checks import is_integer, require


def position_of(entry: Any, variables: list[Hashable], argument: str) -> int:
    """Where one variable is. It is a name or, failing that, a position, and never True or False."""
    if is_hashable(entry) and not is_bool(entry) and entry is not pd.NA and entry in variables:
        return variables.index(entry)
    if is_integer(entry) and 0 <= entry < len(variables):
        return int(entry)
    raise ValueError(f"{argument} {entry!r} is not the name or position of one of {variables}.")


def is_single(chosen: Any, variables: list[Hashable]) -> bool:
    """Whether this is one variable and not a list of them. A tuple can be a name."""
    return not is_list_like(chosen) or (type(chosen) is tuple and chosen in variables)


def positions_of(chosen: Any, variables: list[Hashable], argument: str) -> list[int]:
    """Where the chosen variables are: one, a list, a mask, or a mapping to True or False."""
    entries = [chosen] if is_single(chosen, variables) else list(chosen)
    is_mask = bool(entries) and all(map(is_bool, entries))
    if not is_mask and not isinstance(chosen, Mapping):
        return [position_of(entry, variables, argument) for entry in entries]
    if not isinstance(chosen, Mapping | pd.Series):
        expected = f"names, or a True or False for each of {variables}"
        require(argument, chosen, len(entries) == len(variables), expected)
        return [position for position, flag in enumerate(entries) if flag]
    flags = {position_of(name, variables, argument): flag for name, flag in chosen.items()}
    require(argument, chosen, all(map(is_bool, flags.values())), "True or False for each name")
    return [position for position, flag in flags.items() if flag]


def some_of(chosen: Any, names: list[Hashable], argument: str) -> list[int]:
    """Like :func:`positions_of`, where None means all of them and at least one is needed."""
    positions = positions_of(names if chosen is None else chosen, names, argument)
    require(argument, chosen, positions, f"at least one of {names}")
    return positions
