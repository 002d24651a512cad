"""Joint diagonalisation without sampling, called as pyRiemann's functions are."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._config import make_document
from ._draws import Array, Numbers
from ._engine import find_modes
from ._frames import are_frames, stack_source
from ._messages import check_choice, suggests_keywords, warn
from ._source import Source, as_array, as_numbers

# With this many samples the prior does not move the mode, which then minimises Pham's criterion.
_AMPLE_SAMPLES = 1e5

# This prior shrinks no eigenvalue, so that every matrix counts alike, as in least squares.
_FLAT_PRIOR = {"signal_shape": 1e3, "signal_scale": 1e12}


def _real_form(matrices: Numbers) -> Array:
    """A complex matrix as a real one of twice its size, which has each eigenvalue twice."""
    if not np.iscomplexobj(matrices):
        return matrices
    return np.block([[matrices.real, -matrices.imag], [matrices.imag, matrices.real]])


def _rank(matrices: Array, weights: Array) -> int:
    """The rank of the weighted mean. Bad matrices get 1, and the fit then refuses them."""
    pooled = np.tensordot(weights, matrices, 1)
    if not (np.isfinite(pooled).all() and pooled.diagonal().max() > 0):
        return 1
    return _core.rank_of(pooled + pooled.T, np.empty(0), _core.rounding_of_covariances(matrices))


def _problem(
    matrices: Numbers, weights: Array | None, basis: str
) -> tuple[Numbers, dict[str, Any]]:
    """The matrices to fit, and the options whose mode solves the problem."""
    shares = np.ones(len(matrices)) if weights is None else weights / weights.max()
    scaled = matrices * np.sqrt(shares)[:, None, None]
    if basis == "orthogonal":
        return scaled, {"noise": "shared", "prior": _FLAT_PRIOR, "components": matrices.shape[1]}
    form = _real_form(matrices)
    if not np.isfinite(form).all() or _core.are_covariances(form):
        rank = max(_rank(form, shares) * matrices.shape[1] // form.shape[1], 1)
        return matrices, {"sample_sizes": 2 + _AMPLE_SAMPLES * shares, "components": rank}
    if form is not matrices:  # no model takes these, and the fit says why
        return matrices, {"components": 1}
    noise = "per_matrix" if weights is None else "shared"
    # The choice of coordinates makes a fit of its own, which serves as a third start.
    return scaled, {"noise": noise, "components": max(_core.common_rank(scaled), 1), "chains": 2}


def _first_filters(init: ArrayLike, matrices: Numbers, count: int) -> Numbers:
    """Keeps the `count` most independent rows, if the matrices have lost rank."""
    rows, size = as_numbers(init), matrices.shape[1]
    if np.iscomplexobj(rows) and not np.iscomplexobj(matrices):
        raise ValueError("init is complex, but X is real; give real filters")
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
        left = left - np.outer(left @ left[best].conj(), left[best]) / lengths[best] ** 2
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
) -> tuple[Numbers, Numbers]:
    """Jointly diagonalises K x N x N matrices. Returns V and D, with D[k] = V @ X[k] @ V.conj().T.

    For covariances the non-orthogonal basis minimises Pham's criterion, as `ajd_pham` does. Any
    other matrices it fits by least squares, in place of `uwedge`. It then learns each matrix's
    weight, unless `sample_weight` gives them. The orthogonal basis minimises the squares off the
    diagonal, as `rjd` does. Complex matrices must be Hermitian, and for the non-orthogonal basis
    also covariances.

    The best of several random starts is climbed until it no longer rises, so `eps` and `n_iter_max`
    have no effect. `init` is a V to climb from instead. The result keeps its order, and its signs
    or phases.
    """
    check_choice("basis", basis, ("nonorthogonal", "orthogonal"))
    matrices = as_numbers(stack_source(X).values if are_frames(X) else X)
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
        rows = np.hstack([start.real, -start.imag]) if np.iscomplexobj(matrices) else start
        source.description["start"], options["chains"] = rows, 1
    document = make_document(None, {"basis": basis, "seed": seed, "layout": "KNN", **options})
    modes = find_modes(source, document, threads)
    for code, message in zip(modes.codes, modes.warnings, strict=True):
        if code != "not_shared":  # that test needs the real sample sizes, which ajd does not know
            warn(message)
    filters = modes.B.conj().T if modes.filters is None else modes.filters
    if start is not None:
        gain = start @ modes.B
        order = _core.scale_free_match(np.ascontiguousarray(np.abs(gain.T)))
        own = gain[range(len(order)), order]
        phases = np.exp(1j * np.angle(own)) if np.iscomplexobj(own) else np.copysign(1, own)
        filters = filters[order] * phases[:, None]
    return filters, filters @ matrices @ filters.conj().T
