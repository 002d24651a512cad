"""Which of csp's components an estimator puts first."""

from __future__ import annotations

import numpy as np

from ._draws import Array
from ._labels import Indices
from ._messages import warn


def first_class_shares(filters: Array, means: Array) -> Array:
    """The generalised eigenvalues of two classes' means, without the prior that the mode's have."""
    variances = ((filters @ means) * filters).sum(axis=2)
    shares: Array = variances[0] / variances.sum(axis=0)
    return shares


def alternating(shares: Array) -> Indices:
    """The largest, the smallest, the second largest, and so on."""
    falling = np.argsort(-shares)
    return np.column_stack([falling, falling[::-1]]).ravel()[: len(falling)]


def holding_first(order: Indices, holding: list[int] | None) -> tuple[Indices, int]:
    """Puts first the components that hold out of sample, and says how many to keep.

    `holding` counts from 1, and is None if nothing could be tested.
    """
    if holding is None:
        warn(
            "A class has under 5 trials, too few to test the components out of sample, so the "
            "leading 4 are kept."
        )
        return order, 4
    if not holding:
        warn(
            "No component tells the classes apart out of sample, so only the leading one is kept, "
            "and it may be noise."
        )
    return order[np.argsort(~np.isin(order + 1, holding), kind="stable")], len(holding) or 1
