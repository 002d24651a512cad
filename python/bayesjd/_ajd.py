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


def _problem(matrices: Array, weights: Array | None, basis: str) -> tuple[Array, dict[str, Any]]:
    """The matrices to fit, and the options whose mode solves the problem."""
    shares = np.ones(len(matrices)) if weights is None else weights / weights.max()
    scaled = matrices * np.sqrt(shares)[:, None, None]
    if basis == "orthogonal":
        return scaled, {"noise": "shared", "prior": _FLAT_PRIOR, "components": matrices.shape[1]}
    if not np.isfinite(matrices).all() or _core.are_covariances(matrices):
        sizes = 2 + _AMPLE_SAMPLES * shares
        return matrices, {"sample_sizes": sizes, "components": _rank(matrices, shares)}
    noise = "per_matrix" if weights is None else "shared"
    # The choice of coordinates makes a fit of its own, which serves as a third start.
    return scaled, {"noise": noise, "components": max(_core.common_rank(scaled), 1), "chains": 2}


def _first_filters(init: ArrayLike, matrices: Array, count: int) -> Array:
    """Keeps the `count` most independent rows, if the matrices have lost rank."""
    rows, size = as_array(init), matrices.shape[1]
    if rows.shape not in {(size, size), (count, size)} or not np.isfinite(rows).all():
        raise ValueError(
            f"init must be {size} x {size} finite numbers, with one filter in each row"
        )
    if count == size:
        left = rows * np.abs(matrices).max(axis=(0, 2)) ** 0.5
    else:
        left = rows @ np.linalg.svd(np.hstack(list(matrices)), full_matrices=False)[0][:, :count]
    left = left / np.maximum(np.linalg.norm(left, axis=1, keepdims=True), 1e-300)
    kept = []
    for _ in range(count):
        lengths = np.linalg.norm(left, axis=1)
        kept.append(best := lengths.argmax())
        if lengths[best] < 1e-10:
            raise ValueError("init is singular; give independent filters, or leave it out")
        left = left - np.outer(left @ left[best], left[best]) / lengths[best] ** 2
    return np.array(rows[np.sort(kept)])


@suggests_keywords
def ajd(
    X: ArrayLike,
    basis: Literal["nonorthogonal", "orthogonal"] = "nonorthogonal",
    *,
    sample_weight: ArrayLike | None = None,
    seed: int | None = None,
    threads: int | None = None,
    init: ArrayLike | None = None,
    eps: object = None,
    n_iter_max: object = None,
) -> tuple[Array, Array]:
    """Jointly diagonalises K x N x N matrices. Returns V and D, with D[k] = V @ X[k] @ V.T.

    For covariances the non-orthogonal basis minimises Pham's criterion, as `ajd_pham` does. Any
    other matrices it fits by least squares, in place of `uwedge`. It then learns each matrix's
    weight, unless `sample_weight` gives them. The orthogonal basis minimises the squares off the
    diagonal, as `rjd` does.

    The best of several random starts is climbed until it no longer rises, so `eps` and `n_iter_max`
    have no effect. `init` is a V to climb from instead. The result keeps its order and its signs.
    """
    check_choice("basis", basis, ("nonorthogonal", "orthogonal"))
    matrices = as_array(stack_source(X).values if are_frames(X) else X)
    if matrices.ndim != 3 or matrices.shape[1] != matrices.shape[2] or matrices.size == 0:
        raise ValueError(f"X has shape {matrices.shape}; give K x N x N matrices")
    weights = None if sample_weight is None else as_array(sample_weight)
    if weights is not None and not (
        weights.shape == (len(matrices),) and (np.isfinite(weights) & (weights > 0)).all()
    ):
        raise ValueError(f"sample_weight must be {len(matrices)} positive numbers, one a matrix")

    fitted, options = _problem(matrices, weights, basis)
    source, start = Source(fitted), None
    if init is not None and np.isfinite(matrices).all():
        start = _first_filters(init, matrices, options["components"])
        source.description["start"], options["chains"] = start, 1
    document = make_document(None, {"basis": basis, "seed": seed, "layout": "KNN", **options})
    modes = find_modes(source, document, threads)
    for message in modes.warnings:
        warn(message)
    filters = modes.B.T if modes.filters is None else modes.filters
    if start is not None:
        gain = start @ modes.B
        order = _core.scale_free_match(np.ascontiguousarray(gain.T))
        filters = filters[order] * np.copysign(1, gain[range(len(order)), order])[:, None]
    return filters, filters @ matrices @ filters.T
