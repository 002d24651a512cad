"""Each matrix's log-likelihood at each draw."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _core
from ._config import as_json
from ._draws import Array, basis_of
from ._exit import inside_engine, leave_if_exiting
from ._threads import default_threads


def pointwise_log_likelihoods(
    document: Mapping[str, Any], draws: Mapping[str, Array], fitted: Mapping[str, Array]
) -> Array | None:
    """Chain x draw x matrix, or None if the result lacks its matrices or some of its draws."""
    names = [name for name in _core.draw_axes[basis_of(document)] if name in document]
    if "matrices" not in fitted or "fitted" not in document or not set(names) <= set(draws):
        return None
    arrays = {name: draws[name] for name in [*names, "log_likelihood"]}
    if "axes" in fitted:
        arrays["B"] = fitted["axes"] @ arrays["B"]
        if "filters" in arrays:
            arrays["filters"] = arrays["filters"] @ np.linalg.pinv(fitted["axes"])
    chains, length = arrays["log_likelihood"].shape
    flat = {
        name: np.ascontiguousarray(values).reshape(chains * length, values[0, 0].size).view(float)
        for name, values in arrays.items()
    }
    model, matrices = document["fitted"], fitted["matrices"]
    with inside_engine():
        values = _core.pointwise(
            as_json(model["config"]),
            model["candidate"],
            np.ascontiguousarray(matrices.real),
            np.ascontiguousarray(matrices.imag) if np.iscomplexobj(matrices) else None,
            flat,
            default_threads(),
            leave_if_exiting,
        )
    return values.reshape(chains, length, -1) if values.size else None
