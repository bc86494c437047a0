"""The user's names and dates, which a request turns into positions and a result puts back."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hgmm_lite.core.arrays import Array
from hgmm_lite.core.checks import require
from hgmm_lite.data.inputs import Inputs
from hgmm_lite.data.names import position_of, positions_of
from hgmm_lite.display.captions import Captions, texts_by_variable
from hgmm_lite.inference.bands import Request


@dataclass(frozen=True, eq=False)
class Labels:
    variables: list[Hashable]
    proxies: list[Hashable]
    shocks: list[str]
    dates: pd.Index  # of the residuals
    periods: pd.Index  # the same dates at the data's frequency
    captions: Captions
    moments: str = ""  # what identifies the shocks

    @classmethod
    def of(cls, inputs: Inputs, titles: Any, units: Any) -> "Labels":
        """After the user's own names, targets take their variables' and the rest are numbered."""
        variables, lags = inputs.variables, inputs.lags
        targets = [f"{variables[variable]} shock" for variable in inputs.targets]
        named = [*inputs.signs, *targets[len(inputs.signs) :]]
        others = [f"{'other' if named else 'shock'} {i + 1}" for i in range(len(variables))]
        titles = texts_by_variable(titles, variables, "titles")
        units = texts_by_variable(units, variables, "units")
        captions = Captions(titles, units, inputs.periods if lags else None)
        dates, periods = inputs.dates[lags:], inputs.periods[lags:]
        return cls(variables, inputs.proxies, named + others, dates, periods, captions)

    def identified_by(self, moments: str, count: int) -> "Labels":
        """The labels of a result, which has only the first ``count`` shocks."""
        return replace(self, shocks=self.shocks[:count], moments=moments)

    def by_shock(self, values: Array, index: Any) -> pd.DataFrame:
        return pd.DataFrame(values[:, : len(self.shocks)].copy(), index, self.shocks)

    def by_horizon(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, pd.RangeIndex(len(values), name="horizon"), self.variables)

    def by_variable_and_shock(self, parts: Array, index: pd.Index, *last: str) -> pd.DataFrame:
        """A decomposition, in which the shocks that are not identified are pooled."""
        pooled = ["other"] if len(self.shocks) < len(self.variables) else []
        levels = [self.variables, [*self.shocks, *pooled, *last]]
        # Codes in their own order keep selection by variable free of pandas's sorting warning.
        codes = np.indices(parts.shape[1:]).reshape(2, -1)
        columns = pd.MultiIndex(levels, list(codes), names=["variable", "shock"])
        return pd.DataFrame(parts.reshape(len(parts), -1), index, columns)

    def request(
        self, horizon: int, shock: Any, level: float, unit: Any, cumulative: Any, *rest: Any
    ) -> Request:
        """A request from its fields as the user gave them."""
        position = self.shock_position(shock)
        return Request(horizon, position, level, unit, self._cumulated(cumulative), *rest)

    def shock_position(self, shock: Any) -> int:
        with suppress(ValueError):
            return position_of(shock, list(self.shocks), "shock")
        raise ValueError(
            f"shock={shock!r} is not identified by moments={self.moments!r}, or is misnamed. "
            f"Give the name or position of one of {self.shocks}."
        )

    def _cumulated(self, cumulative: Any) -> bool | tuple[int, ...]:
        if pd.api.types.is_list_like(cumulative):
            return tuple(sorted(set(positions_of(cumulative, self.variables, "cumulative"))))
        is_flag = pd.api.types.is_bool(cumulative)
        require("cumulative", cumulative, is_flag, "True, False or a list of variables")
        return bool(cumulative)
