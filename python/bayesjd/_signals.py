"""What the options do to signals, in `fit` and again in `transform`. Time is the last axis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from . import _core
from ._draws import Array

Band = Sequence[float | None]  # in Hz; an edge of None keeps all on that side


def band_passed(
    signals: Array, band: Band | None, rate: float | None, breaks: Sequence[int] = ()
) -> Array:
    """Filters each stretch between the `breaks` on its own."""
    if not band:
        return signals
    rows = signals.reshape(-1, signals.shape[-1])
    try:
        parts = [_core.filtered(part.T, band, rate).T for part in np.split(rows, breaks, axis=1)]
    except ValueError as error:
        raise ValueError(f"X {error}") from None
    return np.hstack(parts).reshape(signals.shape)


def windowed(
    epochs: Array, window: Sequence[float] | None, rate: float | None, event_time: float
) -> Array:
    if not window:
        return epochs
    if rate is None:
        raise ValueError("X has no sample rate to place the window by; give rate, in Hz")
    first, length = _core.window_rows(event_time, window, rate)
    if first < 0 or first + length > epochs.shape[2]:
        raise ValueError(
            f"X has epochs from {0 - event_time:g} to {epochs.shape[2] / rate - event_time:g} s, "
            f"and the window {list(window)} reaches outside them; shorten it"
        )
    return epochs[:, :, first : first + length]
