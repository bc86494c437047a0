"""The names and signs that a user gives the shocks, checked (chapter 23)."""

import re
from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any

from hgmm_lite.core.checks import require
from hgmm_lite.data.names import position_of

Entries = dict[str, tuple[tuple[int, int], ...]]  # by name, pairs of a variable and a sign
RESERVED = re.compile(r"other( \d+)?|baseline|pooled")  # rows and columns of the results


def checked_signs(signs: Any, variables: list[Hashable]) -> Entries:
    signs = {} if signs is None else signs
    example, n = {"policy": {variables[0]: +1, variables[1]: -1}}, len(variables)
    expected = f"the signs of the impacts of at most {n} shocks, by name, as in {example}"
    require("signs", signs, isinstance(signs, Mapping) and len(signs) <= n, expected)
    entries = {}
    for name, entry in signs.items():
        if not isinstance(name, str) or RESERVED.fullmatch(name):
            raise ValueError(f"signs cannot call a shock {name!r}. Choose other text as its name.")
        if not (isinstance(entry, Mapping) and entry and all(map(_is_sign, entry.values()))):
            raise ValueError(
                f"signs[{name!r}] must map one or more variables to +1 or -1; got {entry!r}. "
                "Leave out a variable whose impact may have either sign, or be zero."
            )
        places = [position_of(variable, variables, f"In signs[{name!r}],") for variable in entry]
        if len(set(places)) < len(places):
            raise ValueError(f"signs[{name!r}] lists a variable twice. Give each one sign.")
        entries[name] = tuple(zip(places, map(int, entry.values())))
    return entries


def _is_sign(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and value in (1, -1)


def targets_of(
    entries: Entries, variables: list[Hashable], targets: tuple[int, ...], given: bool
) -> tuple[int, ...]:
    """The first entries describe the targets, so they supply any that were not ``given``."""
    firsts = [entry[0][0] for entry in entries.values()]
    if not given:
        return (*firsts, *(i for i in range(len(variables)) if i not in firsts))[: len(targets)]
    for name, first, target in zip(entries, firsts, targets):
        if first != target:
            raise ValueError(
                f"The first entries of signs describe the proxies' shocks, in order, so {name!r} "
                f"must start with its target, {variables[target]!r}, not {variables[first]!r}. If "
                f"it is another shock, put an entry like {{{variables[target]!r}: +1}} before it."
            )
    return targets
