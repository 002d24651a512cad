"""Joint diagonalisation without sampling, called as pyRiemann's functions are."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._config import make_document
from ._draws import Array
from ._engine import find_modes
from ._frames import are_frames, stack_source
from ._messages import check_choice, suggests_keywords, warn
from ._source import Source, as_array

# With this many samples the prior does not move the mode, which then minimises Pham's criterion.
_AMPLE_SAMPLES = 1e5

# This prior shrinks no eigenvalue, so that every matrix counts alike, as in least squares.
_FLAT_PRIOR = {"signal_shape": 1e3, "signal_scale": 1e12}


def _rank(matrices: Array, weights: Array) -> int:
    """The rank of the weighted mean. Bad matrices get 1, and the fit then refuses them."""
    pooled = np.tensordot(weights, matrices, 1)
    if not (np.isfinite(pooled).all() and pooled.diagonal().max() > 0):
        return 1
    return _core.rank_of(pooled + pooled.T, np.empty(0), _core.rounding_of_covariances(matrices))


@suggests_keywords
def ajd(
    X: ArrayLike,
    basis: Literal["nonorthogonal", "orthogonal"] = "nonorthogonal",
    *,
    sample_weight: ArrayLike | None = None,
    seed: int | None = None,
    threads: int | None = None,
    init: object = None,
    eps: object = None,
    n_iter_max: object = None,
) -> tuple[Array, Array]:
    """Jointly diagonalises K x N x N matrices. Returns V and D, with D[k] = V @ X[k] @ V.T.

    The non-orthogonal basis takes covariances and minimises Pham's criterion, as `ajd_pham` does.
    The orthogonal one takes symmetric matrices and minimises the squares off the diagonal, as `rjd`
    does. `init`, `eps` and `n_iter_max` are what pyRiemann passes to a `method=`. They have no
    effect: the best of four random starts is climbed until it no longer rises.
    """
    check_choice("basis", basis, ("nonorthogonal", "orthogonal"))
    matrices = as_array(stack_source(X).values if are_frames(X) else X)
    if matrices.ndim != 3 or matrices.shape[1] != matrices.shape[2] or matrices.size == 0:
        raise ValueError(f"X has shape {matrices.shape}; give K x N x N matrices")
    weights = np.ones(len(matrices)) if sample_weight is None else as_array(sample_weight)
    if weights.shape != (len(matrices),) or not (np.isfinite(weights) & (weights > 0)).all():
        raise ValueError(f"sample_weight must be {len(matrices)} positive numbers, one a matrix")
    weights = weights / weights.max()

    options: dict[str, Any] = {"basis": basis, "seed": seed, "layout": "KNN"}
    if basis == "orthogonal":
        source = Source(matrices * np.sqrt(weights)[:, None, None])
        options |= {"noise": "shared", "prior": _FLAT_PRIOR, "components": matrices.shape[1]}
    else:
        source = Source(matrices)
        options |= {
            "sample_sizes": 2 + _AMPLE_SAMPLES * weights,
            "components": _rank(matrices, weights),
        }
    modes = find_modes(source, make_document(None, options), threads)
    for message in modes.warnings:
        warn(message)
    filters = modes.B.T if modes.filters is None else modes.filters
    return filters, filters @ matrices @ filters.T
