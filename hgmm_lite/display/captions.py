"""The words on a figure: the variables' titles and units, and the length of a period."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from hgmm_lite.data.names import position_of

_PERIODS = {"Y": "Years", "Q": "Quarters", "M": "Months", "W": "Weeks", "D": "Days"}


@dataclass(frozen=True, eq=False)
class Captions:
    """A variable that has no title keeps its name."""

    titles: Mapping[Hashable, str] = field(default_factory=dict)
    units: Mapping[Hashable, str] = field(default_factory=dict)
    calendar: pd.Index | None = None  # None for events, which are no fixed time apart

    def title(self, variable: Hashable) -> str:
        return self.titles.get(variable, str(variable))

    def unit(self, variable: Hashable, cumulated: bool) -> str:
        unit = self.units.get(variable, "response")
        return f"cumulative {unit}" if cumulated else unit

    def shock(self, name: str) -> str:
        """A shock that is named after a variable takes its title."""
        titled = {f"{variable} shock": f"{title} shock" for variable, title in self.titles.items()}
        return titled.get(name, name)

    @property
    def periods(self) -> str:
        if not isinstance(self.calendar, pd.PeriodIndex):
            return "Periods"
        name = _PERIODS[self.calendar.freqstr[0]]
        return "Trading days" if name == "Days" and self.calendar.day_of_week.max() < 5 else name


def texts_by_variable(given: Any, variables: list[Hashable], argument: str) -> dict[Hashable, str]:
    """The user's ``titles`` or ``units``, checked, under the variables' own names."""
    texts = {} if given is None else given
    if isinstance(texts, Mapping | pd.Series) and all(isinstance(t, str) for _, t in texts.items()):
        return {variables[position_of(name, variables, argument)]: t for name, t in texts.items()}
    raise ValueError(f"{argument} must map variables to text, as in {{{variables[0]!r}: '...'}}.")
