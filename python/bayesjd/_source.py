"""An array for the engine, with what a file would say about it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._draws import Array, Numbers


class _NotNumbers(ValueError, TypeError):
    """scikit-learn expects a TypeError here, and `fit` promises a ValueError."""


@dataclass(frozen=True)
class Source:
    """`description` holds plain values, under the keys that python/description.cpp reads."""

    values: Numbers | None
    description: dict[str, Any] = field(default_factory=dict)

    def in_real_numbers(self) -> Source:
        """Complex values get a first axis for their two parts."""
        if self.values is None or not np.iscomplexobj(self.values):
            return self
        parts = np.array([self.values.real, self.values.imag], dtype=np.float64, order="C")
        return Source(parts, self.description | {"complex": True})


def _unmasked(data: Any) -> Numbers:
    if np.ma.is_masked(data):
        data = np.where(np.ma.getmaskarray(np.asanyarray(data)), np.nan, np.asarray(data))
    return np.asarray(data)


def as_numbers(data: Any) -> Numbers:
    """As `as_array`, but complex values stay complex."""
    array = _unmasked(data)
    if np.iscomplexobj(array):
        return array.astype(np.complex128, copy=False)
    return _in_doubles(array, type(data))


def as_array(data: Any) -> Array:
    array = _unmasked(data)
    if np.iscomplexobj(array):
        raise ValueError(
            "data: holds complex values, which only fit and ajd take, as Hermitian matrices; "
            "give the real part if that is what you mean"
        )
    return _in_doubles(array, type(data))


def _in_doubles(array: Numbers, given: type) -> Array:
    try:
        return np.ascontiguousarray(array, dtype=np.float64)
    except TypeError as error:
        raise _NotNumbers(
            f"data: is a {given.__name__} that holds no plain numbers ({error}); "
            "give an array of numbers, or the path of a file"
        ) from error


def is_frame(data: object) -> bool:
    """Whether it is a DataFrame of pandas or polars."""
    return hasattr(data, "columns") and hasattr(data, "to_numpy")


def column_names(data: Any) -> list[str]:
    """Empty unless it is a frame whose columns are not merely numbered."""
    if not is_frame(data) or list(data.columns) == list(range(len(data.columns))):
        return []
    return [str(name) for name in data.columns]


def column_index(wanted: object, names: list[str], count: int, key: str) -> int:
    """Finds the column that a config key gives by its name, or by its number from 1."""
    if isinstance(wanted, int) and 1 <= wanted <= count:
        return wanted - 1
    for spelt in (str, lambda name: str(name).strip().rstrip(".").lower()):
        if spelt(wanted) in (spellings := [spelt(name) for name in names]):
            return spellings.index(spelt(wanted))
    choices = f", or one of {', '.join(map(repr, names))}" if names else ""
    raise ValueError(
        f"{key} names {wanted!r}, which is no column here; use a number from 1 to {count}{choices}"
    )


def column_indices(columns: object, names: list[str], count: int) -> list[int]:
    """Finds what the option `columns` gives: one column, or a list of them."""
    wanted = columns if isinstance(columns, list) else [columns]
    return [column_index(one, names, count, "columns") for one in wanted]


def as_labels(labels: Any) -> list[str]:
    """A label that is missing becomes an empty one."""
    words = [str(label) for label in np.asarray(labels).ravel()]
    return ["" if word in ("<NA>", "NaT") else word for word in words]
