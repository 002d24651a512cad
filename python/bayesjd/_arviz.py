"""Draws as xarray's data sets, with the names of channels and groups."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._draws import Array

DIMENSIONS = {
    "B": ("row", "component"),
    "eigenvalues": ("matrix", "component"),
    "noise_variance": ("matrix",),
    "remaining_variance": ("matrix",),
    "filters": ("component", "channel"),
    "patterns": ("channel", "component"),
}


def groups_of(
    document: Mapping[str, Any], draws: Mapping[str, Array], names: bool
) -> dict[str, Any]:
    import xarray

    if not any(model["draws_per_chain"] for model in document["models"]):
        raise ValueError("the result holds the mode alone; fit again without draws=0")

    def dataset(variables: dict[str, tuple[tuple[str, ...], Array]]) -> Any:
        labelled = xarray.Dataset(
            {name: (("chain", "draw", *axes), values) for name, (axes, values) in variables.items()}
        )
        return labelled.assign_coords({axis: np.arange(n) for axis, n in labelled.sizes.items()})

    posterior = dataset(
        {
            name: (axes, draws[name])
            for name, axes in DIMENSIONS.items()
            if name in draws and draws[name].size > 0
        }
    )
    channels = document.get("channels")
    is_whitened = "patterns" in document and document.get("basis", "orthogonal") == "orthogonal"
    for axis, beside, labels in (
        ("channel", "channel", channels),
        ("row", "row_name", None if is_whitened else channels),
        ("matrix", "group", document.get("groups")),
    ):
        if labels and posterior.sizes.get(axis) == len(labels):
            posterior = posterior.assign_coords({axis if names else beside: (axis, labels)})
    return {"posterior": posterior, "sample_stats": dataset({"lp": ((), draws["log_likelihood"])})}
