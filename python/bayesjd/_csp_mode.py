"""csp's mode by the shortest way. Each way gives what the engine finds in the trials."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._config import Document, changed
from ._draws import Array
from ._engine import Modes, find_modes
from ._source import Source
from ._trials import Trials, Whitening


def for_one_mode(document: Document, classes: int) -> Document:
    """Two classes have one mode, so one start finds it."""
    is_plain_pair = classes == 2 and not document.get("model")
    return changed(document, sampler={"chains": 1} if is_plain_pair else {})


def shrunk_means(means: Array, amount: float) -> Array:
    levels = means.trace(axis1=1, axis2=2) / means.shape[1]
    shrunk: Array = (1 - amount) * means + amount * levels[:, None, None] * np.eye(means.shape[1])
    return shrunk


def _asks_for_nothing_else(document: Document) -> bool:
    """Any other key may move the mode, or be wrong, and the engine must see it."""
    keys = {key for part in document.values() if isinstance(part, dict) for key in part}
    amount = document["csp"].get("shrinkage", 0.0)
    return (
        set(document) == {"analysis", "sampler", "data", "csp"}
        and keys <= {"seed", "layout", "shrinkage"}
        and 0 <= document["sampler"]["seed"] < 2**64
        and isinstance(amount, float)
        and 0 <= amount <= 1
    )


def _pair_modes(
    means: Array, sizes: list[float], whitening: Whitening, amount: float
) -> Modes | None:
    """The generalised eigenvectors, as the engine orders them. None for a singular class."""
    forward, backward = whitening.forward, whitening.backward
    white = forward @ shrunk_means(means, amount) @ forward.T
    if amount > 0:
        values, axes = np.linalg.eigh(white.mean(axis=0))
        if not values[0] > 1e-10 * values[-1]:
            return None
        root = (axes / np.sqrt(values)) @ axes.T
        forward, backward = root @ forward, backward @ (axes * np.sqrt(values)) @ axes.T
        white = root @ white @ root
    basis = np.linalg.eigh(white[0] - white[1])[1]
    variances = ((white @ basis) * basis).sum(axis=1)
    if not variances.min() > 1e-6:
        return None
    # The prior is worth one sample at the class's least variance.
    freedom = np.array(sizes)[:, None] - 1
    variances = (variances.min(axis=1, keepdims=True) + freedom * variances) / (1 + freedom)
    contrasts = np.log(variances.mean(axis=0)) - np.log(variances).mean(axis=0)
    order = np.argsort(-contrasts, kind="stable")
    basis = basis[:, order]
    basis *= np.sign(basis[np.abs(basis).argmax(axis=0), np.arange(len(basis))])
    notes = [whitening.note] if whitening.note else []
    return Modes(basis, variances[:, order], notes, notes, basis.T @ forward, backward @ basis)


def csp_modes(
    trials: Trials,
    means: Array,
    description: dict[str, Any],
    document: Document,
    *,
    threads: int,
    holds_out: bool,
) -> Modes:
    """Unless trials are to be held out, the classes' means and sample sizes are enough."""
    sizes = document["data"].get("sample_sizes")
    if not (sizes or holds_out or document.get("model")):
        whitening = trials.rounding.whitening(means.mean(axis=0), description["channels"])
        sizes = trials.sample_sizes(means, whitening.forward)
        if sizes and len(means) == 2 and _asks_for_nothing_else(document):
            amount = document["csp"].get("shrinkage", 0.0)
            if modes := _pair_modes(means, sizes, whitening, amount):
                return modes
    source = Source(trials.covariances, description)
    if sizes and not holds_out:
        source = Source(means, description | trials.labels.one_of_each().description())
        document = changed(document, data={"sample_sizes": sizes})
    return find_modes(source, for_one_mode(document, len(means)), threads)
