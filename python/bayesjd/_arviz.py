"""Draws as xarray's data sets, with the names of channels and groups."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._draws import Array, axes_of, is_whitened


def _real_parts(values: Array) -> dict[str, Array]:
    return {"_real": values.real, "_imag": values.imag} if np.iscomplexobj(values) else {"": values}


def groups_of(
    document: Mapping[str, Any],
    draws: Mapping[str, Array],
    names: bool,
    pointwise: Array | None = None,
) -> dict[str, Any]:
    import xarray

    def dataset(variables: dict[str, tuple[list[str], Array]]) -> Any:
        arrays = xarray.Dataset(
            {name: (("chain", "draw", *axes), values) for name, (axes, values) in variables.items()}
        )
        arrays = arrays.assign_coords({axis: np.arange(n) for axis, n in arrays.sizes.items()})
        channels = document.get("channels")
        for axis, beside, labels in (
            ("channel", "channel", channels),
            ("row", "row_name", None if is_whitened(document) else channels),
            ("matrix", "group", document.get("groups")),
        ):
            if labels and arrays.sizes.get(axis) == len(labels):
                arrays = arrays.assign_coords({axis if names else beside: (axis, labels)})
        return arrays

    posterior = dataset(
        {
            name + suffix: (axes, values)
            for name, axes in axes_of(document).items()
            if name != "log_likelihood" and name in draws and draws[name].size > 0
            for suffix, values in _real_parts(draws[name]).items()
        }
    )
    groups = {"posterior": posterior}
    if "log_likelihood" in draws:
        groups["sample_stats"] = dataset({"lp": ([], draws["log_likelihood"])})
    if pointwise is not None:
        groups["log_likelihood"] = dataset({"matrices": (["matrix"], pointwise)})
    return groups
