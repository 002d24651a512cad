"""Intervals of any quantity that follows from a draw."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._draws import Array
from ._messages import warn


class Draw:
    """One draw or resample. Its arrays are attributes, named and shaped as the result's modes."""

    def __init__(self, arrays: Mapping[str, Array], place: tuple[int, ...], noun: str) -> None:
        self._arrays, self._place, self._noun = arrays, place, noun

    def __getattr__(self, name: str) -> Array:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._arrays:
            raise AttributeError(
                f"the {self._noun} have no {name!r}; use one of {', '.join(self._arrays)}"
            )
        values: Array = self._arrays[name][self._place].copy()  # the function may write to it
        return values

    def __getitem__(self, name: str) -> Array:
        return self.__getattr__(name)


def check_level(level: object) -> None:
    if not (isinstance(level, Real) and 0 < float(level) < 1):
        raise ValueError(f"level is {level!r}; use a number between 0 and 1, such as 0.95")


def central_interval(
    function: Callable[[Draw], ArrayLike],
    arrays: Mapping[str, Array],
    places: Iterable[tuple[int, ...]],
    noun: str,
    level: float,
) -> tuple[Any, Any]:
    """A further draw falls below the ith of n sorted values with probability i / (n + 1)."""
    values = np.array([function(Draw(arrays, place, noun)) for place in places])
    if values.dtype.kind not in "biuf":
        raise ValueError("the function must return a real number, or an array of them")
    rank = (1 - level) / 2 * (len(values) + 1)
    if rank < 1 - 1e-9:
        warn(
            f"{len(values)} {noun} are too few for the level {level}, so the interval is too "
            f"narrow. Fit again with at least {2 / (1 - level):.0f} {noun}."
        )
    tail = max(rank - 1, 0) / max(len(values) - 1, 1)
    low, high = np.quantile(values.astype(float), [tail, 1 - tail], axis=0)
    return low, high
