"""Draws as xarray's data sets, with the names of channels and groups."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._draws import Array, axes_of, is_whitened


def groups_of(
    document: Mapping[str, Any], draws: Mapping[str, Array], names: bool
) -> dict[str, Any]:
    import xarray

    if not any(model["draws_per_chain"] for model in document["models"]):
        raise ValueError("the result holds the mode alone; fit again without draws=0")

    def dataset(variables: dict[str, tuple[list[str], Array]]) -> Any:
        labelled = xarray.Dataset(
            {name: (("chain", "draw", *axes), values) for name, (axes, values) in variables.items()}
        )
        return labelled.assign_coords({axis: np.arange(n) for axis, n in labelled.sizes.items()})

    posterior = dataset(
        {
            name: (axes, draws[name])
            for name, axes in axes_of(document).items()
            if name != "log_likelihood" and name in draws and draws[name].size > 0
        }
    )
    channels = document.get("channels")
    for axis, beside, labels in (
        ("channel", "channel", channels),
        ("row", "row_name", None if is_whitened(document) else channels),
        ("matrix", "group", document.get("groups")),
    ):
        if labels and posterior.sizes.get(axis) == len(labels):
            posterior = posterior.assign_coords({axis if names else beside: (axis, labels)})
    return {"posterior": posterior, "sample_stats": dataset({"lp": ([], draws["log_likelihood"])})}
