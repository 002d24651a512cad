"""What the options do to signals, in `fit` and again in `transform`. Time is the last axis."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Real

import numpy as np

from . import _core
from ._draws import Array

Band = Sequence[float | None]  # in Hz; an edge of None keeps all on that side


def check_span(name: str, span: object, least: float = -math.inf) -> None:
    is_pair = (
        isinstance(span, list) and len(span) == 2 and all(isinstance(end, Real) for end in span)
    )
    if span and not (is_pair and isinstance(span, list) and least < span[0] < span[1] < math.inf):
        above = f" above {least}" if math.isfinite(least) else ""
        raise ValueError(f"{name} is {span!r}; use two rising numbers{above}")


def check_band(band: object) -> None:
    if isinstance(band, list) and len(band) == 2 and band.count(None) == 1:
        edge = band[band[0] is None]
        if isinstance(edge, Real) and 0 < float(edge) < math.inf:
            return
    check_span("band", band, 0)


def passed_share(band: Band | None, rate: float | None) -> float:
    """Of all frequencies."""
    return 2 * ((band[1] or rate / 2) - (band[0] or 0)) / rate if band and rate else 1


def band_passed(
    signals: Array, band: Band | None, rate: float | None, breaks: Sequence[int] = ()
) -> Array:
    """No filter reaches across a break."""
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

    def row_at(seconds: float) -> int:
        return int(math.copysign(math.floor(abs(seconds * rate) + 0.5), seconds))

    first = row_at(event_time) + row_at(window[0])
    end = first + row_at(window[1] - window[0])
    if first < 0 or end > epochs.shape[2]:
        raise ValueError(
            f"X has epochs from {0 - event_time:g} to {epochs.shape[2] / rate - event_time:g} s, "
            f"and the window {list(window)} reaches outside them; shorten it"
        )
    return epochs[:, :, first:end]
